// Long Strings share their text, which no program may be able to tell.

import dict
import list
import string

fn grow(text: String, piece: String, count: Int) -> String =
  if count == 0 { text } else { grow("${text}${piece}${count % 10}", piece, count - 1) }

fn plain() -> String = grow("", "ab", 200)
fn mixed() -> String = grow("", "é合😀", 100)

// The same text, made in one piece.
fn copy(text: String) -> String = string.concat(string.chars(text))

//! eval [plain(), mixed()] |> list.map(fn(text) => (string.length(text), string.byte_length(text), text == copy(text), compare(text, copy(text))))
//> [(600, 600, True, Equal), (400, 1000, True, Equal)]

// Two Strings that grow from one do not see each other's text.
fn fork(stem: String) -> List[String] = {
  let (left, right) = (stem ++ "left", stem ++ "→");
  let longer = left ++ left;
  [stem, left, right, longer] |> list.map(fn(text) => string.drop(text, string.length(text) - 5))
}

//! eval fork(plain())
//> ["b2ab1", "1left", "2ab1→", "1left"]
//! eval fork(mixed())
//> ["2é合😀1", "1left", "é合😀1→", "1left"]
//! eval fork(string.take(plain(), 500))
//> ["ab5ab", "bleft", "b5ab→", "bleft"]

// Two cursors, from both ends.
fn mirrored(text: String, index: Int, sum: Int) -> Int = {
  let last = string.length(text) - 1;
  if index > last { sum } else { mirrored(text, index + 1, sum + index * string.code_at(text, index) - (last - index) * string.code_at(text, last - index) + 1) }
}

//! eval (mirrored(plain(), 0, 0), mirrored(mixed(), 0, 0), mirrored(string.drop(mixed(), 7), 0, 0), mirrored("añb", 0, 0))
//> (600, 400, 393, 3)

fn by_index(text: String, index: Int) -> List[String] = case string.get(text, index) {
  Some(point) => [point, ..by_index(text, index + 1)],
  None => [],
}

//! eval [plain(), mixed(), string.drop(plain(), 9), string.slice(mixed(), 33, 333), "é", ""] |> list.all(fn(text) => by_index(text, 0) == string.chars(text))
//> True
//! eval [0, 1, 2, 3, 398, 399] |> list.map(fn(index) => string.code_at(mixed(), index))
//> [233, 21512, 128512, 48, 128512, 49]
//! fail index string.code_at(mixed(), 400)
//! fail index string.code_at("abc", -1)
//! fail index string.code_at("", 0)

fn fields(text: String) -> Int = case string.split_once(text, "合") {
  Some((_, rest)) => 1 + fields(string.trim(rest)),
  None => 0,
}

//! eval (fields(mixed()), string.last_index_of(mixed(), "é"), string.index_of(string.drop(mixed(), 5), "7"))
//> (100, Some(396), Some(10))

// An ASCII part of other text is the same key as ASCII text.
//! eval dict.get(dict.singleton(copy(plain()), 1), string.drop("é" ++ plain(), 1))
//> Some(1)

let literal = "größe größe größe größe größe größe größe größe größe größe größe größe größe größe größe größe größe größe größe größe größe größe größe größe größe größe größe größe größe größe größe größe größe größe"

//! eval (string.length(literal), string.code_at(literal, 201), string.drop(literal ++ "!", 198), string.repeat("größe ", 34) == literal ++ " ")
//> (203, 223, "größe!", True)

// Joins that follow each other are made as one.
fn label(text: String, number: Int) -> String = {
  let start = text ++ "item ";
  let numbered = start ++ show(100 / number);
  "${numbered}: ${1.5} ${[number]}"
}

//! eval label("an ", 7)
//> "an item 14: 1.5 [7]"
//! fail divide-by-zero label("an ", 0)
