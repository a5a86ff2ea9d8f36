// A runaway stops with the same error, whatever the optimiser has made of it.

data Nat = Z | S(Nat)

fn up(n: Int) -> List[Int] = [n, ..up(n + 1)]
fn nest(n: Int) -> Nat = S(S(nest(n + 1)))
fn count(n: Int) -> Int = 1 + count(n + 1)
fn again(n: Int) -> Int = { let result = again(n + 1); result }
fn nothing(n: Int) -> Int = 0 + nothing(n + 1)
fn pile(n: Int, xs: List[Int]) -> Int = if n < 0 { 0 } else { pile(n + 1, [n, ..xs]) }
fn pile_in_pair(state: (Int, List[Int])) -> Int = { let (n, xs) = state; pile_in_pair((n + 1, [n, ..xs])) }
fn spin(n: Int) -> Int = spin(n)
fn both(n: Int) -> Int = if n == 0 { 1 } else { both(n - 1) + both(n - 1) }
fn copy(xs: List[Int]) -> List[Int] = case xs { [] => [], [x, ..rest] => [x, ..copy(rest)] }
fn range(n: Int, done: List[Int]) -> List[Int] = if n == 0 { done } else { range(n - 1, [n, ..done]) }

//! fail stack up(0)
//+ --max-stack 1M
//! fail stack nest(0)
//+ --max-stack 1M
//! fail stack count(0)
//+ --max-stack 1M
//! fail stack again(0)
//+ --max-stack 1M
//! fail stack nothing(0)
//+ --max-stack 1M
//! fail stack copy(range(100000, [])) == []
//+ --max-stack 256K
//! fail memory pile(0, [])
//+ --max-memory 8M
//! fail memory pile_in_pair((0, []))
//+ --max-memory 8M
//! fail fuel { let unused = spin(0); 1 }
//+ --fuel 10000
//! fail fuel both(50)
//+ --fuel 100000
