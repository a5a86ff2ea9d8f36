// Conway's Life on a torus of 256 by 256 cells, for N generations, in two grids that change places.

import array
import int

fn rand(&seed: Int, limit: Int) -> Int = {
  seed = seed * 48271 % 2147483647;
  seed % limit
}

let side = 256

fn bench(n: Int) -> Int = {
  var seed = 42;
  var (now, next) = (array.new(), array.new());
  for _ in 0..side {
    var row = array.new();
    for _ in 0..side { array.push(&row, if rand(&seed, 3) == 0 { 1 } else { 0 }) }
    array.push(&now, row);
    array.push(&next, array.repeat(0, side));
  }
  for _ in 0..n {
    for y in 0..side {
      let (up, down) = ((y + side - 1) % side, (y + 1) % side);
      for x in 0..side {
        let (left, right) = ((x + side - 1) % side, (x + 1) % side);
        let around = now[up][left] + now[up][x] + now[up][right] + now[y][left] + now[y][right]
          + now[down][left] + now[down][x] + now[down][right];
        next[y][x] = if around == 3 || around == 2 && now[y][x] == 1 { 1 } else { 0 };
      }
    }
    let done = now;
    now = next;
    next = done;
  }
  var alive = 0;
  for row in now { for cell in row { alive += cell } }
  alive
}

fn main(args: List[String]) = case args {
  [text] => case int.parse(text) {
    Some(n) => println(bench(n)),
    None => panic("N must be an integer"),
  },
  _ => panic("usage: main.cts N"),
}
