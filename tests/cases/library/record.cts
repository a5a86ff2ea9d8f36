// Every function of `record`, and records whose labels the program never mentions.
import list
import record

let point = {y: 2, x: "one"}
fn wide(count: Int) -> {} = record.from_entries(list.init(count, fn(n) => ("k${n}", n)))

//! eval (record.entries(point), record.keys(point), record.values(point), record.size(point), record.entries({}))
//> ([("x", "one"), ("y", 2)], ["x", "y"], ["one", 2], 2, [])
//! eval (record.get(point, "y"), record.get(point, "z"), record.get({}, ""), record.has_key(point, "x"), record.has_key(point, "a"))
//> (Some(2), None, None, True, False)
//! eval (record.from_entries([("b", 1), ("a b", 2), ("b", 3)]), record.from_entries([]), record.from_entries(record.entries(point)) == point)
//> ({"a b": 2, b: 3}, {}, True)
//! eval (record.insert(point, "y", 0), record.insert(point, "a", 0), record.remove(point, "x"), record.merge(point, {y: 5, z: 6}))
//> ({x: "one", y: 0}, {a: 0, x: "one", y: 2}, {y: 2}, {x: "one", y: 5, z: 6})
//! eval case wide(500) { r is {k499: Int} => (r.k499, record.get(r, "k77"), record.size({..r, k0: 1, extra: 2})), _ => () }
//> (499, Some(77), 501)
