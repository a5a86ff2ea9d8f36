// One argument shows that no instance of a polymorphic function has the type.
import list

fn hide(x: Any) -> Any = x
fn konst[a](x: a) -> fn(a) -> a = fn(y: a) -> a => x
fn map[a, b](f: fn(a) -> b) -> fn(List[a]) -> List[b] = fn(xs) => list.map(xs, f)
fn even[c](x): (fn(Int) -> Bool) & (fn(c \ Int) -> c \ Int) = if x is Int { x % 2 == 0 } else { x }

//! eval (hide(list.reverse) is fn(List[Int]) -> List[Bool], hide(list.filter) is fn(List[Int], fn(Int) -> Bool) -> List[Bool])
//> (False, False)
//! eval (hide(list.map) is fn(List[Int], fn(Int) -> Bool) -> List[Bool], hide(list.map) is fn(List[Int], fn(Int) -> Bool) -> List[Int])
//> (True, False)
//! eval (hide(konst) is fn(Int) -> fn(Int) -> Int, hide(konst) is fn(Int) -> fn(Bool) -> Bool)
//> (True, False)
//! eval (hide(map(even)) is fn([Int | String*]) -> [Bool | String*], hide(map(even)) is fn([Int*]) -> [Int*])
//> (True, False)
//! eval hide(map) is fn(fn(Int) -> Bool) -> fn(List[Int]) -> List[Int]
//> False

// An operator is guessed from the tested type. When the guess fails, nothing is refuted, so there is no answer.
fn keep[f[_]](x: f[Int]) -> f[Int] = x

//! eval hide(keep) is fn(List[Int]) -> List[Int]
//> True
//! fail undecided hide(keep) is fn(List[Bool]) -> List[Int]
//! eval (hide((keep, 1)) is (fn(List[Bool]) -> List[Int], 2), hide(keep[List]) is fn(List[Bool]) -> List[Int])
//> (False, False)
