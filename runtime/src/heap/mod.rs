//! A precise generational heap.
//!
//! Objects are born in the nursery. A minor collection ([`minor`]) copies its survivors to the end of the
//! old generation, and a major one ([`major`]) slides the old generation's survivors together in place.
//! Rust code allocates without ever collecting: it overflows into chunks that count as nursery.
//!
//! Invariant: the old generation, or the spare region that will replace it, has room for everything
//! young. A collection therefore never fails half-way.

mod barrier;
mod large;
mod major;
mod minor;
mod roots;
#[cfg(test)]
mod tests;

use std::time::{Duration, Instant};

pub use self::{
    barrier::STORE_ENTRY_BYTES,
    roots::{Handle, HostObject},
};
pub(crate) use self::{large::LARGE_OBJECT, roots::Roots};
use crate::{
    large_record::Flattened,
    region::{HUGE_PAGE, Region},
    trap::{Trap, TrapCode},
    value::Value,
    vm::Context,
};

/// This many bytes past [`Context::heap_limit`] can be used too, so code may allocate first and check later.
pub const ALLOCATION_MARGIN: usize = 2 << 10;
/// The end of a young region that is never handed out: the margin, and what copying reads too much.
const GUARD: usize = ALLOCATION_MARGIN + minor::OVERRUN;
/// Lets built-in operations finish without a new chunk when the nursery fills up under them.
const SLACK: usize = 4 << 10;

const FIRST_NURSERY: usize = 32 << 10;
/// Fits in a second-level cache, and is kept while next to nothing survives.
const CACHED_NURSERY: usize = 256 << 10;
const LARGEST_NURSERY: usize = 8 << 20;
/// The nursery outgrows the cache when more than this fraction of it survives, and grows further at the second.
const TOLERATED_SURVIVAL: [usize; 2] = [64, 24];
/// The most that the old generation grows by between major collections, beyond doubling.
const OLD_HEADROOM: usize = 4 << 20;
/// Address space for an old generation that has outgrown small pages.
const LARGE_RESERVATION: usize = 256 << 20;

/// Looks like a pointer that no processor accepts.
const POISON: u64 = 0xdead_dead_dead_dea9;

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Statistics {
    pub bytes_allocated: u64,
    /// By writes to objects that were shared.
    pub bytes_copied: u64,
    /// Every collection starts with a minor one, so this counts them all.
    pub minor_collections: u64,
    pub major_collections: u64,
    pub longest_pause: Duration,
    pub total_pause: Duration,
    /// The most bytes that objects, live or dead, took at once.
    pub peak_bytes: u64,
}

pub(crate) struct Heap {
    nursery: Region,
    overflow: Vec<Region>,
    /// The bytes allocated in earlier stretches since the last collection.
    earlier_stretches: usize,
    old: Region,
    old_bytes: usize,
    spare: Region,
    /// Fields of old objects that may point to young ones: holes, and what Rust code has stored.
    remembered: Vec<usize>,
    /// Set when `remembered` could not grow, so that all old objects must be scanned.
    remembered_overflowed: bool,
    major_threshold: usize,
    /// See [`Heap::expect`].
    expected_bytes: usize,
    /// Bytes held outside the heap for the script.
    pub external_bytes: usize,
    pub flattened: Flattened,
    pub limit: usize,
    /// Rust code has allocated past the limit of the nursery, so the next safepoint should collect.
    pub collection_due: bool,
    /// Collect as often as can be afforded, and poison what is freed.
    pub stressed: bool,
    minors_since_major: usize,
    statistics: Statistics,
}

impl Heap {
    pub fn new(limit: usize) -> Heap {
        Heap {
            nursery: Region::EMPTY,
            overflow: Vec::new(),
            earlier_stretches: 0,
            old: Region::EMPTY,
            old_bytes: 0,
            spare: Region::EMPTY,
            remembered: Vec::new(),
            remembered_overflowed: false,
            major_threshold: 0,
            expected_bytes: 0,
            external_bytes: 0,
            flattened: Flattened::default(),
            limit,
            collection_due: false,
            stressed: false,
            minors_since_major: 0,
            statistics: Statistics::default(),
        }
    }

    pub fn set_limit(&mut self, limit: usize) {
        self.limit = limit;
        self.major_threshold = self.major_threshold.min(limit);
    }

    pub fn young_bytes(&self, context: &Context) -> usize {
        self.earlier_stretches + (context.heap_next - context.stretch_start)
    }

    /// What has survived a collection, though some of it may have died since.
    pub fn settled_bytes(&self) -> usize {
        self.old_bytes + self.external_bytes
    }

    pub fn statistics(&self, context: &Context) -> Statistics {
        let young = self.young_bytes(context) as u64;
        Statistics {
            bytes_allocated: self.statistics.bytes_allocated + young,
            peak_bytes: self.statistics.peak_bytes.max(self.old_bytes as u64 + young),
            ..self.statistics
        }
    }

    pub fn count_copy(&mut self, bytes: usize) {
        self.statistics.bytes_copied += bytes as u64;
    }

    /// Has running code collect at its next check of the heap, if a collection is due.
    #[inline]
    pub fn request_due_collection(&self, context: &mut Context) {
        if self.collection_due {
            context.heap_limit = context.heap_next.saturating_sub(8);
        }
    }

    fn describe_old(&self, context: &mut Context) {
        (context.old_start, context.old_bytes) = (self.old.start(), self.old_bytes);
    }

    /// Makes room for `bytes` without moving anything. The caller has checked the limit.
    pub fn extend(&mut self, context: &mut Context, bytes: usize) -> Result<(), Trap> {
        if self.nursery.bytes() == 0 && self.overflow.is_empty() && bytes <= FIRST_NURSERY / 2 {
            return self.open_nursery(context, FIRST_NURSERY, bytes, 0);
        }
        self.collection_due = true;
        let end = self.overflow.last().unwrap_or(&self.nursery).end();
        if context.heap_next + bytes + GUARD > end {
            let overflowed: usize = self.overflow.iter().map(Region::bytes).sum();
            let needed = bytes + SLACK + GUARD;
            let chunk = Region::with_huge_pages(needed.max(overflowed).max(FIRST_NURSERY));
            let chunk = chunk.ok_or_else(Trap::refused_memory)?;
            if !self.reserve_old(self.young_bytes(context) + chunk.bytes()) {
                return Err(Trap::refused_memory());
            }
            self.earlier_stretches = self.young_bytes(context);
            context.stretch_start = chunk.start();
            context.heap_next = chunk.start();
            self.overflow.push(chunk);
        }
        // In steps, so that the memory limit is checked on the way.
        let step = if self.stressed { 0 } else { FIRST_NURSERY };
        let end = self.overflow.last().unwrap_or(&self.nursery).end();
        context.heap_limit = (context.heap_next + bytes + step).min(end - GUARD);
        Ok(())
    }

    /// Establishes the invariant for that many young bytes, if the system allows.
    fn reserve_old(&mut self, young_bytes: usize) -> bool {
        let needed = self.old_bytes.saturating_add(young_bytes).min(usize::MAX / 8);
        if needed <= self.old.bytes().max(self.spare.bytes()) {
            return true;
        }
        let spare = if needed <= 2 * FIRST_NURSERY {
            Region::new(2 * needed)
        } else if needed < HUGE_PAGE {
            Region::between(needed, 4 * needed, Region::new)
        } else {
            let wanted = LARGE_RESERVATION.min(self.limit.saturating_mul(2)).max(4 * needed);
            Region::between(needed, wanted, Region::with_huge_pages)
        };
        spare.map(|spare| self.spare = spare).is_some()
    }

    /// Collects, and then has room for `bytes`. On failure the heap is still in order.
    pub fn collect(
        &mut self,
        context: &mut Context,
        roots: &mut Roots,
        bytes: usize,
        thorough: bool,
    ) -> Result<(), Trap> {
        self.external_bytes -= roots.tasks.sweep();
        let young = self.young_bytes(context);
        if young == 0 && self.old_bytes == 0 && !thorough && bytes <= self.limit {
            self.collection_due = false;
            return self.open_nursery(context, FIRST_NURSERY, bytes, 0);
        }
        let started = Instant::now();
        context.windows.clear();
        self.flattened.clear();
        self.statistics = self.statistics(context);
        let old_before = self.old_bytes;
        let stack_bytes = self.minor(context, roots, young);
        self.empty_nursery(context);
        let size = self.next_nursery_size(young, self.old_bytes - old_before, stack_bytes);

        let mut result = Ok(());
        let stressed = self.stressed && self.minors_since_major * 128 >= self.old_bytes + stack_bytes;
        let threshold = self.major_threshold.max(self.headroom(size).min(self.limit));
        if thorough
            || stressed
            || self.settled_bytes() + bytes > threshold
            || !self.reserve_old(size.max(self.nursery.bytes()))
        {
            result = self.major(context, roots).and_then(|()| self.plan_next_major(size, bytes));
        }
        let result = result.and_then(|()| self.open_nursery(context, size, bytes, stack_bytes));
        // After a failure the next safepoint tries again, when less is likely to be live.
        self.collection_due = result.is_err();
        self.describe_old(context);

        let pause = started.elapsed();
        self.statistics.total_pause += pause;
        self.statistics.longest_pause = self.statistics.longest_pause.max(pause);
        roots.drop_dead_host_objects();
        result
    }

    fn empty_nursery(&mut self, context: &mut Context) {
        let mut resume = self.nursery.start();
        if self.stressed {
            if self.overflow.is_empty() {
                poison(context.stretch_start, context.heap_next);
                // Moving on leaves the poison in place for a stale pointer to find.
                if context.heap_next + GUARD <= self.nursery.end() {
                    resume = context.heap_next;
                }
            } else {
                self.overflow
                    .iter()
                    .chain([&self.nursery])
                    .for_each(|young| poison(young.start(), young.end()));
            }
        }
        self.overflow.clear();
        self.earlier_stretches = 0;
        context.store_list = 0;
        context.stretch_start = resume;
        (context.heap_next, context.heap_limit) = (resume, resume);
    }

    fn next_nursery_size(&self, young: usize, survivors: usize, stack_bytes: usize) -> usize {
        let current = self.nursery.bytes();
        let wanted = if young < current / 2 {
            current
        } else if current < CACHED_NURSERY {
            CACHED_NURSERY
        } else if survivors > young / TOLERATED_SURVIVAL[usize::from(current >= 2 * HUGE_PAGE)] {
            (2 * current).max(HUGE_PAGE)
        } else {
            current
        };
        // Each collection scans the whole stack, which must not come to dominate.
        let for_stack = stack_bytes.next_power_of_two();
        let size = if self.stressed { for_stack / 4 } else { wanted.min(LARGEST_NURSERY).max(for_stack) };
        size.min((self.limit / 4).next_power_of_two() / 2).max(FIRST_NURSERY)
    }

    fn headroom(&self, nursery_size: usize) -> usize {
        (4 * nursery_size).min(OLD_HEADROOM)
    }

    fn plan_next_major(&mut self, nursery_size: usize, bytes: usize) -> Result<(), Trap> {
        let live = self.settled_bytes();
        let before = self.major_threshold;
        // Near the limit, collecting ever more often would take quadratic time.
        self.major_threshold = (2 * live + self.headroom(nursery_size)).min(self.limit.max(live + live / 8));
        if before > 2 * self.major_threshold {
            self.old.release(self.major_threshold + nursery_size, usize::MAX);
        }
        if live + bytes > self.limit {
            self.major_threshold = 0;
            return Err(TrapCode::Memory.into());
        }
        Ok(())
    }

    /// Starts allocating in an empty nursery of about `size`, with room for `bytes`.
    fn open_nursery(
        &mut self,
        context: &mut Context,
        size: usize,
        bytes: usize,
        stack_bytes: usize,
    ) -> Result<(), Trap> {
        let needed = bytes + SLACK + GUARD;
        let size = size.max(needed.next_power_of_two());
        if size != self.nursery.bytes() {
            let resized = Region::with_huge_pages(size).filter(|nursery| self.reserve_old(nursery.bytes()));
            if let Some(nursery) = resized {
                context.stretch_start = nursery.start();
                self.nursery = nursery;
            }
        }
        if self.nursery.bytes() < needed || !self.reserve_old(self.nursery.bytes()) {
            self.nursery = Region::EMPTY;
            (context.stretch_start, context.heap_next, context.heap_limit) = (0, 0, 0);
            return Err(Trap::refused_memory());
        }
        let end = self.nursery.end() - SLACK - GUARD;
        let room =
            if self.stressed { bytes + (stack_bytes / 8).saturating_sub(256) / 8 * 8 } else { usize::MAX };
        if context.stretch_start.saturating_add(room) > end {
            context.stretch_start = self.nursery.start();
        }
        context.heap_next = context.stretch_start;
        context.heap_limit = context.stretch_start.saturating_add(room).min(end);
        Ok(())
    }
}

fn poison(start: usize, end: usize) {
    for address in (start..end).step_by(8) {
        // SAFETY: callers pass memory of the heap that holds no live object.
        unsafe { (address as *mut u64).write(POISON) };
    }
}

/// A range of addresses, in the form that makes "is this a pointer into it?" a single comparison.
#[derive(Clone, Copy)]
struct Space {
    first: u64,
    words: u64,
}

impl Space {
    fn new(start: usize, bytes: usize) -> Space {
        Space { first: start as u64 + Value::POINTER_BITS, words: bytes as u64 / 8 }
    }

    /// How many words into the space `value` points. Wrong low bits rotate into an index that is too large.
    #[inline(always)]
    fn index(self, value: Value) -> Option<usize> {
        let index = value.bits().wrapping_sub(self.first).rotate_right(3);
        (index < self.words).then_some(index as usize)
    }

    #[inline(always)]
    fn at(self, index: usize) -> Value {
        Value::raw(self.first + 8 * index as u64)
    }
}
