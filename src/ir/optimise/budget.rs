//! How far code may grow. Sizes are in the units of [`size`](super::size): about one machine operation.

/// A function this small, besides half a unit for each parameter, is no larger than a call of it.
pub const TINY: usize = 6;
/// What is inlined into code that may run often.
pub const SMALL: usize = 40;
/// The same, where an argument is a known closure or an object that the callee only reads.
pub const WITH_KNOWN_ARGUMENT: usize = 80;
/// What is inlined where it has no other caller.
pub const ONLY_USE: usize = 200;
/// Only tiny functions are inlined into one that has grown this large.
pub const LARGE_CALLER: usize = 800;
/// How often the calls of one function are gone through.
pub const INLINING_ROUNDS: usize = 8;
/// How often the passes within one function are repeated.
pub const CLEANING_ROUNDS: usize = 8;
/// The largest function that is copied for known arguments.
pub const SPECIALISED_SIZE: usize = 500;
/// How often a copy of a copy is made.
pub const SPECIALISATION_DEPTH: u32 = 4;
/// How often a function is inlined into itself, and how large it may then be.
pub const UNROLL_ROUNDS: usize = 2;
pub const UNROLLED_SIZE: usize = 80;
/// All copying together may add this much, and this share of the program's own size.
const GROWTH: usize = 6000;
const GROWTH_DIVISOR: usize = 4;

pub struct Budget(usize);

impl Budget {
    pub fn for_program_of(size: usize) -> Budget {
        Budget(GROWTH + size / GROWTH_DIVISOR)
    }

    /// Says whether there was enough.
    pub fn spend(&mut self, size: usize) -> bool {
        self.0.checked_sub(size).map(|left| self.0 = left).is_some()
    }
}
