// Values that may be missing.

/// Whether there is a value.
pub fn is_some(option: Option[Any]) -> Bool = case option { Some(_) => True, None => False }

/// Whether there is no value.
pub fn is_none(option: Option[Any]) -> Bool = !is_some(option)

/// The value, or else `default`.
pub fn unwrap_or[a](option: Option[a], default: a) -> a = case option { Some(x) => x, None => default }

/// The value, or else what `default` computes.
pub fn unwrap_or_else[a](option: Option[a], default: fn() -> a) -> a = case option { Some(x) => x, None => default() }

/// The value, or else a panic with this message.
pub fn expect[a](option: Option[a], message: String) -> a = case option { Some(x) => x, None => panic(message) }

/// `f` of the value, if there is one.
pub fn map[a, b](option: Option[a], f: fn(a) -> b) -> Option[b] = case option { Some(x) => Some(f(x)), None => None }

/// Goes on with `f`, which may give nothing itself.
pub fn and_then[a, b](option: Option[a], f: fn(a) -> Option[b]) -> Option[b] = case option { Some(x) => f(x), None => None }

/// The value, if it satisfies `keep`.
pub fn filter[a](option: Option[a], keep: fn(a) -> Bool) -> Option[a] = case option {
  Some(x) if keep(x) => option,
  _ => None,
}

/// The first of the two that has a value.
pub fn or[a](option: Option[a], other: Option[a]) -> Option[a] = case option { None => other, _ => option }

/// Like `or`, but computes the other only if it is needed.
pub fn or_else[a](option: Option[a], other: fn() -> Option[a]) -> Option[a] = case option { None => other(), _ => option }

/// Both values, if both are there.
pub fn zip[a, b](left: Option[a], right: Option[b]) -> Option[(a, b)] = case (left, right) {
  (Some(x), Some(y)) => Some((x, y)),
  _ => None,
}

/// The inner option.
pub fn flatten[a](option: Option[Option[a]]) -> Option[a] = case option { Some(inner) => inner, None => None }

/// The value as `Ok`, or else `Err(problem)`.
pub fn to_result[a, e](option: Option[a], problem: e) -> Result[a, e] = case option { Some(x) => Ok(x), None => Err(problem) }

/// A list of one element or none.
pub fn to_list[a](option: Option[a]) -> List[a] = case option { Some(x) => [x], None => [] }

/// The values that are there.
pub fn values[a](options: List[Option[a]]) -> List[a] = case options {
  [] => [],
  [Some(x), ..rest] => [x, ..values(rest)],
  [None, ..rest] => values(rest),
}

/// All the values, unless one is missing.
pub fn all[a](options: List[Option[a]]) -> Option[List[a]] = if complete(options) { Some(values(options)) } else { None }

fn complete(options: List[Option[Any]]) -> Bool = case options {
  [] => True,
  [option, ..rest] => is_some(option) && complete(rest),
}
