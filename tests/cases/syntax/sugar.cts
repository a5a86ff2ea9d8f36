// Pipes, signs, list patterns and local functions in their less usual forms.
import list
fn adder(n: Int) -> fn(Int) -> Int = fn(x) => x + n
fn only_lists(v: Any) -> Bool = case v { [..items] => items is List[Any], _ => False }
//! eval (1 |> (adder(2)), 1 |> adder(2)(), 1 |> Some, 1 |> Cons([]))
//> (3, 3, Some(1), [1])
//! eval (-4611686018427387904, 3 -1, - 2, --2, -0x10)
//> (-4611686018427387904, 2, -2, 2, -16)
//! reject syntax
//| let apart = - 4611686018427387904
//! eval (only_lists([]), only_lists([1]), only_lists(1))
//> (True, True, False)
// A local name hides a module.
//! eval { let list = {map: 1}; list.map }
//> 1
// Adjacent functions need no result type unless they recurse, whatever their order.
//! eval { fn first() = second() + 1; fn second() = 1; first() }
//> 2
// The branches of a `multi fn` join across a whole block.
//! eval { multi fn m(x: Int) = x; let k = "k"; multi fn m(x: String) = k; (m(1), m("")) }
//> (1, "k")
//! reject unknown-name
//| fn early() = { multi fn m(x: Int) = x; let k = m(1); multi fn m(x: String) = k; 0 }
//! reject unknown-name
//| fn uneven(p: (Int, Int)) = case p { (x, 0) | (0, y) => 1, _ => 0 }
//! reject duplicate
//| fn twice(p: (Int, Int)) = case p { (x, x | x) => 1 }
//! reject duplicate
//| let twice = {x: 1, "x": 2}
