// Large dictionaries and sets of Ints, which outlive many collections.
import dict
import int
import list
import set

fn numbers(count: Int, seed: Int) -> List[Int] =
  if count <= 0 { [] } else { [seed % 1000000, ..numbers(count - 1, seed * 48271 % 2147483647)] }

fn round(n: Int, i: Int) -> Int = {
  let keys = numbers(n, i);
  let table = list.fold(keys, dict.new(), fn(table, key) => dict.insert(table, key, key / 2));
  let found = list.fold(keys, 0, fn(sum, key) => sum + dict.get_or(table, key + 1, 0));
  let (a, b) = (set.from_list(numbers(n / 3, i)), set.from_list(numbers(n / 3, i + 1000)));
  let shared = set.size(set.union(a, b)) + set.size(set.intersection(a, b)) + set.size(set.difference(a, b));
  found + shared + dict.size(list.fold(numbers(n / 2, i), table, dict.remove))
}

fn bench(n: Int) -> Int = round(n, 1) + round(n, 2)

fn main(args: List[String]) -> Int = case args {
  [arg] => case int.parse(arg) {
    Some(n) => bench(n),
    None => panic("N must be an integer"),
  },
  _ => panic("usage: main.cts N"),
}

//! run 200
//> 596
