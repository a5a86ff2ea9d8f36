// N evaluations of an expression tree, by a `multi fn` with a branch for each constructor.

import int

data Expr = Input | Num(Int) | Neg(Expr) | Add(Expr, Expr) | Mul(Expr, Expr)

multi fn eval(e: Input, x: Int) -> Int = x
multi fn eval(e: Num(Int), x: Int) -> Int = case e { Num(n) => n }
multi fn eval(e: Neg(Expr), x: Int) -> Int = case e { Neg(a) => -eval(a, x) }
multi fn eval(e: Add(Expr, Expr), x: Int) -> Int = case e { Add(a, b) => eval(a, x) + eval(b, x) }
multi fn eval(e: Mul(Expr, Expr), x: Int) -> Int = case e { Mul(a, b) => eval(a, x) * eval(b, x) % 10007 }

fn tree(depth: Int, seed: Int) -> Expr =
  if depth == 0 { if seed % 3 == 0 { Input } else { Num(seed % 10) } }
  else {
    let left = tree(depth - 1, seed * 75 % 65537);
    let right = tree(depth - 1, (seed * 1103 + 7) % 65537);
    case seed % 3 { 0 => Add(left, right), 1 => Mul(left, right), _ => Add(Neg(left), right) }
  }

fn rounds(i: Int, expr: Expr, acc: Int) -> Int = if i == 0 { acc } else { rounds(i - 1, expr, acc + eval(expr, i)) }

fn bench(n: Int) -> Int = rounds(n, tree(9, 1), 0)

fn main(args: List[String]) -> Int = case args {
  [arg] => case int.parse(arg) {
    Some(n) => bench(n),
    None => panic("N must be an integer"),
  },
  _ => panic("usage: main.cts N"),
}

//! run 20
//> -70415
