// Pseudo-random numbers. The figures for the seed 42 come from a model in Python, and must never change.
import array
import float
import int
import list
import random

fn draws[a](count: Int, draw: fn(random.Generator) -> (a, random.Generator)) -> List[a] = {
  var generator = random.new(7);
  var drawn: List[a] = [];
  for _ in 0..count {
    let (value, next) = draw(generator);
    generator = next;
    drawn = [value, ..drawn];
  }
  drawn
}
fn ints(count: Int, from: Int, up_to: Int) = draws(count, fn(start) => { var g = start; (random.int(&g, from, up_to), g) })
fn is_even(counts: List[(Any, Int)], kinds: Int, each: Int) =
  list.length(counts) == kinds && list.all(counts, fn(entry) => int.abs(entry.1 - each) < each / 4)

//! eval { var g = random.new(42); (random.bits(&g), random.float(&g), random.int(&g, 0, 1024)) }
//> (971083808193093263, 0.46470230928717104, 817)
//! eval (is_even(list.tally(ints(1200, -2, 4)), 6, 200), list.unique(ints(5, 3, 4)))
//> (True, [3])
//! eval is_even(list.tally_by(ints(600, int.min_value, int.max_value), fn(n) => n < 0), 2, 300)
//> True
//! eval is_even(list.tally(draws(1200, fn(start) => { var g = start; var a = array.from_list([1, 2, 3]); random.shuffle(&g, &a); (a, g) })), 6, 200)
//> True
//! eval { var g = random.new(1); (random.choose(&g, []), random.choose(&g, [5]), random.choose(&g, array.from_list([6])), list.sort(random.sample(&g, [1, 2, 3], 9)), random.chance(&g, 0.0)) }
//> (None, Some(5), Some(6), [1, 2, 3], False)
//! eval { let xs = draws(1000, fn(start) => { var g = start; (random.normal(&g, 10.0, 2.0), g) }); (float.round(float.sum(xs) / 1000.0), float.round(float.sum_by(xs, fn(x) => (x - 10.0) * (x - 10.0)) / 1000.0)) }
//> (10.0, 4.0)
//! fail panic ints(1, 2, 2)
