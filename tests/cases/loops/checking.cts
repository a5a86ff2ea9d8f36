// What the checker knows of variables where the order of checking is not the order of running, and at jumps.

import array
import dict
import list
import set
import stream
import string

fn next(&n: Int) -> Int = { n += 1; n }
fn spoil(&x: Int | String) -> Int = { x = "text"; 0 }
fn both(f: fn(Int) -> Int, n: Int) -> Int = f(n)

// A closure is checked after its siblings, but captures before them.
//! accept
//| fn f() = { var x = 1; both(fn(n) => n + x, spoil(&x)) }
//| fn g() = { var x = 1; let (get, _) = (fn() => x, { x = "a"; 0 }); get() + 1 }
//| fn h() = { var x = "a"; list.map({ x = 1; [1] }, fn(n) => n + x) }
//| fn k() = { var x = "a"; both({ x = 1; fn(n) => n + x }, x) }
//! reject type-mismatch
//| fn f() = { var x = "a"; both(fn(n) => n + x, { x = 1; 0 }) }
//! reject type-mismatch
//| fn f() = { var x = "a"; {get: fn() => x + 1, set: { x = 1 }} }
//! reject type-mismatch
//| fn f() = { var x = 1; (spoil(&x), x + 1) }
//! reject type-mismatch
//| fn f() = { var x = 1; { x = "a"; 0 } |> { let n = x + 1; fn(m: Int) => m + n }() }
//! reject type-mismatch
//| fn f(x: Int | None) = (fn() => x + 1, { if x == None { return 0 } 1 })

// A `&` argument is read after all the others have run.
//! reject type-mismatch
//| fn add(&sum: Int, n: Int) = sum += n
//| fn f() = { var x = 1; add(&x, spoil(&x)) }

// A test says nothing of a variable that was assigned after it was read.
//! reject type-mismatch
//| fn f(y: Int | String) = { var x = y; case (x, spoil(&x)) { (_ is Int, _) => x + 1, _ => 0 } }
//! reject type-mismatch
//| fn f(y: Int | String) = { var x = y; if (x, spoil(&x)) is (Int, Int) { x + 1 } else { 0 } }
//! reject type-mismatch
//| fn f(c: Bool) = { var x = 1; let b = c && spoil(&x) > 0; x + 1 }
//! reject type-mismatch
//| fn f(c: Bool) = { var x = 1; if c || spoil(&x) > 0 { x + 1 } else { 0 } }
//! reject type-mismatch
//| fn f(c: Bool) = { var x = 1; while spoil(&x) > 0 { x = 1 } x + 1 }
//! reject type-mismatch
//| fn f(n: Int) = { var x = 1; case n { 0 if spoil(&x) > 0 => x = 1, _ => () } x + 1 }
//! accept
//| fn f(c: Bool) = { var x = "a"; if c && { x = 1; c } { x + 1 } else { 0 } }

// What a jump leaves behind.
//! accept
//| fn after_case(x: Int | None) -> Int = { case x { None => return 0, _ => () } x }
//| fn after_or(x: Int | None) -> Int = { x is Int || return 0; x }
//| fn after_try(x: Option[Int]) -> Option[Int] = { x?; let Some(n) = x; Some(n) }
//| fn after_else(x: Option[Int]) -> None = { let Some(_) = x else { return x }; None }
//| fn nested(x: Int | String | None) -> Int = { if !(x is Int) { if x == None { return 0 } else { return 1 } } x }
//| fn chain(s: {k: "a", x: Int} | {k: "b", y: Int}) -> Int = { if s.k == "a" { return s.x } if "b" == s.k { return s.y } }
//| fn retry(read: fn() -> Int | None) -> Int = { var x = None; while x == None { x = read() } x }
//| fn part(p: (Int | None, Int)) -> Int = if p.0 != None { p.0 } else { p.1 }
//| fn limits(n: Int) -> 1..=9 = if 0 < n && n <= 9 { n } else if n >= 10 { 9 } else { let m: ..=0 = n; 1 }
//! reject type-mismatch
//| fn f(x: Int | None, c: Bool) -> Int = { if c { if x == None { return 0 } } x }
//! reject type-mismatch
//| fn f(x: Int | None, n: Int) -> Int = { for _ in 0..n { if x == None { return 0 } } x }
//! reject type-mismatch
//| fn f(n: Int) -> 1.. = if n >= 0 { n } else { 1 }
//! reject type-mismatch
//| fn f() = { var x = 1; for _ in 0..2 { while { x = "a"; if x == "a" { break } True } { } x = 1 } x + 1 }

// A setting does not hide the errors of the branch that it turns off.
//! reject type-mismatch
//| fn f() = { let level = 0; if level > 1 { println(1 + "a") } }
//! accept
//| fn f(x): (fn(0) -> "zero") & (fn(1..) -> "more") = if x == 0 { "zero" } else { "more" }

// A state machine keeps its states, however late they turn up.
//! accept
//| fn f(n: Int) = {
//|   var state = "a";
//|   for _ in 0..n {
//|     state = case state {
//|       "a" => "b", "b" => "c", "c" => "d", "d" => "e", "e" => "f", "f" => "g", "g" => "h", "h" => "i",
//|       "i" => "j", "j" => "k", "k" => "l", "l" => "a",
//|     }
//|   }
//| }

// A write keeps the members of a union apart.
type Shape = {kind: "dot", at: {x: Int}} | {kind: "box", at: {x: Int, width: Int}}
//! accept
//| fn shift(&shapes: array.Array[Shape]) = shapes[0].at.x += 1
//| fn first(&p: (Int, String) | (Int, Int, Int)) = p.0 = 1
//| fn counts(&r: {count: 0..}) = for _ in 0..3 { r.count += 1 }
//| fn handlers() = { var f: fn(Int) -> Int = fn(n) => n; f = fn(n) => n + 1; var g = f; g = fn(n) => n * 2; g(1) }
//| fn bounded[c <: array.Array[Int]](xs: c) -> Int = { for x in xs { return x } xs[0] }
//| fn sources(xs: set.Set[1] | stream.Stream[2] | [3, 4], d: dict.Dict[String, 5]) -> 1..=5 = { for x in xs { return x } d["a"] }
//| fn pair() = { var (a, b): (Int | None, String) = (1, "b"); a += 1; a = None; b }
//! reject type-mismatch
//| fn f(&s: Shape) = s.kind = "box"
//! reject type-mismatch
//| fn f() = { var (a, b): (Int, String) = (1, "b"); a = b }
//! reject type-mismatch
//| fn f(xs: List[Int] | None) = for x in xs { }

// Overloaded and generic functions with `&`.
fn double[a in (Int, Float)](&x: a) = x += x
multi fn reset(&x: Int) -> () = x = 0
multi fn reset(&x: String) -> () = x = ""
//! accept
//| fn f() = { var (n, x, s) = (1, 1.0, "a"); double(&n); double[Float](&x); reset(&n); reset(&s); (n + 1, x + 1.0, s ++ "") }
//! reject type-mismatch
//| fn f() = { fn local(&n: Int) = n = 1; list.map([1], local) }

// Each value of a `var` is an unknown of its own.
data Nat = Z | S(Nat)
type Vec[@n: Nat] <: List[Int] = case n { Z => Nil, S(k) => Cons(Int, Vec[@k]) }
fn make(n: Nat) -> Vec[@n] = case n { Z => [], S(k) => [0, ..make(k)] }
fn take(n: Nat, v: Vec[@n]) -> Int = 0
//! accept
//| fn f(m: Nat) = { var n = m; n = S(n); let v: Vec[@n] = make(n); take(n, v) }
//! reject type-mismatch
//| fn f(m: Nat) = { var n = m; let k = n; n = S(n); take(k, make(n)) }
//! reject type-mismatch
//| fn f(m: Nat) = { var n = m; take(n, { n = S(n); make(n) }) }
//! reject type-mismatch
//| fn f(m: Nat) = { var n = m; let v = make(n); for _ in 0..2 { take(n, v); n = S(n) } }
//! reject type-mismatch
//| fn f(ns: List[Nat]) = { var last = None; for n in ns { case last { Some(v) => take(n, v), None => 0 }; last = Some(make(n)) } }
//! reject type-mismatch
//| fn f(m: Nat) = { var n = m; case n { Z => { n = S(Z); take(n, []) }, _ => 0 } }
//! reject not-total
//| fn f(&n: Nat, v: Vec[@n]) = 0
//! reject not-total
//| fn f(v: Vec[@{ var n = Z; n = S(n); n }]) = 0
