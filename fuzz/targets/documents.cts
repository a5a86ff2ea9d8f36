// Gives the errors that a file causes, and panics if what parses does not survive printing.
import io
import json
import xml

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
      ++ survive[xml.Node](xml.parse(text), xml.parse, fn(node) => [xml.print(node), xml.print_indented(node)]),
  Err(problem) => problem,
}
