// Draws the commonest words of some files, or of a sample if none is named.
//
//     ctsc run examples/word_frequency.cts README.md docs/tour.md

import io
import list
import string
import table

let sample = "How much wood would a woodchuck chuck, if a woodchuck could chuck wood? A woodchuck would chuck a lot."

fn count(texts: List[String]) -> table.Table[String, Int] = {
  var (counts, word) = (table.new(), "");
  for text in texts {
    for char in string.to_lower(text) ++ " " {
      if string.is_alphabetic(char) {
        word ++= char
      } else if word != "" {
        counts[word] = table.get_or(counts, word, 0) + 1;
        word = "";
      }
    }
  }
  counts
}

fn draw(counts: table.Table[String, Int], rows: Int) = {
  let ranked = table.to_list(counts) |> list.sort_by_key(fn((word, times)) => (-times, word));
  let [(_, most), .._] = ranked else { return };
  for (word, times) in list.take(ranked, rows) { println("${word:12}${string.repeat("█", times * 20 / most)} ${times}") }
}

fn main(paths: List[String]) = case io.or_exit(list.try_map(paths, io.read_file)) {
  [] => draw(count([sample]), 4),
  texts => draw(count(texts), 20),
}

//! run
//> a           ████████████████████ 4
//> chuck       ███████████████ 3
//> woodchuck   ███████████████ 3
//> wood        ██████████ 2
