// Loops that look like descent. Each is named with a call that never stops.
import array
import list
import record
data Nat = Z | S(Nat)
data Ord = Zero | Succ(Ord) | Lim(fn(Nat) -> Ord)
type Id = fn[a](a) -> a
fn id[a](x: a) -> a = x
fn apply[a, b](f: fn(a) -> b, x: a) -> b = f(x)
fn before(x: Ord) -> Ord = case x { Succ(p) => p, _ => panic("no predecessor") }
// Every branch is lower, but their limit is the same. `spin(Lim(embed))`.
//! reject not-total
//| total fn spin(x: Ord) -> Int = case x { Lim(f) => spin(Lim(fn(n) => before(f(S(n))))), _ => 0 }
//! reject not-total
//| fn shift(x: Ord) -> Ord = case x { Lim(f) => Lim(fn(n) => before(f(S(n)))), _ => panic("no limit") }
//| total fn spin(x: Ord) -> Int = spin(shift(x))
//! reject not-total
//| fn shift(f: fn(Nat) -> Ord) -> Ord = Lim(fn(n) => before(f(S(n))))
//| total fn spin(x: Ord) -> Int = case x { Lim(f) => spin(shift(f)), _ => 0 }
// A polymorphic field gives back the cell that holds it. `spin(Lim(id))`.
//! reject not-total
//| total fn spin(x: Lim(Id)) -> Int = case x { Lim(f) => spin(f(x)) }
//! reject not-total
//| total fn spin(x: Lim(Id)) -> Int = case x { Lim(f) => spin(apply[Lim(Id), Lim(Id)](f, x)) }
//! reject not-total
//| data Knot = Knot(fn[a](a) -> a | Knot)
//| total fn spin(x: Knot) -> Int = case x { Knot(f) => spin(f[Knot](x)) }
//! reject not-total|type-mismatch|limit
//| data Tree[a] = Node(fn(a) -> Tree[a])
//| fn spin[a](x: Tree[a], k: a) -> Int = case x { Node(f) => spin[a](f(k), k) }
//| total fn hang() -> Int = spin[Node(Id)](Node(id), Node(id))
// A field that is a function into another type is no part. `spin(Z, Box(fn() => S(Z)))`.
//! reject not-total
//| data Box = Box(fn() -> Nat)
//| total fn spin(n: Nat, b: Box) -> Int = case b { Box(f) => case f() { S(_) => spin(f(), b), Z => 0 } }
// The deepest of no elements does not shrink. `spin([])`.
//! reject not-total
//| data Rose = Rose(List[Rose])
//| total fn spin(level: List[Rose]) -> Int = spin(list.flat_map(level, fn(t) => case t { Rose(below) => below }))
// Another datatype recurs in the first field of `Cons`. `spin([[1]])`.
//! reject not-total
//| data Pair = End | Cons(Pair, Pair) | Left(Pair) | Right(Pair)
//| total fn spin(xs: List[List[Int]]) -> Int = case xs { [_, .._] => spin(list.reverse(xs)), [] => 0 }
// The closure is fed an element, and is also kept. `spin(S(Z))`.
//! reject not-total
//| fn keep[a](x: a, f: fn(a) -> Int) -> fn(a) -> Int = { f(x); f }
//| total fn spin(n: Nat) -> Int = case n { Z => 0, S(m) => keep[Nat](m, spin)(n) }
//! reject not-total
//| fn keep[a](x: a, f: fn(a) -> Int) -> fn(a) -> Int = fn(y) => f(y)
//| total fn spin(n: Nat) -> Int = case n { Z => 0, S(m) => keep[Nat](m, spin)(n) }
//! reject not-total
//| total fn spin(n: Nat) -> Int = case n { Z => 0, S(_) => array.at(array.repeat(spin, 1), 0)(n) }
// A local loop in the helper feeds it more each time. `spin(S(Z))`.
//! reject not-total
//| fn climb(x: Nat, f: fn(Nat) -> Int) -> Int = {
//|   fn go(y: Nat, i: Int) -> Int = if i > 0 { go(S(y), i - 1) } else { f(y) };
//|   go(x, 1)
//| }
//| total fn spin(n: Nat) -> Int = case n { Z => 0, S(m) => climb(m, spin) }
// The helper swaps its arguments on the way. `spin(S(Z))`.
//! reject not-total
//| fn turn(a: Nat, b: Nat, i: Int, f: fn(Nat) -> Int) -> Int = if i > 0 { turn(b, a, i - 1, f) } else { f(a) }
//| total fn spin(n: Nat) -> Int = case n { Z => 0, S(m) => turn(m, n, 1, spin) }
// An update leaves the other field alone. `spin({a: S(Z), b: Z})`.
//! reject not-total
//| total fn spin(r: {a: Nat, b: Nat}) -> Int = case r.a { Z => 0, S(m) => spin({..r, b: m}) }
// A record is put inside a new one. `spin({a: 1})`.
//! reject not-total
//| total fn spin(v: Any) -> Int = if v is {} { list.sum(list.map(record.values({inner: v}), spin)) } else { 0 }
// Two steps down and two up. `down(S(S(Z)))`.
//! reject not-total
//| total fn down(n: Nat) -> Int = case n { S(S(m)) => up(m), _ => 0 }
//| total fn up(n: Nat) -> Int = down(S(S(n)))
// The bound is computed afresh, and grows. `spin(0, [1])`.
//! reject not-total
//| total fn spin(i: Int, xs: List[Int]) -> Int = if i < list.length(xs) { spin(i + 1, [i, ..xs]) } else { 0 }
// The bound comes from a function that may read the world.
//! reject not-total
//| total fn spin(i: Int, end: fn() -> Int) -> Int = if i < end() { spin(i + 1, end) } else { 0 }
//! reject not-total
//| import float
//| import io
//| total fn spin(i: Int) -> Int = if i < float.truncate(io.now()) { spin(i + 1) } else { 0 }
// The bound is a choice that follows the counter. `spin(1)`.
//! reject not-total
//| total fn spin(i: Int) -> Int = { let end = if i > 0 { i + 1 } else { 0 }; if i < end { spin(i + 1) } else { 0 } }
// The captured bound is new in each outer call. `spin(0)`.
//! reject not-total
//| total fn spin(i: Int) -> Int = {
//|   let end = if i >= 0 { i + 1 } else { 0 };
//|   fn go(j: Int) -> Int = if j < end { spin(j + 1) } else { 0 };
//|   go(i)
//| }
// A guard failed only if its pattern matched. `spin([], 0)`.
//! reject not-total
//| total fn spin(xs: List[Int], n: Int) -> Int = case xs { [_, .._] if n <= 0 => 0, _ => spin(xs, n - 1) }
//! reject not-total
//| total fn spin(xs: List[Int], n: Int) -> Int = case (n <= 0, xs) { (True, [_]) => 0, _ => spin(xs, n - 1) }
// The test guards only one of the two calls of the closure. `spin(0)`.
//! reject not-total
//| total fn spin(n: Int) -> Int = { let next = fn() -> Int => spin(n - 1); if n > 0 { next() } else { next() } }
// A positive Float step can be too small to count. `spin(1e300, 1.0)`.
//! reject not-total
//| total fn spin(x: Float, step: Float) -> Int = if x > 0.0 && step > 0.0 { spin(x - step, step) } else { 0 }
// Dividing by 1, and a remainder that is not the counter's. `spin(1)`.
//! reject not-total
//| total fn spin(n: Int) -> Int = if n > 0 { spin(n / 1) } else { 0 }
//! reject not-total
//| total fn spin(n: Int) -> Int = if n > 0 { spin((n + 1) / 2) } else { 0 }
//! reject not-total
//| total fn spin(n: Int) -> Int = if n > 0 { spin(n % 5) } else { 0 }
// Each counter is tested only while the other moves. `spin(1, 1)`.
//! reject not-total
//| total fn spin(a: Int, b: Int) -> Int = if a > 0 { spin(a, b - 1) } else if b > 0 { spin(a - 1, b) } else { 0 }
// A marked local function uses a captured one that loops. `outer()`.
//! reject not-total
//| fn outer() -> Int = { fn forever() -> Int = forever(); total fn inner() -> Int = forever(); inner() }
//! reject not-total
//| fn forever() -> Int = forever()
//| fn outer() -> Int = { let (f, _) = (forever, 1); total fn inner() -> Int = f(); inner() }
// The test is negated, or is a pattern. `delta(delta)`.
//! reject not-total
//| total fn delta(x: Any) -> Int = if x is !(fn(Any) -> Int) { 0 } else { x(x) }
//! reject not-total
//| codata Cell = Hold(fn(Any) -> Int)
//| total fn delta(x: Any) -> Int = case x { Hold(f) => f(x), _ => 0 }
//! reject not-total
//| codata Cell = Hold(fn(Any) -> Int)
//| total fn delta(x: Any) -> Int = if x is !Cell { 0 } else { case x { Hold(f) => f(x) } }
//! reject not-total
//| total fn delta(x: Option[Any]) -> Int = case x { Some(f is fn(Option[Any]) -> Int) => f(x), _ => 0 }
// Only subtyping makes the recursive instance. `hang()`.
//! reject not-total|type-mismatch|limit
//| type SelfApply = fn[a](a & (fn(a) -> Int)) -> Int
//| fn self_apply[a](f: a & (fn(a) -> Int)) -> Int = f(f)
//| total fn hang() -> Int = { let k: fn(SelfApply) -> Int = self_apply; k(self_apply) }
// Recursion through an operator that is given later. `delta(In(delta))`.
//! reject not-total|bad-type
//| data Fix[f[_]] = In(f[Fix[f]])
//| type Takes[a] = fn(a) -> Int
//| total fn delta(x: Fix[Takes]) -> Int = case x { In(f) => f(x) }

// A stated size whose variable no parameter has. `hang()`.
//! reject not-total
//| fn two() -> Nat^(i+2) = S(Z)
//| total fn spin(n: Nat) -> Int = spin(two())
//| total fn hang() -> Int = spin(Z)

// Floats round, so `big + a - big - a` is 1 here, and not 0. `hang()`.
//! reject not-total
//| import float
//| total fn spin(n: Int, big: Float, a: Float) -> Int = if n > 0 { spin(n - 1 + float.truncate(big + a - big - a) - float.truncate(a - a), big, a) } else { 0 }
//| total fn hang() -> Int = spin(1, 9007199254740992.0, 3.0)

// A family recurs at the same index, in a bound or as an operator. `hang()`.
//! reject not-total
//| type F[@n: Nat] = fn[a <: F[@n]](a) -> Int
//| fn delta[a <: F[@Z]](x: a) -> Int = x[a](x)
//| total fn hang() -> Int = delta[F[@Z]](delta)
//! reject not-total
//| type F = type[@n: Nat] => fn(F[@n]) -> Int
//| fn delta(x: F[@Z]) -> Int = x(x)
//| total fn hang() -> Int = delta(delta)

// The polymorphic field is behind a bound, or its constructor is included. `spin(Node(id))`, `spin(Mk(id))`.
//! reject not-total
//| data Tree[a] = Node(fn(a) -> Tree[a])
//| total fn spin[b <: Id](x: Node(b)) -> Int = case x { Node(f) => spin[b](f[Node(b)](x)) }
//! reject not-total
//| data Base[t] = Mk(fn(Nat) -> t)
//| data T = Leaf(T) | ..Base[T]
//| total fn spin(x: Mk(Id) | Leaf(Never)) -> Int = case x { Mk(f) => spin(f(x)), Leaf(y) => 0 }

// A bounded variable stands for the polymorphic type. `hang()`.
//! reject not-total|type-mismatch|limit
//| type SelfApply = fn[a](a & (fn(a) -> Int)) -> Int
//| fn self_apply[a](f: a & (fn(a) -> Int)) -> Int = f(f)
//| fn call[b <: SelfApply](x: b) -> Int = x[b](x)
//| total fn hang() -> Int = call[SelfApply](self_apply)

// A captured `Any` holds a function that loops. `hang()`.
//! reject not-total
//| fn forever() -> Int = forever()
//| fn hang() -> Any = { let x: Any = forever; total fn inner() -> Any = if x is fn() -> Any { x() } else { 0 }; inner() }

// A curried function starts over, or feeds its function argument more. `spin(Z)(S(Z))`, `spin(S(Z))`.
//! reject not-total
//| total fn spin(x: Nat) -> fn(Nat) -> Int = fn(y) => case y { Z => 0, S(p) => spin(p)(y) }
//! reject not-total
//| fn on_next(f: fn(Nat) -> Int) -> fn(Nat) -> Int = fn(n) => f(S(n))
//| total fn spin(n: Nat) -> Int = case n { Z => 0, S(m) => on_next(spin)(m) }
//! reject not-total
//| fn on(f: fn(Nat) -> Int) -> fn(Nat) -> Int = fn(n) => f(n)
//| total fn spin(n: Nat) -> Int = case n { Z => 0, S(m) => { let g = on(spin); g(m) + g(n) } }

// A part is used twice, or with a part of its own. `spin(((1, 1), (1, 1)))`.
//! reject not-total
//| total fn spin(x: Any) -> Int = case x { ((_, _), c) => spin((c, c)), _ => 0 }
//! reject not-total
//| total fn spin(x: Any) -> Int = case x { ((a, b) as l, _) => spin((l, (a, b))), _ => 0 }

// Each side of `||` bounds another counter. `spin(0, 1)`.
//! reject not-total
//| total fn spin(a: Int, b: Int) -> Int = if a > 0 || b > 0 { spin(a - 1, b) } else { 0 }

// A constant that is a closure may read the world each time.
//! reject not-total
//| import float
//| import io
//| let now = fn() => float.truncate(io.now())
//| total fn spin(i: Int) -> Int = if i < now() { spin(i + 1) } else { 0 }

// The tag beside the function does not settle its type. `delta(("a", delta))`.
//! reject not-total
//| type Tagged = ("a", Any) | ("b", fn(Any) -> Int)
//| total fn delta(x: Any) -> Int = case x { ("a", _) as p => look(p), _ => 0 }
//| fn look(p: Tagged) -> Int = case p { (_, f) is ("a", fn(Any) -> Int) => f(p), _ => 0 }

// The function is made afresh before its argument is looked at. `spin(Z)`.
//! reject not-total
//| total fn spin(x: Nat) -> fn(Nat) -> Int = { let again = spin(x); fn(y) => case y { Z => 0, S(p) => again(p) } }

// The helper feeds a lower counter only once. `spin(1)`.
//! reject not-total
//| fn both(f: fn(Int) -> Int, n: Int) -> Int = f(n - 1) + f(n)
//| total fn spin(n: Int) -> Int = if n > 0 { both(spin, n) } else { 0 }
//! reject not-total
//| fn upward(f: fn(Int) -> Int, n: Int) -> Int = { fn go(i: Int) -> Int = if i <= n { f(i) + go(i + 1) } else { 0 }; go(n - 1) }
//| total fn spin(n: Int) -> Int = if n > 0 { upward(spin, n) } else { 0 }

// Only one alternative shows that `S(Z)` is smaller. `spin(S(Z))`.
//! reject not-total
//| total fn spin(n: Nat) -> Int = case n { S(S(_)) | S(Z) => spin(S(Z)), Z => 0 }
