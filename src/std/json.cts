// JSON as ordinary values: an object is a record and an array is a list, so a type is a schema and `is`
// validates.

/// JSON's `null`.
pub data Null = Null

/// A document whose objects may hold anything.
pub type Json = Null | Bool | Int | Float | String | [Json*] | {}

/// What `parse` gives.
pub type Value = Null | Bool | Int | Float | String | [Value*] | {..: Value}

/// Reads a document. A number without a fraction or an exponent is an Int if it fits, and of repeated keys
/// the last counts. An error gives the line, the column and the cause.
pub fn parse(text: String) -> Result[Value, String] = builtin

/// Writes the value without any white space. It panics on what JSON cannot hold: NaN, an infinity, or
/// anything inside that is not `Json`.
pub fn print(value: Any) -> String = builtin

/// Like `print`, with a line for each element or field, indented by two spaces a level.
pub fn print_indented(value: Any) -> String = builtin
