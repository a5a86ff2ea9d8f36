(* Regular expressions matched by backtracking, with a continuation for success and one for failure. *)
type regex = Symbol of int | Anything | Then of regex * regex | Either of regex * regex | Many of regex

let rec matches regex (input : int list) succeed fail : int =
  match regex with
  | Symbol wanted -> (
      match input with symbol :: rest when symbol = wanted -> succeed rest fail | _ -> fail ())
  | Anything -> ( match input with _ :: rest -> succeed rest fail | [] -> fail ())
  | Then (first, second) -> matches first input (fun rest retry -> matches second rest succeed retry) fail
  | Either (left, right) -> matches left input succeed (fun () -> matches right input succeed fail)
  | Many body ->
      matches body input (fun rest retry -> matches regex rest succeed retry) (fun () -> succeed input fail)

let ways regex input =
  matches regex input (fun rest retry -> match rest with [] -> 1 + retry () | _ -> retry ()) (fun () -> 0)

let rec symbols count seed =
  if count = 0 then [] else (seed / 8 mod 3) :: symbols (count - 1) (seed * 48271 mod 2147483647)

let pattern i =
  let piece = Either (Then (Anything, Symbol (i mod 3)), Either (Symbol 0, Either (Symbol 1, Symbol 2))) in
  Then (Many piece, Then (Symbol 1, Many Anything))

let rec rounds i acc = if i = 0 then acc else rounds (i - 1) (acc + ways (pattern i) (symbols 24 (i * 7919)))
let bench n = rounds n 0

let () = print_endline (string_of_int (bench (int_of_string Sys.argv.(1))))
