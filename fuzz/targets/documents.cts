// Gives the errors that a file causes, and panics if what parses does not survive printing.
import io
import json
import result
import xml

fn with_blanks(text: String) -> Result[xml.Node, String] = xml.parse_with(text, {keep_blanks: True})

fn survive[a](parsed: Result[a, String], parse: fn(String) -> Result[a, String], texts: fn(a) -> List[String]) -> String =
  case parsed {
    Ok(value) => { expect(value, parse, texts(value)); "" },
    Err(problem) => problem,
  }

fn expect[a](value: a, parse: fn(String) -> Result[a, String], texts: List[String]) -> () = case texts {
  [] => (),
  [text, ..rest] => if show(parse(text)) == show(Ok(value)) {
    expect(value, parse, rest)
  } else {
    panic("${show(value)} was printed as ${show(text)}")
  },
}

pub fn convert(path: String) -> String = case io.read_file(path) {
  Ok(text) =>
    survive[json.Json](json.parse(text), json.parse, fn(value) => [json.print(value), json.print_indented(value)])
      ++ survive[xml.Node](xml.parse(text), with_blanks, fn(node) => [xml.print(node)])
      ++ survive[xml.Node](result.and_then(xml.parse(text), fn(node) => xml.parse(xml.print(node))), xml.parse, fn(node) => [xml.print_indented(node)]),
  Err(problem) => problem,
}
