// N events of a simulation that keeps a polymorphic leftist heap and a polymorphic queue.

import int
import list

data Heap[a] = Empty | Heap(Int, a, Heap[a], Heap[a])
data Queue[a] = Queue(List[a], List[a])

fn rank[a](heap: Heap[a]) -> Int = case heap { Empty => 0, Heap(r, _, _, _) => r }

fn node[a](x: a, left: Heap[a], right: Heap[a]) -> Heap[a] =
  if rank(left) >= rank(right) { Heap(rank(right) + 1, x, left, right) }
  else { Heap(rank(left) + 1, x, right, left) }

fn meld[a](before: fn(a, a) -> Bool, one: Heap[a], other: Heap[a]) -> Heap[a] = case (one, other) {
  (Empty, _) => other,
  (_, Empty) => one,
  (Heap(_, x, l, r), Heap(_, y, m, s)) =>
    if before(x, y) { node(x, l, meld(before, r, other)) } else { node(y, m, meld(before, one, s)) },
}

fn insert[a](before: fn(a, a) -> Bool, heap: Heap[a], x: a) -> Heap[a] =
  meld(before, Heap(1, x, Empty, Empty), heap)

fn least[a](before: fn(a, a) -> Bool, heap: Heap[a]) -> Option[(a, Heap[a])] = case heap {
  Empty => None,
  Heap(_, x, left, right) => Some((x, meld(before, left, right))),
}

fn push[a](queue: Queue[a], x: a) -> Queue[a] = case queue { Queue(front, back) => Queue(front, [x, ..back]) }

fn pop[a](queue: Queue[a]) -> Option[(a, Queue[a])] = case queue {
  Queue([x, ..front], back) => Some((x, Queue(front, back))),
  Queue([], []) => None,
  Queue([], back) => pop(Queue(list.reverse(back), [])),
}

/// A time, and who is served then.
type Event = (Int, Int)

fn earlier(one: Event, other: Event) -> Bool = {
  let (time, _) = one;
  let (other_time, _) = other;
  time <= other_time
}

fn simulate(i: Int, events: Heap[Event], waiting: Queue[Int], acc: Int) -> Int =
  if i == 0 { acc }
  else {
    case (least(earlier, events), pop(waiting)) {
      (Some(((time, served), later)), Some((next, others))) => {
        let event = (time + 1 + (next * 7919 + time) % 5003, next);
        simulate(i - 1, insert(earlier, later, event), push(others, served), (acc * 31 + time) % 1000000007)
      },
      _ => panic("the simulation ran dry"),
    }
  }

fn bench(n: Int) -> Int = {
  let start: Heap[Event] = Empty;
  let events = list.fold(list.range(0, 2000), start, fn(heap, k) => insert(earlier, heap, (k * 37 % 2003, k)));
  simulate(n, events, Queue(list.range(2000, 2500), []), 0)
}

fn main(args: List[String]) -> Int = case args {
  [arg] => case int.parse(arg) {
    Some(n) => bench(n),
    None => panic("N must be an integer"),
  },
  _ => panic("usage: main.cts N"),
}

//! run 1000
//> 883555122
