// Every function of `dict`, and a run of changes held against a sorted list.
import dict
import list
import option

let ages = dict.from_list([("b", 2), ("c", 9), ("a", 1), ("c", 3)])
let others = dict.from_list([("c", 30), ("d", 40)])

fn step(state: (dict.Dict[Int, Int], List[(Int, Int)]), turn: Int) = {
  let (table, model) = state;
  let key = turn * turn % 61;
  let without = list.filter(model, fn(entry) => case entry { (here, _) => here != key });
  if turn % 3 == 0 { (dict.remove(table, key), without) } else { (dict.insert(table, key, turn), [(key, turn), ..without]) }
}

fn agrees(turns: Int) -> Bool = {
  let (table, model) = list.fold(list.range(0, turns), (dict.new(), []), step);
  dict.to_list(table) == list.sort(model) && dict.size(table) == list.length(model)
}

fn squares(keys: List[Int]) = list.fold(keys, dict.new(), fn(table, n) => dict.insert(table, n, n * n))

//! eval (ages, dict.new(), dict.singleton(1, [dict.singleton(2, ())]))
//> (dict.from_list([("a", 1), ("b", 2), ("c", 3)]), dict.from_list([]), dict.from_list([(1, [dict.from_list([(2, ())])])]))
//! eval (dict.to_list(ages), dict.keys(ages), dict.values(ages), dict.size(ages), dict.is_empty(ages), dict.is_empty(dict.new()))
//> ([("a", 1), ("b", 2), ("c", 3)], ["a", "b", "c"], [1, 2, 3], 3, False, True)
//! eval list.map(["a", "c", "z"], fn(key) => (dict.get(ages, key), dict.get_or(ages, key, 0), dict.has_key(ages, key)))
//> [(Some(1), 1, True), (Some(3), 3, True), (None, 0, False)]
//! eval (dict.values(dict.insert(ages, "a", 7)), dict.keys(dict.remove(ages, "b")), dict.remove(ages, "z") == ages)
//> ([7, 2, 3], ["a", "c"], True)
//! eval list.fold(["x", "y", "x"], dict.new(), fn(counts, word) => dict.update(counts, word, fn(old) => option.unwrap_or(old, 0) + 1))
//> dict.from_list([("x", 2), ("y", 1)])
//! eval (dict.first(ages), dict.last(ages), dict.first(dict.new()), dict.pop_first(others), dict.pop_first(dict.new()))
//> (Some(("a", 1)), Some(("c", 3)), None, Some(("c", 30, dict.from_list([("d", 40)]))), None)
//! eval dict.split(ages, "b")
//> (dict.from_list([("a", 1)]), Some(2), dict.from_list([("c", 3)]))
//! eval { dict.each(ages, fn(key, value) => print("${key}${value} ")); dict.fold(ages, "", fn(text, key, _) => text ++ key) }
//> a1 b2 c3 "abc"
//! eval (dict.any(ages, fn(_, n) => n > 2), dict.all(ages, fn(_, n) => n > 2), dict.values(dict.map(ages, fn(k, n) => "${k}${n}")), dict.values(dict.map_values(ages, fn(n) => -n)))
//> (True, False, ["a1", "b2", "c3"], [-1, -2, -3])
//! eval list.map([dict.filter(ages, fn(_, n) => n != 2), dict.merge(ages, others), dict.merge_with(ages, others, fn(a, b) => a - b), dict.intersection(ages, others), dict.difference(ages, others)], dict.values)
//> [[1, 3], [1, 2, 30, 40], [1, 2, -27, 40], [3], [1, 2]]
//! eval list.all([0, 1, 2, 7, 50, 300], agrees)
//> True

// Only the contents count, whatever the shape of the tree.
//! eval { let keys = list.range(0, 20); (squares(keys) == squares(list.reverse(keys)), compare(squares(keys), squares(list.reverse(keys)))) }
//> (True, Equal)
//! eval (ages == others, compare(ages, others), compare(dict.new(), ages), dict.get(dict.singleton(ages, 1), dict.from_list(dict.to_list(ages))))
//> (False, Less, Less, Some(1))

// The tree stays balanced, so sorted input needs neither a deep stack nor quadratic time.
//! eval { let table = squares(list.range(0, 3000)); dict.get(dict.merge(dict.filter(table, fn(n, _) => n % 7 == 0), table), 2999) }
//+ --max-stack 64K
//> Some(8994001)

//! accept
//| assert dict.Dict[1, "a"] <: dict.Dict[Int, String]
//! reject unknown-name
//| let forged = Tip
//! reject type-mismatch
//| data Mine = Tip
//| let forged: dict.Dict[Int, Int] = Tip
