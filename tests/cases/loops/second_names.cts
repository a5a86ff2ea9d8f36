// Every way to hold on to a value across a write. The second name must still see the old contents.

import array
import heap
import list
import queue
import record
import stream
import table

type Ints = array.Array[Int]

fn rows() -> array.Array[Ints] = {
  var grid = array.new();
  for y in 0..2 { array.push(&grid, array.repeat(y, 2)) }
  grid[0][1] = 0;
  grid
}

// The recursion keeps these from being inlined.
fn same[a](x: a, depth: Int) -> a = if depth > 0 { case same(Some(x), depth - 1) { Some(y) => y, None => x } } else { x }
fn first(grid: array.Array[Ints], depth: Int) -> Option[Ints] = if depth > 0 { same(first(grid, depth - 1), 0) } else { Some(grid[0]) }
fn later(xs: Ints, depth: Int) -> fn() -> Int = if depth > 0 { same(later(xs, depth - 1), 0) } else { fn() => xs[0] }
fn spoil(&grid: array.Array[Ints], row: Ints, depth: Int) -> Int =
  if depth > 0 { spoil(&grid, row, depth - 1) + 0 } else { grid[0][0] = 9; row[0] }
fn stash(&kept: List[Ints], row: Ints, depth: Int) -> () = if depth > 0 { stash(&kept, row, depth - 1) } else { kept = [row] }

//! eval { var g = rows(); let row = g[0]; for x in 0..2 { g[0][x] = 9 } (row[0], row[1], g[0][0]) }
//> (0, 0, 9)
//! eval { var g = rows(); let row = first(g, 2); g[0][0] = 9; row }
//> Some(array.from_list([0, 0]))
//! eval { var g = rows(); let all = same(g, 2); g[0][0] = 9; all[0][0] }
//> 0
//! eval { var g = rows(); let f = later(g[0], 2); g[0][0] = 9; f() }
//> 0
//! eval { var g = rows(); let held = same([g[0]], 2); g[0][0] = 9; held }
//> [array.from_list([0, 0])]
//! eval { var g = rows(); let held = list.map([0], fn(i) => g[i]); g[0][0] = 9; held }
//> [array.from_list([0, 0])]
//! eval { var g = rows(); spoil(&g, g[0], 2) }
//> 0
//! eval { var (g, kept) = (rows(), []); stash(&kept, g[0], 2); g[0][0] = 9; kept }
//> [array.from_list([0, 0])]
//! eval { var g = rows(); let s = stream.map(stream.range(0, 1), fn(i) => g[i][0]); g[0][0] = 9; stream.to_list(s) }
//> [0]
//! eval { var g = rows(); fn old() = g[0][0]; g[0][0] = 9; let new = fn() => (old(), g[0][0]); g[0][0] = 5; new() }
//> (0, 9)

// Two slots that hold one object.
//! eval { var g = rows(); g[1] = g[0]; g[0][0] = 9; g[1][0] }
//> 0
//! eval { var g = rows(); array.extend(&g, g); g[0][0] = 9; g[2][0] }
//> 0
//! eval { var g = rows(); array.fill(&g, g[0]); g[0][0] = 9; g[1][0] }
//> 0
//! eval { var row = array.repeat(0, 1); row[0] = 1; var pair = (row, row); pair.0[0] = 9; pair.1[0] }
//> 1
//! eval { var g = rows(); array.swap(&g, 0, 0); g[0][0] = 9; g }
//> array.from_list([array.from_list([9, 0]), array.from_list([1, 1])])

// What the library copies out.
//! eval { var g = rows(); let part = array.slice(g, 0, 1); g[0][0] = 9; part[0][0] }
//> 0
//! eval { var g = rows(); var part = array.append(g, g); part[0][0] = 9; (g[0][0], part[2][0]) }
//> (0, 0)
//! eval { var w = {g: rows()}; w.g[0][1] = 0; let all = record.values(w); w.g[0][0] = 9; all == [rows()] }
//> True
//! eval { var w = {g: rows(), n: 0}; w.g[0][1] = 0; let other = {..w, n: 1}; w.g[0][0] = 9; other.g[0][0] }
//> 0
//! eval { var t = table.new(); t[0] = rows(); t[0][0][1] = 0; let all = table.values(t); t[0][0][0] = 9; all == [rows()] }
//> True
//! eval { var (g, t) = (rows(), table.new()); t[g] = 1; g[0][0] = 9; table.has_key(t, rows()) }
//> True
//! eval { var (g, h) = (rows(), heap.new()); heap.push(&h, g[0]); g[0][0] = 9; heap.pop(&h) }
//> Some(array.from_list([0, 0]))
//! eval { var q = queue.new(); queue.push_back(&q, rows()); let old = q; let Some(g) = queue.pop_front(&q) else { panic("") }; var mine = g; mine[0][0] = 9; queue.front(old) == Some(rows()) }
//> True

// A part that is taken out and put back, while something else can still see its slot.
//! eval { var g = rows(); let old = g; var row = g[0]; row[0] = 9; g[0] = row; (old[0][0], g[0][0]) }
//> (0, 9)
//! eval { var g = rows(); var row = g[0]; row[0] = 9; let seen = g[0][0]; g[0] = row; (seen, g[0][0]) }
//> (0, 9)
//! eval { var g = rows(); var row = g[0]; row[0] = 9; if row[1] > 0 { g[0] = row } g[0][0] }
//> 0
//! eval { var g = rows(); let seen = g[same(0, 1)]; var row = g[0]; row[0] = 9; g[0] = row; seen[0] }
//> 0
//! eval { var (g, i) = (rows(), 0); var row = g[i]; while i < 1 { row[0] = 9; i += 1; g[i] = row } g[0][0] }
//> 0

// More `&` parameters than a function has results.
fn rotate(&a: Ints, &b: Ints, &c: Ints, &d: Ints, &e: Ints, &f: Ints, &g: Ints) -> () = { f[0] += 1; g[0] += 2; a = f }
//! eval { let z = array.repeat(0, 1); var (a, b, c, d, e, f, g) = (z, z, z, z, z, z, z); rotate(&a, &b, &c, &d, &e, &f, &g); rotate(&a, &b, &c, &d, &e, &f, &g); (a[0], b[0], f[0], g[0], z[0]) }
//> (2, 0, 2, 4, 0)

// A table remembers its last lookup, which neither a removal nor a write to the key may outlive.
//! eval { var t = table.from_list([(1, 1), (2, 2)]); let was = t[1]; let _ = table.remove(&t, 1); (was, table.get(t, same(1, 1))) }
//> (1, None)
//! eval { var (t, key) = (table.from_list([(rows(), 1)]), rows()); let was = t[key]; key[0] = key[1]; (was, table.get(t, key)) }
//> (1, None)

// A write through a slot that is found at run time may be to the first field, which must then be read again.
fn first_field() = {
  for q in [{b: 1, c: 0}, {a: 0, b: 7}] {
    if q is {c: Int} {
      println(q.b);
      var r = (q : {b: Int});
      r.b = array.repeat(0, 3);
      if r is {c: Int} { println(r.b[2]) }
    }
  }
}
//! eval first_field()
//> 1
//> 0

// A large record keeps most of its fields in a tree, and lists them when it is read whole.
fn large() = {
  var r: {..: Int} = {};
  for i in 0..70 { r = record.insert(r, "f${i}", 0) }
  r.f1 = 1;
  let (old, before) = (r, list.sum(record.values(r)));
  r.f1 = 2;
  let between = list.sum(record.values(r));
  r.f1 = 3;
  r.extra = 4;
  (before, between, list.sum(record.values(r)), list.sum(record.values(old)))
}
//! eval large()
//> (1, 2, 7, 1)
