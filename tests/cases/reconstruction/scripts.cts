// Everyday code with no annotation: standard modules, records, variables and loops.
import array
import dict
import int
import list
import option
import string

fn count(words) = list.fold(words, dict.new(), fn(seen, word) => dict.insert(seen, word, dict.get_or(seen, word, 0) + 1))
fn take(xs, n) = case xs { [x, ..rest] if n > 0 => [x, ..take(rest, n - 1)], _ => [] }
fn zip(xs, ys) = case (xs, ys) { ([x, ..a], [y, ..b]) => [(x, y), ..zip(a, b)], _ => [] }
fn twice(f, x) = f(f(x))
fn sort(xs) = case xs {
  [] => [],
  [pivot, ..rest] => {
    let (low, high) = list.partition(rest, fn(x) => x < pivot);
    [..sort(low), pivot, ..sort(high)]
  },
}

//! eval (dict.to_list(count(["a", "b", "a"])), list.map(take([1, 2, 3], 2), fn(n) => n + 1), zip([1], ["a", "b"]))
//> ([("a", 2), ("b", 1)], [2, 3], [(1, "a")])
//! eval (twice(fn(n) => n * n, 3), sort([3, 1, 2]), sort(["b", "a"]), sort([0.5, 0.25]))
//> (81, [1, 2, 3], ["a", "b"], [0.25, 0.5])

fn sum(xs) = { var n = 0; for x in xs { n += x } n }
fn dot(a, b, n) = { var s = 0.0; for i in 0..n { s += a[i] * b[i] } s }
fn both(a, b) = Some(int.parse(a)? + int.parse(b)?)
fn position(xs, wanted) = { var at = 0; for x in xs { if x == wanted { return Some(at) } at += 1 } None }
fn or_zero(n) = { if n is None { return 0 } n + 0 }
fn first(pair) = pair.0

//! eval (sum([1, 2]), sum(array.from_list([3, 4])), dot(array.repeat(2.0, 2), array.repeat(3.0, 2), 2))
//> (3, 7, 12.0)
//! eval (both("1", "2"), both("1", "x"), position("abc", "c"), or_zero(None), or_zero(4), first((1, 2, 3)))
//> (Some(3), None, Some(2), 0, 4, 1)
//! reject type-mismatch
//| let wrong = sum(["a"])

// An update keeps the fields that the function knows nothing of.
fn birthday(person) = {..person, age: person.age + 1}
fn years(person, n) = if n == 0 { person } else { years(birthday(person), n - 1) }
fn rename(person, name) = { var p = person; p.name = name; p }
fn older(p, q) = if p.age - q.age > 0 { p } else { q }
let ada = {name: "Ada", age: 35}

//! eval (years(ada, 2).name, years(ada, 2).age, rename(ada, "Eve").age, older(ada, {name: "Bo", age: 1}).name)
//> ("Ada", 37, 35, "Ada")

// A demand binds only the values that get to it.
fn area(s) = if s.kind == "square" { s.side * s.side * 1 } else { s.w * s.h * 1 }
fn width(s) = case s.kind { "square" => s.side, "box" => s.w }
fn weigh(tagged) = case tagged { ("int", n) => n + 1, ("text", s) => string.length(s) }

//! eval (area({kind: "square", side: 2}), area({kind: "box", w: 2, h: 3}), weigh(("int", 1)), weigh(("text", "abc")))
//> (4, 6, 2, 3)
//! eval width({kind: "square", side: 2}) + width({kind: "box", w: 3})
//> 5
//! reject type-mismatch
//| let wrong = area({kind: "square", w: 1, h: 1})
//! reject type-mismatch
//| let wrong = weigh(("int", "one"))

fn main(args) = option.unwrap_or(list.first(args), "none") ++ "!"

//! run a
//> "a!"
