//! The write barrier: finding the pointers from old objects to young ones without scanning the old.
//!
//! Rust code adds a slot to the remembered set. Running code cannot afford the call, so it allocates an
//! entry of the *store list* in the nursery instead (Appel, "Simple Generational Garbage Collection and
//! Fast Allocation"): the slot's address, and then the previous entry's. The nursery bounds that list, and
//! nothing walks the nursery, so an entry needs no header.

use super::Heap;
use crate::{value::Value, vm::Context};

pub const STORE_ENTRY_BYTES: usize = 16;

/// From this many remembered slots on, a collection is cheaper than more of them.
const CROWDED: usize = 1 << 16;

impl Context {
    /// Whether storing `value` in `object` needs an entry in the store list. It may say so needlessly.
    #[inline(always)]
    pub(crate) fn needs_barrier(&self, object: Value, value: Value) -> bool {
        let is_old = |value: Value| (value.bits() as usize).wrapping_sub(self.old_start) < self.old_bytes;
        value.is_pointer() && is_old(object) && !is_old(value)
    }

    /// # Safety
    /// `slot` is a word of an old object, and the nursery has room for [`STORE_ENTRY_BYTES`].
    #[inline(always)]
    pub(crate) unsafe fn list_store(&mut self, slot: *mut Value) {
        // SAFETY: the caller's promise.
        unsafe { (self.heap_next as *mut [usize; 2]).write([slot as usize, self.store_list]) };
        self.store_list = self.heap_next;
        self.heap_next += STORE_ENTRY_BYTES;
    }

    pub(super) fn listed_stores(&self) -> impl Iterator<Item = *mut Value> + use<> {
        // SAFETY: the list lies in the nursery, and is emptied with it.
        let entry = |address: usize| (address != 0).then(|| unsafe { (address as *const [usize; 2]).read() });
        std::iter::successors(entry(self.store_list), move |&[_, previous]| entry(previous))
            .map(|[slot, _]| slot as *mut Value)
    }
}

impl Heap {
    /// While this stays the same, no object has moved.
    #[inline(always)]
    pub fn collections(&self) -> u64 {
        self.statistics.minor_collections
    }

    #[inline(always)]
    fn is_old(&self, address: usize) -> bool {
        address.wrapping_sub(self.old.start()) < self.old_bytes
    }

    /// Call after storing in a field that was not a hole.
    #[inline]
    pub fn remember(&mut self, slot: *mut Value) {
        if self.is_old(slot as usize) {
            self.remember_old(slot);
        }
    }

    /// As [`Heap::remember`], for a store of the pointer `value` that may be repeated without allocating.
    #[inline(always)]
    pub fn remember_store(&mut self, slot: *mut Value, value: Value) {
        if self.is_old(slot as usize) && !self.is_old(value.bits() as usize) {
            self.remember_old(slot);
            self.collection_due |= self.remembered.len() >= CROWDED;
        }
    }

    /// Call after writing all these words of one object.
    #[inline]
    pub fn remember_all(&mut self, words: &[Value]) {
        if self.is_old(words.as_ptr() as usize) {
            for word in words.iter().filter(|word| word.is_pointer()) {
                self.remember_store(std::ptr::from_ref(word).cast_mut(), *word);
            }
        }
    }

    #[inline(never)]
    pub(super) fn remember_old(&mut self, slot: *mut Value) {
        match self.remembered.try_reserve(1) {
            Ok(()) => self.remembered.push(slot as usize),
            Err(_) => self.remembered_overflowed = true,
        }
    }
}
