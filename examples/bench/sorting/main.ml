let rec numbers count seed = if count <= 0 then [] else (seed mod 1000000) :: numbers (count - 1) (seed * 48271 mod 2147483647)

let rec quicksort = function
  | [] -> []
  | (pivot : int) :: rest ->
    let below, others = List.partition (fun x -> x < pivot) rest in
    quicksort below @ (pivot :: quicksort others)

let mix sum x = (sum * 31 + x) mod 1000000007

let round n i =
  let xs = numbers n i in
  let names = List.stable_sort String.compare (List.map (fun x -> "name" ^ string_of_int x) xs) in
  let pairs = List.stable_sort compare (List.map (fun x -> (x mod 100, x)) xs) in
  List.fold_left mix 0 (List.stable_sort Int.compare xs) + List.fold_left mix 0 (quicksort xs)
  + List.fold_left (fun sum name -> mix sum (String.length name)) 0 names
  + List.fold_left (fun sum (_, x) -> mix sum x) 0 pairs

let bench n = List.fold_left (fun sum i -> sum + round n i) 0 (List.init 10 succ)

let () = Printf.printf "%d\n" (bench (int_of_string Sys.argv.(1)))
