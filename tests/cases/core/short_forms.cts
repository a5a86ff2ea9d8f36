// Raw Strings, formats, short fields and spreads.

import list
import string

//! eval (string.length(r"a\n${b}"), r#"say "hi""#, r##"a "# b"##, {r"a-b": 0b101 + 0o17})
//> (7, "say \"hi\"", "a \"# b", {"a-b": 20})
fn sum(r: Int, re: Int) = r + re
//! eval sum(1, 2)
//> 3

//! eval "[${42:5}] [${"ab":5}] [${"é":*^5}] [${-7:05}] [${255:#x}] [${5:+}] [${5:08b}]"
//> "[   42] [ab   ] [**é**] [-0007] [0xff] [+5] [00000101]"
//! eval "[${3.14159:.2}] [${2.5:>8.3}] [${"a":?}] [${Some(1):>8}] [${1.0:4}] [${"héllo":.2}] [${1:}]"
//> "[3.14] [   2.500] [\"a\"] [ Some(1)] [ 1.0] [hé] [1]"
//! eval "[${255:#06X}] [${8:#o}] [${-1:x}] [${1234.5:e}] [${1234.5:+.1e}] [${1200:e}] [${-0.5:<07.2}] [${7::<3}] [${7:"^4}]"
//> "[0x00FF] [0o10] [ffffffffffffffff] [1.2345e3] [+1.2e3] [1.2e3] [-000.50] [7::] [\"7\"\"]"
//! eval "${(1 : Int):3}${{a: 1}.a:2}${list.map([1], fn(n: Int) => "${n:02}"):>7}"
//> "  1 1 [\"01\"]"
//! eval (string.length("${0.5:.70000}"), string.length("${1:é>70000}"), string.ends_with("${0.5:.2000e}", "00e-1"))
//> (70002, 70000, True)
//! fail memory "${1:1000000000}"
//+ --max-memory 10M
//! fail fuel "${1:100000000}"
//+ --fuel 1000
//! fail memory "${1.5:.99999999999999999999999}"
//! reject type-mismatch
//| fn f(n: Int) = "${n:.2}"
//! reject type-mismatch
//| fn f(s: String) = "${s:x}"
//! reject type-mismatch
//| fn f(s: String) = "${s:05}"
//! reject type-mismatch
//| fn f(n: Int) = "${n:.2x}"
//! reject syntax
//| fn f(x: Float) = "${x:.2f}"

fn hit(path: String, status: Int) = {path, status}
fn line({path, status}: {path: String, status: Int}) = "${path} ${status}"
fn only(path: String) = {path,}
//! eval (line(hit("/", 200)), only("a"))
//> ("/ 200", {path: "a"})

fn with_defaults(given: {size: Int}) -> {size: Int, name: Any} = {name: "a", size: "big", ..given}
//! eval ({..{a: 1, b: 1}, ..{b: 2, c: 2}, c: 3}, with_defaults({size: 1}), {x: 0.5, ..{y: 1.5}}.x + 1.0)
//> ({a: 1, b: 2, c: 3}, {name: "a", size: 1}, 1.5)
//! accept
//| fn f(c: Bool) -> {a: 1 | "x", b?: 2} = {a: 1, ..if c { {a: "x"} } else { {b: 2} }}
//! reject type-mismatch
//| fn f(a: {x: Int}, b: {}) -> Int = {..a, ..b}.x
//! reject type-mismatch
//| fn f(a: {x: Int}) = {..a, ..1}

fn framed(xs: [Int*], ys: [String+]) -> ["(", Int*, String+, ")"] = ["(", ..xs, ..ys, ")"]
fn snoc[a](xs: List[a], x: a) -> [a+] = [..xs, x]
fn twice[l <: List[Int]](xs: l) -> List[Int] = [..xs, ..xs]
fn said(n: Int) = { println(n); [n] }
total fn sorted(xs: List[Int]) -> List[Int] = case xs {
  [] => [],
  [x, ..rest] => { let (low, high) = list.partition(rest, fn(y) => y < x); [..sorted(low), x, ..sorted(high)] },
}
//! eval (framed([1, 2], ["a"]), snoc([], 1), twice([1]), sorted([2, 3, 1]))
//> (["(", 1, 2, "a", ")"], [1], [1, 1], [1, 2, 3])
//! eval [..said(1), said(2), ..said(3), ..said(4)]
//> 1
//> 2
//> 3
//> 4
//> [1, [2], 3, 4]
//! eval list.fold([1, 2, 3], [], fn(all, n) => [..all, n * 2]) |> list.sum
//> 12
//! eval list.map(([..[fn(n) => n + 1], fn(n) => n * 2] : List[fn(Int) -> Int]), fn(f) => f(5))
//> [6, 10]
//! reject type-mismatch
//| fn f(xs: [Int*], s: String) -> [String, Int*] = [..xs, s]
//! reject type-mismatch
//| fn f() = [..1, 2]

// A regular expression needs no import to be written.
fn digits[a](x: a) = { let kept = x; (re"\d+", kept) }
//! eval (digits(1).0 == re"\d+", digits(1).1)
//> (True, 1)
