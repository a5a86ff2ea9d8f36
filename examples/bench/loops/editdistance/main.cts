// The Levenshtein distance between two random strings of N letters, keeping two rows of the table.

import array
import int
import string

fn rand(&seed: Int, limit: Int) -> Int = {
  seed = seed * 48271 % 2147483647;
  seed % limit
}

fn random_text(&seed: Int, n: Int) -> String = {
  var text = "";
  for _ in 0..n { text ++= "acgt"[rand(&seed, 4)] }
  text
}

fn distance(a: String, b: String) -> Int = {
  let width = string.length(b);
  var above = array.init(width + 1, fn(j) => j);
  var row = array.repeat(0, width + 1);
  for i in 0..string.length(a) {
    let letter = a[i];
    row[0] = i + 1;
    for j in 0..width {
      let cost = if letter == b[j] { 0 } else { 1 };
      row[j + 1] = int.min(int.min(above[j] + cost, above[j + 1] + 1), row[j] + 1);
    }
    let done = row;
    row = above;
    above = done;
  }
  above[width]
}

fn bench(n: Int) -> Int = {
  var seed = 42;
  let a = random_text(&seed, n);
  distance(a, random_text(&seed, n))
}

fn main(args: List[String]) = case args {
  [text] => case int.parse(text) {
    Some(n) => println(bench(n)),
    None => panic("N must be an integer"),
  },
  _ => panic("usage: main.cts N"),
}

//! run 12
//> 5
