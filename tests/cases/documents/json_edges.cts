// JSON numbers, keys, errors, limits and printing.
import float
import json
import list
import record
import string

fn nested(depth: Int) -> String = string.repeat("[", depth) ++ string.repeat("]", depth)
fn report(texts: List[String]) = list.each(texts, fn(text) => case json.parse(text) { Ok(_) => println("ok"), Err(why) => println(why) })
fn survives(value: Any) -> Bool = json.parse(json.print(value)) == Ok(value) && json.parse(json.print_indented(value)) == Ok(value)

//! eval json.parse("[1, 1.0, 1e2, 4611686018427387903, 4611686018427387904, -4611686018427387904, -4611686018427387905, 123456789012345678901234567890]")
//> Ok([1, 1.0, 100.0, 4611686018427387903, {big: 4611686018427387904}, -4611686018427387904, {big: -4611686018427387905}, {big: 123456789012345678901234567890}])
//! eval json.parse("[-0.0, \"\\\" -0 é\\\\\", -0, 1e-0, -0e0, -1e-999, -0]")
//> Ok([-0.0, "\" -0 é\\", 0, 1.0, -0.0, -0.0, 0])
//! eval json.parse("{\"b\": 1, \"\": 2, \"\\u0062\": 3, \"é\": {}}")
//> Ok({"": 2, b: 3, é: {}})
//! eval json.parse("[{\"a\": 1, \"b\": 2}, {\"b\": 3, \"a\": 4}, {\"a\": 5, \"b\": 6}, {\"a\": 7}]")
//> Ok([{a: 1, b: 2}, {a: 4, b: 3}, {a: 5, b: 6}, {a: 7}])
//! eval json.parse("\u{feff}[\r\n1]\r\n")
//> Ok([1])

//! eval report(["", "[1,\n 2,\n ]", "[\r\"é😀\", x]", "{“a”: 1}", "[1] 2", "\"a\nb\"", "1e999", "[\"\\ud800\"]", "{\"a\": [1"])
//> line 1, column 1: the text ends while parsing a value
//> line 3, column 2: trailing comma
//> line 2, column 7: expected value
//> line 1, column 2: key must be a string (this is a curly quote)
//> line 1, column 5: trailing characters
//> line 1, column 3: control character (\u0000-\u001F) found while parsing a string
//> line 1, column 5: number out of range
//> line 1, column 9: this escape is only half of a surrogate pair
//> line 1, column 9: the text ends while parsing a list
//! eval report(["// c\n1", "[-Infinity]", "{'a': 1}", "[None]", "```json"])
//> line 1, column 1: expected value (JSON has no comments)
//> line 1, column 3: invalid number (JSON has no NaN or Infinity)
//> line 1, column 2: key must be a string (JSON's strings are in double quotes)
//> line 1, column 2: expected value (JSON has `true`, `false` and `null`)
//> line 1, column 1: expected value (this is a Markdown fence)
//! eval report([nested(10000), string.repeat("[", 1000000)])
//+ --max-stack 64K
//> ok
//> line 1, column 10001: arrays and objects nest more than 10000 deep
//! eval case json.parse(nested(10000)) { Ok(value) => json.print(value) == nested(10000), Err(_) => False }
//+ --max-stack 64K
//> True

//! eval println(json.print({b: [1, 2.0, 1e21, -0.0, Null], "a\"": "\u{1}\t\\/é\u{7f}" == "", c: "\u{1}\t\\/é"}))
//> {"a\"":false,"b":[1,2.0,1e21,-0.0,null],"c":"\u0001\t\\/é"}
//! eval println(json.print_indented({a: [1, [], {}], b: {c: True}}))
//> {
//>   "a": [
//>     1,
//>     [],
//>     {}
//>   ],
//>   "b": {
//>     "c": true
//>   }
//> }
//! eval list.all([0.1, 5e-324, float.max_value, 1e16, "\0\r\u{2028}😀", [[], [{}]], record.from_entries(list.init(300, fn(n) => ("\n${n}", n)))], survives)
//> True
//! fail panic json.print([float.nan])
//! fail panic json.print({a: float.infinity})
//! fail panic json.print({a: [Some(1)]})
//! fail panic json.print({a: (1, 2)})
//! fail panic json.print({a: nested})
