// Lets heat spread along a rod of 10,000 Floats for N steps.
"use strict";

let seed = 42;
function rand(limit) {
  seed = (seed * 48271) % 2147483647;
  return seed % limit;
}

const size = 10000;

function bench(n) {
  let now = Array.from({ length: size }, () => rand(1000)), next = now.slice();
  for (let step = 0; step < n; step++) {
    for (let i = 1; i < size - 1; i++) next[i] = now[i] + 0.25 * (now[i - 1] - 2 * now[i] + now[i + 1]);
    [now, next] = [next, now];
  }
  let sum = 0;
  for (const heat of now) sum += heat;
  return Math.trunc(sum);
}

console.log(String(bench(Number(process.argv[2]))));
