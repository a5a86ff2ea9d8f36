// A record that grows a field at a time is kept as a tree, which no program may be able to tell.

import list
import record

fn filled(count: Int) -> {} = {
  var made: {} = {id: 7};
  for i in 0..count { made = record.insert(made, "k${i * 37 % count}", i * 37 % count) }
  made
}

fn whole(count: Int) -> {} = {
  var entries: List[(String, Any)] = [("id", 7)];
  for i in 0..count { entries = [("k${i}", i), ..entries] }
  record.from_entries(entries)
}

//! eval (filled(150) == whole(150), compare(whole(150), filled(150)), show(filled(150)) == show(whole(150)))
//> (True, Equal, True)
//! eval (record.size(filled(150)), record.get(filled(150), "k${149}"), record.get(filled(150), "k${150}"), list.take(record.keys(filled(150)), 4))
//> (151, Some(149), None, ["id", "k0", "k1", "k10"])

// The fields that the program names are read and written as in any record.
fn renumbered(before: {}) -> (Any, Any, Any, Any, Int) = case before {
  {id: 7} as found => {
    var after = found;
    let first = list.take(record.values(after), 1);
    if after is {id: Int, k99: Int} {
      var known: {id: Int, k99: Int} = after;
      known.id += 1;
      let second = list.take(record.values(known), 1);
      known.id += known.k99;
      (first, second, list.take(record.values(known), 1), record.get(before, "id"), record.size({..known, note: ""}))
    } else {
      ((), (), (), (), 0)
    }
  },
  _ => ((), (), (), (), -1),
}

//! eval renumbered(filled(150))
//> ([7], [8], [107], Some(7), 152)

fn emptied(count: Int) -> {} = {
  var left = filled(count);
  for i in 0..count { left = record.remove(left, "k${i}") }
  left
}

//! eval (emptied(150), emptied(150) == {id: 7}, record.remove({a: 1}, "b"), record.insert({a: 1}, "a", 2))
//> ({id: 7}, True, {a: 1}, {a: 2})
