// Declarations that a generated program gets if it mentions them, or if another that it gets does.

data Nat = Z | S(Nat)
data Even = Z | S(Odd)
data Odd = S(Even)
data Tree = Leaf | Twig(Int) | Node(Tree, Int, Tree)
type Nested = Int | List[Nested]
opaque data Crate[a] = Sealed | Boxed(a) | Twice(Crate[a], Float)
codata Flow[a] = Stop | Next(a, Flow[a])

fn choose[a](args: List[String], first: a, others: List[a]) -> a =
  case (args, others) { ([_, ..more], [next, ..rest]) => choose(more, next, rest), _ => first }
fn say[a](x: a) -> a = { print(x); x }
fn same[a](x: a) -> a = x
fn hide(x: Any) -> Any = x
fn twice[a](x: a, f: fn(a) -> a) -> a = f(f(x))
fn times[a](n: Int, x: a, f: fn(a) -> a) -> a = if n <= 0 { x } else { times(n - 1, f(x), f) }
fn compose[a, b, c](f: fn(a) -> b, g: fn(b) -> c) -> fn(a) -> c = fn(x) => g(f(x))
fn konst[a](x: a) -> fn(a) -> a = fn(y: a) -> a => x
fn blend[a in (Int, Float)](x: a, y: a) -> a = if x < y { x * y - x } else { -(x / y) + y }
fn larger[a in (Int, Float, String)](x: a, y: a) -> a = if x >= y { x } else { y }
fn flip(x): (fn(Int) -> Int) & (fn(Bool) -> Bool) & (fn(Float) -> Float) = if x is Bool { !x } else { -x }
fn spare[c](x): (fn(Int) -> Bool) & (fn(c \ Int) -> c \ Int) = if x is Int { x % 2 == 0 } else { x }
fn newer[a <: {x: Int}](p: a, q: a) -> a = if p.x >= q.x { p } else { q }

total fn half(n: Even) -> Nat = case n { Z => Z, S(S(m)) => S(half(m)) }
total fn plus(n: Nat, m: Nat) -> Nat = case n { Z => m, S(k) => S(plus(k, m)) }
fn doubled(n: Nat) -> Even = case n { Z => Z, S(k) => S(S(doubled(k))) }
fn to_nat(n: Int) -> Nat = if n <= 0 { Z } else { S(to_nat(n - 1)) }

corec fn counting(n: Int) -> Flow[Int] = { print("<${n}>"); Next(n, counting(n + 1)) }
corec fn mapped[a, b](s: Flow[a], f: fn(a) -> b) -> Flow[b] =
  case s { Stop => Stop, Next(x, rest) => Next(f(x), mapped(rest, f)) }
fn taken[a](s: Flow[a], n: Int) -> List[a] =
  if n <= 0 { [] } else { case s { Stop => [], Next(x, rest) => [x, ..taken(rest, n - 1)] } }

type Vec[a, @n: Nat] <: List[a] = case n { Z => Nil, S(k) => Cons(a, Vec[a, @k]) }
type Either[a, b, @first: Bool] = case first { True => a, False => b }
fn copies[a](n: Nat, x: a) -> Vec[a, @n] = case n { Z => Nil, S(k) => Cons(x, copies(k, x)) }
fn joined[a](n: Nat, m: Nat, xs: Vec[a, @n], ys: Vec[a, @m]) -> Vec[a, @plus(n, m)] =
  case n { Z => ys, S(k) => case xs { Cons(x, rest) => Cons(x, joined(k, m, rest, ys)) } }

type Functor[f[_]] = {lift: fn[a, b](f[a], fn(a) -> b) -> f[b]}
fn lifted[f[_], a](functor: Functor[f], xs: f[a], g: fn(a) -> a) -> f[a] = functor.lift(functor.lift(xs, g), g)

fn exchange[a](&x: a, &y: a) -> () = { let was = x; x = y; y = was }
fn replaced[a](&x: a, new: a) -> a = { let was = x; x = new; was }
