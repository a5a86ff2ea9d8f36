// Patterns on codata cover it constructor by constructor, at any depth and inside data.
codata CoList[a] = Done | Next(a, CoList[a])
fn size(xs: CoList[Int]) -> Int = case xs { Done => 0, Next(_, Done) => 1, Next(_, Next(_, _)) => 2 }
fn heads(xs: CoList[Option[Int]]) -> Int = case xs { Next(Some(n), _) => n, Next(None, _) | Done => 0 }
fn either(x: CoList[Int] | Int) -> Int = case x { Done => 0, Next(n, _) => n, n => n + 1 }
fn both(xs: CoList[Int], ys: CoList[Int]) -> Int = case (xs, ys) {
  (Done, _) | (_, Done) => 0,
  (Next(x, _), Next(y, _)) => x + y,
}
fn inside(r: {items: Option[CoList[Int]]}) -> Int = case r {
  {items: None} | {items: Some(Done)} => 0,
  {items: Some(Next(n, _))} => n,
}
fn tested(x: CoList[Int] | String) -> Int = case x { Done => 0, _ is String => 1, _ is CoList[Any] => 2 }
//! eval (size(Next(1, Done)), heads(Next(Some(4), Done)), either(5), either(Next(1, Done)), both(Next(1, Done), Next(2, Done)))
//> (1, 4, 6, 1, 3)
//! eval (inside({items: Some(Next(7, Done))}), tested("s"), tested(Next(1, Done)))
//> (7, 1, 2)
//! reject not-exhaustive
//| fn f(xs: CoList[Int]) -> Int = case xs { Done => 0, Next(_, Done) => 1 }
//! reject not-exhaustive
//| fn f(xs: CoList[Bool]) -> Int = case xs { Done => 0, Next(True, _) => 1 }
//! reject not-exhaustive
//| fn f(x: Any) -> Int = case x { Done => 0, Next(_, _) => 1 }
//! reject not-exhaustive
//| fn f(xs: CoList[Int]) -> Int = case xs { Done => 0, _ is !CoList[Any] => 1 }
//! reject not-exhaustive
//| fn f(xs: CoList[Int]) -> Int = { let Next(x, _) = xs; x }
//! reject type-mismatch
//| fn f(x: CoList[Int] | Int) -> Int = case x { Next(n, _) => n, n => n + 1 }
//! reject type-mismatch
//| fn f(x: Any) -> Int = case x { Next(n, _) => n, _ => 0 }
//! reject type-mismatch
//| let wrong = Next(1, [])

// A test that names no codata covers what it says, beside patterns on codata.
//! accept
//| codata Flow = Stop | Go(Flow)
//| fn kind(p: Flow | (fn() -> Int)) = case p { Go(_) => 1, Stop => 2, _ is fn() -> Any => 3 }
