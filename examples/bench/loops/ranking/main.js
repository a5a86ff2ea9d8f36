// Ten times over, changes the scores of N players and sorts their records by score and number.
"use strict";

let seed = 42;
function rand(limit) {
  seed = (seed * 48271) % 2147483647;
  return seed % limit;
}

function bench(n) {
  const players = Array.from({ length: n }, (_, id) => ({ id, score: 0 }));
  let hash = 0;
  for (let round = 0; round < 10; round++) {
    for (const player of players) player.score += rand(1000);
    players.sort((a, b) => b.score - a.score || a.id - b.id);
    for (const player of players) hash = (hash * 31 + player.id) % 1000003;
  }
  return hash;
}

console.log(String(bench(Number(process.argv[2]))));
