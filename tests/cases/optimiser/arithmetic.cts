// Checks go only where they cannot fail, and folding gives what running would.

import float
import int
import list

let most = 4611686018427387903
let least = -4611686018427387904

// The optimiser cannot see through a list that is built at run time.
fn opaque(n: Int) -> Int = list.fold(list.reverse([n]), 0, fn(_, x) => x)

fn next(n: Int, limit: Int) -> Int = if n <= limit { n + 1 } else { 0 }
fn next_below(n: Int, limit: Int) -> Int = if n < limit { n + 1 } else { 0 }
fn before(n: Int) -> Int = if n != 0 { n - 1 } else { 0 }
fn quarters(n: Int) -> (Int, Int) = (n / 4, n % 4)
fn positive_quarters(n: Int) -> (Int, Int) = if n >= 0 { (n / 4, n % 4) } else { (0, 0) }
fn depth(n: Int, base: Int) -> Int = if n == 0 { base } else { 1 + depth(n - 1, base) }

//! fail overflow next(opaque(most), opaque(most))
//! eval next_below(opaque(most - 1), opaque(most))
//> 4611686018427387903
//! fail overflow before(opaque(least))
//! eval (quarters(opaque(-7)), positive_quarters(opaque(7)))
//> ((-1, -3), (1, 3))
//! fail overflow least / -1
//! eval (least % -1, opaque(least) % opaque(-1))
//> (0, 0)
//! fail overflow { let unused = opaque(most) * 2; 1 }
//! fail divide-by-zero { let unused = opaque(1) % 0; 1 }
//! fail divide-by-zero 0 / opaque(0)
//! eval depth(opaque(3), most - 3)
//> 4611686018427387903
//! fail overflow depth(opaque(4), most - 3)
//! eval (int.wrapping_add(most, 1), int.wrapping_add(opaque(most), 1) < 0)
//> (-4611686018427387904, True)
//! eval (0.0 / 0.0 == 0.0 / 0.0, -0.0, float.truncate(-4611686018427387904.0))
//> (False, -0.0, -4611686018427387904)
//! fail overflow float.truncate(4611686018427387904.0)
