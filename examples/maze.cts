// The cheapest way through a maze, by Dijkstra's algorithm. A set serves as the priority queue, since tuples
// are ordered by their first component. Wading through water, `~`, costs five steps.

import dict
import list
import set
import string

type Place = (Int, Int)
type Maze = dict.Dict[Place, String]

let drawing = [
  "###########",
  "#S  ~~~~ E#",
  "# ## ### ##",
  "#    #   ##",
  "## #   #  #",
  "###########",
]

fn read(rows: List[String]) -> Maze =
  list.index_map(rows, fn(row, y) => list.index_map(string.chars(row), fn(tile, x) => ((x, y), tile)))
    |> list.concat
    |> dict.from_list

fn steps(maze: Maze, from: Place) -> List[(Int, Place)] = {
  let (x, y) = from;
  list.filter_map([(x + 1, y), (x - 1, y), (x, y + 1), (x, y - 1)], fn(to) => case dict.get(maze, to) {
    None | Some("#") => None,
    Some("~") => Some((5, to)),
    Some(_) => Some((1, to)),
  })
}

/// Each entry of `frontier` is a cost, the place that it reaches, and the places before that.
fn search(maze: Maze, frontier: set.Set[(Int, Place, List[Place])], settled: set.Set[Place]) -> Option[(Int, List[Place])] =
  case set.pop_first(frontier) {
    None => None,
    Some(((cost, here, path), _)) if dict.get(maze, here) == Some("E") => Some((cost, path)),
    Some(((_, here, _), others)) if set.contains(settled, here) => search(maze, others, settled),
    Some(((cost, here, path), others)) => {
      let wider = list.fold(steps(maze, here), others, fn(queue, step) => case step {
        (more, to) => set.insert(queue, (cost + more, to, [here, ..path])),
      });
      search(maze, wider, set.insert(settled, here))
    },
  }

fn main() = {
  let maze = read(drawing);
  let starts = dict.keys(dict.filter(maze, fn(_, tile) => tile == "S"));
  case search(maze, set.from_list(list.map(starts, fn(start) => (0, start, []))), set.new()) {
    None => println("There is no way out."),
    Some((cost, path)) => {
      list.each(list.enumerate(drawing), fn(numbered) => {
        let (y, row) = numbered;
        let marked = list.index_map(string.chars(row), fn(tile, x) => if tile != "S" && list.contains(path, (x, y)) { "·" } else { tile });
        println(string.concat(marked))
      });
      println("The way out costs ${cost}.")
    },
  }
}

//! run
//> ###########
//> #S  ~~~~·E#
//> #·## ###·##
//> #····#···##
//> ## #···#  #
//> ###########
//> The way out costs 14.
