// Unions of records that would double with each line.

fn flags(k: Int) = {
  let r = {id: k};
  let r = if k == 0 { {..r, f0: True} } else { r };
  let r = if k == 1 { {..r, f1: True} } else { r };
  let r = if k == 2 { {..r, f2: True} } else { r };
  let r = if k == 3 { {..r, f3: True} } else { r };
  let r = if k == 4 { {..r, f4: True} } else { r };
  let r = if k == 5 { {..r, f5: True} } else { r };
  let r = if k == 6 { {..r, f6: True} } else { r };
  let r = if k == 7 { {..r, f7: True} } else { r };
  let r = if k == 8 { {..r, f8: True} } else { r };
  let r = if k == 9 { {..r, f9: True} } else { r };
  let r = if k == 10 { {..r, f10: True} } else { r };
  let r = if k == 11 { {..r, f11: True} } else { r };
  let r = if k == 12 { {..r, f12: True} } else { r };
  let r = if k == 13 { {..r, f13: True} } else { r };
  let r = if k == 14 { {..r, f14: True} } else { r };
  let r = if k == 15 { {..r, f15: True} } else { r };
  let r = if k == 16 { {..r, f16: True} } else { r };
  let r = if k == 17 { {..r, f17: True} } else { r };
  let r = if k == 18 { {..r, f18: True} } else { r };
  let r = if k == 19 { {..r, f19: True} } else { r };
  let r = if k == 20 { {..r, f20: True} } else { r };
  let r = if k == 21 { {..r, f21: True} } else { r };
  let r = if k == 22 { {..r, f22: True} } else { r };
  let r = if k == 23 { {..r, f23: True} } else { r };
  let r = if k == 24 { {..r, f24: True} } else { r };
  let r = if k == 25 { {..r, f25: True} } else { r };
  let r = if k == 26 { {..r, f26: True} } else { r };
  let r = if k == 27 { {..r, f27: True} } else { r };
  let r = if k == 28 { {..r, f28: True} } else { r };
  let r = if k == 29 { {..r, f29: True} } else { r };
  r
}
fn pairs(k: Int) = {
  var r = {id: k};
  if k == 0 { r.f0 = True; r.g0 = k }
  if k == 1 { r.f1 = True; r.g1 = k }
  if k == 2 { r.f2 = True; r.g2 = k }
  if k == 3 { r.f3 = True; r.g3 = k }
  if k == 4 { r.f4 = True; r.g4 = k }
  if k == 5 { r.f5 = True; r.g5 = k }
  if k == 6 { r.f6 = True; r.g6 = k }
  if k == 7 { r.f7 = True; r.g7 = k }
  if k == 8 { r.f8 = True; r.g8 = k }
  if k == 9 { r.f9 = True; r.g9 = k }
  if k == 10 { r.f10 = True; r.g10 = k }
  if k == 11 { r.f11 = True; r.g11 = k }
  if k == 12 { r.f12 = True; r.g12 = k }
  if k == 13 { r.f13 = True; r.g13 = k }
  if k == 14 { r.f14 = True; r.g14 = k }
  if k == 15 { r.f15 = True; r.g15 = k }
  if k == 16 { r.f16 = True; r.g16 = k }
  if k == 17 { r.f17 = True; r.g17 = k }
  if k == 18 { r.f18 = True; r.g18 = k }
  if k == 19 { r.f19 = True; r.g19 = k }
  if k == 20 { r.f20 = True; r.g20 = k }
  if k == 21 { r.f21 = True; r.g21 = k }
  if k == 22 { r.f22 = True; r.g22 = k }
  if k == 23 { r.f23 = True; r.g23 = k }
  if k == 24 { r.f24 = True; r.g24 = k }
  if k == 25 { r.f25 = True; r.g25 = k }
  if k == 26 { r.f26 = True; r.g26 = k }
  if k == 27 { r.f27 = True; r.g27 = k }
  if k == 28 { r.f28 = True; r.g28 = k }
  if k == 29 { r.f29 = True; r.g29 = k }
  r
}
type Sparse = {
  a0?: Int, b0?: Int,
  a1?: Int, b1?: Int,
  a2?: Int, b2?: Int,
  a3?: Int, b3?: Int,
  a4?: Int, b4?: Int,
  a5?: Int, b5?: Int,
  a6?: Int, b6?: Int,
  a7?: Int, b7?: Int,
  a8?: Int, b8?: Int,
  a9?: Int, b9?: Int,
  a10?: Int, b10?: Int,
  a11?: Int, b11?: Int,
  a12?: Int, b12?: Int,
  a13?: Int, b13?: Int,
  a14?: Int, b14?: Int,
  a15?: Int, b15?: Int,
  a16?: Int, b16?: Int,
  a17?: Int, b17?: Int,
  a18?: Int, b18?: Int,
  a19?: Int, b19?: Int,
  a20?: Int, b20?: Int,
  a21?: Int, b21?: Int,
  a22?: Int, b22?: Int,
  a23?: Int, b23?: Int,
  a24?: Int, b24?: Int,
  a25?: Int, b25?: Int,
  a26?: Int, b26?: Int,
  a27?: Int, b27?: Int,
  a28?: Int, b28?: Int,
  a29?: Int, b29?: Int,
}
fn first(r: Sparse) -> Int =
  if r is {a0: Int, b0: Int} { r.a0 + r.b0 } else
  if r is {a1: Int, b1: Int} { r.a1 + r.b1 } else
  if r is {a2: Int, b2: Int} { r.a2 + r.b2 } else
  if r is {a3: Int, b3: Int} { r.a3 + r.b3 } else
  if r is {a4: Int, b4: Int} { r.a4 + r.b4 } else
  if r is {a5: Int, b5: Int} { r.a5 + r.b5 } else
  if r is {a6: Int, b6: Int} { r.a6 + r.b6 } else
  if r is {a7: Int, b7: Int} { r.a7 + r.b7 } else
  if r is {a8: Int, b8: Int} { r.a8 + r.b8 } else
  if r is {a9: Int, b9: Int} { r.a9 + r.b9 } else
  if r is {a10: Int, b10: Int} { r.a10 + r.b10 } else
  if r is {a11: Int, b11: Int} { r.a11 + r.b11 } else
  if r is {a12: Int, b12: Int} { r.a12 + r.b12 } else
  if r is {a13: Int, b13: Int} { r.a13 + r.b13 } else
  if r is {a14: Int, b14: Int} { r.a14 + r.b14 } else
  if r is {a15: Int, b15: Int} { r.a15 + r.b15 } else
  if r is {a16: Int, b16: Int} { r.a16 + r.b16 } else
  if r is {a17: Int, b17: Int} { r.a17 + r.b17 } else
  if r is {a18: Int, b18: Int} { r.a18 + r.b18 } else
  if r is {a19: Int, b19: Int} { r.a19 + r.b19 } else
  if r is {a20: Int, b20: Int} { r.a20 + r.b20 } else
  if r is {a21: Int, b21: Int} { r.a21 + r.b21 } else
  if r is {a22: Int, b22: Int} { r.a22 + r.b22 } else
  if r is {a23: Int, b23: Int} { r.a23 + r.b23 } else
  if r is {a24: Int, b24: Int} { r.a24 + r.b24 } else
  if r is {a25: Int, b25: Int} { r.a25 + r.b25 } else
  if r is {a26: Int, b26: Int} { r.a26 + r.b26 } else
  if r is {a27: Int, b27: Int} { r.a27 + r.b27 } else
  if r is {a28: Int, b28: Int} { r.a28 + r.b28 } else
  if r is {a29: Int, b29: Int} { r.a29 + r.b29 } else
  { 0 }
//! eval (flags(29), pairs(28), first({a1: 1, a29: 2, b29: 3}))
//> ({f29: True, id: 29}, {f28: True, g28: 28, id: 28}, 5)
//! reject type-mismatch
//| fn f(k: Int) -> Int = flags(k).f3
