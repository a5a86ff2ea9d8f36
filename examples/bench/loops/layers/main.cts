// Five times over, builds a random graph of N vertices without cycles, and finds its longest path.

import array
import int

fn rand(&seed: Int, limit: Int) -> Int = {
  seed = seed * 48271 % 2147483647;
  seed % limit
}

fn bench(n: Int) -> Int = {
  var (seed, total) = (42, 0);
  for _ in 0..5 {
    var graph = {edges: array.init(n, fn(_) => array.new()), waiting: array.repeat(0, n)};
    for _ in 0..8 * n {
      let (a, b) = (rand(&seed, n), rand(&seed, n));
      if a < b {
        array.push(&graph.edges[a], b);
        graph.waiting[b] += 1;
      }
    }
    var (ready, depth) = (array.new(), array.repeat(0, n));
    for vertex in 0..n { if graph.waiting[vertex] == 0 { array.push(&ready, vertex) } }
    while True {
      let Some(vertex) = array.pop(&ready) else { break };
      total += depth[vertex];
      for next in graph.edges[vertex] {
        depth[next] = int.max(depth[next], depth[vertex] + 1);
        graph.waiting[next] -= 1;
        if graph.waiting[next] == 0 { array.push(&ready, next) }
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
//> 325
