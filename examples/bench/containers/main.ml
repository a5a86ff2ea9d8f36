(* N events of a simulation that keeps a polymorphic leftist heap and a polymorphic queue. *)
type 'a heap = Empty | Heap of int * 'a * 'a heap * 'a heap
type 'a queue = Queue of 'a list * 'a list

let rank = function Empty -> 0 | Heap (r, _, _, _) -> r

let node x left right =
  if rank left >= rank right then Heap (rank right + 1, x, left, right) else Heap (rank left + 1, x, right, left)

let rec meld before one other =
  match (one, other) with
  | Empty, _ -> other
  | _, Empty -> one
  | Heap (_, x, l, r), Heap (_, y, m, s) ->
      if before x y then node x l (meld before r other) else node y m (meld before one s)

let insert before heap x = meld before (Heap (1, x, Empty, Empty)) heap
let least before = function Empty -> None | Heap (_, x, left, right) -> Some (x, meld before left right)
let push (Queue (front, back)) x = Queue (front, x :: back)

let rec pop = function
  | Queue (x :: front, back) -> Some (x, Queue (front, back))
  | Queue ([], []) -> None
  | Queue ([], back) -> pop (Queue (List.rev back, []))

let earlier ((time, _) : int * int) (other_time, _) = time <= other_time

let rec simulate i events waiting acc =
  if i = 0 then acc
  else
    match (least earlier events, pop waiting) with
    | Some ((time, served), later), Some (next, others) ->
        let event = (time + 1 + (((next * 7919) + time) mod 5003), next) in
        simulate (i - 1) (insert earlier later event) (push others served) (((acc * 31) + time) mod 1000000007)
    | _ -> failwith "the simulation ran dry"

let bench n =
  let events = List.fold_left (fun heap k -> insert earlier heap (k * 37 mod 2003, k)) Empty (List.init 2000 Fun.id) in
  simulate n events (Queue (List.init 500 (fun k -> 2000 + k), [])) 0

let () = print_endline (string_of_int (bench (int_of_string Sys.argv.(1))))
