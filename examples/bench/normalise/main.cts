// Rewrites terms until `==` finds no change, and keeps the distinct results in a list.
import int
import list

data Term = Const(Int) | Var(String) | Sum(Term, Term) | Product(Term, Term)

fn rewrite(term: Term) -> Term = case term {
  Sum(Const(a), Const(b)) => Const((a + b) % 7),
  Product(Const(a), Const(b)) => Const(a * b % 7),
  Sum(Const(0), t) | Sum(t, Const(0)) | Product(Const(1), t) | Product(t, Const(1)) => t,
  Product(Const(0), _) | Product(_, Const(0)) => Const(0),
  Sum(a, b) if a == b => Product(Const(2), a),
  Sum(Sum(a, b), c) => Sum(a, Sum(b, c)),
  Sum(a, b) => Sum(rewrite(a), rewrite(b)),
  Product(a, b) => Product(rewrite(a), rewrite(b)),
  _ => term,
}

fn normalise(term: Term) -> Term = {
  let next = rewrite(term);
  if next == term { term } else { normalise(next) }
}

fn make(depth: Int, seed: Int) -> Term =
  if depth == 0 {
    case seed % 4 { 0 => Var("x"), 1 => Var("y"), _ => Const(seed % 5) }
  } else {
    let (left, right) = (make(depth - 1, seed * 75 % 65537), make(depth - 1, (seed * 1103 + 7) % 65537));
    if seed % 3 == 0 { Product(left, right) } else { Sum(left, right) }
  }

fn keep(seen: List[Term], term: Term) -> List[Term] = if list.contains(seen, term) { seen } else { [term, ..seen] }

fn round(i: Int) -> Int = list.length(list.fold(list.init(60, fn(k) => normalise(make(2 + k % 5, i * 60 + k))), [], keep))

fn bench(n: Int) -> Int = list.fold(list.range(1, n + 1), 0, fn(sum, i) => sum + round(i))

fn main(args: List[String]) -> Int = case args {
  [arg] => case int.parse(arg) {
    Some(n) => bench(n),
    None => panic("N must be an integer"),
  },
  _ => panic("usage: main.cts N"),
}

//! run 1
//> 59
