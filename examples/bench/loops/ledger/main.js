// Makes N random transfers between accounts in a table, opening and closing them on the way.
"use strict";

let seed = 42;
function rand(limit) {
  seed = (seed * 48271) % 2147483647;
  return seed % limit;
}

function bench(n) {
  const accounts = new Map();
  for (let i = 0; i < n; i++) {
    const number = rand(50000) * 7919, amount = rand(100) - 45;
    let account = accounts.get(number);
    if (!account) accounts.set(number, (account = { balance: 100, transfers: 0 }));
    account.balance += amount;
    account.transfers++;
    if (account.balance < 0) accounts.delete(number);
  }
  let total = 0;
  for (const account of accounts.values()) total += account.balance + account.transfers;
  return total;
}

console.log(String(bench(Number(process.argv[2]))));
