// Linked lists. Positions count from 0, and a function argument is called from left to right unless
// stated otherwise.

/// The Ints from `from` up to but not including `up_to`.
pub fn range(from: Int, up_to: Int) -> List[Int] = range_onto(from, up_to, [])

fn range_onto(from: Int, up_to: Int, done: List[Int]) -> List[Int] =
  if up_to > from { range_onto(from, up_to - 1, [up_to - 1, ..done]) } else { done }

/// `count` copies of `x`.
pub fn repeat[a](x: a, count: Int) -> List[a] = repeat_onto(x, count, [])

fn repeat_onto[a](x: a, count: Int, done: List[a]) -> List[a] =
  if count > 0 { repeat_onto(x, count - 1, [x, ..done]) } else { done }

/// `[f(0), f(1), …]`, with `count` elements.
pub fn init[a](count: Int, f: fn(Int) -> a) -> List[a] = init_from(0, count, f)

fn init_from[a](index: Int, count: Int, f: fn(Int) -> a) -> List[a] =
  if index < count { [f(index), ..init_from(index + 1, count, f)] } else { [] }

/// The number of elements, in linear time.
pub fn length(xs: List[Any]) -> 0.. = length_from(0, xs)

fn length_from(so_far: 0.., xs: List[Any]) -> 0.. = case xs {
  [] => so_far,
  [_, ..rest] => length_from(so_far + 1, rest),
}

/// Whether it is `[]`.
pub fn is_empty(xs: List[Any]) -> Bool = case xs { [] => True, _ => False }

/// The first element.
pub fn first[a](xs: List[a]) -> Option[a] = case xs { [] => None, [x, .._] => Some(x) }

/// All but the first element.
pub fn rest[a](xs: List[a]) -> Option[List[a]] = case xs { [] => None, [_, ..others] => Some(others) }

/// The last element.
pub fn last[a](xs: List[a]) -> Option[a] = case xs { [] => None, [x] => Some(x), [_, ..rest] => last(rest) }

/// The element at `index`.
pub fn get[a](xs: List[a], index: Int) -> Option[a] = if index < 0 { None } else { first(drop(xs, index)) }

/// The elements in the opposite order.
pub fn reverse[a](xs: List[a]) -> List[a] = builtin

/// The elements of `xs`, then those of `ys`. Only `xs` is copied.
pub fn append[a](xs: List[a], ys: List[a]) -> List[a] = case xs {
  [] => ys,
  [x, ..rest] => [x, ..append(rest, ys)],
}

/// The lists, one after another.
pub fn concat[a](lists: List[List[a]]) -> List[a] = flat_map(lists, fn(xs: List[a]) => xs)

/// The elements, with `separator` between each two.
pub fn intersperse[a](xs: List[a], separator: a) -> List[a] = case xs {
  [] | [_] => xs,
  [x, ..rest] => [x, separator, ..intersperse(rest, separator)],
}

/// `f` of each element.
pub fn map[a, b](xs: List[a], f: fn(a) -> b) -> List[b] = case xs {
  [] => [],
  [x, ..rest] => [f(x), ..map(rest, f)],
}

/// `f` of each element and its position.
pub fn index_map[a, b](xs: List[a], f: fn(a, Int) -> b) -> List[b] = index_map_from(xs, 0, f)

fn index_map_from[a, b](xs: List[a], index: Int, f: fn(a, Int) -> b) -> List[b] = case xs {
  [] => [],
  [x, ..rest] => [f(x, index), ..index_map_from(rest, index + 1, f)],
}

/// Each element, after its position.
pub fn enumerate[a](xs: List[a]) -> List[(Int, a)] = index_map(xs, fn(x: a, index: Int) => (index, x))

/// The lists that `f` gives for the elements, one after another.
pub fn flat_map[a, b](xs: List[a], f: fn(a) -> List[b]) -> List[b] = flat_map_after([], xs, f)

fn flat_map_after[a, b](pending: List[b], xs: List[a], f: fn(a) -> List[b]) -> List[b] = case (pending, xs) {
  ([y, ..more], _) => [y, ..flat_map_after(more, xs, f)],
  ([], [x, ..rest]) => flat_map_after(f(x), rest, f),
  ([], []) => [],
}

/// `f` of each element, or the first error.
pub fn try_map[a, b, e](xs: List[a], f: fn(a) -> Result[b, e]) -> Result[List[b], e] = try_map_onto([], xs, f)

fn try_map_onto[a, b, e](done: List[b], xs: List[a], f: fn(a) -> Result[b, e]) -> Result[List[b], e] = case xs {
  [] => Ok(reverse(done)),
  [x, ..rest] => case f(x) { Ok(y) => try_map_onto([y, ..done], rest, f), Err(problem) => Err(problem) },
}

/// The elements that satisfy `keep`.
pub fn filter[a](xs: List[a], keep: fn(a) -> Bool) -> List[a] = case xs {
  [] => [],
  [x, ..rest] => if keep(x) { [x, ..filter(rest, keep)] } else { filter(rest, keep) },
}

/// What `f` gives for the elements where it gives something.
pub fn filter_map[a, b](xs: List[a], f: fn(a) -> Option[b]) -> List[b] = case xs {
  [] => [],
  [x, ..rest] => case f(x) { Some(y) => [y, ..filter_map(rest, f)], None => filter_map(rest, f) },
}

/// The elements that satisfy `test`, and those that do not.
pub fn partition[a](xs: List[a], test: fn(a) -> Bool) -> (List[a], List[a]) = case xs {
  [] => ([], []),
  [x, ..rest] => {
    let passes = test(x);
    let (yes, no) = partition(rest, test);
    if passes { ([x, ..yes], no) } else { (yes, [x, ..no]) }
  },
}

/// Combines the elements from left to right: `fold([1, 2], z, f)` is `f(f(z, 1), 2)`.
pub fn fold[a, b](xs: List[a], initial: b, f: fn(b, a) -> b) -> b = case xs {
  [] => initial,
  [x, ..rest] => fold(rest, f(initial, x), f),
}

/// Combines the elements from right to left: `fold_right([1, 2], z, f)` is `f(f(z, 2), 1)`.
pub fn fold_right[a, b](xs: List[a], initial: b, f: fn(b, a) -> b) -> b = fold(reverse(xs), initial, f)

/// Like `fold`, but ends at the first error.
pub fn try_fold[a, b, e](xs: List[a], initial: b, f: fn(b, a) -> Result[b, e]) -> Result[b, e] = case xs {
  [] => Ok(initial),
  [x, ..rest] => case f(initial, x) { Ok(next) => try_fold(rest, next, f), Err(problem) => Err(problem) },
}

/// Like `fold`, starting from the first element.
pub fn reduce[a](xs: List[a], f: fn(a, a) -> a) -> Option[a] = case xs {
  [] => None,
  [x, ..rest] => Some(fold(rest, x, f)),
}

/// What `fold` has after each element.
pub fn scan[a, b](xs: List[a], initial: b, f: fn(b, a) -> b) -> List[b] = case xs {
  [] => [],
  [x, ..rest] => { let next = f(initial, x); [next, ..scan(rest, next, f)] },
}

/// Calls `f` on each element, for its effect.
pub fn each[a](xs: List[a], f: fn(a) -> Any) -> () = case xs {
  [] => (),
  [x, ..rest] => { f(x); each(rest, f) },
}

/// Adds the Ints; `float.sum` adds Floats.
pub fn sum(xs: List[Int]) -> Int = fold[Int, Int](xs, 0, fn(so_far, x) => so_far + x)

/// Adds the Ints that `f` gives for the elements; `float.sum_by` adds Floats.
pub fn sum_by[a](xs: List[a], f: fn(a) -> Int) -> Int = fold[a, Int](xs, 0, fn(so_far, x) => so_far + f(x))

/// Multiplies the Ints.
pub fn product(xs: List[Int]) -> Int = fold[Int, Int](xs, 1, fn(so_far, x) => so_far * x)

/// How many elements satisfy `test`.
pub fn count[a](xs: List[a], test: fn(a) -> Bool) -> 0.. =
  fold[a, 0..](xs, 0, fn(so_far, x) => if test(x) { so_far + 1 } else { so_far })

/// The first of the least elements by `compare`.
pub fn min[a](xs: List[a]) -> Option[a] = min_by(xs, compare)

/// The first of the greatest elements by `compare`.
pub fn max[a](xs: List[a]) -> Option[a] = max_by(xs, compare)

/// The first of the least elements by `order`.
pub fn min_by[a](xs: List[a], order: fn(a, a) -> Ordering) -> Option[a] =
  reduce[a](xs, fn(best, x) => case order(best, x) { Greater => x, _ => best })

/// The first of the greatest elements by `order`.
pub fn max_by[a](xs: List[a], order: fn(a, a) -> Ordering) -> Option[a] =
  reduce[a](xs, fn(best, x) => case order(best, x) { Less => x, _ => best })

/// The first of the elements with the least `key`, which is called once for each.
pub fn min_by_key[a, k](xs: List[a], key: fn(a) -> k) -> Option[a] = best_by_key(xs, key, Less)

/// The first of the elements with the greatest `key`, which is called once for each.
pub fn max_by_key[a, k](xs: List[a], key: fn(a) -> k) -> Option[a] = best_by_key(xs, key, Greater)

fn best_by_key[a, k](xs: List[a], key: fn(a) -> k, better: Ordering) -> Option[a] = case xs {
  [] => None,
  [x, ..rest] => Some(best_after(x, key(x), rest, key, better)),
}

fn best_after[a, k](best: a, best_key: k, xs: List[a], key: fn(a) -> k, better: Ordering) -> a = case xs {
  [] => best,
  [x, ..rest] => {
    let own = key(x);
    if compare(own, best_key) == better { best_after(x, own, rest, key, better) }
    else { best_after(best, best_key, rest, key, better) }
  },
}

/// Whether some element satisfies `test`. It stops at the first that does.
pub fn any[a](xs: List[a], test: fn(a) -> Bool) -> Bool = case xs {
  [] => False,
  [x, ..rest] => test(x) || any(rest, test),
}

/// Whether every element satisfies `test`. It stops at the first that does not.
pub fn all[a](xs: List[a], test: fn(a) -> Bool) -> Bool = case xs {
  [] => True,
  [x, ..rest] => test(x) && all(rest, test),
}

/// Whether some element is `==` to `wanted`.
pub fn contains[a](xs: List[a], wanted: a) -> Bool = any(xs, fn(x: a) => x == wanted)

/// The first element that satisfies `test`.
pub fn find[a](xs: List[a], test: fn(a) -> Bool) -> Option[a] = case xs {
  [] => None,
  [x, ..rest] => if test(x) { Some(x) } else { find(rest, test) },
}

/// What `f` gives for the first element where it gives something.
pub fn find_map[a, b](xs: List[a], f: fn(a) -> Option[b]) -> Option[b] = case xs {
  [] => None,
  [x, ..rest] => case f(x) { None => find_map(rest, f), found => found },
}

/// The position of the first element that satisfies `test`.
pub fn find_index[a](xs: List[a], test: fn(a) -> Bool) -> Option[Int] = find_index_from(xs, 0, test)

fn find_index_from[a](xs: List[a], index: Int, test: fn(a) -> Bool) -> Option[Int] = case xs {
  [] => None,
  [x, ..rest] => if test(x) { Some(index) } else { find_index_from(rest, index + 1, test) },
}

/// The position of the first element that is `==` to `wanted`.
pub fn index_of[a](xs: List[a], wanted: a) -> Option[Int] = find_index(xs, fn(x: a) => x == wanted)

/// The value in the first pair whose key is `==` to `key`.
pub fn lookup[k, v](pairs: List[(k, v)], key: k) -> Option[v] = case pairs {
  [] => None,
  [(here, value), ..rest] => if here == key { Some(value) } else { lookup(rest, key) },
}

/// The first `count` elements, or all if there are fewer.
pub fn take[a](xs: List[a], count: Int) -> List[a] = case xs {
  [x, ..rest] if count > 0 => [x, ..take(rest, count - 1)],
  _ => [],
}

/// All but the first `count` elements.
pub fn drop[a](xs: List[a], count: Int) -> List[a] = case xs {
  [_, ..rest] if count > 0 => drop(rest, count - 1),
  _ => xs,
}

/// The elements from `from` up to but not including `up_to`, as far as the list has them.
pub fn slice[a](xs: List[a], from: Int, up_to: Int) -> List[a] = drop(take(xs, up_to), from)

/// `take` and `drop` together.
pub fn split_at[a](xs: List[a], index: Int) -> (List[a], List[a]) = (take(xs, index), drop(xs, index))

/// The elements before the first that fails `test`.
pub fn take_while[a](xs: List[a], test: fn(a) -> Bool) -> List[a] = case xs {
  [x, ..rest] if test(x) => [x, ..take_while(rest, test)],
  _ => [],
}

/// The elements from the first that fails `test`.
pub fn drop_while[a](xs: List[a], test: fn(a) -> Bool) -> List[a] = case xs {
  [x, ..rest] if test(x) => drop_while(rest, test),
  _ => xs,
}

/// `take_while` and `drop_while` together, testing each element once.
pub fn split_while[a](xs: List[a], test: fn(a) -> Bool) -> (List[a], List[a]) = {
  let front = take_while(xs, test);
  (front, drop(xs, length(front)))
}

/// Pieces of `size` elements; the last may be shorter. A size below 1 panics.
pub fn chunks[a](xs: List[a], size: Int) -> List[List[a]] =
  if size < 1 { panic("list.chunks: the size ${size} is less than 1") } else { chunks_of(xs, size) }

fn chunks_of[a](xs: List[a], size: Int) -> List[List[a]] = case xs {
  [] => [],
  [_, ..rest] => [take(xs, size), ..chunks_of(drop(rest, size - 1), size)],
}

/// Every run of `size` neighbours: `windows([1, 2, 3], 2)` is `[[1, 2], [2, 3]]`. A size below 1 panics.
pub fn windows[a](xs: List[a], size: Int) -> List[List[a]] =
  if size < 1 { panic("list.windows: the size ${size} is less than 1") } else { windows_of(xs, drop(xs, size - 1), size) }

fn windows_of[a](starts: List[a], ends: List[a], size: Int) -> List[List[a]] = case (starts, ends) {
  ([_, ..later_starts], [_, ..later_ends]) => [take(starts, size), ..windows_of(later_starts, later_ends, size)],
  _ => [],
}

/// Pairs the elements by position, as far as the shorter list goes.
pub fn zip[a, b](xs: List[a], ys: List[b]) -> List[(a, b)] = zip_with(xs, ys, fn(x: a, y: b) => (x, y))

/// `f` of the elements at each position, as far as the shorter list goes.
pub fn zip_with[a, b, c](xs: List[a], ys: List[b], f: fn(a, b) -> c) -> List[c] = case (xs, ys) {
  ([x, ..more_xs], [y, ..more_ys]) => [f(x, y), ..zip_with(more_xs, more_ys, f)],
  _ => [],
}

/// The first components, and the second ones.
pub fn unzip[a, b](pairs: List[(a, b)]) -> (List[a], List[b]) = (
  map(pairs, fn(pair: (a, b)) => case pair { (x, _) => x }),
  map(pairs, fn(pair: (a, b)) => case pair { (_, y) => y }),
)

/// Turns rows into columns. A short row adds nothing to the columns that it lacks.
pub fn transpose[a](rows: List[List[a]]) -> List[List[a]] = fold_right[List[a], List[List[a]]](rows, [], put_on_top)

fn put_on_top[a](columns: List[List[a]], row: List[a]) -> List[List[a]] = case (row, columns) {
  ([], _) => columns,
  ([x, ..rest], []) => [[x], ..put_on_top([], rest)],
  ([x, ..rest], [column, ..others]) => [[x, ..column], ..put_on_top(others, rest)],
}

/// In ascending order by `compare`.
pub fn sort[a](xs: List[a]) -> List[a] = builtin

/// In descending order by `compare`.
pub fn sort_descending[a](xs: List[a]) -> List[a] = reverse(sort(reverse(xs)))

/// In ascending order by `order`. Equal elements keep their order. `fn(x, y) => compare(y, x)` sorts downwards.
pub fn sort_by[a](xs: List[a], order: fn(a, a) -> Ordering) -> List[a] = {
  let (sorted, _) = sort_front(xs, length(xs), 63, order);
  // Pairing with `xs` drops nothing, and proves that the result is no longer.
  zip_with(sorted, xs, fn(x: a, _: a) => x)
}

// Sorts the first `count` elements, and gives the others beside them. Halving does not count as progress,
// so `levels` counts the halvings down.
fn sort_front[a](xs: List[a], count: Int, levels: Int, order: fn(a, a) -> Ordering) -> (List[a], List[a]) =
  if levels > 0 && count > 2 {
    let (left, others) = sort_front(xs, count / 2, levels - 1, order);
    let (right, rest) = sort_front(others, count - count / 2, levels - 1, order);
    (merge_by(left, right, order), rest)
  } else {
    case xs {
      [x, y, ..rest] if count == 2 => (case order(x, y) { Greater => [y, x], _ => [x, y] }, rest),
      [x, ..rest] => ([x], rest),
      [] => ([], []),
    }
  }

/// In ascending order of `key`, which is called once for each element. Equal elements keep their order.
pub fn sort_by_key[a, k](xs: List[a], key: fn(a) -> k) -> List[a] = sort_by_keys(xs, map(xs, key))

/// Like `sort_by_key`, from the greatest key down. Equal elements still keep their order.
pub fn sort_by_key_descending[a, k](xs: List[a], key: fn(a) -> k) -> List[a] =
  reverse(sort_by_keys(reverse(xs), reverse(map(xs, key))))

// `keys` has one for each element.
fn sort_by_keys[a](xs: List[a], keys: List[Any]) -> List[a] = builtin

fn sorted_pairs[a, k](xs: List[a], key: fn(a) -> k) -> List[(k, a)] = {
  let keys = map(xs, key);
  sort_by_keys(zip(keys, xs), keys)
}

/// Merges two lists that are sorted by `order`. Among equal elements, those of `xs` come first.
pub fn merge_by[a](xs: List[a], ys: List[a], order: fn(a, a) -> Ordering) -> List[a] = case (xs, ys) {
  ([], _) => ys,
  (_, []) => xs,
  ([x, ..more_xs], [y, ..more_ys]) => case order(x, y) {
    Greater => [y, ..merge_by(xs, more_ys, order)],
    _ => [x, ..merge_by(more_xs, ys, order)],
  },
}

/// Each key that `key` gives, in ascending order, with its elements in their own order.
pub fn group_by[a, k](xs: List[a], key: fn(a) -> k) -> List[(k, List[a])] =
  fold_right[(k, a), List[(k, List[a])]](sorted_pairs(xs, key), [], fn(groups, pair) => case (pair, groups) {
    ((here, x), [(next, members), ..rest]) if compare(here, next) is Equal => [(here, [x, ..members]), ..rest],
    ((here, x), _) => [(here, [x]), ..groups],
  })

/// Each distinct element and how often it occurs, the commonest first, and ties in ascending order.
pub fn tally[a](xs: List[a]) -> List[(a, Int)] = {
  let counts = fold_right[a, List[(a, Int)]](sort(xs), [], fn(counted, x) => case counted {
    [(next, count), ..rest] if compare(x, next) is Equal => [(x, count + 1), ..rest],
    _ => [(x, 1), ..counted],
  });
  sort_by_key[(a, Int), Int](counts, fn(entry) => case entry { (_, count) => -count })
}

/// Like `tally`, for the key of each element.
pub fn tally_by[a, k](xs: List[a], key: fn(a) -> k) -> List[(k, Int)] = tally(map(xs, key))

/// The runs of neighbours with `==` keys, each after its key. Unlike `group_by`, it does not sort.
pub fn chunk_by[a, k](xs: List[a], key: fn(a) -> k) -> List[(k, List[a])] =
  fold_right[(k, a), List[(k, List[a])]](zip(map(xs, key), xs), [], fn(runs, pair) => case (pair, runs) {
    ((here, x), [(next, members), ..rest]) if here == next => [(here, [x, ..members]), ..rest],
    ((here, x), _) => [(here, [x]), ..runs],
  })

/// The first occurrence of each element, by `compare`, in O(n log n) time.
pub fn unique[a](xs: List[a]) -> List[a] = unique_by(xs, fn(x: a) => x)

/// The first element for each distinct `key`.
pub fn unique_by[a, k](xs: List[a], key: fn(a) -> k) -> List[a] = {
  let groups = group_by[(Int, a), k](enumerate(xs), fn(entry) => case entry { (_, x) => key(x) });
  let firsts = filter_map[(k, List[(Int, a)]), Int](groups, fn(group) => case group {
    (_, [(index, _), .._]) => Some(index),
    _ => None,
  });
  pick(xs, 0, sort(firsts))
}

// The elements at the ascending positions `wanted`, where `xs` starts at position `index`.
fn pick[a](xs: List[a], index: Int, wanted: List[Int]) -> List[a] = case (xs, wanted) {
  ([x, ..rest], [next, ..later]) => if index == next { [x, ..pick(rest, index + 1, later)] } else { pick(rest, index + 1, wanted) },
  _ => [],
}
