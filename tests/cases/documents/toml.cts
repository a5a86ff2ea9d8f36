// TOML as the values that JSON has.
import json
import list
import string
import toml

fn survives(value: {}) = toml.parse(toml.print(value)) == Ok(value)

//! eval toml.parse("\u{feff}a.b = 0xff\r\nc = [1_000, 1e3, -inf]\n\"d e\" = '''\nx\\'''\n[[t]]\nat = 1979-05-27 07:32:00Z\n[[t]]\nn = 9223372036854775807")
//> Ok({a: {b: 255}, c: [1000, 1000.0, -inf], "d e": "x\\", t: [{at: "1979-05-27T07:32:00Z"}, {n: {big: 9223372036854775807}}]})
//! eval list.map(["ratio = 2", "ratio = \"2\""], toml.decode[{ratio: Float}])
//> [Ok({ratio: 2.0}), Err("ratio: expected Float, found \"2\"")]
//! eval list.each(["a = 1\na = 2", "a = 9223372036854775808", "a = 1e999", "a = " ++ string.repeat("[", 100000), string.repeat("a.", 100000)], fn(text) => println(toml.parse(text)))
//> Err("line 2, column 1: duplicate key")
//> Err("line 1, column 5: number out of range")
//> Err("line 1, column 5: number out of range")
//> Err("line 1, column 69: arrays and tables nest more than 64 deep")
//> Err("line 1, column 128: a key has more than 64 parts")
//! eval toml.parse("a = " ++ string.repeat("{" ++ string.repeat("a.", 60) ++ "a = ", 60) ++ "1" ++ string.repeat("}", 60)) is Ok(Any)
//> True

//! eval print(toml.print({name: "é\"", "a b": [1, {x: 2.0}], tool: {lint: {on: True}}, bin: [{path: "a"}, {}]}))
//> "a b" = [1, { x = 2.0 }]
//> name = "é\""
//>
//> [[bin]]
//> path = "a"
//>
//> [[bin]]
//>
//> [tool.lint]
//> on = true
//! eval list.all([{}, {"": {}}, {a: "\0\u{7f}\n", b: [[], [{}]], c: [{d: {e: [{f: 1e21}]}}]}], survives)
//> True
//! fail panic toml.print({a: [Null]})
//! fail panic toml.print([1])
//! fail memory toml.parse(string.repeat("[[a]]\n", 100000))
//+ --max-memory 8M
