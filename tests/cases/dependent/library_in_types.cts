// Records, arrays, JSON and functions that assign, loop or jump all reduce in types.
import array
import json
import list
import record

data Nat = Z | S(Nat)
type Is[@holds: Bool] = case holds { True => Int, False => String }
type Size[@n: Int] = case n { 0 => [], 1 => [Int], 2 => [Int, Int], _ => List[Int] }

total fn triangle(n: Int) -> Int = { var sum = 0; for i in 1..=n { sum += i } sum }
total fn odd_sum(xs: List[Int]) -> Int = {
  var sum = 0;
  for x in xs { if x % 2 == 0 { continue } if x > 9 { break } sum += x }
  sum
}
total fn backwards(s: String) -> String = { var out = ""; for c in s { out = c ++ out } out }
total fn countdown() -> List[Int] = { var all = []; for i in 3..0 by -1 { all = [i, ..all] } all }
total fn halvings(n: Int) -> Int = { var (left, count) = (n, 0); while True { if left <= 1 { return count } left /= 2; count += 1 } }
total fn bump(&n: Int) -> Int = { n += 1; n * 10 }
total fn places() -> (Int, Int, Int, Int) = {
  var world = {cells: array.repeat((0, 0), 2)};
  let before = fn() => world.cells[1].0;
  world.cells[1].0 = 4;
  let given = bump(&world.cells[1].0);
  (before(), world.cells[1].0, given, world.cells[0].0)
}
total fn second(xs: List[Int]) -> Option[Int] = { let [_, ..rest] = xs else { return None }; Some(list.get(rest, 0)? + 1) }
total fn guarded(n: Int) -> Int = { var seen = 0; case n { 1 if { seen += 1; n > 5 } => -1, _ if n > 1 => -2, _ => seen } }

assert Is[@(triangle(4) == 10)] == Int
assert Is[@(triangle(4) == 11)] == String
assert Is[@(odd_sum([1, 2, 3, 11, 5]) == 4 && backwards("abc") == "cba" && countdown() == [1, 2, 3])] == Int
assert Is[@(halvings(9) == 3 && places() == (0, 5, 50, 0) && guarded(1) == 1)] == Int
assert Is[@((second([]), second([1]), second([1, 2])) == (None, None, Some(3)))] == Int

assert Size[@record.size({a: 1, b: Z})] == [Int, Int]
assert Is[@(record.keys({zebra: 1, apple: 2}) == ["apple", "zebra"])] == Int
assert Is[@(record.get(record.insert({a: Z}, "b" ++ "b", S(Z)), "bb") == Some(S(Z)))] == Int
assert Is[@(record.from_entries([("b", 1), ("a", 2), ("b", 3)]) == {a: 2, b: 3})] == Int
assert Is[@({..{a: 1}, ..{a: 2, b: 3}} == {a: 2, b: 3})] == Int
assert Size[@array.length(array.from_list([Z, S(Z)]))] == [Int, Int]
assert Is[@(array.to_list(array.set(array.repeat(0, 2), 1, 7)) == [0, 7])] == Int
assert Is[@(json.print({list: [1, Null], ok: True}) == "{\"list\":[1,null],\"ok\":true}")] == Int
assert Is[@(case json.parse("{\"unheard of\": [null]}") { Ok(r is {}) => record.keys(r) == ["unheard of"], _ => False })] == Int
assert Is[@(json.parse("{\"a\": 1}") == Ok({a: 1}))] == Int

// The elements may be unknown, but not the labels.
fn pair(x: Int, y: Int) -> Size[@array.length(array.from_list([x, y]))] = [x, y]
fn same(n: Int, xs: Size[@triangle(n)]) -> Size[@triangle(n)] = xs
//! reject type-mismatch
//| fn keyed(k: String) -> Size[@record.size(record.from_entries([(k, 1), ("", 2)]))] = [1]
//! reject type-mismatch
//| fn unknown(n: Int) -> Size[@triangle(n)] = []
