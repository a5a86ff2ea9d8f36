type term = Const of int | Var of string | Sum of term * term | Product of term * term

let rec rewrite = function
  | Sum (Const a, Const b) -> Const ((a + b) mod 7)
  | Product (Const a, Const b) -> Const (a * b mod 7)
  | Sum (Const 0, t) | Sum (t, Const 0) | Product (Const 1, t) | Product (t, Const 1) -> t
  | Product (Const 0, _) | Product (_, Const 0) -> Const 0
  | Sum (a, b) when a = b -> Product (Const 2, a)
  | Sum (Sum (a, b), c) -> Sum (a, Sum (b, c))
  | Sum (a, b) -> Sum (rewrite a, rewrite b)
  | Product (a, b) -> Product (rewrite a, rewrite b)
  | term -> term

let rec normalise term = let next = rewrite term in if next = term then term else normalise next

let rec make depth seed =
  if depth = 0 then match seed mod 4 with 0 -> Var "x" | 1 -> Var "y" | _ -> Const (seed mod 5)
  else
    let left = make (depth - 1) (seed * 75 mod 65537) and right = make (depth - 1) ((seed * 1103 + 7) mod 65537) in
    if seed mod 3 = 0 then Product (left, right) else Sum (left, right)

let keep seen term = if List.mem term seen then seen else term :: seen

let round i = List.length (List.fold_left keep [] (List.init 60 (fun k -> normalise (make (2 + k mod 5) (i * 60 + k)))))

let bench n = List.fold_left (fun sum i -> sum + round i) 0 (List.init n succ)

let () = Printf.printf "%d\n" (bench (int_of_string Sys.argv.(1)))
