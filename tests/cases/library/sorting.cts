// `list.sort` and its kin have ways of their own for Ints, Floats and Strings, which must agree with `compare`.
import float
import list

fn agrees(xs: List[Any]) -> Bool = {
  let numbered = list.enumerate(xs);
  let by_order = list.sort_by(numbered, fn(a, b) => compare(a.1, b.1));
  show(list.sort_by_key(numbered, fn(entry) => entry.1)) == show(by_order)
    && show(list.sort(xs)) == show(list.map(by_order, fn(entry) => entry.1))
}
fn words(length: Int) -> List[String] =
  if length > 0 { ["", ..list.flat_map(words(length - 1), fn(rest) => ["é" ++ rest, "\0" ++ rest, "abcdefg" ++ rest])] } else { [""] }

//! eval agrees([3, -4611686018427387904, 0, 4611686018427387903, -1, 3])
//> True
//! eval agrees([0.0, float.nan, -0.0, 1e300, -float.infinity, -float.nan, 5e-324, -1.5, 0.0, float.infinity])
//> True
//! eval agrees(list.append(words(3), words(2)))
//> True
//! eval agrees([(1, "b"), 2.0, "a", (1, "a"), 2, [1], None, {a: 1}, 2, (1, "a")])
//> True
//! eval (list.sort([]), list.sort_descending([1, 3, 2]), list.sort_by_key_descending([(1, "a"), (2, "b"), (1, "c")], fn(pair) => pair.0))
//> ([], [3, 2, 1], [(2, "b"), (1, "a"), (1, "c")])
//! eval (list.tally(["b", "a", "c", "c", "b"]), list.tally_by([1, 2, 4], fn(n) => n % 2), list.chunk_by([1, 3, 2, 5], fn(n) => n % 2))
//> ([("b", 2), ("c", 2), ("a", 1)], [(0, 2), (1, 1)], [(1, [1, 3]), (0, [2]), (1, [5])])
//! eval (list.unique_by([3, 1, 2, 4], fn(n) => n % 2), list.sum_by([(1, 2), (3, 4)], fn(pair) => pair.1), float.mean([1.0, 2.0]), float.mean([]))
//> ([3, 2], 6, Some(1.5), None)
//! fail incomparable list.sort([(1, agrees), (1, agrees)])
