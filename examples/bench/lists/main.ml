(* N reports on 500 scores, made with the standard list functions. *)
let report i =
  let scores = List.init 500 Fun.id |> List.map (fun k -> ((k * k * 31) + (i * 17)) mod 1009) in
  let even, odd = List.partition (fun score -> score mod 2 = 0) scores in
  let ranked = List.combine scores (List.rev scores) |> List.stable_sort (fun (a, _) (b, _) -> Int.compare b a) in
  let gaps = List.filter_map (fun ((a : int), b) -> if a > b then Some (a - b) else None) ranked in
  let spread = List.concat_map (fun score -> [ score; score / 2; score / 3 ]) odd in
  let all = List.concat [ List.sort Int.compare even; gaps; spread ] |> List.filter (fun x -> x mod 7 <> 0) in
  let bonus = if List.exists (fun x -> x = i mod 2000) all then List.length all else 0 in
  List.fold_left (fun acc x -> ((acc * 31) + x) mod 1000000007) bonus all

let bench n = List.fold_left (fun acc i -> (acc + report i) mod 1000000007) 0 (List.init n Fun.id)

let () = print_endline (string_of_int (bench (int_of_string Sys.argv.(1))))
