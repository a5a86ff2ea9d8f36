// An accumulator may start at any literal and grow into any datatype, with no annotation.
import dict
import int
import list
import option
import set
import stream
import string
data Expr = Num(Int) | Add(Expr, Expr) | Neg(Expr)
data Nat = Z | S(Nat)
data Even = Z | S(Odd)
data Odd = S(Even)
data Rose[a] = Rose(a, List[Rose[a]])
data Light = Red | Amber | Green | Flashing | Off | Broken | Stolen | Replaced
fn sum_up(xs: List[Int]) = list.fold(xs, Num(0), fn(e, x) => if x < 0 { Add(e, Neg(Num(-x))) } else { Add(e, Num(x)) })
fn value(e: Expr) -> Int = case e { Num(n) => n, Add(a, b) => value(a) + value(b), Neg(a) => -value(a) }
fn count(xs: List[Any]) = list.fold(xs, Z, fn(n, _) => S(n))
fn count_twice(xs: List[Any]) = list.fold(xs, Z, fn(n, _) => S(S(n)))
fn chain(xs: List[String]) = list.fold(xs, Rose("leaf", []), fn(t, x) => Rose(x, [t]))
fn sums(xs: List[Int]) = list.fold(xs, [0], fn(acc, x) => case acc { [top, .._] => [top + x, ..acc] })
fn by_length(words: List[String]) = list.fold(words, dict.new(), fn(d, w) =>
  dict.update(d, string.length(w), fn(old) => [w, ..option.unwrap_or(old, [])]))
fn nested(pairs: List[(String, Int)]) = list.fold(pairs, dict.new(), fn(d, pair) => {
  let (k, n) = pair;
  dict.insert(d, k, dict.update(dict.get_or(d, k, dict.new()), n, fn(c) => option.unwrap_or(c, 0) + 1))
})
fn repeats(xs: List[Int]) = list.fold(xs, {seen: set.new(), again: [], last: None}, fn(acc, x) =>
  if set.contains(acc.seen, x) { {..acc, again: [x, ..acc.again]} } else { {..acc, seen: set.insert(acc.seen, x), last: Some(x)} })
fn groups(xs: List[Int]) = list.fold(xs, [], fn(acc, x) => case acc {
  [[y, ..ys], ..rest] if x == y => [[x, y, ..ys], ..rest],
  _ => [[x], ..acc],
})
fn range(xs: List[Int]) = list.fold(xs, None, fn(acc, x) => case acc {
  None => Some((x, x)),
  Some((low, high)) => Some((int.min(low, x), int.max(high, x))),
})
fn all_parsed(texts: List[String]) = list.fold(texts, Some([]), fn(acc, text) =>
  option.and_then(acc, fn(ns) => option.map(int.parse(text), fn(n) => [n, ..ns])))
fn age(steps: List[()]) = list.fold(steps, Red, fn(light, _) => case light {
  Red => Amber, Amber => Green, Green => Flashing, Flashing => Off, Off => Broken, Broken => Stolen, Stolen => Replaced, Replaced => Red,
})
fn toggle(xs: List[()]) = list.fold(xs, "on", fn(s, _) => case s { "on" => "off", "off" => "on" })
fn bits(xs: List[()]) -> 0 | 1 = list.fold(xs, 0, fn(b, _) => case b { 0 => 1, 1 => 0 })
fn subsets[a](xs: List[a]) = list.fold(xs, [[]], fn(acc, x) => list.append(acc, list.map(acc, fn(s) => [x, ..s])))
fn pipeline(fs: List[fn(Int) -> Int]) = list.fold(fs, fn(x: Int) => x, fn(acc, f) => fn(x) => f(acc(x)))
fn pipeline_expected(fs: List[fn(Int) -> Int]) -> fn(Int) -> Int = list.fold(fs, fn(x) => x, fn(acc, f) => fn(x) => f(acc(x)))
fn fibs() = stream.unfold((0, 1), fn(p) => { let (a, b) = p; Some((a, (b, a + b))) })
fn rows() = stream.iterate([1], fn(row) => list.zip_with([0, ..row], list.append(row, [0]), fn(a, b) => a + b))
fn brackets(cs: List[String]) = list.try_fold(cs, [], fn(stack, c) => case (c, stack) {
  ("(", _) => Ok([c, ..stack]),
  (")", [_, ..rest]) => Ok(rest),
  _ => Err(c),
})
//! eval (value(sum_up([1, -2, 4])), count([1, 2]), (count_twice([1]) : Even), chain(["a"]), sums([1, 2]))
//> (3, S(S(Z)), S(S(Z)), Rose("a", [Rose("leaf", [])]), [3, 1, 0])
//! eval (dict.to_list(by_length(["a", "bb", "c"])), nested([("a", 1), ("a", 1)]) |> dict.values |> list.map(dict.to_list))
//> ([(1, ["c", "a"]), (2, ["bb"])], [[(1, 2)]])
//! eval { let r = repeats([1, 2, 1]); (r.again, r.last, groups([1, 1, 2]), range([3, 1, 2]), all_parsed(["1", "2"])) }
//> ([1], Some(2), [[2], [1, 1]], Some((1, 3)), Some([2, 1]))
//! eval (age([(), ()]), toggle([()]), bits([()]), subsets([1, 2]))
//> (Green, "off", 1, [[], [1], [2], [2, 1]])
//! eval (pipeline([fn(x) => x + 1, fn(x) => x * 3])(1), pipeline_expected([fn(x) => x - 1])(1))
//> (6, 0)
//! eval (stream.take(fibs(), 6), stream.take(rows(), 3), brackets(["(", ")", ")"]))
//> ([0, 1, 1, 2, 3, 5], [[1], [1, 1], [1, 2, 1]], Err(")"))
// No datatype holds ever deeper pairs, so nothing is known about the result.
//! eval list.fold([1, 2], (), fn(acc, x) => (x, acc))
//> (2, (1, ()))
//! reject type-mismatch
//| fn wrong(xs: List[Any]) -> Even = count(xs)
//! reject type-mismatch
//| fn wrong(xs: List[Int]) = list.fold(xs, 0, fn(n, x) => if x > 0 { n + x } else { "none" })
//! reject not-exhaustive
//| fn wrong(xs: List[Int]) = list.fold(xs, [], fn(acc, x) => case acc { [] => [x], [y] => [x, y], [y, z] => [x, y, z] })
//! reject type-mismatch
//| fn wrong(xs: List[Float]) = list.fold(xs, 0, fn(sum, x) => sum + x)
//! reject type-mismatch
//| fn wrong(xs: List[Int]) = list.fold(xs, {n: 0}, fn(acc, x) => {m: acc.n + x})
