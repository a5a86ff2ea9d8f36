// Continuation-passing style, open recursion and trampolines.
import list
data Tree[a] = Leaf | Node(Tree[a], a, Tree[a])
data Step[a] = Done(a) | Again(fn() -> Step[a])
fn identity[a](x: a) -> a = x
fn factorial[r](n: Int, k: fn(Int) -> r) -> r = if n == 0 { k(1) } else { factorial(n - 1, fn(m) => k(n * m)) }
fn size[a, r](t: Tree[a], k: fn(Int) -> r) -> r = case t {
  Leaf => k(0),
  Node(l, _, r) => size(l, fn(a) => size(r, fn(b) => k(a + b + 1))),
}
fn map_k[a, b, r](xs: List[a], f: fn(a, fn(b) -> r) -> r, k: fn(List[b]) -> r) -> r = case xs {
  [] => k([]),
  [x, ..rest] => f(x, fn(y) => map_k(rest, f, fn(ys) => k([y, ..ys]))),
}
fn divide[r](a: Int, b: Int, ok: fn(Int) -> r, bad: fn(String) -> r) -> r = if b == 0 { bad("zero") } else { ok(a / b) }
fn fix[a, b](step: fn(fn(a) -> b, a) -> b) -> fn(a) -> b = fn(x) => step(fix(step), x)
fn fix_curried[a, b](step: fn(fn(a) -> b) -> fn(a) -> b) -> fn(a) -> b = fn(x) => step(fix_curried(step))(x)
fn bounce[a](s: Step[a]) -> a = case s { Done(x) => x, Again(f) => bounce(f()) }
fn down(n: Int) -> Step[String] = if n == 0 { Done("end") } else { Again(fn() => down(n - 1)) }
fn loop[s, r](state: s, body: fn(s) -> Result[r, s]) -> r = case body(state) { Ok(r) => r, Err(next) => loop(next, body) }
let fib: fn(Int) -> Int = fix(fn(self, n) => if n < 2 { n } else { self(n - 1) + self(n - 2) })
//! eval (factorial(4, identity), factorial(3, fn(n) => [n]), size(Node(Leaf, "a", Leaf), show), divide(1, 0, Ok, Err))
//> (24, [6], "1", Err("zero"))
//! eval map_k([1, 2], fn(x, k) => k("#${x}"), fn(ys) => list.map(ys, fn(y) => y ++ "!"))
//> ["#1!", "#2!"]
//! eval map_k([3, 4], fn(x, k) => factorial(x, k), list.sum)
//> 30
//! eval map_k([3, 4], factorial, fn(ns) => list.reverse(ns))
//> [24, 6]
//! eval (fib(10), fix(fn(self, n) => if n == 0 { [] } else { [n, ..self(n - 1)] })(3))
//> (55, [3, 2, 1])
//! eval fix_curried(fn(self) => fn(n) => if n == 0 { 1 } else { n * self(n - 1) })(5)
//> 120
//! eval (bounce(down(3)), bounce(Again(fn() => Done(1))) + 1)
//> ("end", 2)
//! eval loop((3, []), fn(s) => { let (n, acc) = s; if n == 0 { Ok(acc) } else { Err((n - 1, [n, ..acc])) } })
//> [1, 2, 3]
//! reject type-mismatch
//| let wrong = map_k([1], fn(x, k) => k("text"), list.sum)
//! reject type-mismatch
//| let wrong = factorial(3, fn(n) => n ++ "!")
// The accumulator is known only from the recursive call.
//! eval fix(fn(self, s) => { let (n, acc) = s; if n == 0 { acc } else { self((n - 1, [n, ..acc])) } })((2, []))
//> [1, 2]
