// JSON by a type, large numbers, and changing a text in place.
import array
import dict
import json
import list
import record
import result
import string
import table

fn again(text: String) = result.map(json.parse(text), json.print)
fn rewritten(text: String, value: Any) = result.expect(json.rewrite(text, value), "JSON")
fn shows(text: String, value: Any) = println(rewritten(text, value))

//! eval again("[9007199254740993123, 9007199254740993124, -9223372036854775808, 9223372036854776000]")
//> Ok("[9007199254740993123,9007199254740993124,-9223372036854775808,9.223372036854776e18]")
//! eval { let digits = string.repeat("123", 400); again(digits) == Ok(digits) }
//> True
//! eval list.map(["9007199254740993123", r#"{"big": 1}"#], fn(text) => json.parse(text) is Ok(json.Big))
//> [True, False]
//! eval json.parse("[0.1, 123456.789012345, 0.30000000000000004, -12.50, 1E+2]")
//> Ok([0.1, 123456.789012345, 0.30000000000000004, -12.5, 100.0])
//! eval json.print({a: array.from_list([1, [2]]), d: dict.from_list([("b", 1), ("a", 2), ("c", 3)])})
//> "{\"a\":[1,[2]],\"d\":{\"a\":2,\"b\":1,\"c\":3}}"
//! eval json.print(table.from_list([("b", 1), ("a", 2)]))
//> "{\"b\":1,\"a\":2}"
//! fail panic json.print(dict.singleton(1, 1))

// A whole number becomes a Float only where no whole number would do.
//! eval json.decode[{a: [Float*], b: Int | Float, c: [Int, Float+]}](r#"{"a": [1, 2.5, 9007199254740993123], "b": 1, "c": [1, 2], "d": 1}"#)
//> Ok({a: [1.0, 2.5, 9.007199254740993e18], b: 1, c: [1, 2.0], d: 1})
//! eval json.decode[[({kind: "a", n: Float} | {kind: "b", n: Int})*]](r#"[{"kind": "a", "n": 1}, {"kind": "b", "n": 1}]"#)
//> Ok([{kind: "a", n: 1.0}, {kind: "b", n: 1}])
//! eval list.map([r#"{"a": 1, "b": 1.0}"#, "{"], json.decode[{a: Float, b: Int}])
//> [Err("b: expected Int, found 1.0"), Err("line 1, column 2: the text ends while parsing an object")]

//! eval shows(r#" { "z" : 1.50, "a":[ 1e3 ,"\u00e9" ], "n": 2 } "#, {a: [1000.0, "é"], n: 2.0, z: 1.5})
//>  { "z" : 1.50, "a":[ 1e3 ,"\u00e9" ], "n": 2 } 
//! eval shows("{\n    \"b\": 1,\n    \"gone\": 2,\n    \"a\": {}\n}", {a: {x: [1]}, b: 2, c: []})
//> {
//>     "b": 2,
//>     "a": {
//>         "x": [
//>             1
//>         ]
//>     },
//>     "c": []
//> }
//! eval list.each([[2.5, 3.0], [0, 1.0, 2.5, 3.0], [3.0, 9, 1.0], [1.0, 7, 3.0, 4], []], fn(value) => shows("[1.00, 2.50, 3.00]", value))
//> [2.50, 3.00]
//> [0, 1.00, 2.50, 3.00]
//> [3.00, 9, 1.00]
//> [1.00, 7, 3.00, 4]
//> []
//! eval shows("[\n  {\"z\": 1, \"a\": 2}\n]", [{a: 2, z: 1}, {a: 4, z: 3}])
//> [
//>   {"z": 1, "a": 2},
//>   {"z": 3, "a": 4}
//> ]
//! eval (rewritten("\u{feff}{\r\n\t\"a\": 1\r\n}\r\n", {a: 1, b: [2]}) == "\u{feff}{\r\n\t\"a\": 1,\r\n\t\"b\": [\r\n\t\t2\r\n\t]\r\n}\r\n", rewritten(r#"{"a":0,"a":1}"#, {a: 2, b: {c: 1, d: 2}}))
//> (True, "{\"a\":0,\"a\":2,\"b\":{\"c\":1,\"d\":2}}")
//! eval { let deep = string.repeat("[", 9000) ++ string.repeat("]", 9000); result.map(json.parse(deep), fn(value) => rewritten(deep, value) == deep) }
//> Ok(True)
//! eval json.rewrite("{,}", record.size({}))
//> Err("line 1, column 2: key must be a string")
