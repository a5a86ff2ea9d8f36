// Five times over, builds a random graph of N vertices without cycles, and finds its longest path.
"use strict";

let seed = 42;
function rand(limit) {
  seed = (seed * 48271) % 2147483647;
  return seed % limit;
}

function bench(n) {
  let total = 0;
  for (let round = 0; round < 5; round++) {
    const graph = { edges: Array.from({ length: n }, () => []), waiting: new Array(n).fill(0) };
    for (let i = 0; i < 8 * n; i++) {
      const a = rand(n), b = rand(n);
      if (a < b) {
        graph.edges[a].push(b);
        graph.waiting[b]++;
      }
    }
    const ready = [], depth = new Array(n).fill(0);
    for (let vertex = 0; vertex < n; vertex++) if (graph.waiting[vertex] === 0) ready.push(vertex);
    while (ready.length > 0) {
      const vertex = ready.pop();
      total += depth[vertex];
      for (const next of graph.edges[vertex]) {
        depth[next] = Math.max(depth[next], depth[vertex] + 1);
        if (--graph.waiting[next] === 0) ready.push(next);
      }
    }
  }
  return total;
}

console.log(String(bench(Number(process.argv[2]))));
