// Regular expressions, in the syntax of Rust's `regex` crate. A literal such as `re"(?<year>\d{4})"` is checked
// when the program is compiled, and its type names its groups. Of several matches the leftmost comes first, and
// one search takes time in proportion to the text.

import string

/// A pattern. `groups` is the record of its named groups, in which one that a match can leave out is optional.
pub type Regex[groups] = builtin

// What a literal stands for, at the type that the compiler finds for it.
fn literal(text: String) -> Regex[Never] = builtin

/// The pattern that a text spells. An error gives the place in it and the cause.
pub fn compile(text: String) -> Result[Regex[{}], String] = builtin

/// The text of the pattern.
pub fn pattern(re: Regex[Any]) -> String = builtin

/// The pattern that matches just this text.
pub fn escape(text: String) -> String = builtin

/// Whether it matches anywhere in `text`. To match all of it, write `^` and `$`.
pub fn is_match(text: String, re: Regex[Any]) -> Bool = builtin

/// The first match.
pub fn find(text: String, re: Regex[Any]) -> Option[String] = builtin

/// Where the first match starts and ends, in code points as for `string.slice`.
pub fn find_position(text: String, re: Regex[Any]) -> Option[(0.., 0..)] = builtin

/// Every match, from left to right and without overlap.
pub fn find_all(text: String, re: Regex[Any]) -> List[String] = builtin

/// The number of matches.
pub fn count(text: String, re: Regex[Any]) -> 0.. = builtin

/// The named groups of the first match.
pub fn captures[groups](text: String, re: Regex[groups]) -> Option[groups] = builtin

/// The named groups of every match.
pub fn captures_all[groups](text: String, re: Regex[groups]) -> List[groups] = builtin

/// The first match, and then each of its groups by position, named or not. One that took no part is `None`.
pub fn groups(text: String, re: Regex[Any]) -> Option[List[Option[String]]] = builtin

/// The pieces of `text` between the matches.
pub fn split(text: String, re: Regex[Any]) -> [String+] = builtin

/// `text` with every match replaced by `new`, which is plain text: `$1` means nothing in it.
pub fn replace(text: String, re: Regex[Any], new: String) -> String = builtin

/// Like `replace`, for the first match alone.
pub fn replace_first(text: String, re: Regex[Any], new: String) -> String = builtin

/// `text` with every match replaced by what `f` gives for its named groups.
pub fn replace_with[groups](text: String, re: Regex[groups], f: fn(groups) -> String) -> String = {
  let (matches, rest) = pieces(text, re);
  string.join(replaced(matches, rest, f), "")
}

// The text before each match with its groups, and the text after the last.
fn pieces[groups](text: String, re: Regex[groups]) -> (List[(String, groups)], String) = builtin

fn replaced[groups](matches: List[(String, groups)], rest: String, f: fn(groups) -> String) -> List[String] =
  case matches {
    [] => [rest],
    [(before, found), ..later] => [before, f(found), ..replaced(later, rest, f)],
  }
