// Everyday uses of the standard modules. `workloads.ml` does the same with OCaml's.
import array
import dict
import int
import list
import option
import set
import string

fn numbers(count: Int, seed: Int) -> List[Int] =
  if count <= 0 { [] } else { [seed % 1000000, ..numbers(count - 1, seed * 48271 % 2147483647)] }

fn rounds(count: Int, round: fn(Int) -> Int) -> Int = list.fold(list.range(1, count + 1), 0, fn(sum, n) => sum + round(n))

fn lists(round: Int) -> Int =
  list.range(0, 10000)
    |> list.map(fn(n) => n * round)
    |> list.filter(fn(n) => n % 3 != 0)
    |> list.reverse
    |> list.flat_map(fn(n) => [n, 1])
    |> list.fold(0, fn(sum, n) => sum + n)

fn sorting(round: Int) -> Int = numbers(100000, round) |> list.sort |> list.take(100) |> list.sum

fn dicts(round: Int) -> Int = {
  let keys = numbers(100000, round);
  let table = list.fold(keys, dict.new(), fn(table, key) => dict.insert(table, key, key / 2));
  let found = list.fold(keys, 0, fn(sum, key) => sum + dict.get_or(table, key + 1, 0));
  found + dict.size(list.fold(list.take(keys, 50000), table, dict.remove))
}

fn sets(round: Int) -> Int = {
  let (a, b) = (set.from_list(numbers(50000, round)), set.from_list(numbers(50000, round + 1000)));
  set.size(set.union(a, b)) + set.size(set.intersection(a, b)) + set.size(set.difference(a, b))
}

fn words(round: Int) -> Int =
  numbers(100000, round)
    |> list.map(fn(n) => "w${n % 5000}")
    |> string.join(" ")
    |> string.split(" ")
    |> list.fold(dict.new(), fn(counts, word) => dict.update(counts, word, fn(seen) => option.unwrap_or(seen, 0) + 1))
    |> dict.fold(0, fn(sum, word, times) => sum + string.length(word) * times)

fn arrays(round: Int) -> Int = {
  let table = array.init(10000, fn(index) => (index * 7919 + round) % 10000);
  array.fold(array.map(table, fn(index) => array.at(table, index)), 0, fn(sum, n) => sum + n)
}

fn main(args: List[String]) = case args {
  [name, times] => {
    let count = option.expect(int.parse(times), "the number of rounds is not an Int");
    case name {
      "lists" => rounds(count, lists),
      "sorting" => rounds(count, sorting),
      "dicts" => rounds(count, dicts),
      "sets" => rounds(count, sets),
      "words" => rounds(count, words),
      "arrays" => rounds(count, arrays),
      _ => panic("no workload is called ${name}"),
    }
  },
  _ => panic("usage: workloads.cts NAME ROUNDS"),
}

//! run arrays 1
//> 49995000
