import array

pub type Grid = array.Array[array.Array[Int]]

pub fn new(size: Int) -> Grid = array.init(size, fn(_) => array.repeat(0, size))

// Recursion keeps these calls from being inlined.
pub fn bump(&row: array.Array[Int], x: Int, depth: Int) -> () = if depth > 0 { bump(&row, x, depth - 1) } else { row[x] += 1 }

pub fn bump_at(&grid: Grid, y: Int, x: Int, depth: Int) -> () =
  if depth > 0 { bump_at(&grid, y, x, depth - 1) } else { bump(&grid[y], x, 1) }

pub fn peek(grid: Grid, y: Int, depth: Int) -> Int = if depth > 0 { peek(grid, y, depth - 1) + 0 } else { grid[y][0] }
