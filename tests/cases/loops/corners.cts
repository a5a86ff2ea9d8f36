// Jumps from odd places, brackets with two readings, and the new words beside a program's own.

import array
import dict
import list
import stream

fn from_an_operand() = { var sum = 0; for i in 0..5 { sum += 10 * if i == 1 { continue } else if i == 3 { break } else { i } } sum }
fn from_a_condition() = { var n = 0; for i in 0..3 { while { if i == 1 { break } n < 2 } { n += 1 } n += 10 } n }
fn from_a_guard(x: Int) = { case x { _ if x > 0 && return "early" => (), _ => () } "late" }
fn from_a_result() = { for i in 0..3 { return if i < 2 { continue } else { list.range(0, i) } } [] }
fn from_an_index() = { var a = array.repeat(0, 2); for i in 0..3 { a[if i == 2 { break } else { i }] = 5 } a }
//! eval (from_an_operand(), from_a_condition(), from_a_guard(1), from_a_guard(0), from_a_result(), from_an_index())
//> (20, 12, "early", "late", [0, 1], array.from_list([5, 5]))

fn parts() = { var p = (1, ("a", 2.0)); let was = p; p.1.0 ++= "b"; p.0 = None; (p, was.1.0, was.1.1) }
//! eval parts()
//> ((None, ("ab", 2.0)), "a", 2.0)
//! reject type-mismatch
//| fn f(p: (Int, Int)) = p.2

fn same[a](x: a) -> a = x
fn look[k, v](d: dict.Dict[k, v], k: k) -> v = d[k]
fn apply[a](f: fn[b](b) -> b, a: a) -> a = f[a](a)
fn literal(r: {f: fn[b](b) -> b}) = (r.f[3](3), r.f[None](None))
//! eval (look(dict.singleton(None, 1), None), apply(same, "x"), literal({f: same}), dict.singleton((1, "a"), 2)[(1, "a")])
//> (1, "x", (3, None), 2)

multi fn grow(&x: Int, by: Int) -> () = x += by
multi fn grow(&x: Int, by: None) -> () = x *= 2
//! eval { var n = 1; for by in [2, None] { grow(&n, by) } n }
//> 6

fn local() = { fn add(&sum: Int, n: Int) -> () = if n > 0 { sum += n; add(&sum, n - 1) }; var s = 0; add(&s, 4); s }
//! eval local()
//> 10

fn snapshots() = { var n = 1; fn early() = n; n = 2; fn late() = n; n = 3; (early(), late(), n) }
//! eval snapshots()
//> (1, 2, 3)

fn first_big() = { for n in stream.from(1) { if n * n > 50 { return n } } 0 }
fn long_walk() = { var sum = 0; let ns = stream.range(0, 200000); for n in ns { sum += n } sum }
corec fn evens(n: Int) -> stream.Stream[Int] = { var k = n; while k % 2 != 0 { k += 1 } if k > 4 { return Ended } More(k, evens(k + 1)) }
//! eval (first_big(), stream.take(evens(1), 9))
//> (8, [2, 4])
//! eval long_walk()
//+ --max-memory 2M
//> 19999900000

let table_of_squares = { var xs = []; for i in 1..=3 { xs = [..xs, i * i] } xs }
//! eval table_of_squares
//> [1, 4, 9]

fn own(return: fn(Int) -> Int) = return(1) + 1
fn keyword(n: Int) = { if n > 0 { return (n + 1) * 2 } return -1 }
fn bracketed() = { var n = 0; while (n < 3) { n += 1 } [n] }
//! eval (own(fn(n) => n * 10), keyword(1), keyword(0), bracketed())
//> (11, 4, -1, [3])

let identity = same
fn through[own_result](x: own_result) = identity[own_result](x)
let own_result = through(1)
//! eval own_result
//> 1
