// A function of two arguments over ten constructors, as one `case`.
import int
import list

data Round = Circle(Int) | Ring(Int, Int) | Oval(Int, Int)
data Angular = Square(Int) | Box(Int, Int) | Wedge(Int) | Star(Int)
data Shape = Point | Line(Int) | Plane | ..Round | ..Angular

fn collide(a: Shape, b: Shape) -> Int = case (a, b) {
  (Point, _) => 0,
  (Plane, Plane) => 9,
  (Line(n), Circle(_) | Ring(_, _) | Oval(_, _)) => n,
  (Circle(r), Circle(s)) => r + s,
  (Circle(_) | Ring(_, _) | Oval(_, _), Circle(_) | Ring(_, _) | Oval(_, _)) => 2,
  (Circle(_) | Ring(_, _) | Oval(_, _), Square(_) | Box(_, _) | Wedge(_) | Star(_)) => 3,
  (Square(s), Square(t)) => s * t,
  (Box(w, h), Square(_) | Box(_, _) | Wedge(_) | Star(_)) => w + h,
  (Square(_) | Wedge(_) | Star(_), Square(_) | Box(_, _) | Wedge(_) | Star(_)) => 4,
  _ => 1,
}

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
