(* N formulas are decided by Shannon expansion, with rewrite rules applied bottom-up by a generic traversal. *)
type formula =
  | Yes
  | No
  | Atom of int
  | Not of formula
  | And of formula * formula
  | Or of formula * formula
  | Implies of formula * formula

let rec everywhere rule formula =
  rule
    (match formula with
    | Not p -> Not (everywhere rule p)
    | And (p, q) -> And (everywhere rule p, everywhere rule q)
    | Or (p, q) -> Or (everywhere rule p, everywhere rule q)
    | Implies (p, q) -> Implies (everywhere rule p, everywhere rule q)
    | _ -> formula)

let rec simplify formula =
  match formula with
  | Not Yes | And (No, _) | And (_, No) -> No
  | Not No | Or (Yes, _) | Or (_, Yes) -> Yes
  | Not (Not p) | And (Yes, p) | And (p, Yes) | Or (No, p) | Or (p, No) -> p
  | Implies (p, q) -> simplify (Or (simplify (Not p), q))
  | _ -> formula

let assign formula atom value = everywhere (function Atom a when a = atom -> value | f -> simplify f) formula

let rec models formula atoms =
  match formula with
  | No -> 0
  | Yes -> 1 lsl atoms
  | _ -> models (assign formula (atoms - 1) Yes) (atoms - 1) + models (assign formula (atoms - 1) No) (atoms - 1)

let rec formula depth seed =
  if depth = 0 then Atom (seed mod 12)
  else
    let left = formula (depth - 1) (seed * 75 mod 65537) in
    let right = formula (depth - 1) (((seed * 1103) + 7) mod 65537) in
    match seed mod 4 with
    | 0 -> And (left, right)
    | 1 -> Or (left, right)
    | 2 -> Implies (left, right)
    | _ -> And (Not left, right)

let rec rounds i acc = if i = 0 then acc else rounds (i - 1) (acc + models (formula 8 i) 12)
let bench n = rounds n 0

let () = print_endline (string_of_int (bench (int_of_string Sys.argv.(1))))
