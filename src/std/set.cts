// Persistent sets, ordered by `compare`. Finding, adding or removing a member takes logarithmic time, and
// a function argument sees the members in ascending order.

import dict

data Keys[a] = Members(dict.Dict[a, ()])

/// A set of values of type `a`.
pub type Set[a] = Keys[a]

fn table[a](set: Set[a]) -> dict.Dict[a, ()] = case set { Members(entries) => entries }

/// The set with no members.
pub fn new() -> Set[Never] = Members(dict.new())

/// The set with one member.
pub fn singleton[a](x: a) -> Set[a] = Members(dict.singleton(x, ()))

/// The set of these elements.
pub fn from_list[a](xs: List[a]) -> Set[a] = insert_all[a](new(), xs)

fn insert_all[a](set: Set[a], xs: List[a]) -> Set[a] = case xs {
  [] => set,
  [x, ..rest] => insert_all(insert(set, x), rest),
}

/// The members, in ascending order.
pub fn to_list[a](set: Set[a]) -> List[a] = dict.keys(table(set))

/// The number of members, in constant time.
pub fn size(set: Set[Any]) -> 0.. = dict.size(table(set))

/// Whether it has no members.
pub fn is_empty(set: Set[Any]) -> Bool = size(set) == 0

/// Whether `x` is a member.
pub fn contains[a](set: Set[a], x: a) -> Bool = dict.has_key(table(set), x)

/// With `x` as a member.
pub fn insert[a](set: Set[a], x: a) -> Set[a] = Members(dict.insert(table(set), x, ()))

/// Without `x`.
pub fn remove[a](set: Set[a], x: a) -> Set[a] = Members(dict.remove(table(set), x))

/// The least member.
pub fn first[a](set: Set[a]) -> Option[a] = case dict.first(table(set)) { Some((x, _)) => Some(x), None => None }

/// The greatest member.
pub fn last[a](set: Set[a]) -> Option[a] = case dict.last(table(set)) { Some((x, _)) => Some(x), None => None }

/// The least member and the others: a set serves as a priority queue.
pub fn pop_first[a](set: Set[a]) -> Option[(a, Set[a])] = case dict.pop_first(table(set)) {
  Some((x, _, others)) => Some((x, Members(others))),
  None => None,
}

/// The members of either.
pub fn union[a](set: Set[a], other: Set[a]) -> Set[a] = Members(dict.merge(table(set), table(other)))

/// The members of both.
pub fn intersection[a](set: Set[a], other: Set[a]) -> Set[a] = Members(dict.intersection(table(set), table(other)))

/// The members of `set` that `other` lacks.
pub fn difference[a](set: Set[a], other: Set[a]) -> Set[a] = Members(dict.difference(table(set), table(other)))

/// The members of exactly one.
pub fn symmetric_difference[a](set: Set[a], other: Set[a]) -> Set[a] = union(difference(set, other), difference(other, set))

/// Whether every member of `set` is one of `other`.
pub fn is_subset[a](set: Set[a], other: Set[a]) -> Bool = size(set) <= size(other) && all(set, fn(x: a) => contains(other, x))

/// Whether they share no member.
pub fn is_disjoint[a](set: Set[a], other: Set[a]) -> Bool = is_empty(intersection(set, other))

/// Combines the members.
pub fn fold[a, b](set: Set[a], initial: b, f: fn(b, a) -> b) -> b =
  dict.fold[a, (), b](table(set), initial, fn(so_far, x, _) => f(so_far, x))

/// Calls `f` on each member, for its effect.
pub fn each[a](set: Set[a], f: fn(a) -> Any) -> () = dict.each[a, ()](table(set), fn(x, _) => f(x))

/// Whether some member satisfies `test`.
pub fn any[a](set: Set[a], test: fn(a) -> Bool) -> Bool = dict.any[a, ()](table(set), fn(x, _) => test(x))

/// Whether every member satisfies `test`.
pub fn all[a](set: Set[a], test: fn(a) -> Bool) -> Bool = dict.all[a, ()](table(set), fn(x, _) => test(x))

/// The set of `f` of each member.
pub fn map[a, b](set: Set[a], f: fn(a) -> b) -> Set[b] = fold[a, Set[b]](set, new(), fn(so_far, x) => insert(so_far, f(x)))

/// The members that satisfy `keep`.
pub fn filter[a](set: Set[a], keep: fn(a) -> Bool) -> Set[a] = Members(dict.filter[a, ()](table(set), fn(x, _) => keep(x)))
