(* N rounds of functions that give several results: threaded state, statistics and Euclid's algorithm. *)
type tree = Leaf of int | Fork of tree * tree

let random seed below = (seed mod below, seed * 48271 mod 2147483647)

let rec grow depth seed =
  let roll, seed = random seed 1000 in
  if depth = 0 || roll < 50 then (Leaf roll, seed)
  else
    let left, seed = grow (depth - 1) seed in
    let right, seed = grow (depth - 1) seed in
    (Fork (left, right), seed)

let rec number tree next =
  match tree with
  | Leaf x -> (Leaf (x + next), next + 1)
  | Fork (left, right) ->
      let left, next = number left next in
      let right, next = number right next in
      (Fork (left, right), next)

let rec summary = function
  | Leaf x -> (x, x, x)
  | Fork (left, right) ->
      let low, high, sum = summary left in
      let other_low, other_high, other_sum = summary right in
      (Int.min low other_low, Int.max high other_high, sum + other_sum)

let rec euclid a b =
  if b = 0 then (a, 1, 0)
  else
    let divisor, x, y = euclid b (a mod b) in
    (divisor, y, x - (a / b * y))

let rec rounds i seed acc =
  if i = 0 then acc
  else
    let tree, seed = grow 10 seed in
    let numbered, count = number tree 0 in
    let low, high, sum = summary numbered in
    let divisor, x, _ = euclid seed (sum + 1) in
    rounds (i - 1) seed (((acc * 31) + low + high + count + divisor + abs x) mod 1000000007)

let bench n = rounds n 1 0

let () = print_endline (string_of_int (bench (int_of_string Sys.argv.(1))))
