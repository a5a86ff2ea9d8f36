// Decision trees force codata, run guards and test types just as trying the arms in turn would.

codata Stream = More(Int, Stream)
data Colour = Red | Green | Blue
type Json = Int | String | [Json*] | {next?: Json}

corec fn noisy(n: Int) -> Stream = { print("${n} "); More(n, noisy(n + 1)) }
fn ask(n: Int) -> Bool = { print("?${n} "); n > 1 }
fn hide(x: Any) -> Any = x
fn deep(n: Int, x: Any) -> Any = if n == 0 { x } else { deep(n - 1, [1, {next: x}, "a"]) }

// The second arm forces the stream before it finds that the colour is wrong.
fn late(s: Stream, c: Colour) -> Int = case (s, c) { (_, Red) => 0, (More(_, _), Green) => 1, _ => 2 }

// A failed guard does not try the other alternative.
fn either(p: (Option[Int], Option[Int])) -> Int = case p { (Some(n), _) | (_, Some(n)) if ask(n) => n, _ => 0 }

fn word(s: String) -> Int = case s { "a" => 1, "b" => 2, "c" | "d" => 3, "é" => 4, "" => 5, _ => 0 }

fn tagged(x: Any) -> Int = case x {
  _ is {kind: "a", items: [Int*]} => 1,
  _ is {kind: "a" | "b", items: [String*]} => 2,
  _ is {} \ {kind: Any} => 3,
  _ => 0,
}

//! eval (late(noisy(1), Red), late(noisy(2), Blue))
//> 2 (0, 2)
//! eval either((Some(1), Some(2)))
//> ?1 0
//! eval [word("a"), word("d"), word("é"), word(""), word("ab")]
//> [1, 3, 4, 5, 0]
//! eval [tagged({kind: "a", items: []}), tagged({kind: "a", items: ["x"]}), tagged({kind: "b", items: [1]}), tagged({})]
//> [1, 2, 0, 3]
//! eval (deep(20000, 0) is Json, deep(20000, 0.5) is Json)
//+ --max-stack 256K
//> (True, False)
//! eval (hide((0, "a")) is (Int, String) | (1.., Float), hide((0, 0.5)) is (Int, String) | (1.., Float), hide((1, 0.5)) is (Int, String) | (1.., Float))
//> (True, False, True)
