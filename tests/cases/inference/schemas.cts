// Ranges and lists that are not empty survive everyday code.

import array
import dict
import list
import set
import string

fn counted(r: {count: 0..}) -> {count: 0..} = {..r, count: r.count + 1}
fn cell(row: 0..=7, column: 0..=7) -> 0..=63 = row * 8 + column
fn sizes(xs: List[Int]) -> List[0..] =
  [list.length(xs), string.length("é"), array.length(array.from_list(xs)), set.size(set.from_list(xs)), dict.size(dict.new())]
fn total(xs: List[0..]) -> 0.. = list.fold(xs, 0, fn(sum, x) => sum + x)
fn square(n: ..=-1) -> 1.. = n * n
//! eval (counted({count: 1}), cell(7, 7), sizes([1, 1]), total([1, 2]), square(-3))
//> ({count: 2}, 63, [2, 1, 2, 1, 0], 3, 9)
//! fail overflow counted({count: 4611686018427387903})
//! reject type-mismatch
//| fn f(n: 0..=9) -> 0..=9 = n + 1
//! reject type-mismatch
//| fn f(a: -1..=1, b: 0..) -> 0.. = a * b
//! reject type-mismatch
//| fn f(xs: List[Int]) -> 0.. = list.fold(xs, 0, fn(sum, x) => sum + x)

// A length is still an Int like any other.
//! eval list.fold([1, 2, 3], list.length([1]), fn(left, x) => left - x)
//> -5

fn shown(xs: [Int+]) -> [String+] = list.map(xs, show)
fn least(xs: [Int+]) -> Int = { let [first, .._] = xs |> list.reverse() |> list.map(fn(x) => x * 2) |> list.sort(); first }
fn head(s: String) = { let [h, .._] = string.split(s, ","); h }
//! eval (shown([1]), least([3, 1]), head(""), string.split("", ""))
//> (["1"], 2, "", [])
//! reject type-mismatch
//| fn f(xs: List[Int]) -> [Int+] = list.sort(xs)
//! reject type-mismatch
//| fn f(s: String) -> [String+] = string.split(s, "")

type Row = {id: Int, mail: String | None}
fn numbers(xs: List[Int | String]) -> List[Int] = list.filter(xs, fn(x) => x is Int && x % 2 == 1)
fn mails(rows: List[Row]) -> List[String] = rows |> list.filter(fn(r) => r.mail != None) |> list.map(fn(r) => r.mail)
fn positive(xs: List[Int]) -> Option[1..] = list.find(xs, fn(x) => x > 0)
//! eval (numbers([1, "a", 2]), mails([{id: 1, mail: None}, {id: 2, mail: "m"}]), positive([0, 4]))
//> ([1], ["m"], Some(4))
//! reject type-mismatch
//| fn f(xs: List[Int | String], all: Bool) -> List[Int] = list.filter(xs, fn(x) => x is Int || all)
//! reject type-mismatch
//| fn f(xs: List[Int | String]) -> List[Int] = list.filter(xs, fn(x) => x is Int || return True)
