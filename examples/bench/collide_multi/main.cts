// N rounds of collisions between shapes, chosen by a `multi fn` on both arguments.

import int
import list

data Shape = Point | Circle(Int) | Square(Int) | Box(Int, Int)

multi fn collide(a: Shape, b: Shape) -> Int = 1
multi fn collide(a: Point, b: Shape) -> Int = 0
multi fn collide(a: Circle(Int), b: Circle(Int)) -> Int = case (a, b) { (Circle(r), Circle(s)) => r + s }
multi fn collide(a: Circle(Int), b: Square(Int) | Box(Int, Int)) -> Int = case a { Circle(r) => 2 * r }
multi fn collide(a: Square(Int), b: Square(Int)) -> Int = case (a, b) { (Square(s), Square(t)) => s * t }
multi fn collide(a: Box(Int, Int), b: Shape \ Point) -> Int = case a { Box(w, h) => w + h }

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
