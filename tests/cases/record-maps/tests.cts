// Tests on the other fields of a record, alone, negated and in unions whose members list different labels.
import json
import list
import record

type Tree = {..: Tree}
type Mixed = {a?: Int, ..: String} \ {a?: Any, ..: Never} | {b: Bool} \ {b: Any, ..: Int}

fn hide(x: Any) -> Any = x
fn sort(x: Any) -> String = case x {
  _ is {..: Never} => "empty",
  _ is {..: 0} => "zeros",
  _ is {..: 1} => "ones",
  _ is {..: 0 | 1} => "bits",
  {id: _} is {id: Any, ..: Never} => "id",
  _ is {} \ {..: Int} => "not ints",
  _ => "other",
}
fn nested(depth: Int, inner: Any) -> Any = if depth <= 0 { inner } else { nested(depth - 1, {a: {}, b: inner}) }

//! eval list.map([{}, {a: 0, b: 0}, {z: 1}, {a: 0, b: 1}, {id: "x"}, {id: "x", a: 1}, {a: 2}, 3], sort)
//> ["empty", "zeros", "ones", "bits", "id", "not ints", "other", "other"]
//! eval list.map([{a: 1}, {a: 1, c: "c"}, {b: "b"}, {b: True}, {b: True, a: 1}, {b: True, a: "a"}, {b: True, c: 1.5}], fn(x) => hide(x) is Mixed)
//> [False, True, True, False, False, True, True]
//! eval (nested(3000, {}) is Tree, nested(3000, 1) is Tree, nested(3000, 1) is !Tree)
//> (True, False, True)
//! eval case json.parse("{\"zz\": 1, \"b\": \"x\", \"a a\": 2}") { Ok(r is {b: String, ..: Int}) => record.size(r), _ => 0 }
//> 3

// Spreads and updates keep the type of the other fields.
//! accept
//| fn both(a: {..: Int}, b: {id: String, ..: Int}) -> {id: String, ..: Int} = {..a, ..b}
//| fn same[a](r: {..: a}, x: a) -> {..: a} = {..r, extra: x}
//| fn found(r: {..: Int}) -> Int = if r is {x: Any} { r.x } else { 0 }
//| fn others[a](r: {id: Int, ..: a}) -> List[Int | a] = record.values(r)
//! reject type-mismatch
//| fn both(a: {id: String, ..: Int}, b: {..: Int}) -> {id: String} = {..a, ..b}
//! reject syntax
//| type Twice = {..: Int, ..: Int}
//! reject bad-type
//| fn f(r: {..: Int}) -> Int = { let s: {..: List^i[Int]} = {}; 0 }

// A function found by a test on the other fields could be applied to itself.
//! reject not-total
//| total fn call(r: {}) -> Bool = r is {..: fn(Any) -> Int}
//! accept
//| total fn size(t: Tree) -> Int = 1 + list.sum(list.map(record.values(t), size))
