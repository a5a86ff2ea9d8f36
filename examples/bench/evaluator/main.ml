type expr =
  | Number of int
  | Name of string
  | Binary of string * expr * expr
  | If of expr * expr * expr
  | Let of string * expr * expr
  | Rec of string * string * expr
  | Apply of expr * expr
type value = Whole of int | Truth of bool | Closure of string * string * expr * (string * value) list

let ( >>= ) outcome next = match outcome with Ok value -> next value | Error problem -> Error problem

let rec lookup env (name : string) = match env with
  | [] -> None
  | (here, value) :: rest -> if here = name then Some value else lookup rest name

let operate sign left right = match sign, left, right with
  | "+", Whole a, Whole b -> Ok (Whole (a + b))
  | "-", Whole a, Whole b -> Ok (Whole (a - b))
  | "*", Whole a, Whole b -> Ok (Whole (a * b))
  | "<", Whole a, Whole b -> Ok (Truth (a < b))
  | _ -> Error ("cannot apply " ^ sign)

let rec eval env = function
  | Number n -> Ok (Whole n)
  | Name name -> (match lookup env name with Some value -> Ok value | None -> Error ("unbound " ^ name))
  | Binary (sign, left, right) -> eval env left >>= fun a -> eval env right >>= fun b -> operate sign a b
  | If (test, yes, no) ->
    eval env test >>= (function Truth holds -> eval env (if holds then yes else no) | _ -> Error "not a truth value")
  | Let (name, bound, body) -> eval env bound >>= fun value -> eval ((name, value) :: env) body
  | Rec (own, parameter, body) -> Ok (Closure (own, parameter, body, env))
  | Apply (callee, argument) ->
    eval env callee >>= (function
      | Closure (own, parameter, body, outer) as callee ->
        eval env argument >>= fun value -> eval ((parameter, value) :: (own, callee) :: outer) body
      | _ -> Error "not a function")

let step by = Apply (Name "fib", Binary ("-", Name "count", Name by))

let bench n =
  let body = If (Binary ("<", Name "count", Name "two"), Name "count", Binary ("+", step "one", step "two")) in
  match eval [] (Let ("one", Number 1, Let ("two", Number 2, Apply (Rec ("fib", "count", body), Number n)))) with
  | Ok (Whole total) -> total
  | _ -> -1

let () = Printf.printf "%d\n" (bench (int_of_string Sys.argv.(1)))
