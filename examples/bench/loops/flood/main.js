// Breadth-first searches from twenty cells of a random maze of N by N cells, with a queue of pairs.
"use strict";

let seed = 42;
function rand(limit) {
  seed = (seed * 48271) % 2147483647;
  return seed % limit;
}

const moves = [[1, 0], [-1, 0], [0, 1], [0, -1]];

function bench(n) {
  const walls = Array.from({ length: n }, () => Array.from({ length: n }, () => rand(4) === 0));
  let total = 0;
  for (let round = 0; round < 20; round++) {
    const steps = Array.from({ length: n }, () => new Array(n).fill(-1));
    const x0 = rand(n), y0 = rand(n);
    steps[y0][x0] = 0;
    const todo = [[x0, y0]];
    for (let head = 0; head < todo.length; head++) {
      const x = todo[head][0], y = todo[head][1];
      total += steps[y][x];
      for (const move of moves) {
        const u = x + move[0], v = y + move[1];
        if (u < 0 || v < 0 || u >= n || v >= n || walls[v][u] || steps[v][u] >= 0) continue;
        steps[v][u] = steps[y][x] + 1;
        todo.push([u, v]);
      }
    }
  }
  return total;
}

console.log(String(bench(Number(process.argv[2]))));
