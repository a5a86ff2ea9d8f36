//! Lets recursive passes go as deep as their input, on any thread.

const RED_ZONE: usize = 128 * 1024;
const SEGMENT: usize = 2 * 1024 * 1024;

/// Runs `work`, on a new stack segment if the current one is nearly used up.
#[inline]
pub fn grow<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(RED_ZONE, SEGMENT, work)
}

/// Runs `work` with room for code that does not call [`grow`], such as Cranelift.
pub fn with_room<T>(work: impl FnOnce() -> T) -> T {
    stacker::maybe_grow(SEGMENT / 2, SEGMENT, work)
}
