// Concatenation, generic overloading, and type arguments in more places.

fn framed(xs: [Int*], ys: [String+]) -> ["(", Int*, String+, ")"] = ["(", ..xs, ..ys, ")"]
fn snoc[a](xs: List[a], x: a) -> [a+] = [..xs, x]
//! eval (framed([1, 2], ["a"]), snoc([], 1))
//> (["(", 1, 2, "a", ")"], [1])
//! reject type-mismatch
//| fn f(xs: [Int*], s: String) -> [String, Int*] = [..xs, s]

data Nat = Z | S(Nat)
multi fn times[a](n: Z, x: a) -> List[a] = []
multi fn times[a](n: S(Nat), x: a) -> List[a] = case n { S(k) => [x, ..times(k, x)] }
multi fn count[a](xs: List[a]) -> Int = case xs { [] => 0, [_, ..rest] => 1 + count(rest) }
multi fn count(s: String) -> Int = 1
//! eval (times(S(S(Z)), "x"), count([1, "a"]), count("abc"))
//> (["x", "x"], 2, 1)
//! reject untestable
//| multi fn pick[a](x: a \ Int, y: a) -> Int = 1
//| multi fn pick[a](x: !a, y: a) -> Int = 2

fn keep[m[_] in (List, Option)](x: m[Int]) -> m[Int] = x
type Curried = type[a] => type[b] => (a, b)
assert Curried[Int][String] == (Int, String)
//! eval (keep([1]), keep(Some(2)), Nil[Int])
//> ([1], Some(2), [])
//! eval (keep[Option](None), keep is fn(List[Int]) -> List[Int], None[String])
//> (None, True, None)
//! reject type-mismatch
//| fn f() = keep([1.5])
//! reject kind-mismatch
//| fn f[m[_] in (List, Int)](x: m[Int]) = x
//! reject kind-mismatch
//| fn f() = keep[Int]
//! reject kind-mismatch
//| fn f() = Nil[Int, Int]
//! reject kind-mismatch
//| type Three = Curried[Int][String][Int]

// A narrower branch keeps the wider one's promise at every instance.
multi fn first[a](xs: List[a], otherwise: a) -> a = otherwise
multi fn first[a](xs: [a+], otherwise: a) -> a = case xs { [x, .._] => x }
//! eval (first([], 1) + first([2], 1))
//> 3
//! reject overload-covariance
//| multi fn same[a](n: Nat, x: a) -> a = x
//| multi fn same[a](n: Z, x: a) -> Int = 0
//! reject untestable
//| multi fn same[a](x: a) -> a = x
//| multi fn same(x: Int) -> Int = 0

// And its sizes.
//! accept
//| multi fn less(n: Nat^i) -> Nat^i = n
//| multi fn less(n: S(Nat)) -> Nat = case n { S(k) => k }
//| multi fn less(n: Z) -> Z = Z
//! reject overload-covariance
//| multi fn less(n: Nat^i) -> Nat^i = n
//| multi fn less(n: S(Nat)) -> Nat = S(n)
