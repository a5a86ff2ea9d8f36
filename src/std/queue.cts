// Sequences that grow and shrink at both ends, in amortised constant time. `for x in q` goes from the front
// to the back.

/// A sequence of values of type `a`.
pub type Queue[a] = builtin

/// The queue without elements.
pub fn new() -> Queue[Never] = builtin

/// The queue with these elements, the first at its front.
pub fn from_list[a](xs: List[a]) -> Queue[a] = {
  var queue: Queue[a] = new();
  for x in xs { push_back(&queue, x) }
  queue
}

/// The elements, from the front.
pub fn to_list[a](queue: Queue[a]) -> List[a] = builtin

/// The number of elements, in constant time.
pub fn size(queue: Queue[Any]) -> 0.. = builtin

/// Whether it has no elements.
pub fn is_empty(queue: Queue[Any]) -> Bool = size(queue) == 0

/// Adds `x` at the back.
pub fn push_back[a](&queue: Queue[a], x: a) -> () = builtin

/// Adds `x` at the front.
pub fn push_front[a](&queue: Queue[a], x: a) -> () = builtin

fn element[a](queue: Queue[a], index: Int) -> a = builtin

fn take_front[a](&queue: Queue[a]) -> a = builtin

fn take_back[a](&queue: Queue[a]) -> a = builtin

/// The element that is `index` places from the front, if there is one.
pub fn get[a](queue: Queue[a], index: Int) -> Option[a] =
  if index >= 0 && index < size(queue) { Some(element(queue, index)) } else { None }

/// The element at the front, if there is one.
pub fn front[a](queue: Queue[a]) -> Option[a] = get(queue, 0)

/// The element at the back, if there is one.
pub fn back[a](queue: Queue[a]) -> Option[a] = get(queue, size(queue) - 1)

/// Takes out the element at the front, if there is one.
pub fn pop_front[a](&queue: Queue[a]) -> Option[a] = if size(queue) > 0 { Some(take_front(&queue)) } else { None }

/// Takes out the element at the back, if there is one.
pub fn pop_back[a](&queue: Queue[a]) -> Option[a] = if size(queue) > 0 { Some(take_back(&queue)) } else { None }
