// N rounds of collisions between shapes, chosen by a `case` on both arguments.

import int
import list

data Shape = Point | Circle(Int) | Square(Int) | Box(Int, Int)

fn collide(a: Shape, b: Shape) -> Int = case (a, b) {
  (Point, _) => 0,
  (Circle(r), Circle(s)) => r + s,
  (Circle(r), Square(_) | Box(_, _)) => 2 * r,
  (Square(s), Square(t)) => s * t,
  (Box(w, h), Circle(_) | Square(_) | Box(_, _)) => w + h,
  _ => 1,
}

fn shape(k: Int) -> Shape =
  case k * k / 3 % 4 { 0 => Point, 1 => Circle(k), 2 => Square(k), _ => Box(k, k + 1) }

fn bench(n: Int) -> Int = {
  let shapes = list.map(list.range(0, 100), shape);
  let against = fn(acc: Int, one: Shape) => list.fold(shapes, acc, fn(sum, other) => sum + collide(one, other));
  list.fold(list.range(0, n), 0, fn(acc, i) => list.fold(shapes, acc + i, against) % 1000000007)
}

fn main(args: List[String]) -> Int = case args {
  [arg] => case int.parse(arg) {
    Some(n) => bench(n),
    None => panic("N must be an integer"),
  },
  _ => panic("usage: main.cts N"),
}

//! run 3
//> 760353
