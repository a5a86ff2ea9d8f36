//! Large collections are born old, so that they are neither copied nor held twice.

use super::{Heap, OLD_HEADROOM};
use crate::{region::Region, vm::Context};

pub(crate) const LARGE_OBJECT: usize = 128 << 10;

impl Heap {
    /// Says, just before a safepoint, that an object of `bytes` comes next, so that a collection there can
    /// make room for it.
    pub fn expect(&mut self, context: &Context, bytes: usize) {
        if bytes < LARGE_OBJECT || bytes > self.limit {
            return;
        }
        self.reserve_old(self.young_capacity().max(self.young_bytes(context)).saturating_add(bytes));
        if self.settled_bytes().saturating_add(bytes) > self.major_threshold {
            self.major_threshold = 0;
        }
        self.collection_due |= self.major_threshold == 0 || self.spare.bytes() > 0;
        self.expected_bytes = bytes;
    }

    fn young_capacity(&self) -> usize {
        self.nursery.bytes() + self.overflow.iter().map(Region::bytes).sum::<usize>()
    }

    /// The address of `bytes` at the end of the old generation, if it has them to spare. The caller has
    /// checked the limit, and writes a header there at once.
    pub fn allocate_old(&mut self, context: &mut Context, bytes: usize) -> Option<usize> {
        if self.old_bytes == 0 && self.spare.bytes() > 0 {
            self.old = std::mem::replace(&mut self.spare, Region::EMPTY);
        }
        if self.spare.bytes() > 0 || self.old_bytes + bytes + self.young_capacity() > self.old.bytes() {
            return None;
        }
        let address = self.old.start() + self.old_bytes;
        self.old_bytes += bytes;
        self.statistics.bytes_allocated += bytes as u64;
        self.describe_old(context);
        // There has just been a collection on its account.
        if std::mem::take(&mut self.expected_bytes) > 0 {
            let room = (self.settled_bytes() + OLD_HEADROOM).min(self.limit);
            self.major_threshold = self.major_threshold.max(room);
        }
        self.collection_due |= self.settled_bytes() > self.major_threshold;
        Some(address)
    }
}
