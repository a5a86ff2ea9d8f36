// Multiplies two random N by N matrices of floats, each an array of rows.

import array
import float
import int

fn rand(&seed: Int, limit: Int) -> Int = {
  seed = seed * 48271 % 2147483647;
  seed % limit
}

type Matrix = array.Array[array.Array[Float]]

fn random_matrix(&seed: Int, n: Int) -> Matrix = {
  var rows = array.new();
  for _ in 0..n {
    var row = array.new();
    for _ in 0..n { array.push(&row, int.to_float(rand(&seed, 2000)) / 1000.0 - 1.0) }
    array.push(&rows, row);
  }
  rows
}

fn multiply(a: Matrix, b: Matrix, n: Int) -> Matrix = {
  var c = array.new();
  for i in 0..n {
    var row = array.repeat(0.0, n);
    for k in 0..n {
      let factor = a[i][k];
      let other = b[k];
      for j in 0..n { row[j] += factor * other[j] }
    }
    array.push(&c, row);
  }
  c
}

fn bench(n: Int) -> Int = {
  var seed = 42;
  let a = random_matrix(&seed, n);
  let b = random_matrix(&seed, n);
  var sum = 0.0;
  for row in multiply(a, b, n) {
    for x in row { sum += x * x }
  }
  float.truncate(sum * 1000.0)
}

fn main(args: List[String]) = case args {
  [text] => case int.parse(text) {
    Some(n) => println(bench(n)),
    None => panic("N must be an integer"),
  },
  _ => panic("usage: main.cts N"),
}

//! run 4
//> 8827
