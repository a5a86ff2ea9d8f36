// Recursion under a constructor becomes a loop, with effects and errors in their order.

data Tree = Leaf | Node(Tree, Int, Tree)

fn say(n: Int) -> Int = { print("${n} "); n }

fn upto(n: Int, end: Int) -> List[Int] = if n >= end { [] } else { [say(n), ..upto(n + 1, end)] }
fn pairs(n: Int) -> List[Int] = if n == 0 { [] } else { [n, -n, ..pairs(n - 1)] }
fn late(n: Int) -> Tree = if n == 0 { Leaf } else { Node(late(n - 1), say(n), Leaf) }
fn shared(n: Int) -> Tree = if n == 0 { Leaf } else { let t = shared(n - 1); Node(t, n, t) }
fn odd(xs: List[Int], end: fn() -> List[Int]) -> List[Int] = case xs {
  [] => end(),
  [x, ..rest] => if x % 2 == 0 { odd(rest, end) } else { [x, ..odd(rest, end)] },
}
fn insert(t: Tree, key: Int) -> Tree = case t {
  Leaf => Node(Leaf, key, Leaf),
  Node(l, k, r) => if key < k { Node(insert(l, key), k, r) } else { Node(l, k, insert(r, key)) },
}
fn boxed(n: Int) -> Option[List[Any]] = if n == 0 { None } else { Some([n, boxed(n - 1)]) }

//! eval upto(0, 3)
//> 0 1 2 [0, 1, 2]
//! eval pairs(2)
//> [2, -2, 1, -1]
//! eval late(2)
//> 1 2 Node(Node(Leaf, 1, Leaf), 2, Leaf)
//! eval shared(2)
//> Node(Node(Leaf, 1, Leaf), 2, Node(Leaf, 1, Leaf))
//! eval (odd([2, 1, 4, 3], fn() => pairs(1)), odd([2], fn() => [9]))
//> ([1, 3, 1, -1], [9])
//! eval insert(insert(insert(insert(Leaf, 5), 1), 3), 2)
//> Node(Node(Leaf, 1, Node(Node(Leaf, 2, Leaf), 3, Leaf)), 5, Leaf)
//! eval boxed(2)
//> Some([2, Some([1, None])])
