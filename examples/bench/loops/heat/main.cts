// Lets heat spread along a rod of 10,000 Floats for N steps.

import array
import float
import int

fn rand(&seed: Int, limit: Int) -> Int = {
  seed = seed * 48271 % 2147483647;
  seed % limit
}

let size = 10000

fn bench(n: Int) -> Int = {
  var seed = 42;
  var now = array.new();
  for _ in 0..size { array.push(&now, int.to_float(rand(&seed, 1000))) }
  var next = now;
  for _ in 0..n {
    for i in 1..size - 1 { next[i] = now[i] + 0.25 * (now[i - 1] - 2.0 * now[i] + now[i + 1]) }
    let done = now;
    now = next;
    next = done;
  }
  var sum = 0.0;
  for heat in now { sum += heat }
  float.truncate(sum)
}

fn main(args: List[String]) = case args {
  [text] => case int.parse(text) {
    Some(n) => println(bench(n)),
    None => panic("N must be an integer"),
  },
  _ => panic("usage: main.cts N"),
}
