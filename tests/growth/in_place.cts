// Each `pub` function takes `n` steps on a collection of about `n` elements, and must copy next to nothing.

import array
import heap
import list
import queue
import table
import "lib/grids.cts" as grids

type Ints = array.Array[Int]

pub fn nested_index(n: Int) = {
  var grid = [array.repeat(0, n), array.repeat(0, n)] |> array.from_list;
  for i in 0..n { grid[i % 2][i] = grid[1 - i % 2][0] + 1 }
  grid[0][0]
}

pub fn fields_and_indexes(n: Int) = {
  var world = {turn: 0, units: array.init(n, fn(i) => {hp: i, name: "unit"})};
  for i in 0..n {
    world.units[i].hp -= 1;
    world.turn += 1;
  }
  world.units[0].hp
}

pub fn groups_by_key(n: Int) = {
  var groups = table.from_list([("even", array.new()), ("odd", array.new())]);
  for i in 0..n { array.push(&groups[if i % 2 == 0 { "even" } else { "odd" }], i) }
  array.length(groups["odd"])
}

pub fn part_of_a_tuple(n: Int) = {
  var pair = (array.repeat(0, n), 0);
  for i in 0..n {
    pair.0[i] = i;
    pair.1 += 1;
  }
  pair.1
}

pub fn through_calls_and_modules(n: Int) = {
  var grid = array.init(2, fn(_) => array.repeat(0, n));
  for i in 0..n { grids.bump_at(&grid, i % 2, i, 2) }
  grid[0][0]
}

pub fn passed_to_a_reader(n: Int) = {
  var (grid, sum) = (array.init(2, fn(_) => array.repeat(0, n)), 0);
  for i in 0..n {
    sum += grids.peek(grid, 1, 2);
    grid[1][i] = 1;
  }
  sum
}

fn first_few(xs: Ints) -> Int = list.sum(list.map([0, 1], fn(i) => xs[i]))

pub fn passed_to_a_reader_that_makes_a_closure(n: Int) = {
  var xs = array.repeat(0, n);
  for i in 0..n { xs[i] = first_few(xs) % 7 + list.sum(list.map([0], fn(j) => xs[j])) }
  xs[0]
}

fn copy_if(xs: Ints, wanted: Bool) -> Int = {
  if !wanted { return xs[0] }
  var copy = xs;
  copy[0] = 1;
  copy[0]
}

pub fn passed_to_a_reader_that_seldom_copies(n: Int) = {
  var xs = array.repeat(0, n);
  for i in 0..n { xs[i] = copy_if(xs, i == 3) }
  xs[3]
}

pub fn a_row_that_dies_before_the_write(n: Int) = {
  var grid = array.init(2, fn(_) => array.repeat(0, n));
  for i in 0..n {
    let row = grid[0];
    grid[0][i] = row[0] + 1;
  }
  grid[0][1]
}

pub fn a_field_read_while_another_is_written(n: Int) = {
  var world = {map: array.repeat(0, n), seen: array.repeat(0, n)};
  for i in 0..n {
    let map = world.map;
    world.seen[i] = 1;
    world.map[i] = map[0] + 1;
  }
  world.map[1]
}

fn mark(&seen: Ints, map: Ints, i: Int, depth: Int) -> () = if depth > 0 { mark(&seen, map, i, depth - 1) } else { seen[i] = map[i] }
fn both(&left: Ints, &right: Ints, i: Int, depth: Int) -> () =
  if depth > 0 { both(&left, &right, i, depth - 1) } else { left[i] = 1; right[i] = 2 }

pub fn two_fields_in_one_call(n: Int) = {
  var world = {map: array.repeat(0, n), seen: array.repeat(0, n)};
  for i in 0..n {
    mark(&world.seen, world.map, i, 1);
    both(&world.map, &world.seen, i, 1);
  }
  world.map[1]
}

pub fn two_buffers(n: Int) = {
  var (now, next) = (array.repeat(0, n), array.repeat(0, n));
  for i in 0..n {
    next[i] = now[0] + 1;
    let done = now;
    now = next;
    next = done;
  }
  now[0]
}

pub fn two_buffers_in_fields(n: Int) = {
  var state = {now: array.repeat(0, n), next: array.repeat(0, n)};
  for i in 0..n {
    state.next[i] = state.now[0] + 1;
    let done = state.now;
    state.now = state.next;
    state.next = done;
  }
  state.now[0]
}

fn added(xs: Ints, x: Int, depth: Int) -> Ints = {
  if depth > 0 { return added(xs, x, depth - 1) }
  var longer = xs;
  array.push(&longer, x);
  longer
}

pub fn returned_from_a_function(n: Int) = {
  var xs = array.new();
  for i in 0..n { xs = added(xs, i, 1) }
  array.length(xs)
}

fn counted(xs: Ints, x: Int) -> (Ints, Int) = (added(xs, x, 1), x)
fn stepped(state: {items: Ints, steps: Int}) -> {items: Ints, steps: Int} =
  {..state, items: array.set(state.items, state.steps, 1), steps: state.steps + 1}

pub fn returned_in_a_tuple(n: Int) = {
  var xs = array.new();
  for i in 0..n {
    let (longer, _) = counted(xs, i);
    xs = longer;
  }
  array.length(xs)
}

pub fn returned_in_a_record(n: Int) = {
  var state = {items: array.repeat(0, n), steps: 0};
  for _ in 0..n { state = stepped(state) }
  state.steps
}

pub fn taken_out_and_put_back(n: Int) = {
  var rows = array.from_list([array.repeat(0, n)]);
  for i in 0..n {
    var row = rows[0];
    row[i] = 1;
    rows[0] = row;
  }
  rows[0][1]
}

pub fn taken_out_of_a_table_and_put_back(n: Int) = {
  var groups = table.from_list([(0, array.new()), (1, array.new())]);
  for i in 0..n {
    let key = i % 2;
    var group = groups[key];
    array.push(&group, i);
    groups[key] = group;
  }
  array.length(groups[0])
}

pub fn taken_out_by_a_literal_key(n: Int) = {
  var groups = table.from_list([("all", array.new())]);
  for i in 0..n {
    var group = groups["all"];
    array.push(&group, i);
    groups["all"] = group;
  }
  array.length(groups["all"])
}

pub fn beside_an_optional_field(n: Int) = {
  var state: {log: Ints, best?: Int} = {log: array.new()};
  for i in 0..n {
    array.push(&state.log, i);
    state.best = i;
  }
  array.length(state.log)
}

pub fn rebuilt_after_a_write(n: Int) = {
  var state = {items: array.repeat(0, n), at: 0};
  for i in 0..n {
    state.items[i] = 1;
    state = {items: state.items, at: i};
  }
  state.at
}

pub fn looped_over_and_then_written(n: Int) = {
  var grid = array.init(2, fn(_) => array.repeat(0, n));
  for i in 0..n {
    var sum = 0;
    for row in grid { sum += row[0] }
    grid[0][i] = sum;
  }
  grid[0][1]
}

pub fn rows_swapped(n: Int) = {
  var grid = array.init(2, fn(_) => array.repeat(0, n));
  for i in 0..n {
    array.swap(&grid, 0, 1);
    grid[0][i] = 1;
  }
  grid[0][1]
}

pub fn elements_looked_up(n: Int) = {
  var (counts, todo, line) = (table.new(), heap.new(), queue.new());
  for i in 0..n {
    let known = table.get(counts, i - 1);
    counts[i] = (i, i);
    heap.push(&todo, (n - i, known));
    let least = heap.peek(todo);
    heap.push(&todo, (i, None));
    queue.push_front(&line, least);
    if i % 3 == 0 { let _ = (heap.pop(&todo), queue.pop_back(&line), table.remove(&counts, i - 2)); }
  }
  (table.size(counts), heap.size(todo), queue.size(line))
}

fn set_from(xs: Ints, i: Int) -> Ints = if i < array.length(xs) { set_from(array.set(xs, i, i), i + 1) } else { xs }

pub fn set_in_a_recursion(n: Int) = array.length(set_from(array.repeat(0, n), 0))

pub fn set_in_a_fold(n: Int) = array.length(list.fold(list.range(0, n), array.repeat(0, n), fn(xs, i) => array.set(xs, i, i)))

// This one must copy on every turn, which shows that copies are counted.
fn kept_every_turn(n: Int) = {
  var (xs, history) = (array.repeat(0, n), []);
  for i in 0..n {
    history = [xs, ..history];
    xs[i] = 1;
  }
  list.length(history)
}
