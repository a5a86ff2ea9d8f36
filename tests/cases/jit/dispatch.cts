// Switches through tables and comparisons, and fields whose place changes from one record to the next.

import json
import list

data Op = A | B | C | D | E | F | G | H(Int) | I(Int) | J(Int) | K(Int) | L(Int) | M(Int) | N(Int)

fn code(x: Any) -> Int = case x {
  A => 1, B => 2, C => 3, E => 5, F => 6, G => 7,
  H(_) => 8, I(_) => 9, J(_) => 10, L(_) => 12, M(_) => 13, N(_) => 14,
  _ => 0,
}

//! eval list.map([A, B, C, D, E, F, G, H(0), I(0), J(0), K(0), L(0), M(0), N(0)], code)
//> [1, 2, 3, 0, 5, 6, 7, 8, 9, 10, 0, 12, 13, 14]
//! eval list.sum(list.map(list.range(-50, 400), code))
//> 0
//! eval list.map([(), 1.5, 1e300, "A", (1, 2), {x: 1}, [1], code, None], code)
//> [0, 0, 0, 0, 0, 0, 0, 0, 0]

fn width(r: {w: Int}) -> Int = r.w

fn parsed(text: String) -> {w: Int} = case json.parse(text) { Ok(r is {w: Int}) => r, _ => {w: -1} }

//! eval list.map([{w: 1}, {a: 0, w: 2}, {w: 3}, parsed("{\"k\":0,\"l\":0,\"w\":4}"), parsed("{\"w\":5,\"z\":0}")], width)
//> [1, 2, 3, 4, 5]

/// Floats too large or too small to fit in a word are boxed, in a loop that allocates nothing else.
fn powers(n: Int, x: Float, last: Any) -> Any = if n == 0 { last } else { powers(n - 1, -x, x) }

//! eval (powers(100001, 1e300, ()), powers(100000, 1e-300, ()), powers(3, 1.5, ()))
//> (1e300, -1e-300, 1.5)
