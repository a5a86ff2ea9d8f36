// Programs that the first attempt refuses.

import list

// A narrower type never makes a program fail, even where a type argument is guessed from it.
//! accept
//| fn boxed[a](x: a) -> {get: a, set: fn(a) -> a} = {get: x, set: fn(y) => y}
//| fn f(x: Int | None) = { if x is None { panic("none") }; boxed(x).set(None) }
//| fn g(xs: List[Int | String]) = boxed(list.filter(xs, fn(x) => x is Int)).set(["a"])
//| fn h(xs: List[Int]) = boxed(list.length(xs)).set(-1)

// Where widening loses what is needed, exact types are tried.
//! accept
//| fn f(k: Int) -> Int = {
//|   let r = {id: k};
//|   let r = if k == 0 { {..r, f0: True, g0: k} } else { r };
//|   let r = if k == 1 { {..r, f1: True, g1: k} } else { r };
//|   let r = if k == 2 { {..r, f2: True, g2: k} } else { r };
//|   let r = if k == 3 { {..r, f3: True, g3: k} } else { r };
//|   let r = if k == 4 { {..r, f4: True, g4: k} } else { r };
//|   let r = if k == 5 { {..r, f5: True, g5: k} } else { r };
//|   if r is {f5: True} { r.g5 } else { 0 }
//| }
