// The best load of N random items for a knapsack that takes 100,000, in one row of a table.
"use strict";

let seed = 42;
function rand(limit) {
  seed = (seed * 48271) % 2147483647;
  return seed % limit;
}

function bench(n) {
  const best = new Array(100001).fill(0);
  for (let item = 0; item < n; item++) {
    const weight = 1 + rand(1000), worth = 1 + rand(1000);
    for (let room = 100000; room >= weight; room--) best[room] = Math.max(best[room], best[room - weight] + worth);
  }
  return best[100000];
}

console.log(String(bench(Number(process.argv[2]))));
