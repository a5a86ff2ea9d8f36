// Opaque values among others: in one `case`, as keys, behind a size, and beside a namesake from another file.
import dict
import json
import list
import "lib/stack.cts" as stack

opaque data Stack = Empty | Stack(Float, Stack)
opaque data Id[a] = Id(Int)

fn hide(x: Any) -> Any = x
fn name(x: Any) -> String = case x {
  Stack(_, Empty) => "one",
  _ is stack.Stack[Any] => "theirs",
  Id(0) => "zero",
  _ is Stack => "ours",
  Some(Id(n)) => "id ${n}",
  _ => "other",
}
fn sum(s: Stack | Int) -> Float = case s { Empty => 0.0, Stack(x, rest) => x + sum(rest), _ is Int => -1.0 }
fn pop(s: Stack^(i+1)) -> Option[Stack^i] = case s { Empty => None, Stack(_, rest) => Some(rest) }
total fn depth(s: Stack) -> Int = case pop(s) { None => 0, Some(rest) => 1 + depth(rest) }

let two = Stack(1.5, Stack(2.0, Empty))

//! eval list.map([Stack(1.0, Empty), stack.empty(), Id(0), Id(1), Empty, two, Some(Id(7))], name)
//> ["one", "theirs", "zero", "other", "ours", "ours", "id 7"]
//! eval (sum(two), sum(3), depth(two), list.map(list.map([1, 2], Id), fn(id) => case id { Id(n) => n }))
//> (3.5, -1.0, 2, [1, 2])
//! eval (compare(hide(Empty), stack.empty()), compare(Empty, two), compare(hide(Id(9)), Empty), hide(Empty) == stack.empty())
//> (Greater, Less, Less, False)
//! eval dict.get(dict.from_list([(Id(2), "two"), (Id(1), "one")]), Id(1))
//> Some("one")
//! fail panic json.print([Id(1)])
//! reject type-mismatch
//| fn convert(id: Id["user"]) -> Id["order"] = id
//! reject bad-type
//| type Full = Id(1)
//! reject duplicate
//| opaque data Maybe = None | Just(Int)
//! reject size-mismatch
//| fn grow(s: Stack^i) -> Stack^i = Stack(0.0, s)
//! reject bad-type
//| corec fn lazy() -> Stack = Empty

// A test that finds an opaque type finds the functions in it.
//! reject not-total
//| opaque data Wrap = Wrap(fn(Any) -> Int)
//| total fn delta(x: Any) -> Int = case x { Wrap(f) => f(x), _ => 0 }
