// Parser combinators, as plain functions and wrapped in a datatype.
import int
import list
import option
import string
type Parser[a] = fn(List[String]) -> Option[(a, List[String])]
data Expr = Num(Int) | Add(Expr, Expr) | Mul(Expr, Expr)
fn pure[a](x: a) -> Parser[a] = fn(input) => Some((x, input))
fn fail[a]() -> Parser[a] = fn(_) => None
fn bind[a, b](p: Parser[a], f: fn(a) -> Parser[b]) -> Parser[b] = fn(input) => case p(input) {
  None => None,
  Some((x, rest)) => f(x)(rest),
}
fn map[a, b](p: Parser[a], f: fn(a) -> b) -> Parser[b] = bind(p, fn(x) => pure(f(x)))
fn or[a](p: Parser[a], q: Parser[a]) -> Parser[a] = fn(input) => option.or_else(p(input), fn() => q(input))
fn choice[a](ps: List[Parser[a]]) -> Parser[a] = list.fold(ps, fail(), or)
fn satisfy(test: fn(String) -> Bool) -> Parser[String] = fn(input) => case input {
  [c, ..rest] if test(c) => Some((c, rest)),
  _ => None,
}
fn char(c: String) = satisfy(fn(d) => d == c)
fn lazy[a](make: fn() -> Parser[a]) -> Parser[a] = fn(input) => make()(input)
fn many[a](p: Parser[a]) -> Parser[List[a]] = or(some(p), pure([]))
fn some[a](p: Parser[a]) -> Parser[List[a]] = p |> bind(fn(x) => many(p) |> map(fn(xs) => [x, ..xs]))
fn pair[a, b](p: Parser[a], q: Parser[b]) = bind(p, fn(x) => map(q, fn(y) => (x, y)))
fn ap[a, b](f: Parser[fn(a) -> b], p: Parser[a]) -> Parser[b] = bind(f, fn(g) => map(p, g))
fn chain[a](p: Parser[a], op: Parser[fn(a, a) -> a]) -> Parser[a] =
  bind(p, fn(first) => many(pair(op, p)) |> map(fn(rest) => list.fold(rest, first, fn(acc, step) => {
    let (f, x) = step;
    f(acc, x)
  })))
let number = some(satisfy(string.is_digit)) |> map(fn(ds) => string.concat(ds) |> int.parse |> option.unwrap_or(0))
fn atom() -> Parser[Expr] = choice([
  map(number, Num),
  char("(") |> bind(fn(_) => lazy(sum) |> bind(fn(e) => char(")") |> map(fn(_) => e))),
])
fn product() -> Parser[Expr] = chain(atom(), map(char("*"), fn(_) => Mul))
fn sum() -> Parser[Expr] = chain(product(), map(char("+"), fn(_) => fn(a, b) => Add(a, b)))
let difference = chain(number, map(char("-"), fn(_) => fn(a, b) => a - b))
let signed = ap(or(map(char("-"), fn(_) => fn(n) => -n), pure(fn(n) => n)), number)
fn run[a](p: Parser[a], text: String) = option.map(p(string.chars(text)), fn(done) => { let (x, _) = done; x })

data Reader[a] = Reader(fn(String) -> Result[(a, String), String])
fn read[a](r: Reader[a], s: String) = case r { Reader(f) => f(s) }
fn give[a](x: a) = Reader(fn(s) => Ok((x, s)))
fn then[a, b](r: Reader[a], f: fn(a) -> Reader[b]) -> Reader[b] =
  Reader(fn(s) => case read(r, s) { Ok((x, rest)) => read(f(x), rest), Err(e) => Err(e) })
let letter = Reader(fn(s) => if s == "" { Err("end") } else { Ok((string.take(s, 1), string.drop(s, 1))) })
let swapped = letter |> then(fn(a) => letter |> then(fn(b) => give(b ++ a)))
//! eval run(sum(), "1+2*(3+4)")
//> Some(Add(Num(1), Mul(Num(2), Add(Num(3), Num(4)))))
//! eval (run(difference, "9-2-3"), run(signed, "-4"), read(swapped, "abc"), read(swapped, "a"))
//> (Some(4), Some(-4), Ok(("ba", "c")), Err("end"))
//! reject type-mismatch
//| let wrong = number |> bind(fn(n) => char(n))
//! reject type-mismatch
//| let wrong: Parser[Int] = many(number)
//! reject type-mismatch
//| let wrong = number |> bind(fn(n) => n + 1)
