(* N lines of text are built, split into words and counted in a dictionary. *)
module Counts = Map.Make (String)

let word seed =
  let stem = match seed mod 5 with 0 -> "alpha" | 1 -> "beta" | 2 -> "gamma" | 3 -> "delta" | _ -> "epsilon" in
  stem ^ "-" ^ string_of_int (seed / 5 mod 97)

let line i = String.concat " " (List.map (fun k -> word ((i * 31) + (k * k * 17))) (List.init 20 Fun.id))

let tally counts text =
  let key = if String.starts_with ~prefix:"e" text then String.uppercase_ascii text else text ^ "." in
  Counts.add key (Option.value (Counts.find_opt key counts) ~default:0 + 1) counts

let rec read i counts =
  if i = 0 then counts else read (i - 1) (List.fold_left tally counts (String.split_on_char ' ' (line i)))

let bench n =
  Counts.fold (fun key count acc -> ((acc * 31) + (String.length key * count)) mod 1000000007) (read n Counts.empty) 0

let () = print_endline (string_of_int (bench (int_of_string Sys.argv.(1))))
