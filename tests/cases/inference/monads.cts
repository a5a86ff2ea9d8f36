// State, reader and continuation monads: a type argument that only the context or a later argument fixes.
import list
type State[s, a] = fn(s) -> (a, s)
fn pure[s, a](x: a) -> State[s, a] = fn(s) => (x, s)
fn bind[s, a, b](m: State[s, a], f: fn(a) -> State[s, b]) -> State[s, b] = fn(s) => { let (x, next) = m(s); f(x)(next) }
fn get[s]() -> State[s, s] = fn(s) => (s, s)
fn put[s](next: s) -> State[s, ()] = fn(_) => ((), next)
fn modify[s](f: fn(s) -> s) -> State[s, ()] = bind(get(), fn(s) => put(f(s)))
fn run[s, a](m: State[s, a], start: s) -> (a, s) = m(start)
fn each[s, a, b](xs: List[a], f: fn(a) -> State[s, b]) -> State[s, List[b]] = case xs {
  [] => pure([]),
  [x, ..rest] => f(x) |> bind(fn(y) => each(rest, f) |> bind(fn(ys) => pure([y, ..ys]))),
}
fn fresh() -> State[Int, Int] = get() |> bind(fn(n) => put(n + 1) |> bind(fn(_) => pure(n)))
fn label(names: List[String]) = each(names, fn(name) => fresh() |> bind(fn(n) => pure((name, n))))
fn push(x: Int) -> State[List[Int], ()] = modify(fn(stack) => [x, ..stack])
let three = fresh() |> bind(fn(a) => fresh() |> bind(fn(b) => modify(fn(n) => n * 10) |> bind(fn(_) => pure(a + b))))
let anywhere = pure("same")
//! eval (label(["a", "b"])(5), run(three, 1), run(bind(push(1), fn(_) => push(2)), []))
//> (([("a", 5), ("b", 6)], 7), (3, 30), ((), [2, 1]))
//! eval run(get() |> bind(fn(n) => put(n + 1)) |> bind(fn(_) => get()), 0)
//> (1, 1)
//! eval run(each([1, 2], fn(x) => modify(fn(seen) => [x, ..seen])), [])
//> ([(), ()], [2, 1])
//! eval (bind(get(), fn(s) => put(s ++ "!"))("hi"), run(anywhere, 1), run(anywhere, "s"))
//> (((), "hi!"), ("same", 1), ("same", "s"))
//! reject type-mismatch
//| let wrong = run(fresh(), "zero")
//! reject type-mismatch
//| let wrong: State[Int, ()] = bind(fresh(), fn(n) => put("${n}"))

data Machine[s, a] = Machine(fn(s) -> (a, s))
fn step[s, a](m: Machine[s, a], s: s) -> (a, s) = case m { Machine(f) => f(s) }
fn done[s, a](x: a) -> Machine[s, a] = Machine(fn(s) => (x, s))
fn look[s]() -> Machine[s, s] = Machine(fn(s) => (s, s))
fn store[s](next: s) -> Machine[s, ()] = Machine(fn(_) => ((), next))
fn then[s, a, b](m: Machine[s, a], f: fn(a) -> Machine[s, b]) -> Machine[s, b] =
  Machine(fn(s) => { let (x, next) = step(m, s); step(f(x), next) })
fn tick() -> Machine[Int, Int] = look() |> then(fn(n) => store(n + 1) |> then(fn(_) => done(n)))
let twice = tick() |> then(fn(a) => tick() |> then(fn(b) => done([a, b])))
//! eval (step(twice, 3), step(look() |> then(fn(n) => store(n * 2)), 4), step(Machine(fn(n) => (n, n + 1)), 1))
//> (([3, 4], 5), ((), 8), (1, 2))

type Reader[r, a] = fn(r) -> a
fn ask[r]() -> Reader[r, r] = fn(r) => r
fn with[r, a, b](m: Reader[r, a], f: fn(a) -> Reader[r, b]) -> Reader[r, b] = fn(r) => f(m(r))(r)
fn just[r, a](x: a) -> Reader[r, a] = fn(_) => x
fn greeting() -> Reader[{name: String}, String] = ask() |> with(fn(config) => just("hi " ++ config.name))
//! eval greeting()({name: "Ada"})
//> "hi Ada"

type Cont[r, a] = fn(fn(a) -> r) -> r
fn ret[r, a](x: a) -> Cont[r, a] = fn(k) => k(x)
fn next[r, a, b](m: Cont[r, a], f: fn(a) -> Cont[r, b]) -> Cont[r, b] = fn(k) => m(fn(x) => f(x)(k))
fn call_cc[r, a, b](f: fn(fn(a) -> Cont[r, b]) -> Cont[r, a]) -> Cont[r, a] = fn(k) => f(fn(x) => fn(_) => k(x))(k)
fn safe_div[r](a: Int, b: Int) -> Cont[r, Int] = call_cc(fn(escape) =>
  (if b == 0 { escape(0) } else { ret(()) }) |> next(fn(_) => ret(a / b)))
//! eval (safe_div(6, 3)(fn(n) => n + 1), safe_div(1, 0)(show), next(ret(2), fn(x) => ret(x * x))(fn(n) => [n]))
//> (3, "0", [4])
