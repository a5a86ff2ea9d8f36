// Sorts N random Ints in place, five times, by a recursion that passes the array along.

import array
import int

fn rand(&seed: Int, limit: Int) -> Int = {
  seed = seed * 48271 % 2147483647;
  seed % limit
}

fn sort(&xs: array.Array[Int], low: Int, high: Int) -> () = if low < high {
  let pivot = xs[(low + high) / 2];
  var (i, j) = (low, high);
  while i <= j {
    while xs[i] < pivot { i += 1 }
    while xs[j] > pivot { j -= 1 }
    if i <= j {
      array.swap(&xs, i, j);
      i += 1;
      j -= 1;
    }
  }
  sort(&xs, low, j);
  sort(&xs, i, high);
}

fn bench(n: Int) -> Int = {
  var (seed, hash) = (42, 0);
  for _ in 0..5 {
    var xs = array.new();
    for _ in 0..n { array.push(&xs, rand(&seed, 1000000)) }
    sort(&xs, 0, n - 1);
    for x in xs { hash = (hash * 31 + x) % 1000003 }
  }
  hash
}

fn main(args: List[String]) = case args {
  [text] => case int.parse(text) {
    Some(n) => println(bench(n)),
    None => panic("N must be an integer"),
  },
  _ => panic("usage: main.cts N"),
}

//! run 30
//> 295067
