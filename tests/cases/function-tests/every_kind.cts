// Constructors, library functions, local functions, `multi fn` and `corec fn` all have their types.
import list
import string

data Shape = Circle(Float) | Square(Int)
codata Stream[a] = More(a, Stream[a])

fn hide(x: Any) -> Any = x

//! eval (hide(Circle) is fn(Float) -> Shape, hide(Circle) is fn(Int) -> Shape, hide(Square) is fn(Int) -> Square(Int))
//> (True, False, True)
//! eval (hide(Some) is fn(Int) -> Option[Int], hide(Some) is fn(Int) -> Option[Bool], hide(Some[Bool]) is fn(Int) -> Any)
//> (True, False, False)
//! eval (hide(string.length) is fn(String) -> Int, hide(string.length) is fn(Int) -> Int)
//> (True, False)
//! eval (hide(list.reverse) is fn(List[Int]) -> List[Int], hide(list.reverse[Bool]) is fn(List[Int]) -> Any)
//> (True, False)
//! eval (hide(show) is fn(Int) -> String, hide(fn(n: Int) => n + 1) is fn(Int) -> Int)
//> (True, True)

fn locals[a](x: a) -> (Any, Any) = {
  fn even(n: Int) -> fn(a) -> a = if n == 0 { fn(y: a) -> a => x } else { odd(n - 1) };
  fn odd(n: Int) -> fn(a) -> a = even(n - 1);
  fn pair[b](y: b) -> fn(a) -> b = fn(z: a) -> b => y;
  (even, (even(1000), pair[String]("s"), pair))
}

//! eval locals[Int](1) is (fn(Int) -> fn(Int) -> Int, (fn(Int) -> Int, fn(Int) -> String, fn(Bool) -> fn(Int) -> Bool))
//> True
//! eval (locals[Bool](True) is (fn(Int) -> fn(Int) -> Int, Any), locals[Bool](True) is (Any, (Any, fn(Int) -> Any, Any)))
//> (False, False)

multi fn size(n: Int) -> Int = n
multi fn size(s: String) -> Int = string.length(s)

fn chooser[a](x: a) -> fn(Int | String) -> Any = {
  multi fn pick(n: Int) -> Any = fn(y: a) -> a => x;
  multi fn pick(s: String) -> Any = fn(y: String) -> a => x;
  pick
}

//! eval (hide(size) is fn(Int | String) -> Int, hide(size) is fn(Bool) -> Int)
//> (True, False)
//! eval (chooser[Int](1)(0) is fn(Int) -> Int, chooser[Int](1)("") is fn(String) -> Int, chooser[Bool](True)(0) is fn(Int) -> Int)
//> (True, True, False)

corec fn makers[a](x: a) -> Stream[Any] = More(fn(y: a) -> a => x, makers[List[a]]([x]))
fn second(s: Stream[Any]) -> Any = case s { More(_, More(f, _)) => f }

//! eval (second(makers[Int](1)) is fn(List[Int]) -> List[Int], second(makers[Int](1)) is fn(Int) -> Int)
//> (True, False)

// Operators and bounds as type arguments.
fn keep[f[_], a <: Int](x: f[a]) -> Any = fn(y: f[a]) -> f[a] => x

//! eval (keep[List, 0..=9]([1]) is fn(List[0..=9]) -> List[Int], keep[Option, Int](None) is fn(List[Int]) -> Any)
//> (True, False)

// An answer is not taken for that of another function, or of another test.
fn konst[a](x: a) -> fn(a) -> a = fn(y: a) -> a => x
fn nest[a](depth: Int, x: a) -> List[Any] = if depth == 0 { [] } else { [konst[a](x), ..nest[Option[a]](depth - 1, None)] }

//! eval { let all = nest[Int](200, 1); let twice = list.append(all, all); (list.length(list.filter(twice, fn(f) => f is fn(None) -> Any)), list.length(list.filter(twice, fn(f) => f is fn(Int) -> Int))) }
//> (398, 2)
