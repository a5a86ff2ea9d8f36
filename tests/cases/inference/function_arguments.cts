// Functions as arguments and inside data: polymorphic, overloaded, constructors, and closures in any place.
import dict
import list
import option
import result
import string
data Shape = Circle(Int) | Box(Int, Int)
data Order[a] = Order(fn(a, a) -> Bool)
data Packed[a] = Packed(a, fn(a) -> String)
type Lens[s, a] = {get: fn(s) -> a, set: fn(s, a) -> s}
type Monoid[a] = {zero: a, add: fn(a, a) -> a}
type Command = {kind: "count", run: fn(Int) -> Int} | {kind: "say", run: fn(String) -> String}
fn identity[a](x: a) -> a = x
fn compose[a, b, c](f: fn(a) -> b, g: fn(b) -> c) -> fn(a) -> c = fn(x) => g(f(x))
fn after[a, b, c](g: fn(b) -> c, f: fn(a) -> b) = compose(f, g)
fn flip[a, b, c](f: fn(a, b) -> c) -> fn(b, a) -> c = fn(b, a) => f(a, b)
fn curry[a, b, c](f: fn(a, b) -> c) = fn(a: a) => fn(b: b) => f(a, b)
fn uncurry[a, b, c](f: fn(a) -> fn(b) -> c) -> fn(a, b) -> c = fn(a, b) => f(a)(b)
fn twice[a](f: fn(a) -> a) = compose(f, f)
fn konst[a, b](x: a) -> fn(b) -> a = fn(_) => x
fn on[a, b, c](f: fn(b, b) -> c, key: fn(a) -> b) -> fn(a, a) -> c = fn(x, y) => f(key(x), key(y))
fn not[a](p: fn(a) -> Bool) -> fn(a) -> Bool = fn(x) => !p(x)
fn both[a](p: fn(a) -> Bool, q: fn(a) -> Bool) -> fn(a) -> Bool = fn(x) => p(x) && q(x)
fn first[a, b](p: (a, b)) -> a = { let (x, _) = p; x }
fn swap[a, b](p: (a, b)) -> (b, a) = { let (x, y) = p; (y, x) }
fn double[a in (Int, Float)](x: a) -> a = x + x
fn all_of[a, b](x: a, fs: List[fn(a) -> b]) = list.map(fs, fn(f) => f(x))
fn through[a](x: a, fs: List[fn(a) -> a]) -> a = list.fold(fs, x, fn(v, f) => f(v))
fn bimap[a, b, c, d](p: (a, b), fs: (fn(a) -> c, fn(b) -> d)) = { let ((x, y), (f, g)) = (p, fs); (f(x), g(y)) }
fn match[a, r](o: Option[a], cases: {none: fn() -> r, some: fn(a) -> r}) -> r =
  case o { None => cases.none(), Some(x) => cases.some(x) }
fn maybe[a](x: a, f: Option[fn(a) -> a]) -> a = case f { None => x, Some(g) => g(x) }
fn total[a](xs: List[a], m: Monoid[a]) -> a = list.fold(xs, m.zero, m.add)
fn over[s, a](s: s, lens: Lens[s, a], f: fn(a) -> a) -> s = lens.set(s, f(lens.get(s)))
fn ordered[a](o: Order[a], x: a, y: a) = case o { Order(less) => less(x, y) }
fn unpack[a](p: Packed[a]) = case p { Packed(x, f) => f(x) }
let people = [{name: "Bo", age: 3}, {name: "Ada", age: 36}]
let size = compose(list.reverse, list.length)
let add_three = compose(fn(x) => x + 1, fn(x) => x + 2)
let wrap = compose(fn(x) => [x], Some)
let operations: List[(String, fn(Int, Int) -> Int)] = [("+", fn(a, b) => a + b), ("*", fn(a, b) => a * b)]
let table: dict.Dict[String, fn(Int) -> Int] = dict.from_list([("inc", fn(n) => n + 1), ("neg", fn(n) => -n)])
let commands: List[Command] = [{kind: "count", run: fn(n) => n + 1}, {run: fn(s) => s ++ "!", kind: "say"}]
//! eval (size([1, 2]), size(["a"]), add_three(1), wrap(1), wrap("a"), compose(list.reverse, list.sum)([1, 2]))
//> (2, 1, 4, Some([1]), Some(["a"]), 3)
//! eval (twice(fn(x) => x * 2)(3), twice(twice(fn(s) => s ++ "!"))("a"), twice(twice)(fn(x: Int) => x + 1)(0), twice(identity)(1) + 1)
//> (12, "a!!!!", 4, 2)
//! eval (after(fn(n) => n > 1, fn(s) => string.length(s))("ab"), (fn(x) => x + 1)(2), 3 |> (fn(x) => x * x))
//> (True, 3, 9)
//! eval (list.fold([1, 2], [], flip(Cons)), list.zip_with([1], [2], Box), list.map([1], Circle), list.map([1], konst("k")))
//> ([2, 1], [Box(1, 2)], [Circle(1)], ["k"])
//! eval (curry(list.append)([1])([2]), uncurry(fn(a) => fn(b) => a - b)(5, 3), flip(fn(a, b) => a ++ b)("x", "y"))
//> ([1, 2], 2, "yx")
//! eval list.sort_by(people, on(compare, fn(p) => p.name)) |> list.filter(both(fn(p) => p.age > 1, not(fn(p) => p.name == "Bo")))
//> [{age: 36, name: "Ada"}]
//! eval (list.map([(1, "a")], compose(swap, first)), list.map([1, 2], double), list.map([0.5], twice(double)), list.map([[1]], list.first))
//> (["a"], [2, 4], [2.0], [Some(1)])
//! eval (all_of(3, [fn(x) => x + 1, fn(x) => x * x, identity]), through([], [fn(xs) => [1, ..xs], list.reverse]))
//> ([4, 9, 3], [1])
//! eval (bimap((1, "a"), (fn(n) => n + 1, fn(s) => s ++ s)), match(Some(2), {none: fn() => 0, some: fn(n) => n * 2}))
//> ((2, "aa"), 4)
//! eval (maybe(1, Some(fn(n) => n + 1)), maybe(1, None), list.map([1], if people == [] { fn(n) => n } else { fn(n) => -n }))
//> (2, 1, [-1])
//! eval (total([1, 2], {zero: 0, add: fn(a, b) => a + b}), total([[1], [2]], {zero: [], add: list.append}))
//> (3, [1, 2])
//! eval over({n: 1, s: "a"}, {get: fn(r) => r.n, set: fn(r, n) => {..r, n: n}}, fn(n) => n + 1)
//> {n: 2, s: "a"}
//! eval (ordered(Order(fn(a, b) => a < b), 1, 2), unpack(Packed(1, fn(n) => show(n + 1))))
//> (True, "2")
//! eval (option.map(list.lookup(operations, "*"), fn(f) => f(2, 3)), dict.get_or(table, "id", fn(n) => n)(7))
//> (Some(6), 7)
//! eval list.map(commands, fn(c) => case c.kind { "count" => show(c.run(1)), "say" => c.run("a") })
//> ["2", "a!"]
//! eval (list.map([1, 2], fn(a) => fn(b: Int) => a + b) |> list.map(fn(f) => f(10)), result.map_err(Err(1), Some))
//> ([11, 12], Err(Some(1)))
//! accept
//| let adders: List[fn(Int) -> Int] = list.map([1, 2], fn(a) => fn(b) => a + b)
//| let both_ways: (fn(Int) -> Int) & (fn(Float) -> Float) = fn(x) => x + x
//| let any: fn[a](a) -> List[a] = fn(x) => [x]
//| fn correlated(p: (Int, Bool) | (Bool, Int)) -> (Bool, Int) | (Int, Bool) = { let q = swap(p); q }
//! reject needs-annotation
//| pub let wrong = fn(x) => x + 1
//! eval (compose(fn(r) => r.name, string.length)({name: "Ada"}), identity(fn(x) => x)(1))
//> (3, 1)
//! reject type-mismatch
//| let wrong = list.map([1], fn(a, b) => a)
//! reject type-mismatch
//| let wrong = list.map(["a"], double)
//! reject type-mismatch
//| let wrong = compose(string.length, string.length)
//! reject type-mismatch
//| let wrong = list.filter([1], fn(n) => n)
//! reject type-mismatch
//| let wrong: Command = {kind: "say", run: fn(n) => n + 1}
//! reject type-mismatch
//| let wrong = twice(string.length)
