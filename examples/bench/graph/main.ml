(* Dijkstra's shortest paths from N sources, over the standard dictionary and set. *)
module Nodes = Map.Make (Int)

module Frontier = Set.Make (struct
  type t = int * int

  let compare (a, b) (c, d) = match Int.compare a c with 0 -> Int.compare b d | order -> order
end)

let nodes = 3000

let edges node =
  List.map (fun k -> (((node * k * 7) + (k * k)) mod nodes, 1 + ((node + (k * 13)) mod 29))) (List.init 5 succ)

let relax ((frontier, best) as state) node (distance : int) =
  match Nodes.find_opt node best with
  | Some known when known <= distance -> state
  | _ -> (Frontier.add (distance, node) frontier, Nodes.add node distance best)

let rec search graph frontier best =
  match Frontier.min_elt_opt frontier with
  | None -> best
  | Some ((distance, node) as first) ->
      let frontier, best =
        List.fold_left
          (fun state (next, length) -> relax state next (distance + length))
          (Frontier.remove first frontier, best)
          (Option.value (Nodes.find_opt node graph) ~default:[])
      in
      search graph frontier best

let bench n =
  let graph = Nodes.of_seq (List.to_seq (List.init nodes (fun node -> (node, edges node)))) in
  List.fold_left
    (fun acc source ->
      let best = search graph (Frontier.singleton (0, source)) (Nodes.singleton source 0) in
      Nodes.fold (fun node distance sum -> ((sum * 31) + node + distance) mod 1000000007) best acc)
    0 (List.init n Fun.id)

let () = print_endline (string_of_int (bench (int_of_string Sys.argv.(1))))
