// Lazy sequences, finite or not. Each cell is computed once, when it is first needed. The functions marked
// "not total" may search an infinite stream for ever, so total code cannot use them.

/// The end, or an element and the stream after it.
pub codata Stream[a] = Ended | More(a, Stream[a])

/// The Ints from `n` upward.
pub corec fn from(n: Int) -> Stream[Int] = More(n, after(n))

// The addition waits for its cell, so that the greatest Int can be reached.
corec fn after(n: Int) -> Stream[Int] = More(n + 1, after(n + 1))

/// The Ints from `from` up to but not including `up_to`.
pub corec fn range(from: Int, up_to: Int) -> Stream[Int] = if from < up_to { More(from, range(from + 1, up_to)) } else { Ended }

/// `x` for ever.
pub corec fn repeat[a](x: a) -> Stream[a] = More(x, repeat(x))

/// `x`, `f(x)`, `f(f(x))` and so on.
pub corec fn iterate[a](x: a, f: fn(a) -> a) -> Stream[a] = More(x, iterate_after(x, f))

corec fn iterate_after[a](x: a, f: fn(a) -> a) -> Stream[a] = { let next = f(x); More(next, iterate_after(next, f)) }

/// The elements that `step` gives, each with the next state, until it gives `None`.
pub corec fn unfold[s, a](state: s, step: fn(s) -> Option[(a, s)]) -> Stream[a] = case step(state) {
  None => Ended,
  Some((x, next)) => More(x, unfold(next, step)),
}

/// The elements of a list.
pub corec fn from_list[a](xs: List[a]) -> Stream[a] = case xs { [] => Ended, [x, ..rest] => More(x, from_list(rest)) }

/// The elements of a list, over and over.
pub fn cycle[a](xs: List[a]) -> Stream[a] = cycle_from(xs, xs)

corec fn cycle_from[a](left: List[a], whole: List[a]) -> Stream[a] = case (left, whole) {
  ([x, ..rest], _) | ([], [x, ..rest]) => More(x, cycle_from(rest, whole)),
  ([], []) => Ended,
}

/// The first element.
pub fn first[a](stream: Stream[a]) -> Option[a] = case stream { Ended => None, More(x, _) => Some(x) }

/// All but the first element.
pub corec fn rest[a](stream: Stream[a]) -> Stream[a] = case stream { Ended => Ended, More(_, others) => others }

/// The element at `index`, counting from 0.
pub fn get[a](stream: Stream[a], index: Int) -> Option[a] = if index < 0 { None } else { first(drop(stream, index)) }

/// The first `count` elements, as a list.
pub fn take[a](stream: Stream[a], count: Int) -> List[a] =
  if count > 0 { case stream { Ended => [], More(x, others) => [x, ..take(others, count - 1)] } } else { [] }

/// All but the first `count` elements, which are computed at once.
pub fn drop[a](stream: Stream[a], count: Int) -> Stream[a] =
  if count > 0 { case stream { Ended => Ended, More(_, others) => drop(others, count - 1) } } else { stream }

/// The first `count` elements, as a stream.
pub corec fn limit[a](stream: Stream[a], count: Int) -> Stream[a] =
  if count > 0 { case stream { Ended => Ended, More(x, others) => More(x, limit(others, count - 1)) } } else { Ended }

/// The elements before the first that fails `test`.
pub corec fn take_while[a](stream: Stream[a], test: fn(a) -> Bool) -> Stream[a] = case stream {
  More(x, others) if test(x) => More(x, take_while(others, test)),
  _ => Ended,
}

/// `f` of each element.
pub corec fn map[a, b](stream: Stream[a], f: fn(a) -> b) -> Stream[b] = case stream {
  Ended => Ended,
  More(x, others) => More(f(x), map(others, f)),
}

/// What a fold has after each element.
pub corec fn scan[a, b](stream: Stream[a], initial: b, f: fn(b, a) -> b) -> Stream[b] = case stream {
  Ended => Ended,
  More(x, others) => { let next = f(initial, x); More(next, scan(others, next, f)) },
}

/// `f` of the elements at each position, as far as the shorter stream goes.
pub corec fn zip_with[a, b, c](left: Stream[a], right: Stream[b], f: fn(a, b) -> c) -> Stream[c] = case left {
  Ended => Ended,
  More(x, xs) => case right { Ended => Ended, More(y, ys) => More(f(x, y), zip_with(xs, ys, f)) },
}

/// Pairs the elements by position, as far as the shorter stream goes.
pub fn zip[a, b](left: Stream[a], right: Stream[b]) -> Stream[(a, b)] = zip_with(left, right, fn(x: a, y: b) => (x, y))

/// The elements of `stream`, then those of `other`.
pub corec fn append[a](stream: Stream[a], other: Stream[a]) -> Stream[a] = case stream {
  Ended => other,
  More(x, others) => More(x, append(others, other)),
}

/// An element from each in turn, then the rest of the longer.
pub corec fn interleave[a](stream: Stream[a], other: Stream[a]) -> Stream[a] = case stream {
  Ended => other,
  More(x, others) => More(x, interleave(other, others)),
}

/// The elements that satisfy `keep`. Not total.
pub corec fn filter[a](stream: Stream[a], keep: fn(a) -> Bool) -> Stream[a] = case drop_until(stream, keep) {
  Ended => Ended,
  More(x, others) => More(x, filter(others, keep)),
}

/// What `f` gives for the elements where it gives something. Not total.
pub corec fn filter_map[a, b](stream: Stream[a], f: fn(a) -> Option[b]) -> Stream[b] = case stream {
  Ended => Ended,
  More(x, others) => case f(x) { Some(y) => More(y, filter_map(others, f)), None => filter_map(others, f) },
}

/// The streams that `f` gives for the elements, one after another. Not total.
pub corec fn flat_map[a, b](stream: Stream[a], f: fn(a) -> Stream[b]) -> Stream[b] = case stream {
  Ended => Ended,
  More(x, others) => append(f(x), flat_map(others, f)),
}

/// The elements from the first that fails `test`. Not total.
pub corec fn drop_while[a](stream: Stream[a], test: fn(a) -> Bool) -> Stream[a] = drop_until(stream, fn(x: a) => !test(x))

fn drop_until[a](stream: Stream[a], test: fn(a) -> Bool) -> Stream[a] = case stream {
  More(x, others) if !test(x) => drop_until(others, test),
  _ => stream,
}

/// The first element that satisfies `test`. Not total.
pub fn find[a](stream: Stream[a], test: fn(a) -> Bool) -> Option[a] = first(drop_until(stream, test))

/// Combines all the elements from left to right. Not total.
pub fn fold[a, b](stream: Stream[a], initial: b, f: fn(b, a) -> b) -> b = case stream {
  Ended => initial,
  More(x, others) => fold(others, f(initial, x), f),
}

/// Calls `f` on each element, for its effect. Not total.
pub fn each[a](stream: Stream[a], f: fn(a) -> Any) -> () = fold[a, ()](stream, (), fn(_, x) => { f(x); })

/// All the elements. Not total.
pub fn to_list[a](stream: Stream[a]) -> List[a] = case stream { Ended => [], More(x, others) => [x, ..to_list(others)] }
