// Overloaded functions with inferred results, closures as arguments, and choices among types.
import list
data Nat = Z | S(Nat)
multi fn name(n: Nat) = "number"
multi fn name(n: Z) = "zero"
multi fn describe(n: Int) -> Int = n + 1
multi fn describe(s: String) -> String = s ++ "!"
multi fn times[a in (Int, Float)](x: a, n: Z) -> a = x
multi fn times(x: String, n: Nat) -> String = x
fn twice(x, f): (fn(Int, fn(Int) -> Int) -> Int) & (fn(String, fn(String) -> String) -> String) = f(f(x))
fn pair[a in (Int, String), b](x: a, y: b) -> (a, b) = (x, y)
//! eval (name(S(Z)) ++ name(Z), list.map([1, 2], describe) |> list.sum, list.map([1, "a"], describe), times(1.5, Z))
//> ("numberzero", 5, [2, "a!"], 1.5)
//! eval (twice(1, fn(n) => n * 3), twice("a", fn(s) => s ++ s), twice(1, describe), pair[Int, Bool](1, True), pair("a", 2))
//> (9, "aaaa", 3, (1, True), ("a", 2))
//! reject overload-covariance
//| multi fn f(n: Nat) = 1
//| multi fn f(n: Z) = "zero"
//! reject needs-annotation
//| multi fn f(n: Z) = 0
//| multi fn f(n: S(Nat)) -> Int = case n { S(m) => f(m) }
//! reject type-mismatch
//| let wrong = twice(1, fn(n) => n ++ n)
//! reject type-mismatch
//| let wrong = pair[Float, Int]
//! reject type-mismatch
//| let wrong = pair[Int, Bool]("a", True)
//! reject kind-mismatch
//| let wrong = pair[Int]
//! reject kind-mismatch
//| let wrong = describe[Int]
//! reject arity
//| let wrong = describe(1, 2)
//! reject arity
//| fn f(x, y): fn(Int) -> Int = x
//! reject bad-type
//| fn f(x): Int = x
//! reject bad-type
//| fn f(x): (fn(Int) -> Int) | (fn(Bool) -> Bool) = x
