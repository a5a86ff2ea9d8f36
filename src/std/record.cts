// Records whose labels are only known at run time, such as JSON objects and XML attributes. A
// `{..: a}` is a record whose fields all hold an `a`; the values of an open record, such as `{}`, are `Any`.

/// The labels with their values, sorted by label.
pub fn entries[a](record: {..: a}) -> List[(String, a)] = builtin

/// The labels, sorted.
pub fn keys(record: {}) -> List[String] = builtin

/// The values, sorted by label.
pub fn values[a](record: {..: a}) -> List[a] = builtin

// What a test for `{x: A, ..: B}` looks at for the `B`.
fn values_except(record: {}, listed: {}) -> List[Any] = builtin

/// The record with these fields. Of repeated labels, the last counts.
pub fn from_entries[a](entries: List[(String, a)]) -> {..: a} = builtin

/// The number of fields.
pub fn size(record: {}) -> 0.. = builtin

/// The value under `label`, in logarithmic time.
pub fn get[a](record: {..: a}, label: String) -> Option[a] = builtin

/// Whether it has a field with this label.
pub fn has_key(record: {}, label: String) -> Bool = get(record, label) is Some(Any)

/// A copy with `value` under `label`, in place of any earlier one. It takes logarithmic time.
pub fn insert[a](record: {..: a}, label: String, value: a) -> {..: a} = builtin

/// A copy without the field `label`. It takes logarithmic time.
pub fn remove[a](record: {..: a}, label: String) -> {..: a} = builtin

/// The fields of both. Where they share a label, the value of `other` counts.
pub fn merge[a](record: {..: a}, other: {..: a}) -> {..: a} = from_entries(before(entries(record), entries(other)))

fn before[a](fields: List[(String, a)], later: List[(String, a)]) -> List[(String, a)] = case fields {
  [] => later,
  [field, ..rest] => before(rest, [field, ..later]),
}
