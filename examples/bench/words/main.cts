// N lines of text are built, split into words and counted in a dictionary.

import dict
import int
import list
import string

fn word(seed: Int) -> String = {
  let stem = case seed % 5 { 0 => "alpha", 1 => "beta", 2 => "gamma", 3 => "delta", _ => "epsilon" };
  "${stem}-${seed / 5 % 97}"
}

fn line(i: Int) -> String = string.join(list.map(list.range(0, 20), fn(k) => word(i * 31 + k * k * 17)), " ")

fn tally(counts: dict.Dict[String, Int], text: String) -> dict.Dict[String, Int] = {
  let key = if string.starts_with(text, "e") { string.to_upper(text) } else { text ++ "." };
  dict.insert(counts, key, dict.get_or(counts, key, 0) + 1)
}

fn read(i: Int, counts: dict.Dict[String, Int]) -> dict.Dict[String, Int] =
  if i == 0 { counts } else { read(i - 1, list.fold(string.split(line(i), " "), counts, tally)) }

fn bench(n: Int) -> Int =
  dict.fold(read(n, dict.new()), 0, fn(acc, key, count) => (acc * 31 + string.length(key) * count) % 1000000007)

fn main(args: List[String]) -> Int = case args {
  [arg] => case int.parse(arg) {
    Some(n) => bench(n),
    None => panic("N must be an integer"),
  },
  _ => panic("usage: main.cts N"),
}

//! run 60
//> 282892135
