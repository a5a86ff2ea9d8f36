// Pseudo-random numbers for simulations, samples and tests. They are not for keys or passwords. A seed gives the
// same numbers on every engine, machine and release; `io.random_seed()` gives a fresh one.

import array
import float
import int
import list

// SplitMix (Steele, Lea and Flood, "Fast splittable pseudorandom number generators") on 63 bits: a counter that
// takes an odd step, and a bijection that scrambles it. The period is 2^63.
data Counter = Generator(Int)

/// The state of a sequence of numbers. A copy of it goes on with the same numbers.
pub type Generator = Counter

/// The generator for a seed.
pub fn new(seed: Int) -> Generator = Generator(scramble(seed))

fn scramble(counter: Int) -> Int = {
  fn folded(bits: Int, count: Int) -> Int = int.bit_xor(bits, int.shift_right_logical(bits, count));
  let once = int.wrapping_mul(folded(counter, 30), 0x3f58476d1ce4e5b9);
  folded(int.wrapping_mul(folded(once, 27), 0x14d049bb133111eb), 31)
}

/// Any Int, each as likely as another.
pub fn bits(&generator: Generator) -> Int = {
  let Generator(last) = generator;
  let counter = int.wrapping_add(last, 0x1e3779b97f4a7c15);
  generator = Generator(counter);
  scramble(counter)
}

/// An Int from `from` up to but not including `up_to`, each as likely as another. It panics if there is none.
pub fn int(&generator: Generator, from: Int, up_to: Int) -> Int = {
  if up_to <= from { panic("random.int: there is no Int from ${from} up to ${up_to}") };
  // As many bits as the greatest offset has, which is unsigned. A draw beyond it is made again, less than half the time.
  let greatest = int.wrapping_sub(up_to - 1, from);
  let spare = int.leading_zeros(greatest);
  for _ in 0..1000 {
    let drawn = int.wrapping_add(from, int.shift_right_logical(bits(&generator), spare));
    if drawn >= from && drawn < up_to { return drawn }
  }
  from
}

/// A Float from 0 up to but not including 1, evenly spread.
pub fn float(&generator: Generator) -> Float = int.to_float(int.shift_right_logical(bits(&generator), 10)) / 9007199254740992.0

/// `True` with the probability `p`.
pub fn chance(&generator: Generator, p: Float) -> Bool = float(&generator) < p

/// A Float from the normal distribution with this mean and standard deviation.
pub fn normal(&generator: Generator, mean: Float, deviation: Float) -> Float = {
  // Marsaglia's polar method: a point of the square is drawn until one falls in the circle.
  for _ in 0..1000 {
    let x = 2.0 * float(&generator) - 1.0;
    let y = 2.0 * float(&generator) - 1.0;
    let square = x * x + y * y;
    if square > 0.0 && square < 1.0 { return mean + deviation * x * float.sqrt(-2.0 * log(square) / square) }
  }
  mean
}

// The logarithm of a Float from 2^-110 up to 1, by arithmetic alone: `float.log` may round otherwise on another system.
fn log(x: Float) -> Float = {
  var (scaled, doublings) = (x, 0.0);
  for _ in 0..110 {
    if scaled >= 0.7 { break }
    scaled *= 2.0;
    doublings += 1.0;
  }
  let ratio = (scaled - 1.0) / (scaled + 1.0);
  var series = 0.0;
  for odd in 23..0 by -2 { series = series * ratio * ratio + 1.0 / int.to_float(odd) }
  2.0 * ratio * series - doublings * 0.6931471805599453
}

/// Puts the elements in a random order, each as likely as another.
pub fn shuffle[a](&generator: Generator, &elements: array.Array[a]) -> () =
  for last in array.length(elements) - 1..0 by -1 { array.swap(&elements, last, int(&generator, 0, last + 1)) }

/// One of the elements of a list or an array, each as likely as another.
pub fn choose[a](&generator: Generator, elements: List[a] | array.Array[a]) -> Option[a] =
  if elements is array.Array[Any] {
    if array.is_empty(elements) { None } else { array.get(elements, int(&generator, 0, array.length(elements))) }
  } else if list.is_empty(elements) {
    None
  } else {
    list.get(elements, int(&generator, 0, list.length(elements)))
  }

/// `count` of the elements, or all if there are fewer, in a random order and none of them twice.
pub fn sample[a](&generator: Generator, elements: List[a], count: Int) -> List[a] = {
  var pool = array.from_list(elements);
  let size = array.length(pool);
  for next in 0..int.min(count, size) { array.swap(&pool, next, int(&generator, next, size)) }
  array.to_list(array.slice(pool, 0, count))
}
