// Counts the primes below forty limits from N upward, each with a fresh sieve of Eratosthenes.

import array
import int

fn count_primes(limit: Int) -> Int = {
  var composite = array.repeat(False, limit);
  var count = 0;
  for i in 2..limit {
    if !composite[i] {
      count += 1;
      for j in i * i..limit by i { composite[j] = True }
    }
  }
  count
}

fn bench(n: Int) -> Int = {
  var total = 0;
  for round in 0..40 { total += count_primes(n + round * 10) }
  total
}

fn main(args: List[String]) = case args {
  [text] => case int.parse(text) {
    Some(n) => println(bench(n)),
    None => panic("N must be an integer"),
  },
  _ => panic("usage: main.cts N"),
}

//! run 50
//> 2064
