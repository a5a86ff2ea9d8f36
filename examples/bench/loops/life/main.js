// Conway's Life on a torus of 256 by 256 cells, for N generations, in two grids that change places.
"use strict";

let seed = 42;
function rand(limit) {
  seed = (seed * 48271) % 2147483647;
  return seed % limit;
}

const side = 256;

function bench(n) {
  let now = [], next = [];
  for (let y = 0; y < side; y++) {
    const row = [];
    for (let x = 0; x < side; x++) row.push(rand(3) === 0 ? 1 : 0);
    now.push(row);
    next.push(new Array(side).fill(0));
  }
  for (let turn = 0; turn < n; turn++) {
    for (let y = 0; y < side; y++) {
      const up = (y + side - 1) % side, down = (y + 1) % side;
      for (let x = 0; x < side; x++) {
        const left = (x + side - 1) % side, right = (x + 1) % side;
        const around = now[up][left] + now[up][x] + now[up][right] + now[y][left] + now[y][right]
          + now[down][left] + now[down][x] + now[down][right];
        next[y][x] = around === 3 || (around === 2 && now[y][x] === 1) ? 1 : 0;
      }
    }
    [now, next] = [next, now];
  }
  let alive = 0;
  for (const row of now) for (const cell of row) alive += cell;
  return alive;
}

console.log(String(bench(Number(process.argv[2]))));
