type tree = Leaf of int | Fork of tree * tree

let pure x = fun state -> (x, state)
let bind action next = fun state -> let x, later = action state in next x later
let fresh () = fun state -> (state, state + 1)

let rec label = function
  | Leaf x -> bind (fresh ()) (fun n -> pure (Leaf (x + n)))
  | Fork (left, right) -> bind (label left) (fun l -> bind (label right) (fun r -> pure (Fork (l, r))))

let rec sum tree next = match tree with
  | Leaf x -> next x
  | Fork (left, right) -> sum left (fun a -> sum right (fun b -> next (a + b)))

let rec grow depth x = if depth <= 0 then Leaf x else Fork (grow (depth - 1) (x + 1), grow (depth - 2) (x + 2))

let rec rounds i acc =
  if i = 0 then acc
  else
    let tree, count = label (grow 14 i) 0 in
    rounds (i - 1) (sum tree (fun total -> (acc + total + count) mod 1000000007))

let bench n = rounds n 0

let () = Printf.printf "%d\n" (bench (int_of_string Sys.argv.(1)))
