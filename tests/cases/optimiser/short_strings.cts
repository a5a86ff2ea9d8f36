// Short Strings are told apart by their first word. These differ around its end, and in zero bytes.
import list
import string

fn ascending() -> List[String] = [
  "", "\0", "\0\0", "a", "a\0", "abcdef", "abcdefg", "abcdefg\0", "abcdefgh", "abcdefgh\0", "abcdefghi",
  "abcdefghijklmnop", "abcdefghijklmnopq", "abcdefgi", "b", "\u{7f}", "\u{e9}", "\u{e9}a", "\u{10ffff}",
]

/// The same texts, in objects that are made at run time.
fn copies() -> List[String] = list.map(ascending(), fn(text) => string.join(string.chars(text), ""))

fn agree[a](xs: List[a], ys: List[a]) -> Bool =
  list.all(list.enumerate(xs), fn(left) => list.all(list.enumerate(ys), fn(right) => case (left, right) {
    ((i, x), (j, y)) => compare(x, y) == compare(i, j) && (x == y) == (i == j),
  }))

fn name(text: String) -> Int = case text {
  "" => 1,
  "\0" => 2,
  "a" => 3,
  "abcdefg" => 4,
  "abcdefgh" => 5,
  "abcdefghi" => 6,
  "abcdefgi" => 7,
  "\u{e9}" => 8,
  _ => 0,
}

fn cut(text: String) -> List[String] = list.map(list.range(-1, 4), fn(at) => string.slice(text, at, at + 1))

fn mixed() -> List[Any] =
  [-1, 2, 1.5, "", "a", (), (-1, 5), (1, -2), (1, 2), (1, 2, 0), (1, "a"), (2, 0), ("a", 0), [], [0], None, Some(0), {}, {a: 1}]

//! eval agree(ascending(), copies())
//> True

//! eval agree(mixed(), mixed())
//> True

//! eval list.map(copies(), name)
//> [1, 2, 0, 3, 0, 0, 4, 0, 5, 0, 6, 0, 0, 7, 0, 0, 8, 0, 0]

//! eval list.map([fn(s: String) => s < "abcdefg", fn(s: String) => s <= "abcdefg", fn(s: String) => "a" < s, fn(s: String) => s == "a", fn(s: String) => s <= "abcdefgh"], fn(test) => list.count(copies(), test))
//> [6, 7, 15, 1, 9]

//! eval list.map(["", "abc", "a\u{e9}"], cut)
//> [["", "", "", "", ""], ["", "a", "b", "c", ""], ["", "a", "é", "", ""]]

//! eval list.map(copies(), fn(s) => string.byte_length(s) * 100 + string.length(s))
//> [0, 101, 202, 101, 202, 606, 707, 808, 808, 909, 909, 1616, 1717, 808, 101, 101, 201, 302, 401]

//! eval list.map([0, -9, 10, 4611686018427387903, -4611686018427387904], fn(n) => "${n}" ++ "" ++ show(n) ++ "\u{e9}")
//> ["00é", "-9-9é", "1010é", "46116860184273879034611686018427387903é", "-4611686018427387904-4611686018427387904é"]

//! eval (string.join(["a"], "\u{e9}") == "a", string.join([], "\u{e9}") == "", string.join(["a", "b"], "\u{e9}"))
//> (True, True, "aéb")
