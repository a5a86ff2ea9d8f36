//! Arrays, heaps and queues: elements side by side, with room to grow.

use std::ops::Range;

use super::{Collection, order::HeapSlots};
use crate::{Tag, Trap, Value, Vm};

/// Room for `needed` elements and enough more that growing takes amortised constant time.
fn roomy(needed: usize) -> usize {
    needed.saturating_add(if needed < 1 << 16 { needed } else { needed / 2 }).max(4)
}

fn count(count: usize) -> Value {
    Value::int(count as i64)
}

impl Value {
    /// The Int that a collection starts with.
    #[inline(always)]
    pub(crate) fn count(self) -> usize {
        self.word(0).as_int() as usize
    }

    /// The words that hold the elements of an array, heap or queue.
    #[inline(always)]
    pub(crate) fn used(self) -> Range<usize> {
        let first =
            if self.object_tag() == Collection::Queue.tag() { self.word(1).as_int() as usize } else { 0 };
        1 + first..1 + self.count()
    }

    /// Whether it can take `more` elements at its end, in place.
    #[inline(always)]
    pub(crate) fn has_room(self, more: usize) -> bool {
        self.is_owned() && self.count() + more < self.words().len()
    }
}

impl Vm {
    pub(super) fn new_sequence(&mut self, kind: Collection, capacity: usize) -> Result<Value, Trap> {
        let first = usize::from(kind == Collection::Queue);
        self.owned_object(kind.tag(), 1 + first + capacity.max(3), |words| {
            words[..1 + first].fill(count(first))
        })
    }

    pub fn array(&mut self, elements: &[Value]) -> Result<Value, Trap> {
        self.array_from(elements.len(), elements.iter().copied())
    }

    /// An array of the first `length` elements, with no copy in between. Any that are missing are 0.
    pub fn array_from(
        &mut self,
        length: usize,
        elements: impl Iterator<Item = Value>,
    ) -> Result<Value, Trap> {
        self.owned_object(Tag::ARRAY, length.saturating_add(1), |words| {
            words[0] = count(length);
            for (slot, element) in words[1..].iter_mut().zip(elements) {
                element.share();
                *slot = element;
            }
        })
    }

    pub(crate) fn array_repeat(&mut self, element: Value, length: i64) -> Result<Value, Trap> {
        let length = length.max(0) as usize;
        element.share();
        let array = self.filled_object(Tag::ARRAY, length.saturating_add(1), element)?;
        self.store(array, 0, count(length));
        if element.is_pointer() {
            self.heap.remember_all(array.words());
        }
        Ok(array)
    }

    /// An owned successor with room for `capacity` elements, after `before` spare slots if it is a queue.
    #[inline(never)]
    fn resized(&mut self, sequence: Value, before: usize, capacity: usize) -> Result<Value, Trap> {
        let is_queue = sequence.has_tag(Collection::Queue.tag());
        let (elements, first) = (sequence.parts(), usize::from(is_queue) + before);
        let elements = &elements[..elements.len().min(capacity)];
        self.successor(sequence, (1 + first).saturating_add(capacity), |words| {
            words[..1 + usize::from(is_queue)].fill(count(first));
            words[0] = count(first + elements.len());
            words[1 + first..][..elements.len()].copy_from_slice(elements);
        })
    }

    #[inline(always)]
    fn with_room(&mut self, sequence: Value, more: usize) -> Result<Value, Trap> {
        if sequence.has_room(more) {
            return Ok(sequence);
        }
        self.resized(sequence, 0, roomy(sequence.used().len() + more))
    }

    #[inline]
    pub(super) fn push(&mut self, sequence: Value, element: Value) -> Result<Value, Trap> {
        let sequence = self.with_room(sequence, 1)?;
        let end = sequence.count();
        self.store(sequence, 1 + end, element);
        self.store(sequence, 0, count(end + 1));
        Ok(sequence)
    }

    pub(super) fn queue_push_front(&mut self, mut queue: Value, element: Value) -> Result<Value, Trap> {
        if !queue.is_owned() || queue.used().start == 2 {
            let length = queue.used().len();
            let spare = roomy(length + 1) - length;
            queue = self.resized(queue, spare, length + spare / 2)?;
        }
        let first = queue.used().start - 1;
        self.store(queue, first, element);
        self.store(queue, 1, count(first - 1));
        Ok(queue)
    }

    /// Changes the words of an owned array from `first` up to `end`.
    fn rewrite(
        &mut self,
        array: Value,
        words: Range<usize>,
        edit: impl FnOnce(&mut [Value]),
    ) -> Result<(), Trap> {
        self.charge_bytes(8 * words.len())?;
        assert!(array.is_owned() && words.start <= words.end && words.end <= array.words().len());
        // SAFETY: the words are the array's, and nobody else is looking.
        let words = unsafe { std::slice::from_raw_parts_mut(array.slot(words.start), words.len()) };
        edit(words);
        self.heap.remember_all(words);
        Ok(())
    }

    pub(super) fn array_insert(&mut self, array: Value, index: i64, element: Value) -> Result<Value, Trap> {
        let length = array.count();
        if index as u64 > length as u64 {
            return Err(Trap::out_of_range(index, length));
        }
        let array = self.push(array, element)?;
        self.rewrite(array, 1 + index as usize..2 + length, |words| words.rotate_right(1))?;
        Ok(array)
    }

    pub(super) fn array_remove(&mut self, array: Value, index: i64) -> Result<Value, Trap> {
        let length = array.count();
        if index as u64 >= length as u64 {
            return Err(Trap::out_of_range(index, length));
        }
        let array = self.own(array)?;
        self.rewrite(array, 1 + index as usize..1 + length, |words| words.rotate_left(1))?;
        self.array_truncate(array, length as i64 - 1)
    }

    pub(super) fn array_extend(&mut self, array: Value, other: Value) -> Result<Value, Trap> {
        let (length, more) = (array.count(), other.count());
        let array = self.with_room(array, more)?;
        let elements = &other.parts()[..more];
        elements.iter().for_each(|element| element.share());
        self.rewrite(array, 1 + length..1 + length + more, |words| words.copy_from_slice(elements))?;
        self.store(array, 0, count(length + more));
        Ok(array)
    }

    pub(super) fn array_truncate(&mut self, array: Value, length: i64) -> Result<Value, Trap> {
        let (before, length) = (array.count(), length.max(0) as usize);
        if length >= before {
            return self.own(array);
        }
        // A small part must not keep a large object alive.
        if !array.is_owned() || array.words().len() > 4 * roomy(length).max(16) {
            return self.resized(array, 0, length);
        }
        self.rewrite(array, 1 + length..1 + before, |words| words.fill(count(0)))?;
        self.store(array, 0, count(length));
        Ok(array)
    }

    pub(super) fn array_fill(&mut self, array: Value, element: Value) -> Result<Value, Trap> {
        if !array.is_owned() {
            return self.array_repeat(element, array.count() as i64);
        }
        element.share();
        self.rewrite(array, array.used(), |words| words.fill(element))?;
        Ok(array)
    }

    #[inline]
    pub(super) fn heap_push(&mut self, heap: Value, element: Value) -> Result<Value, Trap> {
        let heap = self.with_room(heap, 1)?;
        let length = heap.count();
        self.store(heap, 0, count(length + 1));
        OwnedHeap { vm: self, heap }.sift_up(length, element)?;
        Ok(heap)
    }

    #[inline]
    pub(super) fn heap_drop_least(&mut self, heap: Value) -> Result<Value, Trap> {
        let heap = self.own(heap)?;
        let Some(length) = heap.count().checked_sub(1) else { return Ok(heap) };
        let last = heap.word(1 + length);
        self.store(heap, 1 + length, count(0));
        self.store(heap, 0, count(length));
        if length > 0 {
            OwnedHeap { vm: self, heap }.replace_least(length, last)?;
        }
        Ok(heap)
    }
}

struct OwnedHeap<'a> {
    vm: &'a mut Vm,
    heap: Value,
}

impl HeapSlots for OwnedHeap<'_> {
    type Element = Value;
    type Error = Trap;

    #[inline(always)]
    fn get(&self, position: usize) -> Value {
        self.heap.word(1 + position)
    }

    #[inline(always)]
    fn set(&mut self, position: usize, element: Value) {
        self.vm.store(self.heap, 1 + position, element);
    }

    #[inline(always)]
    fn is_less(&mut self, left: &Value, right: &Value) -> Result<bool, Trap> {
        Ok(self.vm.compare_quickly(*left, *right)?.is_lt())
    }
}
