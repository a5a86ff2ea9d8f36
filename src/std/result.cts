// Values that may have failed.

/// Whether it is `Ok`.
pub fn is_ok(result: Result[Any, Any]) -> Bool = case result { Ok(_) => True, Err(_) => False }

/// Whether it is `Err`.
pub fn is_err(result: Result[Any, Any]) -> Bool = !is_ok(result)

/// The value, or else `default`.
pub fn unwrap_or[a](result: Result[a, Any], default: a) -> a = case result { Ok(x) => x, Err(_) => default }

/// The value, or else `f` of the error.
pub fn unwrap_or_else[a, e](result: Result[a, e], f: fn(e) -> a) -> a = case result { Ok(x) => x, Err(problem) => f(problem) }

/// The value, or else a panic with this message followed by the error.
pub fn expect[a](result: Result[a, Any], message: String) -> a = case result {
  Ok(x) => x,
  Err(problem) => panic("${message}: ${problem}"),
}

/// `f` of the value; an error stays.
pub fn map[a, b, e](result: Result[a, e], f: fn(a) -> b) -> Result[b, e] = case result {
  Ok(x) => Ok(f(x)),
  Err(problem) => Err(problem),
}

/// `f` of the error; a value stays.
pub fn map_err[a, e, d](result: Result[a, e], f: fn(e) -> d) -> Result[a, d] = case result {
  Ok(x) => Ok(x),
  Err(problem) => Err(f(problem)),
}

/// Goes on with `f`, which may fail itself.
pub fn and_then[a, b, e](result: Result[a, e], f: fn(a) -> Result[b, e]) -> Result[b, e] = case result {
  Ok(x) => f(x),
  Err(problem) => Err(problem),
}

/// The first if it is `Ok`, or else the other.
pub fn or[a, e](result: Result[a, Any], other: Result[a, e]) -> Result[a, e] = case result { Ok(x) => Ok(x), Err(_) => other }

/// Recovers from an error with `f`, which may fail itself.
pub fn or_else[a, e, d](result: Result[a, e], f: fn(e) -> Result[a, d]) -> Result[a, d] = case result {
  Ok(x) => Ok(x),
  Err(problem) => f(problem),
}

/// The inner result, or the outer error.
pub fn flatten[a, e](result: Result[Result[a, e], e]) -> Result[a, e] = case result {
  Ok(inner) => inner,
  Err(problem) => Err(problem),
}

/// The value, forgetting any error.
pub fn to_option[a](result: Result[a, Any]) -> Option[a] = case result { Ok(x) => Some(x), Err(_) => None }

/// The values of those that are `Ok`.
pub fn values[a](results: List[Result[a, Any]]) -> List[a] = case results {
  [] => [],
  [Ok(x), ..rest] => [x, ..values(rest)],
  [Err(_), ..rest] => values(rest),
}

/// The errors of those that are `Err`.
pub fn errors[e](results: List[Result[Any, e]]) -> List[e] = case results {
  [] => [],
  [Ok(_), ..rest] => errors(rest),
  [Err(problem), ..rest] => [problem, ..errors(rest)],
}

/// All the values, or the first error.
pub fn all[a, e](results: List[Result[a, e]]) -> Result[List[a], e] = case errors(results) {
  [] => Ok(values(results)),
  [problem, .._] => Err(problem),
}
