// Immutable runs of bytes, for binary files, hashes and encodings. Positions count from 0.

/// A sequence of Ints from 0 to 255, stored one to a byte.
pub type Bytes = builtin

/// The UTF-8 of a String.
pub fn from_string(text: String) -> Bytes = builtin

/// The String that the bytes spell, if they are valid UTF-8.
pub fn to_string(bytes: Bytes) -> Option[String] = builtin

/// The text in a given encoding, such as `"windows-1252"`. An error gives the place of the first bad byte.
pub fn decode(bytes: Bytes, encoding: String) -> Result[String, String] = builtin

/// The bytes with these values. One that is not from 0 to 255 panics.
pub fn from_list(values: List[Int]) -> Bytes = builtin

/// The value of each byte.
pub fn to_list(bytes: Bytes) -> List[0..=255] = builtin

/// The number of bytes, in constant time.
pub fn length(bytes: Bytes) -> 0.. = builtin

/// Whether it has no bytes.
pub fn is_empty(bytes: Bytes) -> Bool = length(bytes) == 0

/// The byte at `index`, as `bytes[index]` gives it. An index out of range is the error `index`.
pub fn at(bytes: Bytes, index: Int) -> 0..=255 = builtin

/// The byte at `index`, if there is one.
pub fn get(bytes: Bytes, index: Int) -> Option[0..=255] =
  if index >= 0 && index < length(bytes) { Some(at(bytes, index)) } else { None }

/// The bytes from `from` up to but not including `up_to`, as far as there are any.
pub fn slice(bytes: Bytes, from: Int, up_to: Int) -> Bytes = builtin

/// The bytes of `bytes`, then those of `other`.
pub fn append(bytes: Bytes, other: Bytes) -> Bytes = concat([bytes, other])

/// The parts, one after another.
pub fn concat(parts: List[Bytes]) -> Bytes = builtin

/// Where `part` first occurs.
pub fn index_of(bytes: Bytes, part: Bytes) -> Option[0..] = builtin

/// Whether it begins with `prefix`.
pub fn starts_with(bytes: Bytes, prefix: Bytes) -> Bool = slice(bytes, 0, length(prefix)) == prefix

/// Whether it ends in `suffix`.
pub fn ends_with(bytes: Bytes, suffix: Bytes) -> Bool =
  slice(bytes, length(bytes) - length(suffix), length(bytes)) == suffix

/// Two lower-case hexadecimal digits for each byte.
pub fn to_hex(bytes: Bytes) -> String = builtin

/// Reads pairs of hexadecimal digits in either case, past any white space.
pub fn from_hex(text: String) -> Result[Bytes, String] = builtin

/// Base64 with padding (RFC 4648).
pub fn to_base64(bytes: Bytes) -> String = builtin

/// Base64 in the alphabet for URLs, without padding.
pub fn to_base64_url(bytes: Bytes) -> String = builtin

/// Reads Base64 in either alphabet, with or without padding, past any white space.
pub fn from_base64(text: String) -> Result[Bytes, String] = builtin

/// The 32 bytes of the SHA-256 hash.
pub fn sha256(bytes: Bytes) -> Bytes = builtin

/// `n` in 1 to 8 bytes, the most significant first, and in two's complement if it is negative. It panics if `n`
/// does not fit.
pub fn from_int_be(n: Int, width: Int) -> Bytes = builtin

/// Like `from_int_be`, with the least significant byte first.
pub fn from_int_le(n: Int, width: Int) -> Bytes = builtin

/// The unsigned number that the bytes spell, the most significant first. `None` if there are none, or it is
/// beyond Int's range.
pub fn to_int_be(bytes: Bytes) -> Option[0..] = builtin

/// Like `to_int_be`, with the least significant byte first.
pub fn to_int_le(bytes: Bytes) -> Option[0..] = builtin

/// Like `to_int_be`, in two's complement.
pub fn to_signed_be(bytes: Bytes) -> Option[Int] = builtin

/// Like `to_int_le`, in two's complement.
pub fn to_signed_le(bytes: Bytes) -> Option[Int] = builtin
