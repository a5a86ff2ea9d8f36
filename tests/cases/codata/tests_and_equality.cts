// What `is` and `==` can tell about codata (no paper example).
codata Stream[a] = More(a, Stream[a])
codata Clock = Tick(Clock)

total corec fn from(n: Int) -> Stream[Int] = More(n, from(n + 1))
corec fn clock() -> Clock = { println("tick"); Tick(clock()) }

fn kind(x: Any) -> String = if x is Clock { "clock" } else if x is Stream[Any] { "stream" } else { "other" }

// A test runs no body.
//! eval [kind(clock()), kind(from(0)), kind([0])]
//> ["clock", "stream", "other"]

//! reject untestable
//| fn of_ints(x: Any) -> Bool = x is Stream[Int]
//! reject untestable
//| fn of_ints(x: Option[Stream[Any]]) -> Bool = case x { _ is Some(Stream[Int]) => True, _ => False }

//! fail incomparable from(0) == from(1)
//! fail incomparable { let s = from(0); [s] != [s] }

// Codata on one side only is simply different.
//! eval (from(0) == [0], Some(from(0)) == None)
//> (False, False)

// Naming the codatatype recovers a function's type from `Any`. Loops on `delta(Hold(delta))`.
//! reject not-total|untestable
//| codata Cell = Hold(fn(Any) -> Int)
//| total fn delta(x: Any) -> Int = if x is Cell { case x { Hold(f) => f(x) } } else { 0 }
