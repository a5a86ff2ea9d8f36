// Persistent maps, ordered by `compare` on their keys. Finding, adding or removing a key takes
// logarithmic time, and a function argument sees the keys in ascending order.

// A weight-balanced tree (Adams, "Efficient sets: a balancing act"): neither side of a node has more than
// three times the entries of the other, unless together they have at most one. The last field counts the
// entries. `show`, `==` and `compare` rely on the order of the fields.
data Tree[k, v] = Tip | Bin(Tree[k, v], k, v, Tree[k, v], 0..)

/// A map from keys `k` to values `v`.
pub type Dict[k, v] = Tree[k, v]

/// The dictionary with no entries.
pub fn new() -> Dict[Never, Never] = Tip

/// The dictionary with one entry.
pub fn singleton[k, v](key: k, value: v) -> Dict[k, v] = Bin(Tip, key, value, Tip, 1)

/// The dictionary with these entries. Of repeated keys, the last counts.
pub fn from_list[k, v](entries: List[(k, v)]) -> Dict[k, v] = insert_all[k, v](Tip, entries)

fn insert_all[k, v](dict: Dict[k, v], entries: List[(k, v)]) -> Dict[k, v] = case entries {
  [] => dict,
  [(key, value), ..rest] => insert_all(insert(dict, key, value), rest),
}

/// The entries, by ascending key.
pub fn to_list[k, v](dict: Dict[k, v]) -> List[(k, v)] = listed(dict, fn(key: k, value: v) => (key, value), [])

/// The keys, in ascending order.
pub fn keys[k](dict: Dict[k, Any]) -> List[k] = listed(dict, fn(key: k, _: Any) => key, [])

/// The values, by ascending key.
pub fn values[v](dict: Dict[Any, v]) -> List[v] = listed(dict, fn(_: Any, value: v) => value, [])

fn listed[k, v, a](dict: Dict[k, v], item: fn(k, v) -> a, later: List[a]) -> List[a] = case dict {
  Tip => later,
  Bin(left, key, value, right, _) => listed(left, item, [item(key, value), ..listed(right, item, later)]),
}

/// The number of entries, in constant time.
pub fn size(dict: Dict[Any, Any]) -> 0.. = case dict { Tip => 0, Bin(_, _, _, _, entries) => entries }

/// Whether it has no entries.
pub fn is_empty(dict: Dict[Any, Any]) -> Bool = size(dict) == 0

/// The value under `key`.
pub fn get[k, v](dict: Dict[k, v], key: k) -> Option[v] = case dict {
  Tip => None,
  Bin(left, here, value, right, _) => case compare(key, here) {
    Less => get(left, key),
    Equal => Some(value),
    Greater => get(right, key),
  },
}

/// The value under `key`, or else `default`.
pub fn get_or[k, v](dict: Dict[k, v], key: k, default: v) -> v = case get(dict, key) { Some(value) => value, None => default }

/// Whether it has an entry for `key`.
pub fn has_key[k](dict: Dict[k, Any], key: k) -> Bool = case dict {
  Tip => False,
  Bin(left, here, _, right, _) => case compare(key, here) {
    Less => has_key(left, key),
    Equal => True,
    Greater => has_key(right, key),
  },
}

/// With `value` under `key`, in place of any earlier one.
pub fn insert[k, v](dict: Dict[k, v], key: k, value: v) -> Dict[k, v] = case dict {
  Tip => Bin(Tip, key, value, Tip, 1),
  Bin(left, here, old, right, entries) => case compare(key, here) {
    Less => balance(insert(left, key, value), here, old, right),
    Equal => Bin(left, key, value, right, entries),
    Greater => balance(left, here, old, insert(right, key, value)),
  },
}

/// With what `f` makes of the present value, if any, under `key`.
pub fn update[k, v](dict: Dict[k, v], key: k, f: fn(Option[v]) -> v) -> Dict[k, v] = case dict {
  Tip => Bin(Tip, key, f(None), Tip, 1),
  Bin(left, here, old, right, entries) => case compare(key, here) {
    Less => balance(update(left, key, f), here, old, right),
    Equal => Bin(left, key, f(Some(old)), right, entries),
    Greater => balance(left, here, old, update(right, key, f)),
  },
}

/// Without the entry for `key`.
pub fn remove[k, v](dict: Dict[k, v], key: k) -> Dict[k, v] = case dict {
  Tip => Tip,
  Bin(left, here, value, right, _) => case compare(key, here) {
    Less => balance(remove(left, key), here, value, right),
    Equal => join(left, right),
    Greater => balance(left, here, value, remove(right, key)),
  },
}

/// The entry with the least key.
pub fn first[k, v](dict: Dict[k, v]) -> Option[(k, v)] = case dict {
  Tip => None,
  Bin(Tip, key, value, _, _) => Some((key, value)),
  Bin(left, _, _, _, _) => first(left),
}

/// The entry with the greatest key.
pub fn last[k, v](dict: Dict[k, v]) -> Option[(k, v)] = case dict {
  Tip => None,
  Bin(_, key, value, Tip, _) => Some((key, value)),
  Bin(_, _, _, right, _) => last(right),
}

/// The least key, its value, and the other entries: a dictionary serves as a priority queue.
pub fn pop_first[k, v](dict: Dict[k, v]) -> Option[(k, v, Dict[k, v])] = case first(dict) {
  None => None,
  Some((key, value)) => Some((key, value, without_first(dict))),
}

fn without_first[k, v](dict: Dict[k, v]) -> Dict[k, v] = case dict {
  Tip => Tip,
  Bin(Tip, _, _, right, _) => right,
  Bin(left, key, value, right, _) => balance(without_first(left), key, value, right),
}

/// The entries below `key`, the value under it, and the entries above it.
pub fn split[k, v](dict: Dict[k, v], key: k) -> (Dict[k, v], Option[v], Dict[k, v]) = case dict {
  Tip => (Tip, None, Tip),
  Bin(left, here, value, right, _) => case compare(key, here) {
    Less => { let (below, found, above) = split(left, key); (below, found, link(above, here, value, right)) },
    Equal => (left, Some(value), right),
    Greater => { let (below, found, above) = split(right, key); (link(left, here, value, below), found, above) },
  },
}

/// Combines the entries.
pub fn fold[k, v, a](dict: Dict[k, v], initial: a, f: fn(a, k, v) -> a) -> a = case dict {
  Tip => initial,
  Bin(left, key, value, right, _) => fold(right, f(fold(left, initial, f), key, value), f),
}

/// Calls `f` on each entry, for its effect.
pub fn each[k, v](dict: Dict[k, v], f: fn(k, v) -> Any) -> () =
  fold[k, v, ()](dict, (), fn(_, key, value) => { f(key, value); })

/// Whether some entry satisfies `test`.
pub fn any[k, v](dict: Dict[k, v], test: fn(k, v) -> Bool) -> Bool = case dict {
  Tip => False,
  Bin(left, key, value, right, _) => any(left, test) || test(key, value) || any(right, test),
}

/// Whether every entry satisfies `test`.
pub fn all[k, v](dict: Dict[k, v], test: fn(k, v) -> Bool) -> Bool = !any(dict, fn(key: k, value: v) => !test(key, value))

/// With `f` of each key and value in place of the value.
pub fn map[k, v, w](dict: Dict[k, v], f: fn(k, v) -> w) -> Dict[k, w] = case dict {
  Tip => Tip,
  Bin(left, key, value, right, entries) => Bin(map(left, f), key, f(key, value), map(right, f), entries),
}

/// With `f` of each value in its place.
pub fn map_values[k, v, w](dict: Dict[k, v], f: fn(v) -> w) -> Dict[k, w] = map(dict, fn(_: k, value: v) => f(value))

/// The entries that satisfy `keep`.
pub fn filter[k, v](dict: Dict[k, v], keep: fn(k, v) -> Bool) -> Dict[k, v] = case dict {
  Tip => Tip,
  Bin(left, key, value, right, _) => {
    let below = filter(left, keep);
    if keep(key, value) { link(below, key, value, filter(right, keep)) } else { join(below, filter(right, keep)) }
  },
}

/// The entries of both. Where they share a key, the value of `other` counts.
pub fn merge[k, v](dict: Dict[k, v], other: Dict[k, v]) -> Dict[k, v] = merge_with(dict, other, fn(_: v, value: v) => value)

/// The entries of both. Where they share a key, `combine` joins the two values.
pub fn merge_with[k, v](dict: Dict[k, v], other: Dict[k, v], combine: fn(v, v) -> v) -> Dict[k, v] = case (dict, other) {
  (Tip, _) => other,
  (_, Tip) => dict,
  (Bin(left, key, value, right, _), _) => {
    let (below, found, above) = split(other, key);
    let merged = merge_with(left, below, combine);
    let combined: v = case found { Some(second) => combine(value, second), None => value };
    link(merged, key, combined, merge_with(right, above, combine))
  },
}

/// The entries of `dict` whose keys `other` has too.
pub fn intersection[k, v](dict: Dict[k, v], other: Dict[k, Any]) -> Dict[k, v] = select(dict, other, True)

/// The entries of `dict` whose keys `other` lacks.
pub fn difference[k, v](dict: Dict[k, v], other: Dict[k, Any]) -> Dict[k, v] = select(dict, other, False)

fn select[k, v](dict: Dict[k, v], other: Dict[k, Any], shared: Bool) -> Dict[k, v] = case (dict, other) {
  (Tip, _) => Tip,
  (_, Tip) => if shared { Tip } else { dict },
  (Bin(left, key, value, right, _), _) => {
    let (below, found, above) = split(other, key);
    let (low, high) = (select(left, below, shared), select(right, above, shared));
    let keep = case found { Some(_) => shared, None => !shared };
    if keep { link(low, key, value, high) } else { join(low, high) }
  },
}

fn node[k, v](left: Dict[k, v], key: k, value: v, right: Dict[k, v]) -> Dict[k, v] =
  Bin(left, key, value, right, size(left) + size(right) + 1)

// A node whose sides were in balance before one of them gained or lost an entry.
fn balance[k, v](left: Dict[k, v], key: k, value: v, right: Dict[k, v]) -> Dict[k, v] = {
  let low = size(left);
  let high = size(right);
  if low <= 3 * high && high <= 3 * low || low + high <= 1 {
    Bin(left, key, value, right, low + high + 1)
  } else if low < high {
    rotate_left(left, key, value, right)
  } else {
    rotate_right(left, key, value, right)
  }
}

fn rotate_left[k, v](left: Dict[k, v], key: k, value: v, right: Dict[k, v]) -> Dict[k, v] = case right {
  Bin(Bin(a, middle_key, middle, b, inner), top_key, top, outer, _) if inner >= 2 * size(outer) =>
    node(node(left, key, value, a), middle_key, middle, node(b, top_key, top, outer)),
  Bin(inner, top_key, top, outer, _) => node(node(left, key, value, inner), top_key, top, outer),
  Tip => node(left, key, value, right),
}

fn rotate_right[k, v](left: Dict[k, v], key: k, value: v, right: Dict[k, v]) -> Dict[k, v] = case left {
  Bin(outer, top_key, top, Bin(a, middle_key, middle, b, inner), _) if inner >= 2 * size(outer) =>
    node(node(outer, top_key, top, a), middle_key, middle, node(b, key, value, right)),
  Bin(outer, top_key, top, inner, _) => node(outer, top_key, top, node(inner, key, value, right)),
  Tip => node(left, key, value, right),
}

// A node from sides of any sizes: the smaller goes down the near edge of the larger until it fits.
fn link[k, v](left: Dict[k, v], key: k, value: v, right: Dict[k, v]) -> Dict[k, v] = case (left, right) {
  (_, Bin(inner, top_key, top, outer, entries)) if entries > 3 * size(left) =>
    balance(link(left, key, value, inner), top_key, top, outer),
  (Bin(outer, top_key, top, inner, entries), _) if entries > 3 * size(right) =>
    balance(outer, top_key, top, link(inner, key, value, right)),
  _ => node(left, key, value, right),
}

// Every key of `left` is below every key of `right`.
fn join[k, v](left: Dict[k, v], right: Dict[k, v]) -> Dict[k, v] = case first(right) {
  None => left,
  Some((key, value)) => link(left, key, value, without_first(right)),
}
