let pack best item =
  let weight = 1 + item * 7 mod 23 and worth = 1 + item * 11 mod 31 in
  Array.init (Array.length best) (fun room ->
    if room < weight then best.(room) else Int.max best.(room) (best.(room - weight) + worth))

let rec inner row matrix column k sum =
  if k = Array.length row then sum else inner row matrix column (k + 1) (sum + row.(k) * matrix.(k).(column))

let round i =
  let best = List.fold_left pack (Array.make 1000 0) (List.init 50 (( + ) i)) in
  let matrix = Array.init 40 (fun y -> Array.init 40 (fun x -> (x * y + i) mod 10)) in
  let square = Array.map (fun row -> Array.init 40 (fun column -> inner row matrix column 0 0)) matrix in
  Array.fold_left (Array.fold_left ( + )) best.(999) square

let bench n = List.fold_left (fun sum i -> sum + round i) 0 (List.init n succ)

let () = Printf.printf "%d\n" (bench (int_of_string Sys.argv.(1)))
