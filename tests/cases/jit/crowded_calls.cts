// More arguments than there are registers, of each kind, across collections and in tail calls.

import int
import list

fn spin(
  n: Int, a: List[Int], x: Float, b: List[Int], y: Float, c: List[Int], d: List[Int], e: List[Int], f: List[Int],
  g: List[Int], p: Float, q: Float, r: Float, s: Float, t: Float, u: Float, v: Float, w: Float,
) -> (List[Int], Float) =
  if n == 0 { (list.concat([a, b, c, d, e, f, g]), x + y + p + q + r + s + t + u + v + w) }
  else { turn(n - 1, w + 1.0, [n, ..g], a, b, c, d, e, f, x, y, p, q, r, s, t, u, v) }

fn turn(
  n: Int, x: Float, a: List[Int], b: List[Int], c: List[Int], d: List[Int], e: List[Int], f: List[Int],
  g: List[Int], y: Float, p: Float, q: Float, r: Float, s: Float, t: Float, u: Float, v: Float, w: Float,
) -> (List[Int], Float) =
  if n % 5 == 4 {
    let (xs, sum) = spin(n, a, x, b, y, c, d, e, f, g, p, q, r, s, t, u, v, w);
    ([list.length(g), ..xs], sum + w - w)
  } else { spin(n, a, x, b, y, c, d, e, f, g, p, q, r, s, t, u, v, w) }

fn start(n: Int) = spin(n, [], 0.0, [], 1.0, [], [], [], [], [], 2.0, 3.0, 4.0, 5.0, 6.0, 7.0, 8.0, 9.0)

//! eval start(9)
//> ([0, 1, 8, 2, 9, 3, 4, 5, 6, 7], 54.0)

type Eight = fn(String, String, String, String, String, String, String, String) -> String

fn again(n: Int, f: Eight, s: String) -> String =
  if n == 0 { s } else { again(n - 1, f, f("a${n}", "b", "c", "d", "e", "f${n}", "g${n}", s)) }

fn pick(n: Int) -> List[Eight] =
  [fn(a, b, c, d, e, f, g, h) => h ++ g ++ show(n), fn(a, b, c, d, e, f, g, h) => h ++ a ++ f]

//! eval list.map(pick(7), fn(f) => again(2, f, "."))
//> [".g27g17", ".a2f2a1f1"]

fn six(n: Int) -> (List[Int], Float, List[Int], String, Option[Int], List[Int]) =
  if n == 0 { ([], 0.5, [], "", None, []) }
  else {
    let (a, x, b, s, _, c) = six(n - 1);
    ([n, ..c], x + int.to_float(n), [-n, ..a], s ++ "s", Some(n), [0, ..b])
  }

//! eval six(3)
//> ([3, 0, -1], 6.5, [-3, 2, 0], "sss", Some(3), [0, -2, 1])
