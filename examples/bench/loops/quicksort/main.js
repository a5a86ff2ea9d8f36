// Sorts N random Ints in place, five times, by a recursion that passes the array along.
"use strict";

let seed = 42;
function rand(limit) {
  seed = (seed * 48271) % 2147483647;
  return seed % limit;
}

function sort(xs, low, high) {
  if (low >= high) return;
  const pivot = xs[(low + high) >> 1];
  let i = low, j = high;
  while (i <= j) {
    while (xs[i] < pivot) i++;
    while (xs[j] > pivot) j--;
    if (i <= j) {
      const was = xs[i];
      xs[i++] = xs[j];
      xs[j--] = was;
    }
  }
  sort(xs, low, j);
  sort(xs, i, high);
}

function bench(n) {
  let hash = 0;
  for (let round = 0; round < 5; round++) {
    const xs = [];
    for (let i = 0; i < n; i++) xs.push(rand(1000000));
    sort(xs, 0, n - 1);
    for (const x of xs) hash = (hash * 31 + x) % 1000003;
  }
  return hash;
}

console.log(String(bench(Number(process.argv[2]))));
