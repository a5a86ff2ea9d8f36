(* N evaluations of an expression tree, by a match with an arm for each constructor. *)
type expr = Input | Num of int | Neg of expr | Add of expr * expr | Mul of expr * expr

let rec eval e x =
  match e with
  | Input -> x
  | Num n -> n
  | Neg a -> -eval a x
  | Add (a, b) -> eval a x + eval b x
  | Mul (a, b) -> eval a x * eval b x mod 10007

let rec tree depth seed =
  if depth = 0 then if seed mod 3 = 0 then Input else Num (seed mod 10)
  else
    let left = tree (depth - 1) (seed * 75 mod 65537) in
    let right = tree (depth - 1) (((seed * 1103) + 7) mod 65537) in
    match seed mod 3 with 0 -> Add (left, right) | 1 -> Mul (left, right) | _ -> Add (Neg left, right)

let rec rounds i expr acc = if i = 0 then acc else rounds (i - 1) expr (acc + eval expr i)
let bench n = rounds n (tree 9 1) 0

let () = print_endline (string_of_int (bench (int_of_string Sys.argv.(1))))
