// What the generated programs may use.
import list
import option
data Nat = Z | S(Nat)
data Bin = Tip | Fork(Bin, Bin)
data Rose = Rose(List[Rose])
data Ord = Zero | Succ(Ord) | Lim(fn(Nat) -> Ord)
codata Stream = More(Int, Stream)

fn same[a](x: a) -> a = x
fn first[a, b](x: a, _: b) -> a = x
fn apply[a, b](f: fn(a) -> b, x: a) -> b = f(x)
fn twice[a](f: fn(a) -> a, x: a) -> a = f(f(x))
fn after[a](f: fn(a) -> a, g: fn(a) -> a) -> fn(a) -> a = fn(x) => f(g(x))

fn pred(n: Nat) -> Nat = case n { Z => Z, S(m) => m }
fn minus(x: Nat, y: Nat) -> Nat = case (x, y) { (S(p), S(q)) => minus(p, q), _ => x }
fn two() -> Nat^(i+2) = S(Z)
fn plus(x: Nat, y: Nat) -> Nat = case x { Z => y, S(p) => S(plus(p, y)) }
fn copy(n: Nat) -> Nat = case n { Z => Z, S(m) => S(copy(m)) }
fn copy_up(n: Nat) -> Nat = case n { Z => S(Z), S(m) => S(copy_up(m)) }
fn bigger(x: Nat, y: Nat) -> Nat = case (x, y) { (Z, _) => y, (_, Z) => x, (S(m), S(n)) => S(bigger(m, n)) }
fn smaller(x: Nat, y: Nat) -> Nat = case (x, y) { (S(m), S(n)) => S(smaller(m, n)), _ => Z }
fn onto(todo: List[Int], done: List[Int]) -> List[Int] = case todo { [] => done, [x, ..rest] => onto(rest, [x, ..done]) }
fn onto_twice(todo: List[Int], done: List[Int]) -> List[Int] = case todo { [] => done, [x, ..rest] => onto_twice(rest, [x, x, ..done]) }
fn mirror(t: Bin) -> Bin = case t { Tip => Tip, Fork(l, r) => Fork(mirror(r), mirror(l)) }
fn sprout(t: Bin) -> Bin = case t { Tip => Fork(Tip, Tip), Fork(l, r) => Fork(sprout(l), r) }
fn renew(t: Rose) -> Rose = case t { Rose(children) => Rose(list.map(children, renew)) }
fn deepen(t: Rose) -> Rose = case t { Rose([]) => Rose([Rose([])]), Rose(children) => Rose(list.map(children, deepen)) }
fn embed(n: Nat) -> Ord = case n { Z => Zero, S(m) => Succ(embed(m)) }
fn rebuilt(x: Ord) -> Ord = case x { Zero => Zero, Succ(p) => Succ(rebuilt(p)), Lim(f) => Lim(fn(n) => rebuilt(f(n))) }
fn branch_at(x: Ord, n: Nat) -> Int = case x { Zero => 0, Succ(p) => 1 + branch_at(p, n), Lim(f) => branch_at(f(n), n) }
fn before(x: Ord) -> Ord = case x { Succ(p) => p, _ => panic("no predecessor") }

fn head(s: Stream) -> Int = case s { More(x, _) => x }
fn tail(s: Stream) -> Stream = case s { More(_, rest) => rest }
fn eager(s: Stream) -> Stream = case s { More(x, rest) => More(x, rest) }
fn push(s: Stream) -> Stream = More(7, s)
corec fn ones() -> Stream = More(1, ones())
corec fn lazy(s: Stream) -> Stream = s
corec fn lazy_tail(s: Stream) -> Stream = tail(s)
corec fn bump(s: Stream) -> Stream = case s { More(x, rest) => More(x + 1, bump(rest)) }
corec fn add(s: Stream, t: Stream) -> Stream = case (s, t) { (More(x, xs), More(y, ys)) => More(x + y, add(xs, ys)) }
corec fn weave(s: Stream, t: Stream) -> Stream = case s { More(x, rest) => More(x, weave(t, rest)) }
corec fn evens(s: Stream) -> Stream = case s { More(x, More(_, rest)) => More(x, evens(rest)) }
corec fn swap(s: Stream) -> Stream = case s { More(x, More(y, rest)) => More(y, More(x, swap(rest))) }
fn sum(s: Stream, n: Int) -> Int = if n > 0 { head(s) + sum(tail(s), n - 1) } else { 0 }
