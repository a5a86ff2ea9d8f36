// N rounds of functions that give several results: threaded state, statistics and Euclid's algorithm.

import int

data Tree = Leaf(Int) | Fork(Tree, Tree)

fn random(seed: Int, below: Int) -> (Int, Int) = (seed % below, seed * 48271 % 2147483647)

fn grow(depth: Int, seed: Int) -> (Tree, Int) = {
  let (roll, seed) = random(seed, 1000);
  if depth == 0 || roll < 50 { (Leaf(roll), seed) }
  else {
    let (left, seed) = grow(depth - 1, seed);
    let (right, seed) = grow(depth - 1, seed);
    (Fork(left, right), seed)
  }
}

fn number(tree: Tree, next: Int) -> (Tree, Int) = case tree {
  Leaf(x) => (Leaf(x + next), next + 1),
  Fork(left, right) => {
    let (left, next) = number(left, next);
    let (right, next) = number(right, next);
    (Fork(left, right), next)
  },
}

/// The least, the greatest and the sum.
fn summary(tree: Tree) -> (Int, Int, Int) = case tree {
  Leaf(x) => (x, x, x),
  Fork(left, right) => {
    let (low, high, sum) = summary(left);
    let (other_low, other_high, other_sum) = summary(right);
    (int.min(low, other_low), int.max(high, other_high), sum + other_sum)
  },
}

fn euclid(a: Int, b: Int) -> (Int, Int, Int) =
  if b == 0 { (a, 1, 0) }
  else {
    let (divisor, x, y) = euclid(b, a % b);
    (divisor, y, x - a / b * y)
  }

fn rounds(i: Int, seed: Int, acc: Int) -> Int =
  if i == 0 { acc }
  else {
    let (tree, seed) = grow(10, seed);
    let (numbered, count) = number(tree, 0);
    let (low, high, sum) = summary(numbered);
    let (divisor, x, _) = euclid(seed, sum + 1);
    rounds(i - 1, seed, (acc * 31 + low + high + count + divisor + int.abs(x)) % 1000000007)
  }

fn bench(n: Int) -> Int = rounds(n, 1, 0)

fn main(args: List[String]) -> Int = case args {
  [arg] => case int.parse(arg) {
    Some(n) => bench(n),
    None => panic("N must be an integer"),
  },
  _ => panic("usage: main.cts N"),
}

//! run 10
//> 770569113
