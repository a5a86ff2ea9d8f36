// Priority queues: the least element by `compare` comes out first. To order things by a priority, push
// `(priority, thing)`; for the greatest first, negate the priority. Pushing and popping take logarithmic time.

/// Values of type `a`, of which the least is at hand. `==` ignores the order in which they were pushed.
pub type Heap[a] = builtin

/// The heap without elements.
pub fn new() -> Heap[Never] = builtin

/// The heap with these elements.
pub fn from_list[a](xs: List[a]) -> Heap[a] = {
  var heap: Heap[a] = new();
  for x in xs { push(&heap, x) }
  heap
}

/// The elements, least first.
pub fn to_list[a](heap: Heap[a]) -> List[a] = builtin

/// The number of elements, in constant time.
pub fn size(heap: Heap[Any]) -> 0.. = builtin

/// Whether it has no elements.
pub fn is_empty(heap: Heap[Any]) -> Bool = size(heap) == 0

/// Adds `x`.
pub fn push[a](&heap: Heap[a], x: a) -> () = builtin

fn least[a](heap: Heap[a]) -> a = builtin

fn take_least[a](&heap: Heap[a]) -> a = builtin

/// The least element, if there is one.
pub fn peek[a](heap: Heap[a]) -> Option[a] = if size(heap) > 0 { Some(least(heap)) } else { None }

/// Takes out the least element, if there is one.
pub fn pop[a](&heap: Heap[a]) -> Option[a] = if size(heap) > 0 { Some(take_least(&heap)) } else { None }
