// Every function of `list`.
import int
import list

let digits = [3, 1, 4, 1, 5]
fn odd(n: Int) -> Bool = n % 2 == 1
fn noisy(n: Int) -> Int = { print(n); n }
fn halve(n: Int) -> Result[Int, String] = if odd(n) { Err("${n} is odd") } else { Ok(n / 2) }
fn by_key(a: (Int, Any), b: (Int, Any)) -> Ordering = case (a, b) { ((x, _), (y, _)) => compare(x, y) }
fn scrambled(count: Int) -> List[Int] = list.init(count, fn(i) => (i * 7919 + 13) % 31)

fn insert(sorted: List[(Int, Int)], x: (Int, Int)) -> List[(Int, Int)] = case sorted {
  [y, ..rest] if by_key(y, x) != Greater => [y, ..insert(rest, x)],
  _ => [x, ..sorted],
}

// An insertion sort is plainly stable.
fn sorts_stably(count: Int) -> Bool = {
  let pairs = list.zip(scrambled(count), list.range(0, count));
  list.sort_by(pairs, by_key) == list.fold(pairs, [], insert)
}

//! eval (list.range(-1, 3), list.range(3, 3), list.range(3, 0), list.range(int.max_value - 1, int.max_value), list.range(int.min_value, int.min_value))
//> ([-1, 0, 1, 2], [], [], [4611686018427387902], [])
//! eval (list.repeat("a", 2), list.repeat(1, -1), list.init(3, fn(i) => i * i), list.length(digits), list.is_empty([]), list.is_empty(digits))
//> (["a", "a"], [], [0, 1, 4], 5, True, False)
//! eval (list.first(digits), list.rest(digits), list.last(digits), list.first([]), list.rest([]), list.last([]))
//> (Some(3), Some([1, 4, 1, 5]), Some(5), None, None, None)
//! eval list.map([-1, 0, 4, 5], fn(index) => list.get(digits, index))
//> [None, Some(3), Some(5), None]
//! eval (list.reverse(digits), list.reverse([]), list.append([1], ["a"]), list.concat([[], [1, 2], [], [3]]), list.intersperse([1, 2, 3], 0))
//> ([5, 1, 4, 1, 3], [], [1, "a"], [1, 2, 3], [1, 0, 2, 0, 3])
//! eval (list.index_map(["a", "b"], fn(s, i) => "${i}${s}"), list.enumerate(["a"]), list.flat_map([2, 0, 1], fn(n) => list.repeat(n, n)))
//> (["0a", "1b"], [(0, "a")], [2, 2, 1])
//! eval (list.try_map([2, 4], halve), list.try_map([2, 3, 5], halve))
//> (Ok([1, 2]), Err("3 is odd"))
//! eval (list.filter(digits, odd), list.filter_map(["1", "x"], int.parse), list.partition(digits, odd))
//> ([3, 1, 1, 5], [1], ([3, 1, 1, 5], [4]))
//! eval (list.fold(digits, "", fn(s, n) => "${s}${n}"), list.fold_right(digits, "", fn(s, n) => "${s}${n}"), list.scan(digits, 0, fn(a, b) => a + b))
//> ("31415", "51413", [3, 4, 8, 9, 14])
//! eval (list.try_fold([2, 2], 4, fn(a, b) => halve(a + b + 2)), list.try_fold([2, 2], 4, fn(a, b) => halve(a + b)))
//> (Ok(4), Err("5 is odd"))
//! eval (list.reduce(digits, fn(a, b) => a - b), list.sum(digits), list.product(digits), list.sum([]), list.product([]), list.count(digits, odd))
//> (Some(-8), 14, 60, 0, 1, 4)
//! eval (list.min(digits), list.max(digits), list.max([]), list.min_by([(1, "a"), (1, "b")], by_key), list.max_by([(1, "a"), (1, "b")], by_key))
//> (Some(1), Some(5), None, Some((1, "a")), Some((1, "a")))
//! eval (list.min_by_key([3, 1, 4, 5], fn(n) => n % 3), list.max_by_key([3, 1, 4], fn(n) => n % 3), list.max_by_key([], odd))
//> (Some(3), Some(1), None)
//! eval (list.index_of(["a", "b", "b"], "b"), list.index_of([1], 2))
//> (Some(1), None)
//! eval (list.any(digits, odd), list.any([], odd), list.all(digits, odd), list.all([], odd), list.contains(digits, 4), list.contains(digits, 2))
//> (True, False, False, True, True, False)
//! eval (list.find(digits, fn(n) => n > 3), list.find_map(["x", "2", "3"], int.parse), list.find_index(digits, fn(n) => n > 3), list.find_index([2], odd))
//> (Some(4), Some(2), Some(2), None)
//! eval (list.lookup([("a", 1), ("a", 2)], "a"), list.lookup([("a", 1)], "b"))
//> (Some(1), None)
//! eval list.map([int.min_value, 0, 2, 9], fn(n) => list.split_at([1, 2, 3], n))
//> [([], [1, 2, 3]), ([], [1, 2, 3]), ([1, 2], [3]), ([1, 2, 3], [])]
//! eval (list.slice(digits, 1, 3), list.slice(digits, -2, 1), list.take_while(digits, odd), list.drop_while(digits, odd), list.split_while(digits, odd))
//> ([1, 4], [3], [3, 1], [4, 1, 5], ([3, 1], [4, 1, 5]))
//! eval (list.chunks(digits, 2), list.chunks([], 2), list.windows(digits, 4), list.windows(digits, 6))
//> ([[3, 1], [4, 1], [5]], [], [[3, 1, 4, 1], [1, 4, 1, 5]], [])
//! fail panic list.chunks(digits, 0)
//! fail panic list.windows(digits, 0)
//! eval (list.zip(digits, ["a", "b"]), list.zip_with([1], digits, fn(a, b) => a + b), list.unzip([(1, "a"), (2, "b")]))
//> ([(3, "a"), (1, "b")], [4], ([1, 2], ["a", "b"]))
//! eval (list.transpose([[1, 2, 3], [4], [5, 6]]), list.transpose([]))
//> ([[1, 4, 5], [2, 6], [3]], [])

//! eval (list.sort(digits), list.sort([]), list.sort(["b", 2, 1.5, [], "a"]), list.merge_by([(1, "a"), (3, "a")], [(1, "b"), (2, "b")], by_key))
//> ([1, 1, 3, 4, 5], [], [2, 1.5, "a", "b", []], [(1, "a"), (1, "b"), (2, "b"), (3, "a")])
//! eval list.all(list.range(0, 40), sorts_stably)
//> True
//! fail incomparable list.sort([odd, odd])
//! eval (list.sort_by_key(digits, odd), list.group_by(digits, fn(n) => n % 3), list.unique(digits), list.unique([2, 1, 2, 1, 0]))
//> ([4, 3, 1, 1, 5], [(0, [3]), (1, [1, 4, 1]), (2, [5])], [3, 1, 4, 5], [2, 1, 0])

// Function arguments are called once for each element, from left to right.
//! eval { list.map([1, 2], noisy); list.partition([3, 4], fn(n) => odd(noisy(n))); list.init(2, noisy); list.sort_by_key([6, 5], noisy); list.each([7, 8], noisy); println("") }
//> 1234016578

//! eval list.range(0, 3000) |> list.map(fn(n) => n * 7 % 3000) |> list.sort |> list.filter(odd) |> list.reverse |> list.take(2)
//> [2999, 2997]
