//! The minor collection: Cheney's *A Nonrecursive List Compacting Algorithm*.
//!
//! With a root `a` and young cells `a = Cons(1, b)`, `b = Cons(2, Nil)`: `a` is copied to the end of the
//! old generation and its header becomes the copy's address. Scanning the copy finds `b`, which is copied
//! behind it. When the scan catches up with the end, everything reachable has moved.

use std::mem;

use super::{Heap, Roots, Space};
use crate::{
    region::Region,
    string::{VIEW_SOURCE, header_is_view},
    value::{Value, header_holds_values, header_words},
    vm::Context,
};

/// Where pointers are that this collection must change.
trait Sources: Copy {
    fn is_young(self, value: Value) -> bool;

    /// The new address of an old object, if the old generation has moved.
    fn rebased(self, _: Value) -> Option<Value> {
        None
    }
}

impl Sources for Space {
    #[inline(always)]
    fn is_young(self, value: Value) -> bool {
        self.index(value).is_some()
    }
}

/// The rarer case: overflow chunks, or an old generation that has moved.
#[derive(Clone, Copy)]
struct Scattered<'a> {
    young: &'a [Space],
    moved_from: Space,
    moved_to: Space,
}

impl Sources for Scattered<'_> {
    #[inline(always)]
    fn is_young(self, value: Value) -> bool {
        value.is_pointer() && self.young.iter().any(|space| space.is_young(value))
    }

    #[inline(always)]
    fn rebased(self, value: Value) -> Option<Value> {
        self.moved_from.index(value).map(|index| self.moved_to.at(index))
    }
}

/// Whether a header has become the address of a copy. An owned object's low bit is set too, but it is
/// no cell, so its top byte is not zero as an address's is.
#[inline(always)]
fn is_forwarded(header: u64) -> bool {
    header & 1 != 0 && header >> 56 == 0
}

/// The new place of a young object, copied to `free` unless it has been already.
///
/// # Safety
/// `value` points to a young object, and `free` has room for it.
#[inline(always)]
unsafe fn evacuate(value: Value, free: &mut *mut u64) -> Value {
    // SAFETY: the caller's promise.
    unsafe {
        let from = value.object();
        let header = from.read();
        if is_forwarded(header) {
            return Value::raw(header);
        }
        let to = *free;
        let words = 1 + header_words(header);
        // Most objects are small, and copying too much is faster than looking at their size. Both
        // generations end in a margin that allows it.
        from.copy_to_nonoverlapping(to, 6);
        if words > 6 {
            from.copy_to_nonoverlapping(to, words);
        }
        *free = to.add(words);
        let moved = Value::from_object(to);
        from.write(moved.bits());
        moved
    }
}

/// Brings one slot up to date, and tells whether it is a hole.
///
/// # Safety
/// `slot` holds a value, and `free` has room for whatever is young.
#[inline(always)]
unsafe fn update(slot: *mut Value, sources: impl Sources, free: &mut *mut u64) -> bool {
    // SAFETY: the caller's promise.
    unsafe {
        let value = slot.read();
        if sources.is_young(value) {
            slot.write(evacuate(value, free));
            return false;
        }
        if let Some(rebased) = sources.rebased(value) {
            slot.write(rebased);
        }
        value == Value::HOLE
    }
}

/// How far `evacuate` may write past the last survivor.
pub(super) const OVERRUN: usize = 48;

impl Heap {
    /// Moves the survivors among `young_bytes` to the old generation. Returns the size of the stack.
    pub(super) fn minor(&mut self, context: &Context, roots: &mut Roots, young_bytes: usize) -> usize {
        self.statistics.minor_collections += 1;
        self.minors_since_major += 1;
        let nursery = Space::new(self.nursery.start(), self.nursery.bytes());
        let moving = self.spare.bytes() > 0;
        if !moving && !self.remembered_overflowed && self.overflow.is_empty() {
            return self.copy_survivors(context, roots, nursery, true);
        }
        let moved_from = Space::new(self.old.start(), if moving { self.old_bytes } else { 0 });
        if moving {
            let spare = mem::replace(&mut self.spare, Region::EMPTY);
            mem::replace(&mut self.old, spare).move_into(&mut self.old, self.old_bytes);
        }
        debug_assert!(young_bytes == 0 || self.old_bytes + young_bytes + OVERRUN <= self.old.bytes());
        let chunks = self.overflow.iter().rev().map(|chunk| Space::new(chunk.start(), chunk.bytes()));
        let young: Vec<Space> = chunks.chain([nursery]).collect();
        let moved_to = Space::new(self.old.start(), self.old_bytes);
        let is_partial = !mem::take(&mut self.remembered_overflowed) && !moving;
        self.copy_survivors(context, roots, Scattered { young: &young, moved_from, moved_to }, is_partial)
    }

    /// Unless `is_partial`, every old object and every root is scanned, each exactly once.
    fn copy_survivors(
        &mut self,
        context: &Context,
        roots: &mut Roots,
        sources: impl Sources,
        is_partial: bool,
    ) -> usize {
        let mut end = (self.old.start() + self.old_bytes) as *mut u64;
        let mut scan = if is_partial { end } else { self.old.start() as *mut u64 };
        // SAFETY: a remembered slot is a field of an old object, and the heap's invariant gives room.
        self.remembered
            .retain(|&slot| is_partial && unsafe { update(slot as *mut Value, sources, &mut end) });
        for slot in context.listed_stores().filter(|_| is_partial) {
            // SAFETY: as for a remembered slot.
            unsafe { update(slot, sources, &mut end) };
        }
        let stack_bytes = roots.visit(context, is_partial, &mut |root| {
            // SAFETY: a root holds a value, and the heap's invariant gives room.
            unsafe { update(root, sources, &mut end) };
        });
        let mut free = end;
        // SAFETY: whole objects lie between `scan` and `free`, and the heap's invariant gives room.
        unsafe {
            while scan < free {
                let header = scan.read();
                let mut slot = scan.add(1);
                scan = slot.add(header_words(header));
                if header_holds_values(header) {
                    while slot < scan {
                        if update(slot.cast(), sources, &mut free) {
                            self.remember_old(slot.cast());
                        }
                        slot = slot.add(1);
                    }
                } else if header_is_view(header) {
                    update(slot.add(VIEW_SOURCE).cast(), sources, &mut free);
                }
            }
        }
        self.old_bytes = free as usize - self.old.start();
        self.external_bytes -= roots.sweep_host_objects(is_partial, |owner| {
            if sources.is_young(owner) {
                is_forwarded(owner.header()).then(|| Value::raw(owner.header()))
            } else {
                sources.rebased(owner).or(Some(owner))
            }
        });
        stack_bytes
    }
}
