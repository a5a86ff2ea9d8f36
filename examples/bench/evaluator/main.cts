// An interpreter with named variables in an association list, and errors as results.
import int
import list

data Expr =
  | Number(Int)
  | Name(String)
  | Binary(String, Expr, Expr)
  | If(Expr, Expr, Expr)
  | Let(String, Expr, Expr)
  | Rec(String, String, Expr)
  | Apply(Expr, Expr)
data Value = Whole(Int) | Truth(Bool) | Closure(String, String, Expr, List[(String, Value)])
type Outcome = Result[Value, String]

fn then(outcome: Outcome, next: fn(Value) -> Outcome) -> Outcome = case outcome {
  Ok(value) => next(value),
  Err(problem) => Err(problem),
}

fn operate(sign: String, left: Value, right: Value) -> Outcome = case (sign, left, right) {
  ("+", Whole(a), Whole(b)) => Ok(Whole(a + b)),
  ("-", Whole(a), Whole(b)) => Ok(Whole(a - b)),
  ("*", Whole(a), Whole(b)) => Ok(Whole(a * b)),
  ("<", Whole(a), Whole(b)) => Ok(Truth(a < b)),
  _ => Err("cannot apply " ++ sign),
}

fn eval(env: List[(String, Value)], expr: Expr) -> Outcome = case expr {
  Number(n) => Ok(Whole(n)),
  Name(name) => case list.lookup(env, name) { Some(value) => Ok(value), None => Err("unbound " ++ name) },
  Binary(sign, left, right) => then(eval(env, left), fn(a) => then(eval(env, right), fn(b) => operate(sign, a, b))),
  If(test, yes, no) => then(eval(env, test), fn(value) => case value {
    Truth(holds) => eval(env, if holds { yes } else { no }),
    _ => Err("not a truth value"),
  }),
  Let(name, bound, body) => then(eval(env, bound), fn(value) => eval([(name, value), ..env], body)),
  Rec(own, parameter, body) => Ok(Closure(own, parameter, body, env)),
  Apply(function, argument) => then(eval(env, function), fn(callee) => case callee {
    Closure(own, parameter, body, outer) =>
      then(eval(env, argument), fn(value) => eval([(parameter, value), (own, callee), ..outer], body)),
    _ => Err("not a function"),
  }),
}

fn step(by: String) -> Expr = Apply(Name("fib"), Binary("-", Name("count"), Name(by)))

fn bench(n: Int) -> Int = {
  let body = If(Binary("<", Name("count"), Name("two")), Name("count"), Binary("+", step("one"), step("two")));
  case eval([], Let("one", Number(1), Let("two", Number(2), Apply(Rec("fib", "count", body), Number(n))))) {
    Ok(Whole(total)) => total,
    _ => -1,
  }
}

fn main(args: List[String]) -> Int = case args {
  [arg] => case int.parse(arg) {
    Some(n) => bench(n),
    None => panic("N must be an integer"),
  },
  _ => panic("usage: main.cts N"),
}

//! run 10
//> 55
