// N days of a small economy, whose state is nested records that are updated in part.

import int
import list

type Account = {id: Int, balance: Int, rate: Float, frozen: Bool, history: {paid: Int, missed: Int}}
type Bank = {day: Int, reserve: Int, fees: Int, accounts: List[Account]}

/// Any record with a balance will do.
fn is_rich(holder: {balance: Int}) -> Bool = holder.balance > 5000

fn pay(account: Account, bill: Int) -> Account =
  if account.frozen { {..account, balance: account.balance + 900, frozen: False} }
  else if account.balance < bill {
    {..account, frozen: True, history: {..account.history, missed: account.history.missed + 1}}
  } else {
    {..account, balance: account.balance - bill, history: {..account.history, paid: account.history.paid + 1}}
  }

fn earn(account: Account) -> Account =
  if is_rich(account) { {..account, rate: account.rate * 0.5 + 0.01} }
  else if account.rate > 0.05 { {..account, balance: account.balance + 7000, rate: 0.02} }
  else { {..account, rate: account.rate + 0.001} }

fn next_day(bank: Bank) -> Bank = {
  let accounts = list.map(bank.accounts, fn(account) => earn(pay(account, (account.id * 13 + bank.day) % 400)));
  let frozen = list.fold(accounts, 0, fn(count, account) => if account.frozen { count + 1 } else { count });
  let bonus = if is_rich({balance: bank.reserve}) { -40 } else { 25 };
  {..bank, day: bank.day + 1, reserve: bank.reserve + bonus, fees: bank.fees + frozen, accounts: accounts}
}

fn run(days: Int, bank: Bank) -> Bank = if days == 0 { bank } else { run(days - 1, next_day(bank)) }

fn open(id: Int) -> Account =
  {id: id, balance: id * 50, rate: 0.02, frozen: False, history: {paid: 0, missed: 0}}

fn bench(n: Int) -> Int = {
  let bank = run(n, {day: 0, reserve: 0, fees: 0, accounts: list.map(list.range(0, 200), open)});
  list.fold(bank.accounts, bank.fees + bank.reserve, fn(sum, a) => sum + a.balance + a.history.paid - a.history.missed)
}

fn main(args: List[String]) -> Int = case args {
  [arg] => case int.parse(arg) {
    Some(n) => bench(n),
    None => panic("N must be an integer"),
  },
  _ => panic("usage: main.cts N"),
}

//! run 40
//> 1069806
