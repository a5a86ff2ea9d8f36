// Tables as text (RFC 4180), read as spreadsheets save them. An error names the line and the cause.

import list
import record

/// The cells of each row, without the empty lines. It finds the separator, which is `,`, `;`, a tab or `|`, or
/// what a first line such as `sep=;` names. Where two fit equally well, it gives an error.
pub fn parse(text: String) -> Result[List[List[String]], String] = parse_with(text, {})

/// Like `parse`, with the separator given. It panics unless that is one ASCII character.
pub fn parse_with(text: String, options: {separator?: String}) -> Result[List[List[String]], String] = builtin

/// Reads each row below the header into a record: `csv.decode[{item: String, price: Float}](text)`. A column is
/// matched to a field whatever its letter case, spaces, hyphens and underscores, and other columns are left out. A
/// cell becomes the Int, Float, Bool, String, Date or Instant that its field wants, and an optional field is left out
/// where its cell is empty. It skips a title above the header, and rows of empty cells.
pub fn decode[schema](text: String) -> Result[List[schema], String] = decode_with[schema](text, {})

/// Like `decode`, with the separator, the decimal mark or the order of day and month given.
pub fn decode_with[schema](text: String, options: DecodeOptions) -> Result[List[schema], String] =
  table[List[schema]](text, options)

/// What `decode_with` can be told.
pub type DecodeOptions = {separator?: String, decimal?: "." | ",", day_first?: Bool}

fn table[schema](text: String, options: {}) -> Result[schema, String] = case rows(text, options, schema) {
  Ok(records) => validate[schema](records),
  Err(problem) => Err(problem),
}

fn rows(text: String, options: {}, schema: Int) -> Result[List[{}], String] = builtin

/// Writes each cell as `print` would, with quotes where it needs them, and ends each row in `\n`. It puts `'`
/// before a String that a spreadsheet would run as a formula.
pub fn print(rows: List[List[Any]]) -> String = print_with(rows, {})

/// Like `print`, with every String as it is.
pub fn print_exact(rows: List[List[Any]]) -> String = print_with(rows, {exact: True})

/// Like `print`, with options. `exact` leaves formulas as they are, and a `byte_order_mark` tells Excel that the
/// text is UTF-8.
pub fn print_with(rows: List[List[Any]], options: PrintOptions) -> String = builtin

/// What `print_with` can be told.
pub type PrintOptions = {
  separator?: String,
  decimal?: "." | ",",
  line_end?: "\n" | "\r\n",
  exact?: Bool,
  quote_all?: Bool,
  byte_order_mark?: Bool,
}

/// A header of `columns`, and a row of those fields for each record, ready for `print`. A missing field is an
/// empty cell.
pub fn to_rows(records: List[{}], columns: List[String]) -> List[List[Any]] = {
  fn cell(from: {}, column: String) -> Any = case record.get(from, column) { Some(value) => value, None => "" };
  [columns, ..list.map(records, fn(from: {}) => list.map(columns, fn(column: String) => cell(from, column)))]
}
