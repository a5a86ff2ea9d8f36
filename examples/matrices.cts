// Matrices whose dimensions are in their types. Multiplying two that do not fit is a compile error, and no
// function needs a case for rows of unequal length. At run time they are plain lists.

import list

data Nat = Z | S(Nat)

/// The lists with exactly `n` elements.
type Vec[a, @n: Nat] <: List[a] = case n { Z => [], S(k) => Cons(a, Vec[a, @k]) }

type Matrix[@rows: Nat, @columns: Nat] = Vec[Vec[Int, @columns], @rows]

fn repeat[a](n: Nat, x: a) -> Vec[a, @n] = case n { Z => [], S(k) => [x, ..repeat(k, x)] }

fn map[a, b](n: Nat, xs: Vec[a, @n], f: fn(a) -> b) -> Vec[b, @n] = case (n, xs) {
  (Z, []) => [],
  (S(k), [x, ..rest]) => [f(x), ..map(k, rest, f)],
}

fn zip_with[a, b, c](n: Nat, xs: Vec[a, @n], ys: Vec[b, @n], f: fn(a, b) -> c) -> Vec[c, @n] = case (n, xs, ys) {
  (Z, [], []) => [],
  (S(k), [x, ..xr], [y, ..yr]) => [f(x, y), ..zip_with(k, xr, yr, f)],
}

fn transpose(r: Nat, c: Nat, m: Matrix[@r, @c]) -> Matrix[@c, @r] = case (r, m) {
  (Z, []) => repeat(c, []),
  (S(k), [row, ..rest]) => zip_with(c, row, transpose(k, c, rest), fn(x, column) => [x, ..column]),
}

fn multiply(r: Nat, n: Nat, c: Nat, left: Matrix[@r, @n], right: Matrix[@n, @c]) -> Matrix[@r, @c] = {
  let columns = transpose(n, c, right);
  map(r, left, fn(row) => map(c, columns, fn(column) => list.sum(zip_with(n, row, column, fn(x, y) => x * y))))
}

let one = S(Z)
let two = S(one)
let three = S(two)

/// Two orders, each with a quantity of three products.
let orders: Matrix[@two, @three] = [[2, 0, 1], [1, 3, 0]]

/// The price and the weight of each product.
let products: Matrix[@three, @two] = [[250, 40], [120, 15], [900, 300]]

fn main() = {
  // The result is known to have two rows of two, so this pattern cannot fail.
  let [[price, weight], [other_price, other_weight]] = multiply(two, three, two, orders, products);
  println("first order: ${price} cents, ${weight} g");
  println("second order: ${other_price} cents, ${other_weight} g")
}

//! run
//> first order: 1400 cents, 380 g
//> second order: 610 cents, 85 g
//! reject type-mismatch
//| let wrong = multiply(two, three, three, orders, orders)
