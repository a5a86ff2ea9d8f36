type token = Keyword of int | Word of string | Number of int | Sign of string

let is_digit char = char >= '0' && char <= '9'
let is_letter char = (char >= 'a' && char <= 'z') || char = '_'

let word = function
  | "let" -> Keyword 1
  | "in" -> Keyword 2
  | "if" -> Keyword 3
  | "then" -> Keyword 4
  | "else" -> Keyword 5
  | text -> Word text

let rec skip text at test = if at < String.length text && test text.[at] then skip text (at + 1) test else at

let rec tokens text at =
  if at >= String.length text then []
  else match text.[at] with
    | ' ' | '\n' -> tokens text (at + 1)
    | char when is_digit char ->
      let stop = skip text at is_digit in
      Number (int_of_string (String.sub text at (stop - at))) :: tokens text stop
    | char when is_letter char ->
      let stop = skip text at is_letter in
      word (String.sub text at (stop - at)) :: tokens text stop
    | char -> Sign (String.make 1 char) :: tokens text (at + 1)

let rec depth chars level deepest = match chars with
  | [] -> deepest
  | '(' :: rest -> depth rest (level + 1) (Int.max deepest (level + 1))
  | ')' :: rest -> depth rest (level - 1) deepest
  | _ :: rest -> depth rest level deepest

let weight = function Keyword k | Number k -> k | Word text | Sign text -> String.length text

let round i =
  let line = "let total = (count + " ^ string_of_int i ^ ") * 17 in\nif (total < limit) then first_part else (0)\n" in
  let text = String.concat "" (List.init 20 (fun _ -> line)) in
  let chars = List.init (String.length text) (String.get text) in
  List.fold_left (fun sum token -> sum + weight token) (depth chars 0 0) (tokens text 0)

let bench n = List.fold_left (fun sum i -> sum + round i) 0 (List.init n Fun.id)

let () = Printf.printf "%d\n" (bench (int_of_string Sys.argv.(1)))
