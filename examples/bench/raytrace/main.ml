type vec = { x : float; y : float; z : float }
type sphere = { centre : vec; radius : float; shine : float }

let add a b = { x = a.x +. b.x; y = a.y +. b.y; z = a.z +. b.z }
let scale k a = { x = k *. a.x; y = k *. a.y; z = k *. a.z }
let sub a b = add a (scale (-1.0) b)
let dot a b = a.x *. b.x +. a.y *. b.y +. a.z *. b.z
let unit a = scale (1.0 /. sqrt (dot a a)) a

let hit from toward sphere =
  let offset = sub sphere.centre from in
  let along = dot offset toward in
  let inside = sphere.radius *. sphere.radius -. dot offset offset +. along *. along in
  if inside < 0.0 || along < 0.001 then None else Some (along -. sqrt inside)

let nearest from toward scene =
  List.fold_left (fun best sphere -> match hit from toward sphere, best with
    | None, _ -> best
    | Some distance, Some (least, _) when least <= distance -> best
    | Some distance, _ -> Some (distance, sphere)) None scene

let rec trace from toward scene bounces = match nearest from toward scene with
  | Some (distance, sphere) when bounces > 0 ->
    let point = add from (scale distance toward) in
    let normal = unit (sub point sphere.centre) in
    let onward = sub toward (scale (2.0 *. dot toward normal) normal) in
    Float.abs normal.y +. sphere.shine *. trace point onward scene (bounces - 1)
  | _ -> 0.1

let bench n =
  let scene = List.init 12 (fun k ->
    let centre = { x = float (k mod 4) -. 1.5; y = float (k / 4) -. 1.0; z = 4.0 +. float (k mod 3) } in
    { centre; radius = 0.6; shine = 0.5 }) in
  let steps = List.init n (fun k -> float k /. float n -. 0.5) in
  let row sum y =
    List.fold_left (fun sum x -> sum +. trace { x = 0.0; y = 0.0; z = 0.0 } (unit { x; y; z = 1.0 }) scene 4) sum steps in
  truncate (List.fold_left row 0.0 steps)

let () = Printf.printf "%d\n" (bench (int_of_string Sys.argv.(1)))
