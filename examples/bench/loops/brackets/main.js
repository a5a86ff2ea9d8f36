// Fifty times over, matches the brackets of a text of N characters with a stack, and counts its words.
"use strict";

let seed = 42;
function rand(limit) {
  seed = (seed * 48271) % 2147483647;
  return seed % limit;
}

function bench(n) {
  let text = "", score = 0;
  for (let i = 0; i < n; i++) text += "([abc de)]"[rand(10)];
  for (let round = 0; round < 50; round++) {
    const open = [];
    let inWord = false;
    for (const c of text) {
      if (c === "(") open.push(")");
      else if (c === "[") open.push("]");
      else if (c === ")" || c === "]") score += open.pop() === c ? 3 : 0;
      else if (c === " ") inWord = false;
      else if (!inWord) {
        inWord = true;
        score++;
      }
    }
  }
  return score;
}

console.log(String(bench(Number(process.argv[2]))));
