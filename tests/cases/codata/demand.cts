// Productivity through data, functions and local definitions, and the loops that look like it.
import list
import stream
codata Flow = Cell(Int, Flow)
fn head(s: Flow) -> Int = case s { Cell(x, _) => x }
fn tail(s: Flow) -> Flow = case s { Cell(_, rest) => rest }
corec fn lazy_tail(s: Flow) -> Flow = tail(s)
//! accept
//| total corec fn a() -> Flow = Cell(0, Cell(1, lazy_tail(a())))
//| total corec fn b() -> Flow = Cell(0, Cell(1, c()))
//| total corec fn c() -> Flow = tail(b())
//| total corec fn d() -> Flow = e()
//| total fn e() -> Flow = Cell(0, d())
// Codata that recurs inside a list, or behind a function.
//! accept
//| codata Game = Position(Int, List[Game])
//| total corec fn game(n: Int) -> Game = Position(n, list.map([1, 2], fn(move) => game(n + move)))
//| codata Machine = Step(fn(Int) -> (Int, Machine))
//| total corec fn adder(sum: Int) -> Machine = Step(fn(x) => (sum + x, adder(sum + x)))
// A step that gives no cell is fine if something else shrinks.
//! accept
//| total corec fn cycle(rest: List[Int], x: Int, xs: List[Int]) -> Flow = case rest {
//|   [] => Cell(x, cycle(xs, x, xs)),
//|   [y, ..more] => if y > 0 { Cell(y, cycle(more, x, xs)) } else { cycle(more, x, xs) },
//| }
//! accept
//| total corec fn nats() -> stream.Stream[Int] = More(0, stream.map(nats(), fn(n) => n + 1))
//| total corec fn ruler() -> stream.Stream[Int] = More(0, stream.interleave(stream.map(ruler(), fn(n) => n + 1), stream.repeat(0)))
// Loops on `head(spin())`: a captured stream is matched by a local function.
//! reject not-total
//| total corec fn spin() -> Flow = { let s = spin(); fn peek() -> Int = head(s); Cell(peek(), s) }
// Loops on `head(spin())`: it goes through a list and a closure.
//! reject not-total
//| total corec fn spin() -> Flow = Cell(list.sum(list.map([spin()], head)), spin())
//! reject not-total
//| total corec fn spin() -> Flow = { let later = {get: fn() => spin()}; Cell(head(later.get()), spin()) }
// Loops on `head(spin())`: it is hidden in the element of another stream.
//! reject not-total
//| total corec fn spin() -> Flow = case stream.repeat(spin()) { More(s, _) => s, Ended => spin() }
//! reject not-total
//| total corec fn spin() -> Flow = case list.reverse([spin()]) { [s, .._] => Cell(head(s), s), [] => panic("empty") }
// Loops on `head(tail(spin()))`: two cells are given, and two skipped.
//! reject not-total
//| total corec fn spin() -> Flow = Cell(0, Cell(1, lazy_tail(lazy_tail(spin()))))
// Loops at the first step: the function asks for its own next state.
//! reject not-total
//| codata Machine = Step(fn(Int) -> Machine)
//| total corec fn spin() -> Machine = Step(fn(x) => case spin() { Step(f) => f(x) })
//! reject not-total
//| total fn evens() -> stream.Stream[Int] = stream.filter(stream.from(0), fn(n) => n % 2 == 0)
// A stated size promises cells, even without `total`.
//! reject size-mismatch
//| corec fn spin() -> Flow^i = spin()
//! reject size-mismatch
//| fn second(s: Flow^(i+1)) -> Int = head(tail(s))
//! accept
//| fn rest(s: Flow^(i+1)) -> Flow^i = tail(s)
//| fn twice(f: fn(Flow^i) -> Flow^i, s: Flow^i) -> Flow^i = f(f(s))

// A helper may apply a function to the stream, if that function gives a cell for each that it reads.
//! accept
//| corec fn bump(s: Flow) -> Flow = case s { Cell(x, rest) => Cell(x + 1, bump(rest)) }
//| fn twice(f: fn(Flow) -> Flow, s: Flow) -> Flow = f(f(s))
//| total corec fn evens() -> Flow = Cell(0, twice(bump, evens()))
//| fn sized(s: Flow^i) -> Flow^i = twice(fn(t) => bump(t), s)
//! accept
//| total corec fn cycle(xs: List[Int]) -> Flow = Cell(0, list.fold[Int, Flow](xs, cycle(xs), fn(s, x) => Cell(x, s)))

// Loops on `head(tail(spin()))`: the function reads ahead, or reads at once.
//! reject not-total
//| fn twice(f: fn(Flow) -> Flow, s: Flow) -> Flow = f(f(s))
//| total corec fn spin() -> Flow = Cell(0, twice(lazy_tail, spin()))
//! reject not-total
//| total corec fn spin() -> Flow = Cell(0, list.fold[Int, Flow]([1], spin(), fn(s, _) => Cell(head(s), s)))
//! reject not-total
//| fn swapping(f: fn(Flow) -> Flow, g: fn(Flow) -> Flow, s: Flow, n: Int) -> Flow = if n > 0 { swapping(g, f, s, n - 1) } else { f(s) }
//| total corec fn spin() -> Flow = Cell(0, swapping(fn(s) => s, tail, spin(), 1))
