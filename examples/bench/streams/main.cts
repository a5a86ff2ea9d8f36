// The first N primes, by a sieve of lazy streams.

import int

codata Stream[a] = More(a, Stream[a])

corec fn from(n: Int) -> Stream[Int] = More(n, from(n + 1))

corec fn filter[a](stream: Stream[a], keep: fn(a) -> Bool) -> Stream[a] = case stream {
  More(x, rest) => if keep(x) { More(x, filter(rest, keep)) } else { filter(rest, keep) },
}

corec fn sieve(stream: Stream[Int]) -> Stream[Int] = case stream {
  More(prime, rest) => More(prime, sieve(filter(rest, fn(n) => n % prime != 0))),
}

fn sum(stream: Stream[Int], count: Int, acc: Int) -> Int =
  if count == 0 { acc } else { case stream { More(x, rest) => sum(rest, count - 1, acc + x) } }

fn bench(n: Int) -> Int = sum(sieve(from(2)), n, 0)

fn main(args: List[String]) -> Int = case args {
  [arg] => case int.parse(arg) {
    Some(n) => bench(n),
    None => panic("N must be an integer"),
  },
  _ => panic("usage: main.cts N"),
}

//! run 80
//> 14697
