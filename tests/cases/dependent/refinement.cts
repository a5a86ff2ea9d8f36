// What a branch learns about a value holds in every type inside it, and in none outside.
import list
data Nat = Z | S(Nat)
type Vec[a, @n: Nat] <: List[a] = case n { Z => Nil, S(k) => Cons(a, Vec[a, @k]) }
type Answer[@numeric: Bool] <: Int | String = case numeric { True => Int, False => String }
type Grid[a, @rows: Nat, @columns: Nat] = Vec[Vec[a, @columns], @rows]
fn replicate[a](n: Nat, x: a) -> Vec[a, @n] = case n { Z => [], S(k) => [x, ..replicate(k, x)] }
fn map[a, b](n: Nat, xs: Vec[a, @n], f: fn(a) -> b) -> Vec[b, @n] = case (n, xs) {
  (Z, []) => [],
  (S(k), [x, ..rest]) => [f(x), ..map(k, rest, f)],
}
fn zip_with[a, b, c](n: Nat, xs: Vec[a, @n], ys: Vec[b, @n], f: fn(a, b) -> c) -> Vec[c, @n] = case n {
  Z => [],
  S(k) => { let ([x, ..xr], [y, ..yr]) = (xs, ys); [f(x, y), ..zip_with(k, xr, yr, f)] },
}
fn transpose[a](r: Nat, c: Nat, grid: Grid[a, @r, @c]) -> Grid[a, @c, @r] = case r {
  Z => replicate(c, []),
  S(k) => case grid { [row, ..rest] => zip_with(c, row, transpose(k, c, rest), fn(x, column) => [x, ..column]) },
}
fn answer(numeric: Bool) -> Answer[@numeric] = if numeric { 1 } else { "one" }
fn negated(numeric: Bool) -> Answer[@numeric] = if !numeric { "one" } else { 1 }
fn noisy(n: Nat) -> Nat = { print(""); n }
fn inferred(n: Nat) = replicate(n, 0)
fn second(n: Nat, xs: Vec[Int, @n]) -> Int = case n { S(S(_)) => { let [_, x, .._] = xs; x }, _ => 0 }
//! eval transpose(S(S(Z)), S(S(S(Z))), [[1, 2, 3], [4, 5, 6]])
//> [[1, 4], [2, 5], [3, 6]]
//! eval (answer(True) + 1, negated(False) ++ "!", (inferred(S(Z)) : [Int]), second(S(S(Z)), [1, 2]))
//> (2, "one!", [0], 2)
//! eval (map(S(Z), [1], fn(x) => x + 1), list.map([Z, S(Z)], fn(n) => replicate(n, "x")), list.map([S(Z)], inferred))
//> ([2], [[], ["x"]], [[0]])
// Another name for the value, a second look at it, and a name given by a pattern.
//! accept
//| fn alias(n: Nat) -> Vec[Int, @n] = { let m = n; case m { Z => [], S(k) => [0, ..replicate(k, 0)] } }
//| fn again(n: Nat) -> Vec[Int, @n] = case n { Z => [], S(k) => case n { S(j) => [0, ..replicate(j, 0)] } }
//| fn named(n: Nat) -> Vec[Int, @n] = case n { Z => [], other => replicate(other, 0) }
//| fn opaque() -> Int = { let n = noisy(Z); let xs = replicate(n, 0); case n { Z => 0, S(_) => { let [x, .._] = xs; x } } }
//| fn local(n: Nat) -> Vec[Int, @n] = { fn make(m: Nat) -> Vec[Int, @m] = replicate(m, 1); make(n) }
//| let as_closure: fn(n: Nat) -> Vec[Int, @n] = fn(m) => replicate(m, 0)
//! reject type-mismatch
//| fn f(b: Bool, c: Bool) -> Answer[@b] = if c { 1 } else { "one" }
//! reject type-mismatch
//| fn f(b: Bool, c: Bool) -> Answer[@b] = if b && c { 1 } else { "one" }
//! reject type-mismatch
//| fn f(n: Nat) -> Vec[Int, @n] = case n { Z | S(Z) => [], _ => replicate(n, 0) }
//! reject type-mismatch
//| fn f(n: Nat, m: Nat) -> Vec[Int, @n] = case (n, m) { (S(j), S(k)) => [0, ..replicate(k, 0)], _ => replicate(n, 0) }
//! reject type-mismatch
//| fn f(g: fn(Nat) -> Nat, n: Nat) -> Int = second(g(n), replicate(g(n), 0))
// Each run of a closure has its own unknown.
//! reject type-mismatch
//| fn f() -> Int = {
//|   let make = fn() => { let n = noisy(Z); (replicate(n, 0), fn(xs: Vec[Int, @n]) => second(n, xs)) };
//|   let ((xs, _), (_, use)) = (make(), make());
//|   use(xs)
//| }
//! reject type-mismatch
//| fn f(ns: List[Nat]) = list.fold(ns, fn(xs: List[Int]) => 0, fn(acc, n) => fn(xs: Vec[Int, @n]) => second(n, xs))([])
//! reject not-total
//| fn f(g: fn(Nat) -> Nat, xs: Vec[Int, @g(Z)]) -> Int = 0
//! reject not-total
//| fn f(n: Nat) -> Nat = { let xs: Vec[Int, @f(n)] = panic("no"); n }
//! reject not-exhaustive
//| fn f(n: Nat, m: Nat, xs: Vec[Int, @m]) -> Int = case (n, xs) { (Z, []) => 0, (S(_), [x, .._]) => x }
