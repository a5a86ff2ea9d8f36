type shape =
  | Point | Line of int | Plane
  | Circle of int | Ring of int * int | Oval of int * int
  | Square of int | Box of int * int | Wedge of int | Star of int

let collide a b = match a, b with
  | Point, _ -> 0
  | Plane, Plane -> 9
  | Line n, (Circle _ | Ring _ | Oval _) -> n
  | Circle r, Circle s -> r + s
  | (Circle _ | Ring _ | Oval _), (Circle _ | Ring _ | Oval _) -> 2
  | (Circle _ | Ring _ | Oval _), (Square _ | Box _ | Wedge _ | Star _) -> 3
  | Square s, Square t -> s * t
  | Box (w, h), (Square _ | Box _ | Wedge _ | Star _) -> w + h
  | (Square _ | Wedge _ | Star _), (Square _ | Box _ | Wedge _ | Star _) -> 4
  | _ -> 1

let shape k = match k * k / 7 mod 10 with
  | 0 -> Point | 1 -> Line k | 2 -> Plane
  | 3 -> Circle k | 4 -> Ring (k, 1) | 5 -> Oval (k, 2)
  | 6 -> Square k | 7 -> Box (k, k + 1) | 8 -> Wedge k | _ -> Star k

let bench n =
  let shapes = List.init 100 shape in
  let against acc one = List.fold_left (fun sum other -> sum + collide one other) acc shapes in
  List.fold_left (fun acc i -> List.fold_left against (acc + i) shapes mod 1000000007) 0 (List.init n Fun.id)

let () = Printf.printf "%d\n" (bench (int_of_string Sys.argv.(1)))
