// Breadth-first searches from twenty cells of a random maze of N by N cells, with a queue of pairs.

import array
import int
import queue

fn rand(&seed: Int, limit: Int) -> Int = {
  seed = seed * 48271 % 2147483647;
  seed % limit
}

fn bench(n: Int) -> Int = {
  var seed = 42;
  var walls = array.new();
  for _ in 0..n {
    var row = array.new();
    for _ in 0..n { array.push(&row, rand(&seed, 4) == 0) }
    array.push(&walls, row);
  }
  var total = 0;
  for _ in 0..20 {
    var steps = array.init(n, fn(_) => array.repeat(-1, n));
    let (x0, y0) = (rand(&seed, n), rand(&seed, n));
    steps[y0][x0] = 0;
    var todo = queue.from_list([(x0, y0)]);
    while True {
      let Some((x, y)) = queue.pop_front(&todo) else { break };
      total += steps[y][x];
      for (dx, dy) in [(1, 0), (-1, 0), (0, 1), (0, -1)] {
        let (u, v) = (x + dx, y + dy);
        if u < 0 || v < 0 || u >= n || v >= n || walls[v][u] || steps[v][u] >= 0 { continue }
        steps[v][u] = steps[y][x] + 1;
        queue.push_back(&todo, (u, v));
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

//! run 8
//> 6171
