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

// Nor does `[]` or `None` rule out elements.
//! eval { let empty = cell([]); (empty.with([1]).value, cell(None).with(Some("a")).value) }
//> ([1], Some("a"))

// An accumulator that starts with a function on anything keeps the type of what is put in it.
//! accept
//| data Heap[a] = Heap(fn(a, a) -> Ordering, List[a])
//| fn push[a](heap: Heap[a], x: a) -> Heap[a] = case heap { Heap(order, xs) => Heap(order, [x, ..xs]) }
//| fn items[a](heap: Heap[a]) -> List[a] = case heap { Heap(_, xs) => xs }
//| let heap = list.fold([3, 1], Heap(compare, []), fn(heap, x) => push(heap, x))
//| let total = list.sum(items(heap))

// A closure where no function can go is a mismatch, whatever its parameters are.
//! reject type-mismatch
//| let swapped = list.map(fn(x) => x + 1, [1])

// A long table of literals keeps their range.
//! accept
//| let table = [0, 3, 6, 9, 12, 15, 18, 21, 24, 27, 30, 33, 36, 39, 42, 45, 48, 51, 54, 57, 60, 63, 66, 69, 72, 75, 78, 81, 84, 87, 90, 93, 96, 99, 102, 105, 108, 111, 114, 117, 120, 123, 126, 129, 132, 135, 138, 141, 144, 147, 150, 153, 156, 159, 162, 165, 168, 171, 174, 177, 180, 183, 186, 189, 192, 195, 198, 201, 204, 207]
//| let bytes: [0..=255+] = table

// The argument that a built function is about to get does not limit what its parts are given.
//! eval list.fold([1, 2], fn(x: Int) => x, fn(k, n) => fn(x) => k(x + n))(0)
//> 3

// Either of two polymorphic functions tells a closure its type.
//! eval { let pick = if list.is_empty([]) { list.filter } else { list.map }; pick([1, 2], fn(n) => n > 1) }
//> [2]

// An accumulator may be a function whose result grows.
//! eval list.fold([1, 2], fn() => [], fn(k, n) => fn() => [n, ..k()])() |> list.sum
//> 3
//! accept
//| type State[s, a] = fn(s) -> (a, s)
//| fn give[s, a](x: a) -> State[s, a] = fn(s) => (x, s)
//| fn then[s, a, b](m: State[s, a], f: fn(a) -> State[s, b]) -> State[s, b] =
//|   fn(s) => case m(s) { (x, t) => f(x)(t) }
//| fn all[s, a](steps: List[State[s, a]]) =
//|   list.fold_right(steps, give([]), fn(rest, m) => then(m, fn(x) => then(rest, fn(xs) => give([x, ..xs]))))

// A closure in a tuple takes its types from the other parts.
fn apply_pair[a, b](pair: (a, fn(a) -> b)) -> b = case pair { (x, f) => f(x) }
fn apply_flipped[a, b](pair: (fn(a) -> b, a)) -> b = case pair { (f, x) => f(x) }

//! eval (apply_pair((2, fn(x) => x + 1)) * 2, apply_flipped((fn(s) => s ++ "!", "a")))
//> (6, "a!")
