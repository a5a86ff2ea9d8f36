// Hash tables, which keep their keys in the order in which they were first added. `t[key]` reads a value,
// `t[key] = value` writes one in place, and `for (key, value) in t` visits them. Keys are the same when
// `compare` says `Equal`, so they cannot hold functions. For keys in sorted order, use a `dict`.

/// Values of type `v`, each under a key of type `k`. `==` ignores their order.
pub type Table[k, v] = builtin

/// The table without entries.
pub fn new() -> Table[Never, Never] = builtin

/// The entries, in order.
pub fn to_list[k, v](table: Table[k, v]) -> List[(k, v)] = builtin

/// The keys, in order.
pub fn keys[k](table: Table[k, Any]) -> List[k] = builtin

/// The values, in the order of their keys.
pub fn values[v](table: Table[Any, v]) -> List[v] = builtin

/// The number of entries, in constant time.
pub fn size(table: Table[Any, Any]) -> 0.. = builtin

/// Whether it has no entries.
pub fn is_empty(table: Table[Any, Any]) -> Bool = size(table) == 0

// Where the value for `key` is, or -1. A place holds only until the next write.
fn find(table: Table[Any, Any], key: Any) -> Int = builtin

fn value_at[v](table: Table[Any, v], place: Int) -> v = builtin

fn take_at[k, v](table: Table[k, v], place: Int) -> v = builtin

fn missing(key: Any) -> Never = builtin

/// Whether `key` has a value.
pub fn has_key(table: Table[Any, Any], key: Any) -> Bool = find(table, key) >= 0

/// The value for `key`, if there is one.
pub fn get[v](table: Table[Any, v], key: Any) -> Option[v] = {
  let place = find(table, key);
  if place >= 0 { Some(value_at(table, place)) } else { None }
}

/// The value for `key`, or else `default`.
pub fn get_or[v](table: Table[Any, v], key: Any, default: v) -> v = {
  let place = find(table, key);
  if place >= 0 { value_at(table, place) } else { default }
}

/// The same as `table[key]`, as a function.
pub fn at[v](table: Table[Any, v], key: Any) -> v = {
  let place = find(table, key);
  if place >= 0 { value_at(table, place) } else { missing(key) }
}

fn insert[k, v](table: Table[k, v], key: k, value: v) -> () = builtin
