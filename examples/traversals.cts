// One traversal, run with three kinds of effect: stopping at the first error, collecting every error, and
// numbering what it visits. `traverse` knows none of them; it takes a type operator and its operations.

import int
import list

/// How to lift a value into the effect `f`, and how to combine two results that have it.
type Applicative[f[_]] = {
  pure: fn[a](a) -> f[a],
  combine: fn[a, b, c](f[a], f[b], fn(a, b) -> c) -> f[c],
}

fn traverse[f[_], a, b](effect: Applicative[f], xs: List[a], visit: fn(a) -> f[b]) -> f[List[b]] = case xs {
  [] => effect.pure[List[b]]([]),
  [x, ..rest] => effect.combine(visit(x), traverse[f, a, b](effect, rest, visit), fn(y, ys) => [y, ..ys]),
}

type FirstError[a] = Result[a, String]

let first_error: Applicative[FirstError] = {
  pure: Ok,
  combine: fn(left, right, f) => case (left, right) {
    (Ok(a), Ok(b)) => Ok(f(a, b)),
    (Err(problem), _) | (_, Err(problem)) => Err(problem),
  },
}

type AllErrors[a] = Result[a, List[String]]

let all_errors: Applicative[AllErrors] = {
  pure: Ok,
  combine: fn(left, right, f) => case (left, right) {
    (Ok(a), Ok(b)) => Ok(f(a, b)),
    (Err(first), Err(second)) => Err(list.append(first, second)),
    (Err(problems), _) | (_, Err(problems)) => Err(problems),
  },
}

/// Given the next free number, a value and the next free number after it.
type Numbered[a] = fn(Int) -> (a, Int)

let numbered: Applicative[Numbered] = {
  pure: fn(x) => fn(next) => (x, next),
  combine: fn(left, right, f) => fn(start) => {
    let (a, middle) = left(start);
    let (b, end) = right(middle);
    (f(a, b), end)
  },
}

fn port(text: String) -> Result[1..=65535, String] = case int.parse(text) {
  Some(n is 1..=65535) => Ok(n),
  Some(n) => Err("${n} is out of range"),
  None => Err("${text} is not a number"),
}

fn main() = {
  let ports = ["80", "http", "443", "70000"];
  println(traverse[FirstError, String, Int](first_error, ["80", "443"], port));
  println(traverse[FirstError, String, Int](first_error, ports, port));
  println(traverse[AllErrors, String, Int](all_errors, ports, fn(text) => case port(text) {
    Err(problem) => Err([problem]),
    ok => ok,
  }));
  let (lines, _) = traverse[Numbered, String, String](numbered, ports, fn(text) => fn(n) => ("${n}. ${text}", n + 1))(1);
  println(lines)
}

//! run
//> Ok([80, 443])
//> Err("http is not a number")
//> Err(["http is not a number", "70000 is out of range"])
//> ["1. 80", "2. http", "3. 443", "4. 70000"]
