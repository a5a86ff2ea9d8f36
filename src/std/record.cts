// Records whose labels are only known at run time, such as JSON objects and XML attributes. The values
// come as `Any`; narrow them with `is`.

/// The labels with their values, sorted by label.
pub fn entries(record: {}) -> List[(String, Any)] = builtin

/// The labels, sorted.
pub fn keys(record: {}) -> List[String] = builtin

/// The values, sorted by label.
pub fn values(record: {}) -> List[Any] = builtin

/// The record with these fields. Of repeated labels, the last counts.
pub fn from_entries(entries: List[(String, Any)]) -> {} = builtin

/// The number of fields.
pub fn size(record: {}) -> Int = builtin

/// The value under `label`, in logarithmic time.
pub fn get(record: {}, label: String) -> Option[Any] = builtin

/// Whether it has a field with this label.
pub fn has_key(record: {}, label: String) -> Bool = get(record, label) is Some(Any)

/// A copy with `value` under `label`, in place of any earlier one.
pub fn insert(record: {}, label: String, value: Any) -> {} = from_entries([(label, value), ..without(entries(record), label, [])])

/// A copy without the field `label`.
pub fn remove(record: {}, label: String) -> {} = from_entries(without(entries(record), label, []))

/// The fields of both. Where they share a label, the value of `other` counts.
pub fn merge(record: {}, other: {}) -> {} = from_entries(before(entries(record), entries(other)))

fn without(fields: List[(String, Any)], label: String, kept: List[(String, Any)]) -> List[(String, Any)] = case fields {
  [] => kept,
  [(here, _) as field, ..rest] => without(rest, label, if here == label { kept } else { [field, ..kept] }),
}

fn before(fields: List[(String, Any)], later: List[(String, Any)]) -> List[(String, Any)] = case fields {
  [] => later,
  [field, ..rest] => before(rest, [field, ..later]),
}
