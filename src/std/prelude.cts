// The names that are in scope everywhere.

/// The type of conditions.
pub data Bool = False | True

/// A linked list; `[1, 2]` is `Cons(1, Cons(2, Nil))`.
pub data List[a] = Nil | Cons(a, List[a])

/// A value that may be missing.
pub data Option[a] = None | Some(a)

/// A value, or the reason why there is none.
pub data Result[a, e] = Ok(a) | Err(e)

/// How one value compares with another.
pub data Ordering = Less | Equal | Greater

/// Writes a String as it is, and any other value as `show` does.
pub fn print(value: Any) -> () = builtin

/// Writes like `print`, then ends the line.
pub fn println(value: Any) -> () = builtin

/// The value as it would be typed in a program.
pub fn show(value: Any) -> String = builtin

/// A total order on data. Reaching a function or codata is the error `incomparable`.
pub fn compare(left: Any, right: Any) -> Ordering = builtin

/// The value, if `value is schema`. Otherwise the path to the first part that does not fit, what was wanted there and
/// what was found: `items[2].price: expected 0.., found -5`. The type is written out, as in `validate[[Int*]](value)`.
pub fn validate[schema](value: Any) -> Result[schema, String] =
  if value is schema { Ok(value) } else { Err(mismatch(value, schema)) }

fn mismatch(value: Any, schema: Int) -> String = builtin

/// Stops the program with the error `panic`.
pub fn panic(message: String) -> Never = builtin

// What `"${x:>8}"`, `[..xs, ..ys]` and `{..a, ..b}` stand for. The checker knows more exact results for the last two.
fn formatted(value: Any, format: String) -> String = builtin

fn appended[a](xs: List[a], ys: List[a]) -> List[a] = case xs {
  [] => ys,
  [x, ..rest] => [x, ..appended(rest, ys)],
}

fn merged(first: {}, second: {}) -> {} = builtin
