// A calculator for formulas, proved to stop: check it with `ctsc check --total`.
// No function below says why it stops. `ctsc dump --stage sizes` shows the reasons that are inferred.
import int
import list
import string

data Formula = Number(Int) | Apply(String, List[Formula])

/// Reads one formula in prefix form, and gives back the words that follow it. Each call is made on what an
/// earlier call left over, which is never more than it was given.
fn formula(words: List[String]) -> Option[(Formula, List[String])] = case words {
  ["(", name, ..rest] => case arguments(rest) {
    Some((found, left)) => Some((Apply(name, found), left)),
    None => None,
  },
  [word, ..rest] => case int.parse(word) {
    Some(n) => Some((Number(n), rest)),
    None => None,
  },
  [] => None,
}

fn arguments(words: List[String]) -> Option[(List[Formula], List[String])] = case words {
  [")", ..rest] => Some(([], rest)),
  _ => case formula(words) {
    Some((first, rest)) => case arguments(rest) {
      Some((others, left)) => Some(([first, ..others], left)),
      None => None,
    },
    None => None,
  },
}

/// `list.map` hands `value` only the operands, which are parts of the formula.
fn value(f: Formula) -> Int = case f {
  Number(n) => n,
  Apply(name, operands) => case (name, list.map(operands, value)) {
    ("sum", values) => list.sum(values),
    ("median", values) => case list.drop(sort(values), list.length(values) / 2) {
      [middle, .._] => middle,
      [] => 0,
    },
    ("fibonacci", [n]) => nth(fibonacci(0, 1), n),
    _ => panic("cannot apply ${name} to these operands"),
  },
}

/// Neither side of the partition is longer than `rest`.
fn sort(xs: List[Int]) -> List[Int] = case xs {
  [] => [],
  [pivot, ..rest] => {
    let (low, high) = list.partition(rest, fn(x) => x < pivot);
    list.append(sort(low), [pivot, ..sort(high)])
  },
}

codata Sequence = Next(Int, Sequence)

/// Infinite, and productive: each call gives a cell before it goes on.
corec fn fibonacci(a: Int, b: Int) -> Sequence = Next(a, fibonacci(b, a + b))

/// The sequence gets no shorter, but `n` falls toward a bound.
fn nth(sequence: Sequence, n: Int) -> Int = case sequence {
  Next(x, rest) => if n <= 0 { x } else { nth(rest, n - 1) },
}

total fn calculate(text: String) -> Option[Int] = {
  let words = text |> string.replace("(", " ( ") |> string.replace(")", " ) ") |> string.words;
  case formula(words) {
    Some((f, [])) => Some(value(f)),
    _ => None,
  }
}

fn main() = calculate("(sum 1 (median 9 2 5) (fibonacci (sum 4 6)))")
//! run
//+ --total
//> Some(61)
