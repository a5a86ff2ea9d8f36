module Cell = struct
  type t = int * int
  let compare (a, b) (c, d) = match Int.compare a c with 0 -> Int.compare b d | order -> order
end
module Cells = Set.Make (Cell)
module Counts = Map.Make (Cell)

let neighbours (x, y) =
  [ (x - 1, y - 1); (x, y - 1); (x + 1, y - 1); (x - 1, y); (x + 1, y); (x - 1, y + 1); (x, y + 1); (x + 1, y + 1) ]

let count counts cell = Counts.update cell (fun seen -> Some (Option.value seen ~default:0 + 1)) counts

let step alive =
  let counts = Cells.fold (fun cell counts -> List.fold_left count counts (neighbours cell)) alive Counts.empty in
  Counts.fold (fun cell n next -> if n = 3 || (n = 2 && Cells.mem cell alive) then Cells.add cell next else next)
    counts Cells.empty

let rec run n alive acc = if n = 0 then acc else run (n - 1) (step alive) (acc + Cells.cardinal alive)

let bench n = run n (Cells.of_list [ (1, 0); (2, 0); (0, 1); (1, 1); (1, 2) ]) 0

let () = Printf.printf "%d\n" (bench (int_of_string Sys.argv.(1)))
