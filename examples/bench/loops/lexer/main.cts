// Generates N lines of source text that is not ASCII, and cuts it into tokens by position twenty times.

import array
import int
import option
import string

fn rand(&seed: Int, limit: Int) -> Int = {
  seed = seed * 48271 % 2147483647;
  seed % limit
}

type Token = {kind: String, text: String}

let names = array.from_list(["größe", "total", "índice", "x1", "длина", "row_count", "合計", "λ"])
let texts = array.from_list(["ok", "déjà vu", "→ next", "こんにちは world"])

fn random_source(n: Int) -> String = {
  var (seed, source) = (42, "");
  for _ in 0..n {
    source ++= "let ${names[rand(&seed, 8)]} = ${names[rand(&seed, 8)]}";
    source ++= "(${rand(&seed, 10000)}, \"${texts[rand(&seed, 4)]}\");\n";
  }
  source
}

fn is_digit(c: Int) -> Bool = c >= 48 && c <= 57
fn is_letter(c: Int) -> Bool = (c >= 97 && c <= 122) || c == 95 || c >= 128

fn tokenize(source: String) -> array.Array[Token] = {
  var tokens = array.new();
  var i = 0;
  while i < string.length(source) {
    let (start, c) = (i, string.code_at(source, i));
    i += 1;
    if c == 32 || c == 10 { continue }
    var kind = "symbol";
    if is_digit(c) {
      kind = "number";
      while i < string.length(source) && is_digit(string.code_at(source, i)) { i += 1 }
    } else if is_letter(c) {
      kind = "name";
      while i < string.length(source) && (is_letter(string.code_at(source, i)) || is_digit(string.code_at(source, i))) { i += 1 }
    } else if c == 34 {
      kind = "string";
      while i < string.length(source) && string.code_at(source, i) != 34 { i += 1 }
      i += 1;
    }
    array.push(&tokens, {kind: kind, text: string.slice(source, start, i)});
  }
  tokens
}

fn bench(n: Int) -> String = {
  let source = random_source(n);
  var (count, sum, matches) = (0, 0, 0);
  for _ in 0..20 {
    for token in tokenize(source) {
      count += 1;
      if token.kind == "number" {
        sum += option.unwrap_or(int.parse(token.text), 0)
      } else if token.text == "größe" || token.text == "\"déjà vu\"" {
        matches += 1
      }
    }
  }
  "${count} ${sum} ${matches}"
}

fn main(args: List[String]) = case args {
  [text] => case int.parse(text) {
    Some(n) => println(bench(n)),
    None => panic("N must be an integer"),
  },
  _ => panic("usage: main.cts N"),
}

//! run 1
//> 200 80740 0
