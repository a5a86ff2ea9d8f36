// Fifty times over, matches the brackets of a text of N characters with a stack, and counts its words.

import array
import int

fn rand(&seed: Int, limit: Int) -> Int = {
  seed = seed * 48271 % 2147483647;
  seed % limit
}

fn bench(n: Int) -> Int = {
  var (seed, text) = (42, "");
  for _ in 0..n { text ++= "([abc de)]"[rand(&seed, 10)] }
  var score = 0;
  for _ in 0..50 {
    var (open, in_word) = (array.new(), False);
    for c in text {
      case c {
        "(" => array.push(&open, ")"),
        "[" => array.push(&open, "]"),
        ")" | "]" => if array.pop(&open) == Some(c) { score += 3 },
        " " => in_word = False,
        _ => if !in_word {
          in_word = True;
          score += 1;
        },
      }
    }
  }
  score
}

fn main(args: List[String]) = case args {
  [text] => case int.parse(text) {
    Some(n) => println(bench(n)),
    None => panic("N must be an integer"),
  },
  _ => panic("usage: main.cts N"),
}

//! run 30
//> 350
