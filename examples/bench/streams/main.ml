(* The first N primes, by a sieve of lazy streams. *)
type 'a stream = 'a cell Lazy.t
and 'a cell = More of 'a * 'a stream

let rec from n = lazy (More (n, from (n + 1)))

let rec filter stream keep =
  lazy
    (let (More (x, rest)) = Lazy.force stream in
     if keep x then More (x, filter rest keep) else Lazy.force (filter rest keep))

let rec sieve stream =
  lazy
    (let (More (prime, rest)) = Lazy.force stream in
     More (prime, sieve (filter rest (fun n -> n mod prime <> 0))))

let rec sum stream count acc =
  if count = 0 then acc
  else
    let (More (x, rest)) = Lazy.force stream in
    sum rest (count - 1) (acc + x)

let bench n = sum (sieve (from 2)) n 0

let () = print_endline (string_of_int (bench (int_of_string Sys.argv.(1))))
