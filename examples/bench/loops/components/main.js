// Counts the components of twenty random graphs of N vertices, by union and find.
"use strict";

let seed = 42;
function rand(limit) {
  seed = (seed * 48271) % 2147483647;
  return seed % limit;
}

function find(parent, at) {
  while (parent[at] !== at) {
    parent[at] = parent[parent[at]];
    at = parent[at];
  }
  return at;
}

function bench(n) {
  let total = 0;
  for (let round = 0; round < 20; round++) {
    const parent = [];
    for (let i = 0; i < n; i++) parent.push(i);
    total += n;
    for (let i = 0; i < n; i++) {
      const a = find(parent, rand(n)), b = find(parent, rand(n));
      if (a !== b) {
        parent[a] = b;
        total--;
      }
    }
  }
  return total;
}

console.log(String(bench(Number(process.argv[2]))));
