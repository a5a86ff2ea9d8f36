// Functions and unions as arguments keep what one instance would lose (Xu §10.2).

import list

fn compose[a, b, c](f: fn(b) -> c, g: fn(a) -> b) -> fn(a) -> c = fn(x) => f(g(x))
fn map[a, b](f: fn(a) -> b) -> fn([a*]) -> [b*] = fn(xs) => list.map(xs, f)
fn first[a, b](pair: (a, b)) -> a = case pair { (x, _) => x }
fn second[a, b](pair: (a, b)) -> b = case pair { (_, y) => y }
fn swap[a, b](pair: (a, b)) -> (b, a) = (second(pair), first(pair))
fn even[c](x): (fn(Int) -> Bool) & (fn(c \ Int) -> c \ Int) = if x is Int { x % 2 == 0 } else { x }

fn each[a, b](xs, f): (fn([a+], fn(a) -> b) -> [b+]) & (fn([], Any) -> []) = case xs {
  [] => [],
  [x, ..rest] => [f(x), ..each(rest, f)],
}

multi fn day(n: 1) = "mon"
multi fn day(n: 2) = "tue"
multi fn day(n: 3) = "wed"
multi fn day(n: 4) = "thu"
multi fn day(n: 5) = "fri"
multi fn day(n: 6) = "sat"
multi fn day(n: 7) = "sun"

let middle = compose(first, second)
let nested = map(map(even))
let days = map(day)

//! eval middle((1, (2, 3))) + 1
//> 3
//! eval ((nested([[1, 2]]) : [[Bool*]*]), (nested([["a"]]) : [[String*]*]))
//> ([[False, True]], [["a"]])
//! eval ((days([7]) : ["sun"*]), days([1, 2]))
//> (["sun"], ["mon", "tue"])
//! reject type-mismatch
//| let eighth = days([8])
//! accept
//| fn f(pairs: [(Int, Bool) | (Bool, Int)*]) -> [(Bool, Int) | (Int, Bool)*] = list.map(pairs, swap)
//! accept
//| fn f(xs: [Int*] | [String*]) -> [Int*] | [String*] = list.reverse(list.reverse(xs))

// A closure is checked at each arrow that takes some of the other arguments.
//! accept
//| fn f(xs: [Int*]) -> [Int*] = each(xs, fn(n) => n + 1)
//! accept
//| fn twice[a in (Int, Float)](f: fn(a) -> a) -> fn(a) -> a = fn(x) => f(f(x))
//| let fourth = twice(fn(x) => x * x)
//| let both: (Int, Float) = (fourth(2), fourth(2.0))
//! reject type-mismatch
//| fn f(xs: [Int*]) -> [Int+] = each(xs, fn(n) => n + 1)

//! accept
//| fn s[a, b, c](f: fn(a) -> fn(b) -> c) -> fn(fn(a) -> b) -> fn(a) -> c = fn(g) => fn(x) => f(x)(g(x))
//| fn k[a, b](x: a) -> fn(b) -> a = fn(_) => x
//| let identity: fn[a](a) -> a = { let i = s(k)(k); i }
//! accept
//| type Nested[a] = a \ [Any*] | [Nested[a]*]
//| fn flatten[a](t: Nested[a]) -> [a*] = if t is [Any*] { list.flat_map(t, flatten) } else { [t] }
