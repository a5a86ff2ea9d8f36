// UTF-8 text. Lengths and positions count code points from 0. Finding a position takes constant time in
// ASCII text or near a recent one, and else logarithmic time. A long part shares the text that it is cut from.

/// The number of code points, in constant time.
pub fn length(text: String) -> 0.. = builtin

/// The number of bytes in UTF-8, in constant time.
pub fn byte_length(text: String) -> 0.. = builtin

/// Whether it is `""`.
pub fn is_empty(text: String) -> Bool = byte_length(text) == 0

/// Each code point as a String of its own.
pub fn chars(text: String) -> List[String] = builtin

/// The pieces between the separators, empty ones included. An empty separator gives `chars(text)`.
pub fn split(text: String, separator: String) -> List[String] = builtin

/// What comes before and after the first separator.
pub fn split_once(text: String, separator: String) -> Option[(String, String)] = builtin

/// The lines, without their LF, CRLF or CR. The end of the last line starts no empty one.
pub fn lines(text: String) -> List[String] = builtin

/// The pieces between runs of white space, none of them empty.
pub fn words(text: String) -> List[String] = builtin

/// The parts, with the separator between each two.
pub fn join(parts: List[String], separator: String) -> String = builtin

/// The parts, one after another.
pub fn concat(parts: List[String]) -> String = join(parts, "")

/// The text `count` times over.
pub fn repeat(text: String, count: Int) -> String = builtin

/// The code points in the opposite order.
pub fn reverse(text: String) -> String = builtin

/// Without white space at either end.
pub fn trim(text: String) -> String = builtin

/// Without white space at the start.
pub fn trim_start(text: String) -> String = builtin

/// Without white space at the end.
pub fn trim_end(text: String) -> String = builtin

/// Puts copies of `padding` in front, the last perhaps cut short, until the length is `width`.
pub fn pad_start(text: String, width: Int, padding: String) -> String = filler(text, width, padding) ++ text

/// Puts copies of `padding` behind, the last perhaps cut short, until the length is `width`.
pub fn pad_end(text: String, width: Int, padding: String) -> String = text ++ filler(text, width, padding)

fn filler(text: String, width: Int, padding: String) -> String = {
  let present = length(text);
  if width <= present || is_empty(padding) {
    ""
  } else {
    let (missing, step) = (width - present, length(padding));
    repeat(padding, missing / step) ++ take(padding, missing % step)
  }
}

/// Whether `part` occurs anywhere.
pub fn contains(text: String, part: String) -> Bool = builtin

/// Whether the text begins with `prefix`.
pub fn starts_with(text: String, prefix: String) -> Bool = builtin

/// Whether the text ends with `suffix`.
pub fn ends_with(text: String, suffix: String) -> Bool = builtin

/// What follows `prefix`, if the text begins with it.
pub fn strip_prefix(text: String, prefix: String) -> Option[String] =
  if starts_with(text, prefix) { Some(drop(text, length(prefix))) } else { None }

/// What precedes `suffix`, if the text ends with it.
pub fn strip_suffix(text: String, suffix: String) -> Option[String] =
  if ends_with(text, suffix) { Some(take(text, length(text) - length(suffix))) } else { None }

/// Where `part` first occurs.
pub fn index_of(text: String, part: String) -> Option[Int] = builtin

/// Where `part` last occurs.
pub fn last_index_of(text: String, part: String) -> Option[Int] = builtin

/// Replaces every occurrence of `old`, from left to right. An empty `old` occurs at every position.
pub fn replace(text: String, old: String, new: String) -> String = builtin

/// In upper case, by Unicode's rules.
pub fn to_upper(text: String) -> String = builtin

/// In lower case, by Unicode's rules.
pub fn to_lower(text: String) -> String = builtin

/// The code points from `from` up to but not including `up_to`, as far as the text has them.
pub fn slice(text: String, from: Int, up_to: Int) -> String = builtin

/// The first `count` code points.
pub fn take(text: String, count: Int) -> String = slice(text, 0, count)

/// All but the first `count` code points.
pub fn drop(text: String, count: Int) -> String = slice(text, count, byte_length(text))

/// The code point at `index`, as a String.
pub fn get(text: String, index: Int) -> Option[String] = if index < 0 || index >= length(text) { None } else { Some(at(text, index)) }

/// The number of the code point at `index`. If there is none, the error is `index`.
pub fn code_at(text: String, index: Int) -> Int = builtin

// `text[index]`
fn at(text: String, index: Int) -> String = builtin

/// The number of each code point.
pub fn to_code_points(text: String) -> List[Int] = builtin

/// The text with these code points, or `None` if one is a surrogate or out of range.
pub fn from_code_points(points: List[Int]) -> Option[String] = builtin

/// The bytes of the text in UTF-8.
pub fn to_bytes(text: String) -> List[Int] = builtin

/// The text with these bytes, or `None` if they are not UTF-8.
pub fn from_bytes(bytes: List[Int]) -> Option[String] = builtin

/// Whether it is one or more letters, of any script.
pub fn is_alphabetic(text: String) -> Bool = builtin

/// Whether it is one or more letters or digits, of any script.
pub fn is_alphanumeric(text: String) -> Bool = builtin

/// Whether it is one or more of the digits 0 to 9.
pub fn is_digit(text: String) -> Bool = builtin

/// Whether it is one or more white-space characters.
pub fn is_whitespace(text: String) -> Bool = builtin

/// Whether it is one or more upper-case letters.
pub fn is_upper(text: String) -> Bool = builtin

/// Whether it is one or more lower-case letters.
pub fn is_lower(text: String) -> Bool = builtin
