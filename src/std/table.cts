// Hash tables, which keep their keys in the order in which they were first added. `t[key]` reads a value,
// `t[key] = value` writes one in place, and `for (key, value) in t` visits them. Keys are the same when
// `compare` says `Equal`, so they cannot hold functions. For keys in sorted order, use a `dict`.

/// Values of type `v`, each under a key of type `k`. `==` ignores their order.
pub type Table[k, v] = builtin

/// The table without entries.
pub fn new() -> Table[Never, Never] = builtin

/// The table with these entries. Of repeated keys, the first gives the place and the last the value.
pub fn from_list[k, v](entries: List[(k, v)]) -> Table[k, v] = {
  var table: Table[k, v] = new();
  for (key, value) in entries { table[key] = value }
  table
}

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

fn take_at[k, v](&table: Table[k, v], place: Int) -> v = builtin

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

/// The same as `table[key] = value`.
pub fn insert[k, v](&table: Table[k, v], key: k, value: v) -> () = builtin

/// Takes out the entry for `key`, and gives its value if there was one.
pub fn remove[k, v](&table: Table[k, v], key: Any) -> Option[v] = {
  let place = find(table, key);
  if place >= 0 { Some(take_at(&table, place)) } else { None }
}

/// Adds the entries of `other`, which replace those with the same keys.
pub fn extend[k, v](&table: Table[k, v], other: Table[k, v]) -> () = for (key, value) in other { table[key] = value }

/// The same keys, with `f` of each value.
pub fn map_values[k, v, w](table: Table[k, v], f: fn(v) -> w) -> Table[k, w] = {
  var mapped: Table[k, w] = new();
  for (key, value) in table { mapped[key] = f(value) }
  mapped
}

/// The entries whose key and value satisfy `keep`.
pub fn filter[k, v](table: Table[k, v], keep: fn(k, v) -> Bool) -> Table[k, v] = {
  var kept: Table[k, v] = new();
  for (key, value) in table { if keep(key, value) { kept[key] = value } }
  kept
}
