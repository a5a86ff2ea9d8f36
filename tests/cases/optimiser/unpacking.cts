// Tuples, records and Floats travel as their parts, and tail calls stay tail calls.

import list

fn halves(n: Int, x: Float) -> (Int, Float) = if n == 0 { (0, x) } else { other(n - 1, x + 0.5) }
fn other(n: Int, x: Float) -> (Int, Float) = if n % 1000 == 7 { through(n, x, halves) } else { halves(n, x) }
fn through(n: Int, x: Float, k: fn(Int, Float) -> (Int, Float)) -> (Int, Float) = k(n, x)

fn wide(n: Int) -> (Int, Int, Int, Int, Int, Int, Int) =
  if n == 0 { (1, 2, 3, 4, 5, 6, 7) } else { let (a, b, c, d, e, f, g) = wide(n - 1); (b, c, d, e, f, g, a) }

fn mean(xs: List[Float]) -> Float = {
  let stats = list.fold(xs, {sum: 0.0, count: 0.0}, fn(s, x) => {..s, sum: s.sum + x, count: s.count + 1.0});
  stats.sum / stats.count
}

fn x_of(p: {x: Int}) -> Int = p.x
fn grow(n: Int, p: {x: Int}) -> {x: Int} = if n == 0 { p } else { grow(n - 1, {..p, a: n, x: p.x + 1}) }

// A variable of an or-pattern has its type only when the whole pattern has matched.
fn number(p: (Option[Float], 1) | (Option[String], 2), go: Bool) -> Float = case p {
  (Some(x) | Some(x), 1) if go => x,
  _ => 0.0,
}

//! eval { let (_, x) = halves(200000, 0.0); x }
//+ --max-stack 256K
//> 100000.0
//! eval wide(3)
//> (4, 5, 6, 7, 1, 2, 3)
//! eval mean([1.0, 2.0, 6.0])
//> 3.0
//! eval (x_of({x: 1}), x_of({b: 0, x: 2}), x_of(grow(2, {x: 5, z: 0})), grow(1, {x: 0}))
//> (1, 2, 7, {a: 1, x: 1})
//! eval (number((Some("a"), 2), True), number((Some(1.5), 1), True))
//> (0.0, 1.5)
