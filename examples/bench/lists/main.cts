// N reports on 500 scores, made with the standard list functions.

import int
import list

fn report(i: Int) -> Int = {
  let scores = list.range(0, 500) |> list.map(fn(k) => (k * k * 31 + i * 17) % 1009);
  let (even, odd) = list.partition(scores, fn(score) => score % 2 == 0);
  let ranked = list.zip(scores, list.reverse(scores)) |> list.sort_by(fn(p, q) => {
    let (a, _) = p;
    let (b, _) = q;
    compare(b, a)
  });
  let gaps = list.filter_map(ranked, fn(pair) => {
    let (a, b) = pair;
    if a > b { Some(a - b) } else { None }
  });
  let spread = list.flat_map(odd, fn(score) => [score, score / 2, score / 3]);
  let all = list.concat([list.sort(even), gaps, spread]) |> list.filter(fn(x) => x % 7 != 0);
  let bonus = if list.any(all, fn(x) => x == i % 2000) { list.length(all) } else { 0 };
  list.fold(all, bonus, fn(acc, x) => (acc * 31 + x) % 1000000007)
}

fn bench(n: Int) -> Int = list.fold(list.range(0, n), 0, fn(acc, i) => (acc + report(i)) % 1000000007)

fn main(args: List[String]) -> Int = case args {
  [arg] => case int.parse(arg) {
    Some(n) => bench(n),
    None => panic("N must be an integer"),
  },
  _ => panic("usage: main.cts N"),
}

//! run 4
//> 653812331
