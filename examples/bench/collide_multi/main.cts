// The function of `collide_case`, as a `multi fn`.
import int
import list

data Round = Circle(Int) | Ring(Int, Int) | Oval(Int, Int)
data Angular = Square(Int) | Box(Int, Int) | Wedge(Int) | Star(Int)
data Shape = Point | Line(Int) | Plane | ..Round | ..Angular

multi fn collide(a: Shape, b: Shape) -> Int = 1
multi fn collide(a: Point, b: Shape) -> Int = 0
multi fn collide(a: Plane, b: Plane) -> Int = 9
multi fn collide(a: Line(Int), b: Round) -> Int = case a { Line(n) => n }
multi fn collide(a: Round, b: Round) -> Int = 2
multi fn collide(a: Circle(Int), b: Circle(Int)) -> Int = case (a, b) { (Circle(r), Circle(s)) => r + s }
multi fn collide(a: Round, b: Angular) -> Int = 3
multi fn collide(a: Angular, b: Angular) -> Int = 4
multi fn collide(a: Square(Int), b: Square(Int)) -> Int = case (a, b) { (Square(s), Square(t)) => s * t }
multi fn collide(a: Box(Int, Int), b: Angular) -> Int = case a { Box(w, h) => w + h }

fn shape(k: Int) -> Shape = case k * k / 7 % 10 {
  0 => Point,
  1 => Line(k),
  2 => Plane,
  3 => Circle(k),
  4 => Ring(k, 1),
  5 => Oval(k, 2),
  6 => Square(k),
  7 => Box(k, k + 1),
  8 => Wedge(k),
  _ => Star(k),
}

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
//> 1122387
