// Recursion as people write it, beyond the papers' examples.
import array
import dict
import json
import list
import option
import record
import string
data Nat = Z | S(Nat)
data Tree = Branch(Int, List[Tree])
// Children that are filtered, sorted, reversed or paired on the way.
//! accept
//| total fn f(t: Tree) -> Int = case t {
//|   Branch(_, ts) => ts |> list.filter(fn(_) => True) |> list.reverse |> list.sort |> list.map(f) |> list.sum,
//| }
//! accept
//| total fn f(t: Tree) -> Int = case t {
//|   Branch(_, ts) => list.sum(list.map(list.enumerate(ts), fn(entry) => case entry { (i, child) => i * f(child) })),
//| }
//! accept
//| total fn equal(a: Tree, b: Tree) -> Bool = case (a, b) {
//|   (Branch(x, xs), Branch(y, ys)) => x == y && list.all(list.zip(xs, ys), fn(p) => case p { (l, r) => equal(l, r) }),
//| }
//! accept
//| total fn one(t: Tree) -> Int = case t { Branch(_, ts) => many(list.reverse(ts)) }
//| total fn many(ts: List[Tree]) -> Int = case ts { [] => 0, [t, ..rest] => one(t) + many(rest) }
//! accept
//| total fn f(t: Tree) -> Int = case t { Branch(x, ts) => case list.find(ts, fn(_) => True) { Some(c) => f(c), None => x } }
//! accept
//| total fn levels(level: List[Tree]) -> Int = case level {
//|   [] => 0,
//|   [_, .._] => 1 + levels(list.flat_map(level, fn(t) => case t { Branch(_, below) => below })),
//| }
// A helper with a local loop feeds only elements.
//! accept
//| fn each[a](xs: List[a], f: fn(a) -> Int) -> Int = {
//|   fn go(rest: List[a], sum: Int) -> Int = case rest { [] => sum, [x, ..more] => go(more, sum + f(x)) };
//|   go(xs, 0)
//| }
//| total fn f(t: Tree) -> Int = case t { Branch(x, ts) => x + each(ts, f) }
// Children in a dictionary, an array, an option, and a JSON document.
//! accept
//| data Trie = Trie(dict.Dict[String, Trie])
//| total fn f(t: Trie) -> Int = case t { Trie(d) => list.sum(list.map(dict.values(d), f)) + dict.fold(d, 0, fn(n, _, c) => n + f(c)) }
//! accept
//| data Wide = Wide(array.Array[Wide])
//| total fn f(t: Wide) -> Int = case t { Wide(a) => array.fold(a, 1, fn(n, c) => n + f(c)) }
//! accept
//| type Chain = {next: Option[Chain]}
//| total fn f(c: Chain) -> Int = option.unwrap_or(option.map(c.next, f), 0)
//! accept
//| total fn count(v: Any) -> Int =
//|   if v is List[Any] { list.sum(list.map(v, count)) }
//|   else if v is {} { list.fold(record.entries(v), 0, fn(n, e) => case e { (_, x) => n + count(x) }) }
//|   else { 1 }
// Both halves of a split, and a split that alternates.
//! accept
//| total fn quick(xs: List[Int]) -> List[Int] = case xs {
//|   [] => [],
//|   [p, ..rest] => { let (low, high) = list.partition(rest, fn(x) => x < p); list.append(quick(low), [p, ..quick(high)]) },
//| }
//! accept
//| fn deal[a](xs: List[a]) -> (List[a], List[a]) = case xs { [] => ([], []), [x, ..rest] => { let (l, r) = deal(rest); ([x, ..r], l) } }
//| total fn sort(xs: List[Int]) -> List[Int] = case xs {
//|   [a, b, ..rest] => { let (l, r) = deal(rest); list.merge_by(sort([a, ..l]), sort([b, ..r]), compare) },
//|   _ => xs,
//| }
// A parser that gives back what it has not read.
//! accept
//| total fn term(ts: List[String]) -> Option[(Int, List[String])] = case ts {
//|   ["+", ..rest] => case term(rest) {
//|     Some((a, more)) => case term(more) { Some((b, left)) => Some((a + b, left)), None => None },
//|     None => None,
//|   },
//|   [word, ..rest] => Some((string.length(word), rest)),
//|   [] => None,
//| }
//! accept
//| fn pop(xs: List[Int]) -> Option[(Int, List[Int])] = case xs { [] => None, [x, ..rest] => Some((x, rest)) }
//| total fn drain(xs: List[Int]) -> Int = case pop(xs) { None => 0, Some((x, rest)) => x + drain(list.map(rest, fn(y) => y + 1)) }
// The state is a record or a tuple.
//! accept
//| total fn run(s: {todo: List[Int], done: List[Int]}) -> List[Int] = case s.todo {
//|   [] => s.done,
//|   [x, ..rest] => run({..s, todo: rest, done: [x, ..s.done]}),
//| }
//! accept
//| total fn run(s: {i: Int, end: Int, sum: Int}) -> Int = if s.i < s.end { run({..s, i: s.i + 1, sum: s.sum + s.i}) } else { s.sum }
//! accept
//| total fn run(p: (Nat, Nat)) -> Nat = case p { (Z, n) => n, (S(m), n) => run((m, S(n))) }
// Two steps down and one up.
//! accept
//| total fn down(n: Nat) -> Int = case n { S(S(m)) => up(m), _ => 0 }
//| total fn up(n: Nat) -> Int = down(S(n))
// An accumulator is as long as what was moved onto it.
//! accept
//| fn onto[a](todo: List[a], done: List[a]) -> List[a] = case todo { [] => done, [x, ..rest] => onto(rest, [x, ..done]) }
//| total fn f(t: Tree) -> Int = case t { Branch(_, ts) => list.sum(list.map(onto(ts, []), f)) }
//| total fn ends(xs: List[Int]) -> List[Int] = case xs { [] => [], [x, ..rest] => [x, ..ends(onto(rest, []))] }
//| total fn pairs(xs: List[Int]) -> Int = case xs { [a, b, ..rest] => pairs(list.append(rest, [a + b])), _ => 0 }
// Bounds that are computed, constant or captured.
//! accept
//| let limit = 100
//| let stride = 3
//| total fn a(i: Int) -> Int = if i < limit { a(i + stride) } else { i }
//| total fn b(i: Int, s: String) -> Int = if i >= string.length(s) - 1 { i } else { b(i + 1, s) }
//| total fn c(i: Int, n: Int) -> Int = if i <= n * n { c(1 + i, n) } else { i }
//| total fn d(xs: List[Int]) -> Int = { let n = list.sum(xs); fn go(i: Int) -> Int = if i < n { go(i + 1) } else { i }; go(0) }
//| total fn e(low: Int, high: Int) -> Bool = low >= high || e(low + 1, high - 1)
// The test is in another function, an earlier arm, a variable, a helper, or before a panic.
//! accept
//| total fn check(n: Int) -> Int = if n > 0 { step(n) } else { 0 }
//| total fn step(n: Int) -> Int = check(n - 1)
//! accept
//| fn is_done(i: Int, end: Int) -> Bool = i >= end
//| fn next(i: Int) -> Int = i + 1
//| total fn a(n: Int) -> Int = case n { m if m <= 0 => 0, m => a(m - 1) }
//| total fn b(xs: List[Int], n: Int) -> Int = case xs { [_, .._] if n <= 0 => 0, [_, .._] => b(xs, n - 1), [] => 0 }
//| total fn c(n: Int) -> Int = { let more = n > 0; if more { c(n - 1) } else { 0 } }
//| total fn d(i: Int, end: Int) -> Int = if is_done(i, end) { i } else { d(next(i), end) }
//| total fn e(n: Int) -> Int = { if n < 0 { panic("negative") }; if n == 0 { 1 } else { e(n - 1) } }
//| total fn f(n: Int) -> Int = case n > 0 { True => f(n - 1), False => 0 }
// Nested loops, and a counter inside a closure.
//! accept
//| total fn grid(x: Int, y: Int, n: Int) -> Int = if y >= n { 0 } else if x >= n { grid(0, y + 1, n) } else { 1 + grid(x + 1, y, n) }
//| total fn queens(row: Int, n: Int) -> Int = if row >= n { 1 } else { list.sum(list.map(list.range(0, n), fn(_) => queens(row + 1, n))) }
// Halving, remainders, and a step that is known to be positive.
//! accept
//| total fn digits(n: Int) -> Int = if n < 10 { 1 } else { 1 + digits(n / 10) }
//| total fn gcd(a: Int, b: Int) -> Int = if b > 0 { gcd(b, a % b) } else { a }
//| total fn by(i: Int, end: Int, step: Int) -> Int = if step > 0 && i < end { by(i + step, end, step) } else { i }
// A branching type over any index, and the identity as a limit.
//! accept
//| data Plan[a] = Leaf | Node(fn(a) -> Plan[a])
//| total fn depth[a](p: Plan[a], k: a) -> Int = case p { Leaf => 0, Node(f) => 1 + depth(f(k), k) }
//! accept
//| data Ord = Z | S(Ord) | Lim(fn(Nat) -> Ord)
//| fn id[a](x: a) -> a = x
//| total fn omega() -> Ord = Lim(id)
// Tests that the static type settles.
//! accept
//| total fn a(x: Int | (fn(Int) -> Int)) -> Int = if x is fn(Int) -> Int { x(1) } else { x }
//| total fn b(x: Option[Int | (fn(Int) -> Int)]) -> Int = case x { Some(f is fn(Int) -> Int) => f(1), _ => 0 }
//| total multi fn c(f: fn(Int) -> Int, n: Int) -> Int = f(n)
//| total multi fn c(f: fn(Int) -> Int, _: String) -> Int = f(0)
// A marked local function may use the plain results of code that is not total.
//! accept
//| fn collatz(n: Int) -> Int = if n == 1 { 0 } else { collatz(if n % 2 == 0 { n / 2 } else { 3 * n + 1 }) + 1 }
//| fn outer() -> Int = { let n = collatz(27); total fn go(i: Int) -> Int = if i < n { go(i + 1) } else { i }; go(0) }
// Stated sizes on tuples, local functions and returned functions.
//! accept
//| fn halves[a](xs: List^i[a]) -> (List^i[a], List^i[a]) = list.partition(xs, fn(_) => True)
//| fn rest[a](xs: List^(i+1)[a]) -> Option[List^i[a]] = case xs { [] => None, [_, ..r] => Some(r) }
//| fn both(f: fn(Nat^i) -> Nat^i, g: fn(Nat^i) -> Nat^i) -> fn(Nat^i) -> Nat^i = fn(n) => g(f(n))
//| fn two() -> Nat^(i+2) = S(Z)
//! reject size-mismatch
//| fn outer() -> Nat = { fn grow(n: Nat^i) -> Nat^i = S(n); grow(Z) }
//! reject size-mismatch
//| fn feed(f: fn(Nat^i) -> Int, n: Nat^i) -> Int = f(S(n))
//! reject size-mismatch
//| multi fn grow(n: Nat^i) -> Nat^i = S(n)
//| multi fn grow(n: Int) -> Int = n

// Parts that are put together again with fewer cells, though no less deep.
//! accept
//| total fn f(xss: List[List[Int]]) -> List[Int] = case xss { [] => [], [[], ..r] => f(r), [[x, ..xs], ..r] => [x, ..f([xs, ..r])] }
//! accept
//| data Sum = One | Plus(Sum, Sum)
//| total fn f(s: Sum) -> Int = case s { Plus(Plus(a, _), c) => f(Plus(a, c)), _ => 0 }

// Curried functions, and constants that are functions.
//! accept
//| total fn ack(x: Nat) -> fn(Nat) -> Nat = fn(y) => case (x, y) { (Z, _) => S(y), (S(p), Z) => ack(p)(S(Z)), (S(p), S(q)) => ack(p)(ack(x)(q)) }
//! accept
//| fn cmap[a, b](f: fn(a) -> b) -> fn(List[a]) -> List[b] = fn(xs) => case xs { [] => [], [x, ..r] => [f(x), ..cmap(f)(r)] }
//| total fn f(t: Tree) -> Int = case t { Branch(_, ts) => list.sum(cmap(f)(ts)) }
//! accept
//| fn compose[a, b, c](f: fn(b) -> c, g: fn(a) -> b) -> fn(a) -> c = fn(x) => f(g(x))
//| total fn f(t: Tree) -> List[String] = case t { Branch(_, ts) => list.map(ts, compose(show, f)) }
//! accept
//| let double = fn(n: Int) => n * 2
//| let shrink = fn(xs: List[Int]) => list.filter(xs, fn(x) => x > 0)
//| total fn f(xs: List[Int]) -> Int = case xs { [] => 0, [x, ..r] => double(f(shrink(r))) }
//! accept
//| let mymap = list.map
//| total fn f(t: Tree) -> Int = case t { Branch(_, ts) => list.sum(mymap(ts, f)) }

// Large steps, a test on both sides of `||`, and bounds with literals or a fold in them.
//! accept
//| total fn f(n: Int) -> Int = if n > 0 { g(n - 20) } else { 0 }
//| total fn g(n: Int) -> Int = f(n + 15)
//! accept
//| total fn f(n: Int, b: Bool) -> Int = if (n > 0 && b) || n > 5 { f(n - 1, !b) } else { 0 }
//! accept
//| fn lim(xs: List[Int]) -> Int = list.sum(xs)
//| total fn f(n: Int, xs: List[Int]) -> Int = if n < lim(xs) { f(n + 1, xs) } else { 0 }
//! accept
//| total fn f(n: Int, s: String) -> Int = if n < string.length(s ++ "x") { f(n + 1, s) } else { 0 }

// A polymorphic function over a datatype that recurs through a function.
//! accept
//| data Free[a] = Pure(a) | Ask(fn(Int) -> Free[a])
//| fn run[a](m: Free[a]) -> a = case m { Pure(x) => x, Ask(f) => run(f(1)) }
//| total fn both(h: fn[a](Free[a]) -> a) -> (Int, Bool) = (h(Pure(1)), h(Pure(True)))
//| total fn go() = both(run)

// A tag settles the type of the function beside it, and a declaration that of a field of codata.
//! accept
//| total fn f(x: {k: "a", f: fn(Int) -> Int} | {k: "b", f: fn(Bool) -> Bool}) -> Int = if x is {k: "a", f: fn(Int) -> Int} { 1 } else { 0 }
//! accept
//| total multi fn f(k: "a", x: fn(Int) -> Int) -> Int = 1
//| total multi fn f(k: "b", x: fn(Bool) -> Bool) -> Int = 2
//! accept
//| codata M = Step(fn(Int) -> M, Option[M], List[M])
//| total fn f(x: M) -> Int = case x { Step(_, Some(Step(_, _, _)), _) => 1, _ => 0 }

// Stated sizes of curried functions.
//! accept
//| fn cmap[a, b](f: fn(a) -> b) -> fn(List^i[a]) -> List^i[b] = fn(xs) => case xs { [] => [], [x, ..r] => [f(x), ..cmap(f)(r)] }
//! reject size-mismatch
//| fn k(c: Int) -> fn(Nat^i) -> Nat^i = fn(n) => if c > 0 { k(c - 1)(S(n)) } else { n }
//! reject size-mismatch
//| fn k(c: Int) -> fn(Nat^i) -> Nat^i = { let d = c - 1; fn(n) => if c > 0 { k(d)(S(n)) } else { n } }

// Only a signature states a size.
//! reject bad-type
//| fn f(x: Nat^i) -> Nat = { let y: Nat^i = S(x); y }
//! reject bad-type
//| type Small = Nat^i

// `map` as BFGPU writes it: a function that gives its local loop.
//! accept
//| fn map[a, b](f: fn(a) -> b) -> fn(List^i[a]) -> List^i[b] = {
//|   fn go(xs: List[a]) -> List[b] = case xs { [] => [], [x, ..rest] => [f(x), ..go(rest)] };
//|   go
//| }
//| total fn sum(t: Tree) -> Int = case t { Branch(x, ts) => x + list.sum(map(sum)(ts)) }
//! accept
//| fn minus(x: Nat) -> fn(Nat) -> Nat = case x { Z => fn(_) => x, S(p) => fn(y) => case y { Z => x, S(q) => minus(p)(q) } }
//| total fn div(x: Nat) -> fn(Nat) -> Nat = case x { Z => fn(_) => Z, S(p) => fn(y) => S(div(minus(p)(y))(y)) }

// A counter that a helper hands to its function argument.
//! accept
//| fn apply[a, b](f: fn(a) -> b, x: a) -> b = f(x)
//| fn on_previous(n: Int, f: fn(Int) -> Int) -> Int = apply(f, n - 1)
//| total fn f(n: Int) -> Int = if n > 0 { apply(f, n - 1) + on_previous(n, f) } else { 0 }
//| total fn g(n: Int) -> Option[Int] = if n > 0 { option.and_then(Some(n - 1), g) } else { None }

// Whichever alternative matches, `Z` is smaller than the whole.
//! accept
//| total fn f(n: Nat) -> Int = case n { S(S(_)) | S(Z) => f(Z), Z => 0 }
