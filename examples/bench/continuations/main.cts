// Regular expressions matched by backtracking, with a continuation for success and one for failure.

import int

data Regex = Symbol(Int) | Anything | Then(Regex, Regex) | Either(Regex, Regex) | Many(Regex)

type Failure = fn() -> Int
type Success = fn(List[Int], Failure) -> Int

fn matches(regex: Regex, input: List[Int], succeed: Success, fail: Failure) -> Int = case regex {
  Symbol(wanted) => case input {
    [symbol, ..rest] if symbol == wanted => succeed(rest, fail),
    _ => fail(),
  },
  Anything => case input {
    [_, ..rest] => succeed(rest, fail),
    [] => fail(),
  },
  Then(first, second) =>
    matches(first, input, fn(rest, retry) => matches(second, rest, succeed, retry), fail),
  Either(left, right) => matches(left, input, succeed, fn() => matches(right, input, succeed, fail)),
  Many(body) =>
    matches(body, input, fn(rest, retry) => matches(regex, rest, succeed, retry), fn() => succeed(input, fail)),
}

/// In how many ways the whole input matches.
fn ways(regex: Regex, input: List[Int]) -> Int =
  matches(regex, input, fn(rest, retry) => case rest { [] => 1 + retry(), _ => retry() }, fn() => 0)

fn symbols(count: Int, seed: Int) -> List[Int] =
  if count == 0 { [] } else { [seed / 8 % 3, ..symbols(count - 1, seed * 48271 % 2147483647)] }

fn pattern(i: Int) -> Regex = {
  let piece = Either(Then(Anything, Symbol(i % 3)), Either(Symbol(0), Either(Symbol(1), Symbol(2))));
  Then(Many(piece), Then(Symbol(1), Many(Anything)))
}

fn rounds(i: Int, acc: Int) -> Int =
  if i == 0 { acc } else { rounds(i - 1, acc + ways(pattern(i), symbols(24, i * 7919))) }

fn bench(n: Int) -> Int = rounds(n, 0)

fn main(args: List[String]) -> Int = case args {
  [arg] => case int.parse(arg) {
    Some(n) => bench(n),
    None => panic("N must be an integer"),
  },
  _ => panic("usage: main.cts N"),
}

//! run 5
//> 2594
