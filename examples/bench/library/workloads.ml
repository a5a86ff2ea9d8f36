(* The work of workloads.cts, with OCaml's standard library. *)
module Ints = Map.Make (Int)
module Members = Set.Make (Int)
module Words = Map.Make (String)

let rec numbers (count : int) (seed : int) : int list =
  if count <= 0 then [] else (seed mod 1000000) :: numbers (count - 1) (seed * 48271 mod 2147483647)

let rec take (count : int) (xs : int list) : int list =
  match xs with x :: rest when count > 0 -> x :: take (count - 1) rest | _ -> []

let lists (round : int) : int =
  List.init 10000 Fun.id
  |> List.map (fun n -> n * round)
  |> List.filter (fun n -> n mod 3 <> 0)
  |> List.rev
  |> List.concat_map (fun n -> [ n; 1 ])
  |> List.fold_left ( + ) 0

let sorting (round : int) : int =
  numbers 100000 round |> List.stable_sort Int.compare |> take 100 |> List.fold_left ( + ) 0

let dicts (round : int) : int =
  let keys = numbers 100000 round in
  let table = List.fold_left (fun table key -> Ints.add key (key / 2) table) Ints.empty keys in
  let found = List.fold_left (fun sum key -> sum + Option.value (Ints.find_opt (key + 1) table) ~default:0) 0 keys in
  found + Ints.cardinal (List.fold_left (fun table key -> Ints.remove key table) table (take 50000 keys))

let sets (round : int) : int =
  let a = Members.of_list (numbers 50000 round) and b = Members.of_list (numbers 50000 (round + 1000)) in
  Members.(cardinal (union a b) + cardinal (inter a b) + cardinal (diff a b))

let words (round : int) : int =
  let count (seen : int option) : int option = Some (Option.value seen ~default:0 + 1) in
  let counts =
    numbers 100000 round
    |> List.map (fun n -> "w" ^ string_of_int (n mod 5000))
    |> String.concat " " |> String.split_on_char ' '
    |> List.fold_left (fun counts word -> Words.update word count counts) Words.empty
  in
  Words.fold (fun word times sum -> sum + (String.length word * times)) counts 0

let arrays (round : int) : int =
  let table = Array.init 10000 (fun index -> ((index * 7919) + round) mod 10000) in
  Array.fold_left ( + ) 0 (Array.map (fun index -> table.(index)) table)

let () =
  let workloads : (string * (int -> int)) list =
    [ ("lists", lists); ("sorting", sorting); ("dicts", dicts); ("sets", sets); ("words", words); ("arrays", arrays) ]
  in
  let round = List.assoc Sys.argv.(1) workloads in
  let rounds = List.init (int_of_string Sys.argv.(2)) succ in
  Printf.printf "%d\n" (List.fold_left (fun sum n -> sum + round n) 0 rounds)
