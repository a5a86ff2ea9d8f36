//! Lets recursive passes go as deep as their input, on any thread.

use std::{
    cell::Cell,
    panic::{self, AssertUnwindSafe},
};

use crate::watchdog::{self, Peak};

const RED_ZONE: usize = 128 * 1024;
const SEGMENT: usize = 2 * 1024 * 1024;

/// Room for the guard pages around a segment.
const GUARDS: usize = 128 * 1024;

/// The system had no memory for another segment.
pub struct OutOfMemory;

/// Runs `work`, on a new stack segment if the current one is nearly used up. It is also where the
/// [`watchdog`] stops a recursive pass.
#[inline]
pub fn grow<T>(work: impl FnOnce() -> T) -> T {
    watchdog::poll();
    with_at_least(RED_ZONE, work)
}

/// Runs `work` with room for code that does not call [`grow`], such as Cranelift.
pub fn with_room<T>(work: impl FnOnce() -> T) -> T {
    with_at_least(SEGMENT / 2, work)
}

#[inline]
fn with_at_least<T>(bytes: usize, work: impl FnOnce() -> T) -> T {
    if stacker::remaining_stack().is_some_and(|left| left >= bytes) { work() } else { on_new_segment(work) }
}

/// Unwinds to [`catch`] if there is no memory for one.
#[cold]
pub fn on_new_segment<T>(work: impl FnOnce() -> T) -> T {
    // `stacker` would print a panic's message, so the system is asked first.
    if ctsc_runtime::Region::new(SEGMENT + GUARDS).is_none() {
        panic::resume_unwind(Box::new(OutOfMemory));
    }
    let _segment = Segment::new();
    stacker::grow(SEGMENT, work)
}

thread_local! {
    static SEGMENTS: Cell<usize> = const { Cell::new(0) };
}

/// Counts a segment for as long as it is in use.
struct Segment;

impl Segment {
    fn new() -> Segment {
        watchdog::reach(Peak::Stack, SEGMENT * (SEGMENTS.get() + 1));
        SEGMENTS.set(SEGMENTS.get() + 1);
        Segment
    }
}

impl Drop for Segment {
    fn drop(&mut self) {
        SEGMENTS.set(SEGMENTS.get() - 1);
    }
}

/// Runs `work`, whose state must not be used again if it fails.
pub fn catch<T>(work: impl FnOnce() -> T) -> Result<T, OutOfMemory> {
    panic::catch_unwind(AssertUnwindSafe(work))
        .map_err(|payload| *payload.downcast().unwrap_or_else(|other| panic::resume_unwind(other)))
}
