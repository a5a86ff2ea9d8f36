// Draws the commonest words of some files, or of a sample if none is named.
//
//     ctsc run examples/word_frequency.cts README.md docs/tour.md

import dict
import io
import list
import option
import string

let sample = "How much wood would a woodchuck chuck, if a woodchuck could chuck wood? A woodchuck would chuck a lot."

fn words(text: String) -> List[String] =
  string.chars(string.to_lower(text))
    |> list.map(fn(char) => if string.is_alphabetic(char) { char } else { " " })
    |> string.concat
    |> string.words

fn count(all: List[String]) -> dict.Dict[String, Int] =
  list.fold(all, dict.new(), fn(counts, word) => dict.update(counts, word, fn(seen) => option.unwrap_or(seen, 0) + 1))

fn draw(counts: dict.Dict[String, Int], rows: Int) = {
  let ranked = dict.to_list(counts) |> list.sort_by_key(fn(entry) => case entry { (_, times) => -times });
  let most = option.unwrap_or(list.max(dict.values(counts)), 1);
  list.each(list.take(ranked, rows), fn(entry) => {
    let (word, times) = entry;
    println("${string.pad_end(word, 12, " ")}${string.repeat("█", times * 20 / most)} ${times}")
  })
}

fn main(paths: List[String]) = case list.try_map(paths, io.read_file) {
  Ok([]) => draw(count(words(sample)), 4),
  Ok(texts) => draw(count(list.flat_map(texts, words)), 20),
  Err(problem) => { io.eprintln(problem); io.exit(1) },
}

//! run
//> a           ████████████████████ 4
//> chuck       ███████████████ 3
//> woodchuck   ███████████████ 3
//> wood        ██████████ 2
