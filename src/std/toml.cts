// TOML as the values that JSON has: a table is a record, an array a list, and a date or a time a String.

import json

/// Reads a document of TOML 1.1. An error gives the line, the column and the cause.
pub fn parse(text: String) -> Result[{..: json.Value}, String] = builtin

/// Parses a document and validates it, as in `toml.decode[{server: {port: 1..=65535}}](text)`. A whole number is
/// read as a Float where the type wants only that.
pub fn decode[schema](text: String) -> Result[schema, String] = case parse(text) {
  Ok(table) => json.convert[schema](table),
  Err(problem) => Err(problem),
}

/// Writes a record as a document, with its keys sorted. It panics on what TOML cannot hold: `Null`, a value that is
/// not `Json`, or one at the top that is no record.
pub fn print(table: Any) -> String = builtin
