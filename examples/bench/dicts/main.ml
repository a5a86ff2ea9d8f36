module Table = Map.Make (Int)
module Members = Set.Make (Int)

let rec numbers count seed = if count <= 0 then [] else (seed mod 1000000) :: numbers (count - 1) (seed * 48271 mod 2147483647)

let round n i =
  let keys = numbers n i in
  let table = List.fold_left (fun table key -> Table.add key (key / 2) table) Table.empty keys in
  let found = List.fold_left (fun sum key -> sum + Option.value (Table.find_opt (key + 1) table) ~default:0) 0 keys in
  let a = Members.of_list (numbers (n / 3) i) and b = Members.of_list (numbers (n / 3) (i + 1000)) in
  let shared = Members.(cardinal (union a b) + cardinal (inter a b) + cardinal (diff a b)) in
  found + shared + Table.cardinal (List.fold_left (fun table key -> Table.remove key table) table (numbers (n / 2) i))

let bench n = round n 1 + round n 2

let () = Printf.printf "%d\n" (bench (int_of_string Sys.argv.(1)))
