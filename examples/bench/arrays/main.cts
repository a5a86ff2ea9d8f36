// A knapsack table built row by row, and a product of matrices.
import array
import int
import list

type Row = array.Array[Int]

fn pack(best: Row, item: Int) -> Row = {
  let (weight, worth) = (1 + item * 7 % 23, 1 + item * 11 % 31);
  array.init(array.length(best), fn(room) =>
    if room < weight { array.at(best, room) } else { int.max(array.at(best, room), array.at(best, room - weight) + worth) })
}

fn inner(row: Row, matrix: array.Array[Row], column: Int, k: Int, sum: Int) -> Int =
  if k == array.length(row) { sum }
  else { inner(row, matrix, column, k + 1, sum + array.at(row, k) * array.at(array.at(matrix, k), column)) }

fn round(i: Int) -> Int = {
  let best = list.fold(list.range(i, i + 50), array.repeat[Int](0, 1000), pack);
  let matrix = array.init(40, fn(y) => array.init(40, fn(x) => (x * y + i) % 10));
  let square = array.map(matrix, fn(row) => array.init(40, fn(column) => inner(row, matrix, column, 0, 0)));
  array.fold(square, array.at(best, 999), fn(sum, row) => array.fold(row, sum, fn(sum, x) => sum + x))
}

fn bench(n: Int) -> Int = list.fold(list.range(1, n + 1), 0, fn(sum, i) => sum + round(i))

fn main(args: List[String]) -> Int = case args {
  [arg] => case int.parse(arg) {
    Some(n) => bench(n),
    None => panic("N must be an integer"),
  },
  _ => panic("usage: main.cts N"),
}

//! run 1
//> 1244007
