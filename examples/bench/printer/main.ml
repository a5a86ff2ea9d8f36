type doc = Flag of bool | Count of int | Text of string | Items of doc list | Fields of (string * doc) list

let rec render = function
  | Flag holds -> if holds then "true" else "false"
  | Count n -> string_of_int n
  | Text text -> "'" ^ text ^ "'"
  | Items items -> "[" ^ String.concat ", " (List.map render items) ^ "]"
  | Fields fields -> "{" ^ String.concat ", " (List.map (fun (name, value) -> name ^ ": " ^ render value) fields) ^ "}"

let rec make depth seed =
  if depth = 0 then
    match seed mod 3 with 0 -> Flag (seed mod 2 = 0) | 1 -> Count seed | _ -> Text ("item" ^ string_of_int (seed mod 100))
  else if seed mod 2 = 0 then Items (List.init 3 (fun k -> make (depth - 1) ((seed * 75 + k) mod 65537)))
  else Fields [ ("left", make (depth - 1) (seed * 3 mod 65537)); ("right", make (depth - 1) ((seed * 7 + 1) mod 65537)) ]

let bench n = List.fold_left (fun sum i -> sum + String.length (render (make 5 i))) 0 (List.init n Fun.id)

let () = Printf.printf "%d\n" (bench (int_of_string Sys.argv.(1)))
