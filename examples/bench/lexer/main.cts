// Cuts source text into tokens, once by position and once from its list of characters.
import int
import list
import option
import string

data Token = Keyword(Int) | Word(String) | Number(Int) | Sign(String)

fn is_digit(char: String) -> Bool = char >= "0" && char <= "9"
fn is_letter(char: String) -> Bool = char >= "a" && char <= "z" || char == "_"

fn word(text: String) -> Token = case text {
  "let" => Keyword(1),
  "in" => Keyword(2),
  "if" => Keyword(3),
  "then" => Keyword(4),
  "else" => Keyword(5),
  _ => Word(text),
}

fn skip(text: String, at: Int, test: fn(String) -> Bool) -> Int =
  if at < string.length(text) && test(string.slice(text, at, at + 1)) { skip(text, at + 1, test) } else { at }

fn tokens(text: String, at: Int) -> List[Token] = case string.get(text, at) {
  None => [],
  Some(" " | "\n") => tokens(text, at + 1),
  Some(char) if is_digit(char) => {
    let end = skip(text, at, is_digit);
    [Number(option.unwrap_or(int.parse(string.slice(text, at, end)), 0)), ..tokens(text, end)]
  },
  Some(char) if is_letter(char) => {
    let end = skip(text, at, is_letter);
    [word(string.slice(text, at, end)), ..tokens(text, end)]
  },
  Some(char) => [Sign(char), ..tokens(text, at + 1)],
}

fn depth(chars: List[String], level: Int, deepest: Int) -> Int = case chars {
  [] => deepest,
  ["(", ..rest] => depth(rest, level + 1, int.max(deepest, level + 1)),
  [")", ..rest] => depth(rest, level - 1, deepest),
  [_, ..rest] => depth(rest, level, deepest),
}

fn weight(token: Token) -> Int = case token {
  Keyword(k) | Number(k) => k,
  Word(text) | Sign(text) => string.length(text),
}

fn round(i: Int) -> Int = {
  let text = string.repeat("let total = (count + ${i}) * 17 in\nif (total < limit) then first_part else (0)\n", 20);
  list.fold(tokens(text, 0), depth(string.chars(text), 0, 0), fn(sum, token) => sum + weight(token))
}

fn bench(n: Int) -> Int = list.fold(list.range(0, n), 0, fn(sum, i) => sum + round(i))

fn main(args: List[String]) -> Int = case args {
  [arg] => case int.parse(arg) {
    Some(n) => bench(n),
    None => panic("N must be an integer"),
  },
  _ => panic("usage: main.cts N"),
}

//! run 3
//> 4383
