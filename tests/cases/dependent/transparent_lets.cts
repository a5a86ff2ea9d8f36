// A branch on a transparent `let` learns about the term that the variable stands for.

data Nat = Z | S(Nat)
type Vec[a, @n: Nat] <: List[a] = case n { Z => [], S(k) => Cons(a, Vec[a, @k]) }
type T[@b: Bool] = case b { True => Int, False => String }

fn plus(n: Nat, m: Nat) -> Nat = case n { Z => m, S(k) => S(plus(k, m)) }
fn ones(n: Nat) -> Vec[Int, @n] = case n { Z => [], S(k) => [1, ..ones(k)] }
fn head(n: Nat, xs: Vec[Int, @S(n)]) -> Int = case xs { [x, .._] => x }
fn make(b: Bool) -> T[@b] = if b { 1 } else { "one" }

fn by_sign(n: Int) = { let b = n > 0; let x = make(b); if b { x + 1 } else { x ++ "!" } }
fn by_sum(n: Nat, m: Nat) = { let s = plus(n, m); let v = ones(s); case s { Z => 0, S(k) => head(k, v) } }

//! eval (by_sign(1), by_sign(0), by_sum(Z, Z), by_sum(Z, S(Z)))
//> (2, "one!", 0, 1)
//! accept
//| fn f(n: Nat) -> Int = { let m = S(n); let v = ones(m); case m { S(k) => head(k, v) } }
//! reject type-mismatch
//| fn f(n: Int) -> Int = { let b = n > 0; let x = make(b); if b { 0 } else { x } }
//! reject type-mismatch
//| fn f(n: Int) -> Int = { let b = n > 0; let x = make(n > 1); if b { x } else { 0 } }
//! reject type-mismatch
//| fn f(n: Int) -> Int = { let b = n > 0; let x = make(b); if b { x; }; x }

// A variable that an arm does not use is the same as `_`.
//! accept
//| assert forall[@n: Nat] (case n { Z => Int, S(_) => String }) == (case n { Z => Int, S(k) => String })

// A local function that does not recur is transparent too.
//! accept
//| fn f(n: Nat) -> Vec[Int, @S(n)] = { fn next() = S(n); ones(next()) }
//! reject type-mismatch
//| fn f(g: fn() -> Nat) -> Int = { fn next() = g(); head(next(), ones(S(next()))) }
//! reject type-mismatch
//| fn f() -> Int = { fn next() = { print(""); Z }; head(next(), ones(S(next()))) }

// A `let` with a pattern learns what an arm would, and so does an arm that names a term.
//! accept
//| fn f(n: S(Nat), v: Vec[Int, @n]) -> Vec[Int, @n] = { let S(k) = n; [head(k, v), ..ones(k)] }
//| fn g(n: Nat) -> Vec[Int, @S(n)] = case S(n) { m => ones(m) }

// What the branches learn also serves a type that is only hoped for.
//! accept
//| fn same[a](x: a) -> a = x
//| fn f(b: Bool) -> T[@b] = same(if b { 1 } else { "one" })
//| fn g(n: Nat) -> Vec[Int, @n] = same(case n { Z => [], S(k) => [0, ..ones(k)] })
//! reject type-mismatch
//| fn same[a](x: a) -> a = x
//| fn f(b: Bool) -> T[@b] = same(if b { "one" } else { 1 })
