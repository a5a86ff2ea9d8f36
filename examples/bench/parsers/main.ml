(* Parser combinators that read and evaluate N arithmetic expressions. *)
type token = Number of int | Plus | Times | Open | Close
type 'a parser = token list -> ('a * token list) option

let pure x : 'a parser = fun input -> Some (x, input)

let bind (parser : 'a parser) next : 'b parser =
 fun input -> match parser input with Some (x, rest) -> next x rest | None -> None

let either (left : 'a parser) right : 'a parser =
 fun input -> match left input with None -> right input | found -> found

let token read : 'a parser = function
  | first :: rest -> ( match read first with Some x -> Some (x, rest) | None -> None)
  | [] -> None

(* The wanted token has no fields, so physical equality is enough. *)
let exactly wanted = token (fun t -> if t == wanted then Some () else None)

let chain operand sign combine =
  let rec more left =
    either (bind (exactly sign) (fun () -> bind operand (fun right -> more (combine left right)))) (pure left)
  in
  bind operand more

let number () = token (function Number n -> Some n | _ -> None)

let rec atom () =
  either (number ())
    (bind (exactly Open) (fun () -> bind (sum ()) (fun n -> bind (exactly Close) (fun () -> pure n))))

and product () = chain (atom ()) Times (fun a b -> a * b mod 1000003)
and sum () = chain (product ()) Plus (fun a b -> (a + b) mod 1000003)

let rec tokens depth seed rest =
  if depth = 0 then Number (seed mod 100) :: rest
  else
    let sign = if seed mod 3 = 0 then Times else Plus in
    let right = tokens (depth - 1) (seed * 7 mod 10007) (if seed mod 2 = 0 then Close :: rest else rest) in
    let both = tokens (depth - 1) (seed * 5 mod 10007) (sign :: right) in
    if seed mod 2 = 0 then Open :: both else both

let rec rounds i acc =
  if i = 0 then acc
  else
    match sum () (tokens 8 i []) with
    | Some (n, []) -> rounds (i - 1) (acc + n)
    | _ -> failwith "the expression does not parse"

let bench n = rounds n 0

let () = print_endline (string_of_int (bench (int_of_string Sys.argv.(1))))
