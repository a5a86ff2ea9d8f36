// A state monad that labels trees, and a fold in continuation-passing style.
import int

data Tree = Leaf(Int) | Fork(Tree, Tree)
type State[a] = fn(Int) -> (a, Int)

fn pure[a](x: a) -> State[a] = fn(state) => (x, state)

fn bind[a, b](action: State[a], next: fn(a) -> State[b]) -> State[b] = fn(state) => {
  let (x, later) = action(state);
  next(x)(later)
}

fn fresh() -> State[Int] = fn(state) => (state, state + 1)

fn label(tree: Tree) -> State[Tree] = case tree {
  Leaf(x) => bind(fresh(), fn(n) => pure[Tree](Leaf(x + n))),
  Fork(left, right) => bind(label(left), fn(l) => bind(label(right), fn(r) => pure[Tree](Fork(l, r)))),
}

fn sum(tree: Tree, then: fn(Int) -> Int) -> Int = case tree {
  Leaf(x) => then(x),
  Fork(left, right) => sum(left, fn(a) => sum(right, fn(b) => then(a + b))),
}

fn grow(depth: Int, x: Int) -> Tree =
  if depth <= 0 { Leaf(x) } else { Fork(grow(depth - 1, x + 1), grow(depth - 2, x + 2)) }

fn rounds(i: Int, acc: Int) -> Int =
  if i == 0 { acc }
  else {
    let (tree, count) = label(grow(14, i))(0);
    rounds(i - 1, sum(tree, fn(total) => (acc + total + count) % 1000000007))
  }

fn bench(n: Int) -> Int = rounds(n, 0)

fn main(args: List[String]) -> Int = case args {
  [arg] => case int.parse(arg) {
    Some(n) => bench(n),
    None => panic("N must be an integer"),
  },
  _ => panic("usage: main.cts N"),
}

//! run 2
//> 1006507
