// One loop around a test of a constructor's tag, or around a test of a function's type.
// The arguments are `tag` or `function`, and the number of rounds.
import int
import list

fn konst[a](x: a) -> fn(a) -> a = fn(_: a) -> a => x
fn double(n: Int) -> Int = n * 2

fn count_tags(values: List[Any], count: Int) -> Int = case values {
  [] => count,
  [value, ..rest] => count_tags(rest, if value is Some(Any) { count + 1 } else { count }),
}

fn count_functions(values: List[Any], count: Int) -> Int = case values {
  [] => count,
  [value, ..rest] => count_functions(rest, if value is fn(Int) -> Int { count + 1 } else { count }),
}

fn repeat(rounds: Int, few: List[Any], count_in: fn(List[Any], Int) -> Int) -> Int = {
  let values = list.flat_map(list.range(0, 250), fn(_) => few);
  list.fold(list.range(0, rounds), 0, fn(count, _) => count_in(values, count))
}

fn main(args: List[String]) = case list.map(args, fn(text) => (text, int.parse(text))) {
  [("tag", _), (_, Some(rounds))] => repeat(rounds, [Some(1), Ok(1), Some(2), Err(2)], count_tags),
  [("function", _), (_, Some(rounds))] =>
    repeat(rounds, [konst[Int](1), konst[Bool](True), double, konst[String]("")], count_functions),
  _ => panic("expected `tag` or `function`, and a number of rounds"),
}

//! run tag 2
//> 1000
//! run function 2
//> 1000
