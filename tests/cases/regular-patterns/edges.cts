// Empty rounds, tests on runs, nested patterns, and long lists.
import list

//! eval { let [..[a*]+] = ([] : [Int*]); let [..[b*]*] = ([] : [Int*]); let [..c?, ..d] = ([] : [Int*]); (a, b, c, d) }
//> ([[]], [], [], [])
//! eval case list.range(0, 5) { [..front is [..[Int, Int]*], ..back] => (front, back) }
//> ([0, 1, 2, 3], [4])
//! eval case [[1, 2], [], [3]] { [([first, others*] | [])*] => (first, others) }
//> ([1, 3], [[2], []])
//! eval case ((1, 2) : Any) { [_*, x] => x, _ => "no list" }
//> "no list"
//! eval { let [{x}*, {y}] = [{x: 1.5}, {x: 2.5}, {y: "end"}]; (x, y) }
//> ([1.5, 2.5], "end")

fn around(xs: [Int*]) -> (Int, Int) = case xs {
  [..before, 7, ..after, 9, _*] => (list.length(before), list.length(after)),
  _ => (0, 0),
}

//! eval around(list.range(0, 20000))
//+ --max-stack 1M
//> (7, 1)

total fn halves(xs: [Int*]) -> Int = case xs { [..[evens, _]+] => 1 + halves(evens), _ => 0 }
total fn from_the_end(xs: [Int*]) -> Int = case xs { [..init, last] => last + 10 * from_the_end(init), [] => 0 }

//! eval (halves(list.range(0, 8)), from_the_end([1, 2, 3]))
//> (3, 123)

// The first round of a `+` may be empty, so `rounds` is `[[]]` for `[]` and for `[0]`. Loops on `again([0])`.
//! reject not-total
//| total fn again(xs: List[Any]) -> Int = case xs { [] => 0, [_, ..[rounds*]+] => again(rounds) }
//! reject unknown-name
//| fn unlike(xs: [Int*]) = case xs { [..([a] | [b, _]), 0*] => 1, _ => 0 }
//! reject syntax
//| fn nameless(xs: [Int*]) = case xs { [.., last] => last }

// No type tells one value of an opaque type from another, so its constructor must match them all.
opaque data Id = Id(Int | String)
opaque data Coin = Heads | Tails

//! eval { let [Id((ns is Int) | words)*] = [Id(1), Id("a"), Id(2)]; (ns, words) }
//> ([1, 2], ["a"])
//! reject untestable
//| fn luck(coins: List[Coin]) = case coins { [(Heads as won)*, .._] => won }
//! reject untestable
//| fn ones(ids: List[Id]) = case ids { [Id(1)*] => True, _ => False }
