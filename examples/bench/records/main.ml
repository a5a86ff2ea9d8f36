(* N days of a small economy, whose state is nested records that are updated in part. *)
type history = { paid : int; missed : int }
type account = { id : int; balance : int; rate : float; frozen : bool; history : history }
type bank = { day : int; reserve : int; fees : int; accounts : account list }

let is_rich balance = balance > 5000

let pay account bill =
  if account.frozen then { account with balance = account.balance + 900; frozen = false }
  else if account.balance < bill then
    { account with frozen = true; history = { account.history with missed = account.history.missed + 1 } }
  else
    { account with balance = account.balance - bill; history = { account.history with paid = account.history.paid + 1 } }

let earn account =
  if is_rich account.balance then { account with rate = (account.rate *. 0.5) +. 0.01 }
  else if account.rate > 0.05 then { account with balance = account.balance + 7000; rate = 0.02 }
  else { account with rate = account.rate +. 0.001 }

let next_day bank =
  let accounts = List.map (fun account -> earn (pay account (((account.id * 13) + bank.day) mod 400))) bank.accounts in
  let frozen = List.fold_left (fun count account -> if account.frozen then count + 1 else count) 0 accounts in
  let bonus = if is_rich bank.reserve then -40 else 25 in
  { day = bank.day + 1; reserve = bank.reserve + bonus; fees = bank.fees + frozen; accounts }

let rec run days bank = if days = 0 then bank else run (days - 1) (next_day bank)
let opening id = { id; balance = id * 50; rate = 0.02; frozen = false; history = { paid = 0; missed = 0 } }

let bench n =
  let bank = run n { day = 0; reserve = 0; fees = 0; accounts = List.init 200 opening } in
  List.fold_left (fun sum a -> sum + a.balance + a.history.paid - a.history.missed) (bank.fees + bank.reserve) bank.accounts

let () = print_endline (string_of_int (bench (int_of_string Sys.argv.(1))))
