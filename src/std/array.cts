// Sequences with indexing in constant time. `a[i]` reads an element and `a[i] = x` writes one; positions count
// from 0. Writes, and the functions that take `&array`, work in place unless the array is shared.

import list

/// A sequence of values of type `a`, stored side by side.
pub type Array[a] = builtin

/// The array with these elements.
pub fn from_list[a](xs: List[a]) -> Array[a] = builtin

/// `count` copies of `x`.
pub fn repeat[a](x: a, count: Int) -> Array[a] = builtin

/// The array of `f(0)`, `f(1)` and so on, with `count` elements.
pub fn init[a](count: Int, f: fn(Int) -> a) -> Array[a] = from_list(list.init(count, f))

/// The elements.
pub fn to_list[a](array: Array[a]) -> List[a] = list_below(array, length(array), [])

fn list_below[a](array: Array[a], end: Int, later: List[a]) -> List[a] =
  if end > 0 { list_below(array, end - 1, [element(array, end - 1), ..later]) } else { later }

/// The number of elements, in constant time.
pub fn length(array: Array[Any]) -> 0.. = builtin

/// Whether it has no elements.
pub fn is_empty(array: Array[Any]) -> Bool = length(array) == 0

fn element[a](array: Array[a], index: Int) -> a = builtin

/// The element at `index`, if there is one.
pub fn get[a](array: Array[a], index: Int) -> Option[a] =
  if index >= 0 && index < length(array) { Some(element(array, index)) } else { None }

/// The element at `index`. An index out of range panics.
pub fn at[a](array: Array[a], index: Int) -> a =
  if index >= 0 && index < length(array) { element(array, index) } else { out_of_range(index, length(array)) }

fn out_of_range(index: Int, count: Int) -> Never =
  panic("the index ${index} is out of range for an array of length ${count}")

/// The array with `x` at `index`. It is a copy only if `array` is used again. An index out of range panics.
pub fn set[a](array: Array[a], index: Int, x: a) -> Array[a] = builtin

/// The elements from `from` up to but not including `up_to`, as far as the array has them.
pub fn slice[a](array: Array[a], from: Int, up_to: Int) -> Array[a] = builtin

/// The elements of `array`, then those of `other`.
pub fn append[a](array: Array[a], other: Array[a]) -> Array[a] = builtin

/// The elements in the opposite order.
pub fn reverse[a](array: Array[a]) -> Array[a] = from_list(list.reverse(to_list(array)))

/// `f` of each element.
pub fn map[a, b](array: Array[a], f: fn(a) -> b) -> Array[b] = init(length(array), fn(index: Int) => f(element(array, index)))

/// `f` of each element and its position.
pub fn index_map[a, b](array: Array[a], f: fn(a, Int) -> b) -> Array[b] =
  init(length(array), fn(index: Int) => f(element(array, index), index))

/// The elements that satisfy `keep`.
pub fn filter[a](array: Array[a], keep: fn(a) -> Bool) -> Array[a] = from_list(list.filter(to_list(array), keep))

/// Combines the elements from left to right.
pub fn fold[a, b](array: Array[a], initial: b, f: fn(b, a) -> b) -> b = fold_between(array, 0, length(array), initial, f)

fn fold_between[a, b](array: Array[a], index: Int, end: Int, so_far: b, f: fn(b, a) -> b) -> b =
  if index < end { fold_between(array, index + 1, end, f(so_far, element(array, index)), f) } else { so_far }

/// Calls `f` on each element, for its effect.
pub fn each[a](array: Array[a], f: fn(a) -> Any) -> () = fold[a, ()](array, (), fn(_, x) => { f(x); })

/// The position of the first element that satisfies `test`.
pub fn find_index[a](array: Array[a], test: fn(a) -> Bool) -> Option[Int] = find_between(array, 0, length(array), test)

fn find_between[a](array: Array[a], index: Int, end: Int, test: fn(a) -> Bool) -> Option[Int] =
  if index >= end { None } else if test(element(array, index)) { Some(index) } else { find_between(array, index + 1, end, test) }

/// The first element that satisfies `test`.
pub fn find[a](array: Array[a], test: fn(a) -> Bool) -> Option[a] = case find_index(array, test) {
  Some(index) => Some(element(array, index)),
  None => None,
}

/// Whether some element satisfies `test`.
pub fn any[a](array: Array[a], test: fn(a) -> Bool) -> Bool = find_index(array, test) is Some(Any)

/// Whether every element satisfies `test`.
pub fn all[a](array: Array[a], test: fn(a) -> Bool) -> Bool = !any(array, fn(x: a) => !test(x))

/// Whether some element is `==` to `wanted`.
pub fn contains[a](array: Array[a], wanted: a) -> Bool = any(array, fn(x: a) => x == wanted)

/// In ascending order by `compare`.
pub fn sort[a](array: Array[a]) -> Array[a] = sort_by(array, compare)

/// In ascending order by `order`. Equal elements keep their order.
pub fn sort_by[a](array: Array[a], order: fn(a, a) -> Ordering) -> Array[a] = from_list(list.sort_by(to_list(array), order))

/// In an array sorted by `compare`, the first position of `wanted` as `Ok`, or else as `Err` the position
/// where it would go.
pub fn binary_search[a](array: Array[a], wanted: a) -> Result[Int, Int] = {
  let index = lower_bound(array, wanted, 0, length(array), 63);
  if index < length(array) && compare(element(array, index), wanted) is Equal { Ok(index) } else { Err(index) }
}

// Halving does not count as progress, so `steps` counts the halvings down.
fn lower_bound[a](array: Array[a], wanted: a, low: Int, high: Int, steps: Int) -> Int =
  if steps > 0 && low < high {
    let middle = (low + high) / 2;
    case compare(element(array, middle), wanted) {
      Less => lower_bound(array, wanted, middle + 1, high, steps - 1),
      _ => lower_bound(array, wanted, low, middle, steps - 1),
    }
  } else {
    low
  }

/// The array without elements.
pub fn new() -> Array[Never] = builtin

/// Adds `x` at the end.
pub fn push[a](&array: Array[a], x: a) -> () = builtin

fn take_last[a](&array: Array[a]) -> a = builtin

/// Takes out the last element, if there is one.
pub fn pop[a](&array: Array[a]) -> Option[a] = if length(array) > 0 { Some(take_last(&array)) } else { None }

/// Exchanges two elements. A position out of range is the error `index`.
pub fn swap[a](&array: Array[a], first: Int, second: Int) -> () = builtin

/// Puts `x` at `index`, which may be the length, and moves the later elements up.
pub fn insert[a](&array: Array[a], index: Int, x: a) -> () = builtin

/// Takes out the element at `index`, and moves the later ones down.
pub fn remove[a](&array: Array[a], index: Int) -> a = builtin

/// Adds the elements of `other` at the end.
pub fn extend[a](&array: Array[a], other: Array[a]) -> () = builtin

/// Keeps no more than the first `length` elements.
pub fn truncate[a](&array: Array[a], length: Int) -> () = builtin

/// Replaces every element by `x`.
pub fn fill[a](&array: Array[a], x: a) -> () = builtin

// With `--verify`, the compiler calls this before each write.
fn audit[a](written: a) -> a = builtin
