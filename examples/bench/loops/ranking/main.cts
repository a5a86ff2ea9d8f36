// Ten times over, changes the scores of N players and sorts their records by score and number.

import array
import int

fn rand(&seed: Int, limit: Int) -> Int = {
  seed = seed * 48271 % 2147483647;
  seed % limit
}

fn bench(n: Int) -> Int = {
  var (seed, hash) = (42, 0);
  var players = array.init(n, fn(id) => {id: id, score: 0});
  for _ in 0..10 {
    for i in 0..n { players[i].score += rand(&seed, 1000) }
    players = array.sort_by(players, fn(a, b) => if a.score != b.score { compare(b.score, a.score) } else { compare(a.id, b.id) });
    for player in players { hash = (hash * 31 + player.id) % 1000003 }
  }
  hash
}

fn main(args: List[String]) = case args {
  [text] => case int.parse(text) {
    Some(n) => println(bench(n)),
    None => panic("N must be an integer"),
  },
  _ => panic("usage: main.cts N"),
}

//! run 12
//> 578290
