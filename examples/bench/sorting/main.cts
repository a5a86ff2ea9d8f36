// The library's sort on Ints, Strings and pairs, and a quicksort written by hand.
import int
import list
import string

fn numbers(count: Int, seed: Int) -> List[Int] =
  if count <= 0 { [] } else { [seed % 1000000, ..numbers(count - 1, seed * 48271 % 2147483647)] }

fn quicksort(xs: List[Int]) -> List[Int] = case xs {
  [] => [],
  [pivot, ..rest] => {
    let (below, others) = list.partition(rest, fn(x) => x < pivot);
    list.append(quicksort(below), [pivot, ..quicksort(others)])
  },
}

fn mix(sum: Int, x: Int) -> Int = (sum * 31 + x) % 1000000007

fn round(n: Int, i: Int) -> Int = {
  let xs = numbers(n, i);
  let names = list.sort(list.map(xs, fn(x) => "name${x}"));
  let pairs = list.sort(list.map(xs, fn(x) => (x % 100, x)));
  list.fold(list.sort(xs), 0, mix) + list.fold(quicksort(xs), 0, mix)
    + list.fold(names, 0, fn(sum, name) => mix(sum, string.length(name)))
    + list.fold(pairs, 0, fn(sum, pair) => case pair { (_, x) => mix(sum, x) })
}

fn bench(n: Int) -> Int = list.fold(list.range(1, 11), 0, fn(sum, i) => sum + round(n, i))

fn main(args: List[String]) -> Int = case args {
  [arg] => case int.parse(arg) {
    Some(n) => bench(n),
    None => panic("N must be an integer"),
  },
  _ => panic("usage: main.cts N"),
}

//! run 30
//> 18903759832
