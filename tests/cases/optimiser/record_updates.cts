// One update meets records of several shapes: a few, many, and some that the program never names.
import json
import list

fn bump(r: {n: Int}) -> {n: Int} = {..r, n: r.n + 1, seen: True}
fn bump_all(rs: List[{n: Int}]) -> List[{n: Int}] = list.map(rs, bump)

fn parsed(text: String) -> {n: Int} = case json.parse(text) { Ok(v) if v is {n: Int} => v, _ => {n: 0} }

//! eval bump_all([{n: 1}, {n: 2, seen: False}])
//> [{n: 2, seen: True}, {n: 3, seen: True}]

//! eval bump_all([{n: 1}, {a: 0, n: 2}, {n: 3, z: 0}, {b: 1, n: 4}])
//> [{n: 2, seen: True}, {a: 0, n: 3, seen: True}, {n: 4, seen: True, z: 0}, {b: 1, n: 5, seen: True}]

//! eval bump_all([parsed("{\"n\": 1}"), parsed("{\"n\": 2, \"k\": 3}")])
//> [{n: 2, seen: True}, {k: 3, n: 3, seen: True}]
