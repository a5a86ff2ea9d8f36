// The best load of N random items for a knapsack that takes 100,000, in one row of a table.

import array
import int

fn rand(&seed: Int, limit: Int) -> Int = {
  seed = seed * 48271 % 2147483647;
  seed % limit
}

fn bench(n: Int) -> Int = {
  var seed = 42;
  var best = array.repeat(0, 100001);
  for _ in 0..n {
    let weight = 1 + rand(&seed, 1000);
    let worth = 1 + rand(&seed, 1000);
    for room in 100000..=weight by -1 { best[room] = int.max(best[room], best[room - weight] + worth) }
  }
  best[100000]
}

fn main(args: List[String]) = case args {
  [text] => case int.parse(text) {
    Some(n) => println(bench(n)),
    None => panic("N must be an integer"),
  },
  _ => panic("usage: main.cts N"),
}
