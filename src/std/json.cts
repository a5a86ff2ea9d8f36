// JSON as ordinary values: an object is a record and an array is a list, so a type is a schema and `is`
// validates.

import bigint

/// JSON's `null`.
pub data Null = Null

/// A document whose objects may hold anything.
pub type Json = Null | Bool | Int | Float | String | [Json*] | {}

/// A document or any part of one. A BigInt occurs only as the field of a `Big`.
pub type Value = Null | Bool | Int | Float | String | bigint.BigInt | [Value*] | {..: Value}

/// What `parse` gives, which is both a `Value` and a `Json`.
pub type Document = Null | Bool | Int | Float | String | [Document*] | {..: Value}

/// A whole number that neither an Int nor a Float gives back digit for digit. It prints as the number.
pub type Big = {big: bigint.BigInt, ..: Never}

/// Reads a document. A number without a fraction or an exponent is an Int if it fits, else a Float if that has the
/// same digits, else a `Big`. Of repeated keys the last counts. An error gives the line, the column and the cause.
pub fn parse(text: String) -> Result[Document, String] = builtin

/// Parses a document and validates it, as in `json.decode[{name: String}](text)`. A whole number is read as a Float
/// where the type wants only that.
pub fn decode[schema](text: String) -> Result[schema, String] = case parse(text) {
  Ok(value) => convert[schema](value),
  Err(problem) => Err(problem),
}

/// What `decode` does with a document that has been parsed already.
pub fn convert[schema](value: Any) -> Result[schema, String] =
  if value is schema {
    Ok(value)
  } else {
    case with_floats(value, schema) { Ok(converted) => validate[schema](converted), Err(problem) => Err(problem) }
  }

fn with_floats(value: Any, schema: Int) -> Result[Any, String] = builtin

/// Prints `value` in the manner of `text`: keys keep their order, and all that is unchanged keeps its layout and
/// its spelling. New keys go last. It is an error if `text` is not JSON, and it panics as `print` does.
pub fn rewrite(text: String, value: Any) -> Result[String, String] = builtin

/// Writes the value without any white space. Besides `Json` it takes arrays, BigInts, and a `Dict` or `Table` with
/// String keys. It panics on anything else, and on NaN and the infinities.
pub fn print(value: Any) -> String = builtin

/// Like `print`, with a line for each element or field, indented by two spaces a level.
pub fn print_indented(value: Any) -> String = builtin
