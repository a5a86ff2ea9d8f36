// The cheapest way through a maze, by Dijkstra's algorithm. The heap gives the cheapest way first, since tuples
// are ordered by their first component. Wading through water, `~`, costs five steps.

import heap
import list
import string
import table

type Place = (Int, Int)
type Maze = table.Table[Place, String]

let drawing = [
  "###########",
  "#S  ~~~~ E#",
  "# ## ### ##",
  "#    #   ##",
  "## #   #  #",
  "###########",
]

fn read(rows: List[String]) -> Maze = {
  var maze = table.new();
  for (y, row) in list.enumerate(rows) {
    for x in 0..string.length(row) { maze[(x, y)] = row[x] }
  }
  maze
}

/// The cost of the way out, and the places on it.
fn search(maze: Maze) -> Option[(Int, List[Place])] = {
  var (frontier, settled) = (heap.new(), table.new());
  for (place, tile) in maze { if tile == "S" { heap.push(&frontier, (0, place, [])) } }
  while True {
    let (cost, (x, y) as here, path) = heap.pop(&frontier)?;
    if maze[here] == "E" { return Some((cost, path)) }
    if table.has_key(settled, here) { continue }
    settled[here] = ();
    for next in [(x + 1, y), (x - 1, y), (x, y + 1), (x, y - 1)] {
      let tile = table.get_or(maze, next, "#");
      if tile != "#" { heap.push(&frontier, (cost + if tile == "~" { 5 } else { 1 }, next, [here, ..path])) }
    }
  }
}

fn main() = {
  let Some((cost, path)) = search(read(drawing)) else { return println("There is no way out.") };
  for (y, row) in list.enumerate(drawing) {
    for x in 0..string.length(row) { print(if row[x] != "S" && list.contains(path, (x, y)) { "·" } else { row[x] }) }
    println("");
  }
  println("The way out costs ${cost}.")
}

//! run
//> ###########
//> #S  ~~~~·E#
//> #·## ###·##
//> #····#···##
//> ## #···#  #
//> ###########
//> The way out costs 14.
