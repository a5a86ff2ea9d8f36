// Pancake flips for the first N permutations of twelve items, in the order of Heap's algorithm.

import array
import int

let size = 12

fn count_flips(perm: array.Array[Int], &stack: array.Array[Int]) -> Int = {
  for i in 0..size { stack[i] = perm[i] }
  var flips = 0;
  while stack[0] != 0 {
    var (i, j) = (0, stack[0]);
    while i < j {
      array.swap(&stack, i, j);
      i += 1;
      j -= 1;
    }
    flips += 1;
  }
  flips
}

fn bench(n: Int) -> String = {
  var perm = array.init(size, fn(i) => i);
  var stack = array.repeat(0, size);
  var turns = array.repeat(0, size);
  var (total, most) = (0, 0);
  for _ in 0..n {
    let flips = count_flips(perm, &stack);
    total += flips;
    if flips > most { most = flips }
    var level = 1;
    while turns[level] == level {
      turns[level] = 0;
      level += 1;
    }
    array.swap(&perm, if level % 2 == 0 { 0 } else { turns[level] }, level);
    turns[level] += 1;
  }
  "${total} ${most}"
}

fn main(args: List[String]) = case args {
  [text] => case int.parse(text) {
    Some(n) => println(bench(n)),
    None => panic("N must be an integer"),
  },
  _ => panic("usage: main.cts N"),
}

//! run 30
//> 49 4
