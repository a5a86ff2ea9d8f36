// The cheapest paths from a corner of an N by N grid of random costs, with a binary heap.

import array
import heap
import int

fn rand(&seed: Int, limit: Int) -> Int = {
  seed = seed * 48271 % 2147483647;
  seed % limit
}

type Cells = array.Array[Int]

fn relax(&best: Cells, &todo: heap.Heap[(Int, Int)], costs: Cells, cell: Int, from: Int) -> () = {
  let dist = from + costs[cell];
  if dist < best[cell] {
    best[cell] = dist;
    heap.push(&todo, (dist, cell));
  }
}

fn bench(n: Int) -> String = {
  var seed = 42;
  var costs = array.new();
  for _ in 0..n * n { array.push(&costs, 1 + rand(&seed, 9)) }
  var best = array.repeat(1000000000, n * n);
  var todo = heap.new();
  relax(&best, &todo, costs, 0, 0);
  while True {
    let (dist, cell) = case heap.pop(&todo) { Some(next) => next, None => break };
    if dist > best[cell] { continue }
    if cell % n > 0 { relax(&best, &todo, costs, cell - 1, dist) }
    if cell % n < n - 1 { relax(&best, &todo, costs, cell + 1, dist) }
    if cell >= n { relax(&best, &todo, costs, cell - n, dist) }
    if cell < n * n - n { relax(&best, &todo, costs, cell + n, dist) }
  }
  var total = 0;
  for dist in best { total += dist }
  "${best[n * n - 1]} ${total}"
}

fn main(args: List[String]) = case args {
  [text] => case int.parse(text) {
    Some(n) => println(bench(n)),
    None => panic("N must be an integer"),
  },
  _ => panic("usage: main.cts N"),
}

//! run 6
//> 40 921
