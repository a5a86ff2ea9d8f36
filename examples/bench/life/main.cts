// The game of life on a set of pairs, with a dictionary of neighbour counts.
import dict
import int
import list
import option
import set

type Cell = (Int, Int)

fn neighbours(cell: Cell) -> List[Cell] = {
  let (x, y) = cell;
  [(x - 1, y - 1), (x, y - 1), (x + 1, y - 1), (x - 1, y), (x + 1, y), (x - 1, y + 1), (x, y + 1), (x + 1, y + 1)]
}

fn count(counts: dict.Dict[Cell, Int], cell: Cell) -> dict.Dict[Cell, Int] =
  dict.update(counts, cell, fn(seen) => option.unwrap_or(seen, 0) + 1)

fn step(alive: set.Set[Cell]) -> set.Set[Cell] =
  set.fold(alive, dict.new(), fn(counts, cell) => list.fold(neighbours(cell), counts, count))
    |> dict.fold(set.new(), fn(next, cell, n) =>
      if n == 3 || n == 2 && set.contains(alive, cell) { set.insert(next, cell) } else { next })

fn run(n: Int, alive: set.Set[Cell], acc: Int) -> Int =
  if n == 0 { acc } else { run(n - 1, step(alive), acc + set.size(alive)) }

fn bench(n: Int) -> Int = run(n, set.from_list([(1, 0), (2, 0), (0, 1), (1, 1), (1, 2)]), 0)

fn main(args: List[String]) -> Int = case args {
  [arg] => case int.parse(arg) {
    Some(n) => bench(n),
    None => panic("N must be an integer"),
  },
  _ => panic("usage: main.cts N"),
}

//! run 10
//> 96
