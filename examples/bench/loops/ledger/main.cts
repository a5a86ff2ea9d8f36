// Makes N random transfers between accounts in a table, opening and closing them on the way.

import int
import table

fn rand(&seed: Int, limit: Int) -> Int = {
  seed = seed * 48271 % 2147483647;
  seed % limit
}

fn bench(n: Int) -> Int = {
  var seed = 42;
  var accounts = table.new();
  for _ in 0..n {
    let number = rand(&seed, 50000) * 7919;
    let amount = rand(&seed, 100) - 45;
    if !table.has_key(accounts, number) { accounts[number] = {balance: 100, transfers: 0} }
    accounts[number].balance += amount;
    accounts[number].transfers += 1;
    if accounts[number].balance < 0 { let _ = table.remove(&accounts, number); }
  }
  var total = 0;
  for (_, account) in accounts { total += account.balance + account.transfers }
  total
}

fn main(args: List[String]) = case args {
  [text] => case int.parse(text) {
    Some(n) => println(bench(n)),
    None => panic("N must be an integer"),
  },
  _ => panic("usage: main.cts N"),
}

//! run 300
//> 31166
