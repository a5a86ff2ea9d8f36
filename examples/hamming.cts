// Infinite streams that are proved never to stall. `total corec` means that each next cell arrives after
// finitely many steps, even where a stream is defined in terms of itself.

import list

codata Stream[a] = More(a, Stream[a])

total fn take[a](stream: Stream[a], count: Int) -> List[a] =
  if count <= 0 { [] } else { case stream { More(x, rest) => [x, ..take(rest, count - 1)] } }

total corec fn map[a, b](stream: Stream[a], f: fn(a) -> b) -> Stream[b] = case stream {
  More(x, rest) => More(f(x), map(rest, f)),
}

/// Merges two ascending streams, without repeats.
total corec fn merge(left: Stream[Int], right: Stream[Int]) -> Stream[Int] = case (left, right) {
  (More(x, xs), More(y, ys)) => case compare(x, y) {
    Less => More(x, merge(xs, right)),
    Equal => More(x, merge(xs, ys)),
    Greater => More(y, merge(left, ys)),
  },
}

/// The numbers with no prime factor above 5: 1, and then their own multiples by 2, 3 and 5.
total corec fn hamming() -> Stream[Int] =
  More(1, merge(map(hamming(), fn(n) => 2 * n), merge(map(hamming(), fn(n) => 3 * n), map(hamming(), fn(n) => 5 * n))))

/// The rows of Pascal's triangle.
total corec fn pascal() -> Stream[List[Int]] =
  More([1], map(pascal(), fn(row) => list.zip_with([0, ..row], list.append(row, [0]), fn(a, b) => a + b)))

total fn main() = {
  println(take(hamming(), 15));
  list.each(take(pascal(), 5), println)
}

//! run
//> [1, 2, 3, 4, 5, 6, 8, 9, 10, 12, 15, 16, 18, 20, 24]
//> [1]
//> [1, 1]
//> [1, 2, 1]
//> [1, 3, 3, 1]
//> [1, 4, 6, 4, 1]

// Without a first element, this one would wait for itself.
//! reject not-total
//| total corec fn stalled() -> Stream[Int] = map(stalled(), fn(n) => 2 * n)
