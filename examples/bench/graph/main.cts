// Dijkstra's shortest paths from N sources, over the standard dictionary and set.

import dict
import int
import list
import set

type Graph = dict.Dict[Int, List[(Int, Int)]]
type Distances = dict.Dict[Int, Int]
type Frontier = set.Set[(Int, Int)]

let nodes = 3000

fn edges(node: Int) -> List[(Int, Int)] =
  list.map(list.range(1, 6), fn(k) => ((node * k * 7 + k * k) % nodes, 1 + (node + k * 13) % 29))

fn relax(state: (Frontier, Distances), node: Int, distance: Int) -> (Frontier, Distances) = {
  let (frontier, best) = state;
  case dict.get(best, node) {
    Some(known) if known <= distance => state,
    _ => (set.insert(frontier, (distance, node)), dict.insert(best, node, distance)),
  }
}

fn search(graph: Graph, frontier: Frontier, best: Distances) -> Distances = case set.pop_first(frontier) {
  None => best,
  Some(((distance, node), rest)) => {
    let start: (Frontier, Distances) = (rest, best);
    let (frontier, best) = list.fold(dict.get_or(graph, node, []), start, fn(state, edge) => {
      let (next, length) = edge;
      relax(state, next, distance + length)
    });
    search(graph, frontier, best)
  },
}

fn bench(n: Int) -> Int = {
  let graph: Graph = dict.from_list(list.map(list.range(0, nodes), fn(node) => (node, edges(node))));
  list.fold(list.range(0, n), 0, fn(acc, source) => {
    let best = search(graph, set.singleton((0, source)), dict.singleton(source, 0));
    dict.fold(best, acc, fn(sum, node, distance) => (sum * 31 + node + distance) % 1000000007)
  })
}

fn main(args: List[String]) -> Int = case args {
  [arg] => case int.parse(arg) {
    Some(n) => bench(n),
    None => panic("N must be an integer"),
  },
  _ => panic("usage: main.cts N"),
}

//! run 1
//> 19862150
