// Builds fifty reports of N lines each by appending words and numbers, and samples their letters.

import array
import int
import string

fn rand(&seed: Int, limit: Int) -> Int = {
  seed = seed * 48271 % 2147483647;
  seed % limit
}

let colours = array.from_list(["red", "green", "blue", "yellow", "turquoise"])

fn report(&seed: Int, n: Int) -> String = {
  var text = "";
  for i in 0..n {
    let amount = rand(&seed, 100000);
    text ++= "item ";
    text ++= int.to_string(i);
    text ++= ": ";
    text ++= colours[amount % 5];
    if amount % 3 == 0 { text ++= " (${amount} left)" }
    text ++= "\n";
  }
  text
}

fn bench(n: Int) -> String = {
  var (seed, length, hash) = (42, 0, 0);
  for _ in 0..50 {
    let text = report(&seed, n);
    length += string.length(text);
    for i in 0..string.length(text) by 101 { hash = (hash * 31 + string.code_at(text, i)) % 1000003 }
  }
  "${length} ${hash}"
}

fn main(args: List[String]) = case args {
  [text] => case int.parse(text) {
    Some(n) => println(bench(n)),
    None => panic("N must be an integer"),
  },
  _ => panic("usage: main.cts N"),
}

//! run 3
//> 2854 357634
