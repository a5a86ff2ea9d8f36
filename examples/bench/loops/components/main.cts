// Counts the components of twenty random graphs of N vertices, by union and find.

import array
import int

fn rand(&seed: Int, limit: Int) -> Int = {
  seed = seed * 48271 % 2147483647;
  seed % limit
}

fn find(&parent: array.Array[Int], x: Int) -> Int = {
  var at = x;
  while parent[at] != at {
    parent[at] = parent[parent[at]];
    at = parent[at];
  }
  at
}

fn bench(n: Int) -> Int = {
  var (seed, total) = (42, 0);
  for _ in 0..20 {
    var parent = array.init(n, fn(i) => i);
    total += n;
    for _ in 0..n {
      let a = find(&parent, rand(&seed, n));
      let b = find(&parent, rand(&seed, n));
      if a != b {
        parent[a] = b;
        total -= 1;
      }
    }
  }
  total
}

fn main(args: List[String]) = case args {
  [text] => case int.parse(text) {
    Some(n) => println(bench(n)),
    None => panic("N must be an integer"),
  },
  _ => panic("usage: main.cts N"),
}

//! run 20
//> 86
