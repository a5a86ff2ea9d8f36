// Code that a user of ML or Rust expects to check as it stands.

import list
import string

type Point = {x: Int, y: Int}
type Cell[a] = {value: a, with: fn(a) -> Cell[a]}

fn cell[a](value: a) -> Cell[a] = {value: value, with: cell}
fn negated(x: Int | Float) -> Int | Float = -x
fn positive(n: Int) -> Int = if n <= 0 { panic("not positive"); } else { n }
fn sum_pairs[a, b](xs: [..[a, b]*], f: fn(a, b) -> Int) -> Int = case xs {
  [] => 0,
  [x, y, ..rest] => f(x, y) + sum_pairs(rest, f),
}
fn keep[g <: fn(Int) -> Int](f: g) -> g = f

//! eval (negated(1), negated(1.5), positive(2))
//> (-1, -1.5, 2)
//! eval list.fold([fn(n) => n * 2, positive], 4, fn(n, f) => f(n))
//> 8
//! eval sum_pairs([1, "a", 2, "bc"], fn(n, text) => n * string.length(text))
//> 5
//! eval keep(fn(n) => n + 1)(1)
//> 2

// A record literal that fixes a type argument does not rule out other fields.
//! accept
//| fn moved(to: Point) -> Int = { let origin = cell({x: 0, y: 0}); origin.with(to).value.x }

// A change takes one round to reach each next field.
//! eval list.fold([1], {a: 0, b: 0, c: 0, d: 0, e: 0, f: 0, g: 0, h: 0, i: 0, j: 0, k: 0, l: 0}, fn(r, n) => {a: n + 1, b: r.a, c: r.b, d: r.c, e: r.d, f: r.e, g: r.f, h: r.g, i: r.h, j: r.i, k: r.j, l: r.k}).a + 1
//> 3
