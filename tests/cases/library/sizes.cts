// What the library's functions do to sizes reaches the proofs of their callers.
import array
import dict
import json
import list
import option
import record

type Ints = List[Int]

fn positive(n: Int) -> Bool = n > 0
fn first[a](pair: (a, Any)) -> a = case pair { (x, _) => x }

fn mapped(xs: List^i[Int]) -> List^i[Int] = list.map(xs, fn(x) => x + 1)
fn indexed(xs: List^i[Int]) -> List^i[Int] = list.index_map(xs, fn(x, index) => x + index)
fn numbered(xs: List^i[Int]) -> List^i[(Int, Int)] = list.enumerate(xs)
fn filtered(xs: List^i[Int]) -> List^i[Int] = list.filter(xs, positive)
fn chosen(xs: List^i[Int]) -> List^i[Int] = list.filter_map(xs, fn(x) => Some(x))
fn parted(xs: List^i[Int]) -> (List^i[Int], List^i[Int]) = list.partition(xs, positive)
fn cut(xs: List^i[Int]) -> (List^i[Int], List^i[Int]) = list.split_at(xs, 2)
fn spanned(xs: List^i[Int]) -> (List^i[Int], List^i[Int]) = list.split_while(xs, positive)
fn sliced(xs: List^i[Int]) -> List^i[Int] = list.slice(xs, 1, 5) |> list.take(3) |> list.drop(1)
fn trimmed(xs: List^i[Int]) -> List^i[Int] = list.drop_while(xs, positive) |> list.take_while(positive)
fn reversed(xs: List^i[Int]) -> List^i[Int] = list.reverse(xs)
fn sorted(xs: List^i[Int]) -> List^i[Int] = list.sort(xs) |> list.sort_by(compare) |> list.sort_by_key(positive)
fn distinct(xs: List^i[Int]) -> List^i[Int] = list.unique(xs)
fn scanned(xs: List^i[Int]) -> List^i[Int] = list.scan(xs, 0, fn(a, b) => a + b)
fn zipped(xs: List^i[Int], ys: Ints) -> List^i[Int] = first(list.unzip(list.zip(xs, ys)))
fn present(xs: List^i[Option[Int]]) -> List^i[Int] = option.values(xs)

// Recursion into the members of a container.
total fn leaves(value: Any) -> Int = case value {
  items is List[Any] => list.sum(list.map(items, leaves)),
  object is {} => list.fold(record.values(object), 0, fn(sum, field) => sum + leaves(field)),
  _ => 1,
}

data Rose = Rose(List[Rose])
total fn height(tree: Rose) -> Int = case tree {
  Rose(children) => 1 + option.unwrap_or(list.max(list.map(list.reverse(list.sort(children)), height)), 0),
}

data Trie = Trie(dict.Dict[String, Trie])
total fn nodes(trie: Trie) -> Int = case trie { Trie(next) => dict.fold(next, 1, fn(sum, _, child) => sum + nodes(child)) }

data Bush = Bush(array.Array[Bush])
total fn twigs(bush: Bush) -> Int = case bush { Bush(next) => array.fold(next, 1, fn(sum, child) => sum + twigs(child)) }

//! eval (leaves({a: [1, {b: Null}], c: "x"}), height(Rose([Rose([])])), nodes(Trie(dict.singleton("a", Trie(dict.new())))))
//> (3, 2, 2)
//! reject size-mismatch
//| fn spaced(xs: List^i[Int]) -> List^i[Int] = list.intersperse(xs, 0)
//! reject size-mismatch
//| fn doubled(xs: List^i[Int]) -> List^i[Int] = list.flat_map(xs, fn(x) => [x, x])
