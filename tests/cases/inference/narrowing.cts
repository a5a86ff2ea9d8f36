// What tests and patterns show about variables, field paths and tuples of them.
type Shape = {kind: "circle", radius: Float} | {kind: "box", width: Float, height: Float}
type Value = Int | String
fn area(s: Shape) -> Float = case s.kind { "circle" => 3.0 * s.radius * s.radius, "box" => s.width * s.height }
fn widest(s: Shape) -> Float = if s.kind is "circle" { 2.0 * s.radius } else { s.width }
fn later(x: Value) -> fn() -> Int = if x is Int { fn() => x + 1 } else { fn() => 0 }
fn chain(x: Int | String | Float | ()) -> String =
  if x is Int { show(x + 1) } else if x is Float { show(x + 1.0) } else if !(x is String) { "unit" } else { x ++ "!" }
fn same_twice(x: Value) -> Int = case (x, x) { (_ is Int, _) => x, _ => 0 }
fn flagged(r: {ok: True, value: Int} | {ok: False, error: String}) -> String = if r.ok { show(r.value) } else { r.error }
//! eval (area({kind: "box", width: 2.0, height: 3.0}), widest({kind: "circle", radius: 1.0}), later(1)(), same_twice(3))
//> (6.0, 2.0, 2, 3)
//! eval ([chain(1), chain(1.0), chain(()), chain("a")], flagged({ok: False, error: "no"}))
//> (["2", "2.0", "unit", "a!"], "no")
//! accept
//| fn f(x: Value | Float) -> Int | Float = if x is Int || x is Float { x } else { 0 }
//| fn g(x: Value, y: Value) -> Int = if !(x is String || y is String) { x + y } else { 0 }
//| fn h(x: Value) -> String = if x is Int && x > 0 || x is Int { "" } else { x }
//| fn i(p: (Value, Value), q: Value) -> Int = case (p, q) { ((a is Int, _), _ is Int) => a + q, _ => 0 }
//| fn j[a](x: a | Int) -> a = if x is Int { panic("int") } else { x }
// The right side is not checked where the left settles the answer.
//! accept
//| fn f(x: Int) -> Bool = x is Int || x ++ 1
//! reject type-mismatch
//| fn f(x: Value, c: Bool) -> String = if x is Int && c { "" } else { x }
//! reject type-mismatch
//| fn f(x: Value) -> Int = { if x is Int { () }; x }
//! reject type-mismatch
//| fn f(x: Value) -> Int = { let ok = x is Int && x > 0; x }
//! reject type-mismatch
//| fn f(s: Shape, t: Shape) -> Float = case s.kind { "circle" => t.radius, _ => 0.0 }
//! reject type-mismatch
//| fn f(x: Value) -> Int = { fn inner() -> Int = x; if x is Int { inner() } else { 0 } }
//! reject untestable
//| fn f[a in (Int, String)](x: a, y: Any) -> Bool = y is a
//! reject untestable
//| fn f[a in (Int)](x: a, y: Any) -> Bool = y is a
