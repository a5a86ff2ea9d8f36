// Built-in operations stop at the limits, and refuse a huge result before they make it.
import array
import int
import json
import list
import string
import xml

fn shared_json(depth: Int) -> json.Json = if depth == 0 { Null } else { let half = shared_json(depth - 1); [half, half] }
fn shared_xml(depth: Int) -> xml.Node =
  if depth == 0 { Element("a", {}, []) } else { let half = shared_xml(depth - 1); Element("a", {}, [half, half]) }
fn megabyte() -> String = string.repeat("x", 1000000)
fn scan_often(text: String, times: Int) -> Bool = times > 0 && (string.contains(text, "y${times}") || scan_often(text, times - 1))

//! fail memory string.repeat("abc", int.max_value)
//! fail memory array.repeat(0, int.max_value)
//! fail memory string.repeat("x", 100000000)
//+ --max-memory 16M
//! fail memory array.repeat(0, 100000000)
//+ --max-memory 16M
//! fail memory string.replace(megabyte(), "x", megabyte())
//+ --max-memory 16M
//! fail memory string.join(list.repeat(megabyte(), 1000), "")
//+ --max-memory 16M
//! fail memory string.pad_start("", 1000000000000, " ")
//+ --max-memory 16M
//! fail memory string.chars(megabyte())
//+ --max-memory 4M
//! fail memory list.range(0, int.max_value)
//+ --max-memory 4M
//! fail memory json.print(shared_json(60))
//+ --max-memory 2M
//! fail memory xml.print(shared_xml(60))
//+ --max-memory 2M
//! fail memory json.parse("[" ++ string.repeat("[0],", 250000) ++ "0]")
//+ --max-memory 4M
//! fail memory xml.parse("<a>" ++ string.repeat("<b/>", 250000) ++ "</a>")
//+ --max-memory 4M

//! fail fuel string.repeat("x", 100000000)
//+ --fuel 10000
//! fail fuel json.print(shared_json(60))
//+ --fuel 100000
//! fail fuel xml.print_indented(shared_xml(60))
//+ --fuel 100000
//! fail fuel scan_often(megabyte(), 100)
//+ --fuel 100000
//! fail fuel string.split(megabyte(), "x")
//+ --fuel 100000
//! fail timeout scan_often(megabyte(), int.max_value)
//+ --timeout 0.1
//! fail timeout json.print(shared_json(60))
//+ --timeout 0.1
