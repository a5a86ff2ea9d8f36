// Renders trees as text, with `++`, `show`, interpolation and `join`.
import int
import list
import string

data Doc = Flag(Bool) | Count(Int) | Text(String) | Items(List[Doc]) | Fields(List[(String, Doc)])

fn render(doc: Doc) -> String = case doc {
  Flag(holds) => if holds { "true" } else { "false" },
  Count(n) => show(n),
  Text(text) => "'" ++ text ++ "'",
  Items(items) => "[" ++ string.join(list.map(items, render), ", ") ++ "]",
  Fields(fields) => {
    let lines = list.map(fields, fn(field) => case field { (name, value) => "${name}: ${render(value)}" });
    "{" ++ string.join(lines, ", ") ++ "}"
  },
}

fn make(depth: Int, seed: Int) -> Doc =
  if depth == 0 {
    case seed % 3 { 0 => Flag(seed % 2 == 0), 1 => Count(seed), _ => Text("item" ++ show(seed % 100)) }
  } else if seed % 2 == 0 {
    Items(list.init(3, fn(k) => make(depth - 1, (seed * 75 + k) % 65537)))
  } else {
    Fields([("left", make(depth - 1, seed * 3 % 65537)), ("right", make(depth - 1, (seed * 7 + 1) % 65537))])
  }

fn bench(n: Int) -> Int = list.fold(list.range(0, n), 0, fn(sum, i) => sum + string.length(render(make(5, i))))

fn main(args: List[String]) -> Int = case args {
  [arg] => case int.parse(arg) {
    Some(n) => bench(n),
    None => panic("N must be an integer"),
  },
  _ => panic("usage: main.cts N"),
}

//! run 5
//> 7389
