// Parser combinators that read and evaluate N arithmetic expressions.

import int

data Token = Number(Int) | Plus | Times | Open | Close

type Parser[a] = fn(List[Token]) -> Option[(a, List[Token])]

fn pure[a](x: a) -> Parser[a] = fn(input) => Some((x, input))

fn bind[a, b](parser: Parser[a], next: fn(a) -> Parser[b]) -> Parser[b] = fn(input) => case parser(input) {
  Some((x, rest)) => next(x)(rest),
  None => None,
}

fn either[a](left: Parser[a], right: Parser[a]) -> Parser[a] = fn(input) => case left(input) {
  None => right(input),
  found => found,
}

fn token[a](read: fn(Token) -> Option[a]) -> Parser[a] = fn(input) => case input {
  [first, ..rest] => case read(first) { Some(x) => Some((x, rest)), None => None },
  [] => None,
}

fn exactly(wanted: Token) -> Parser[()] = token(fn(t) => if t == wanted { Some(()) } else { None })

fn chain(operand: Parser[Int], sign: Token, combine: fn(Int, Int) -> Int) -> Parser[Int] = {
  fn more(left: Int) -> Parser[Int] =
    either(bind(exactly(sign), fn(_) => bind(operand, fn(right) => more(combine(left, right)))), pure(left));
  bind(operand, more)
}

fn number() -> Parser[Int] = token(fn(t) => case t { Number(n) => Some(n), _ => None })

fn atom() -> Parser[Int] =
  either(number(), bind(exactly(Open), fn(_) => bind(sum(), fn(n) => bind(exactly(Close), fn(_) => pure(n)))))

fn product() -> Parser[Int] = chain(atom(), Times, fn(a, b) => a * b % 1000003)
fn sum() -> Parser[Int] = chain(product(), Plus, fn(a, b) => (a + b) % 1000003)

fn tokens(depth: Int, seed: Int, rest: List[Token]) -> List[Token] =
  if depth == 0 { [Number(seed % 100), ..rest] }
  else {
    let sign = if seed % 3 == 0 { Times } else { Plus };
    let right = tokens(depth - 1, seed * 7 % 10007, if seed % 2 == 0 { [Close, ..rest] } else { rest });
    let both = tokens(depth - 1, seed * 5 % 10007, [sign, ..right]);
    if seed % 2 == 0 { [Open, ..both] } else { both }
  }

fn rounds(i: Int, acc: Int) -> Int =
  if i == 0 { acc }
  else {
    case sum()(tokens(8, i, [])) {
      Some((n, [])) => rounds(i - 1, acc + n),
      _ => panic("the expression does not parse"),
    }
  }

fn bench(n: Int) -> Int = rounds(n, 0)

fn main(args: List[String]) -> Int = case args {
  [arg] => case int.parse(arg) {
    Some(n) => bench(n),
    None => panic("N must be an integer"),
  },
  _ => panic("usage: main.cts N"),
}

//! run 8
//> 4730381
