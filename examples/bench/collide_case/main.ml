(* N rounds of collisions between shapes, chosen by a match on both arguments. *)
type shape = Point | Circle of int | Square of int | Box of int * int

let collide a b =
  match (a, b) with
  | Point, _ -> 0
  | Circle r, Circle s -> r + s
  | Circle r, (Square _ | Box _) -> 2 * r
  | Square s, Square t -> s * t
  | Box (w, h), (Circle _ | Square _ | Box _) -> w + h
  | _ -> 1

let shape k = match k * k / 3 mod 4 with 0 -> Point | 1 -> Circle k | 2 -> Square k | _ -> Box (k, k + 1)

let bench n =
  let shapes = List.init 100 shape in
  let against acc one = List.fold_left (fun sum other -> sum + collide one other) acc shapes in
  List.fold_left (fun acc i -> List.fold_left against (acc + i) shapes mod 1000000007) 0 (List.init n Fun.id)

let () = print_endline (string_of_int (bench (int_of_string Sys.argv.(1))))
