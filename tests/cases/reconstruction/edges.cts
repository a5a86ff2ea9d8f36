// The edges of reconstruction: smaller datatypes, types with no name, and what is refused.
import list

data Even = Z | S(Odd)
data Odd = S(Even)
data Nat = Z | S(Nat)

total fn half(n) = case n { Z => Z, S(S(m)) => S(half(m)) }
total fn plus(x, y) = case x { Z => y, S(S(n)) => S(S(plus(n, y))) }
fn nest(n) = if n == 0 { () } else { (n, nest(n - 1)) }
fn on_both(f) = (f(1) + 1, f("a") ++ "!")
fn middle(xs) = case xs { [_, ..inner, _] => inner }

//! accept
//| let as_half: fn(Even) -> Nat = half
//| let as_plus: fn(Even, Even) -> Even = plus
//! eval (half(S(S(Z))), nest(2), on_both(fn(x) => x), list.sum(middle([1, 2, 3, 4])))
//> (S(Z), (2, (1, ())), (2, "a!"), 5)
//! reject type-mismatch
//| let odd = half(S(Z))
//! reject type-mismatch
//| let short = middle([1])

// Only the arrows that are used are compiled, whether by a call, as an argument, or after a test.
fn add(x, y) = x + y
fn times(x, y) = x * y
fn square(x) = times(x, x)

//! eval (list.fold([0.5, 0.25], 0.0, add), add(1, 2), square(3), square(0.5))
//> (0.75, 3, 9, 0.25)
//! eval (square(1.5), list.map([2], square), list.map([0.5], square))
//> (2.25, [4], [0.25])
//! eval { fn again(f: fn(Int) -> Int) = if f is fn(Float) -> Float { f(0.5) } else { 0.0 }; again(square) }
//> 0.25

//! reject type-mismatch
//| fn torn(option) = case option { Some(x) => (x + 1, x ++ "!"), None => (0, "") }
//! reject type-mismatch
//| fn torn(r) = (r.x + 1, r.x ++ "!")
//! reject type-mismatch
//| fn endless(n) = case n { S(m) => endless(m) }
//! reject not-exhaustive
//| fn sign(n) = case n { k if k > 0 => 1, 0 => 0 }
//! reject not-total
//| total fn spin(n) = spin(n + 1)
//! reject kind-mismatch
//| fn same(x) = x
//| let wrong = same[Int](1)
//! reject kind-mismatch
//| let same = fn(x) => x
//| let wrong = same[Int](1)
//! reject needs-annotation
//| fn bump(&n) = { n += 1 }
//! reject needs-annotation
//| type Of[@n: Nat] = case n { Z => Int, S(_) => String }
//| fn pick(n, x: Of[@n]) = x
//! accept
//| fn five(a, b, c, d, e) = (a + a, b + b, c + c, d + d, e + e)
//! reject needs-annotation
//| fn six(a, b, c, d, e, f) = (a + a, b + b, c + c, d + d, e + e, f + f)

opaque data Stack[a] = Stack(List[a])
fn push(stack, x) = case stack { Stack(xs) => Stack([x, ..xs]) }
fn top(stack) = case stack { Stack([x, .._]) => Some(x), Stack([]) => None }

//! accept
//| let as_push: fn[a](Stack[a], a) -> Stack[a] = push
//! eval top(push(Stack([1]), 2))
//> Some(2)
