//! What the translator tells the port about a call, return or trap that Cranelift has compiled, and what
//! the port tells the running code about each return address.

use crate::ir::{FunctionId, SiteId};

/// The most bytes that code allocates between two checks of the heap. The nursery has this much room
/// past its limit, so a check can wait for a place where the roots are at hand.
pub const HEAP_SLACK: u32 = ctsc_runtime::ALLOCATION_MARGIN as u32;

/// The root slots of a frame whose liveness is known call by call. Any further ones are cleared on entry
/// and always count as live, which keeps the tables of a huge function linear in its size.
pub const TRACKED_SLOTS: u32 = u64::BITS;

/// A note's index is the source location of the Cranelift instruction that it is about.
#[derive(Clone, Copy, Debug)]
pub enum Note {
    /// On a trap.
    Fail(Fault, SiteId),
    /// On a marker call: moves the allocation pointer on by so many bytes.
    Claim(u32),
    /// On a marker call: makes the checks, and nothing else.
    Check(Checks, Place),
    /// On the instructions that compare the allocation pointer with its limit.
    HeapTest,
    /// On the instructions that load a value from the frame.
    Slot,
    /// On a jump through a table of so many entries, its default included. The index is in range.
    Table {
        entries: u32,
    },
    Call(Target, Checks, Place),
    TailCall(Target, Checks, SiteId),
    Return(Checks, SiteId),
    /// On a call that passes three words and a helper's address. The helper may collect.
    Helper(Place),
    /// Likewise, but no register changes, nothing moves, and the result is left in the context.
    Query {
        site: SiteId,
        keep_floats: bool,
    },
}

#[derive(Clone, Copy, Debug)]
pub enum Target {
    Function(FunctionId),
    /// The function of the closure that is the first argument.
    Closure,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Checks {
    pub stack: bool,
    pub fuel: bool,
    /// With the values that are on their way to or from a function, and so in no frame.
    pub heap: Option<Passing>,
}

/// Unboxed Floats are not counted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Passing {
    Arguments(u32),
    Results(u32),
}

/// A point in a function at which objects may move.
#[derive(Clone, Copy, Debug)]
pub struct Place {
    pub site: SiteId,
    /// A bit for each tracked slot that holds a live value.
    pub live: u64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    Overflow,
    DivideByZero,
    Stack,
    Unreachable,
}

/// Why code made the call that a [`Frame`] describes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reason {
    Call,
    Collect(Passing),
    Refuel,
    GrowStack,
    Fail(Fault),
}

/// The frame above a return address. Sizes and offsets are in words.
#[derive(Clone, Copy, Debug)]
pub struct Frame {
    pub place: Place,
    pub reason: Reason,
    /// Up to the next return address.
    pub size: u32,
    pub first_slot: u32,
    pub untracked_slots: u32,
}

impl Reason {
    /// For a listing.
    pub fn comment(self) -> &'static str {
        match self {
            Reason::Call => "",
            Reason::Collect(_) => "  ; collect",
            Reason::Refuel => "  ; refuel",
            Reason::GrowStack => "  ; grow the stack",
            Reason::Fail(Fault::Overflow) => "  ; overflow",
            Reason::Fail(Fault::DivideByZero) => "  ; divide by zero",
            Reason::Fail(Fault::Stack) => "  ; out of stack",
            Reason::Fail(Fault::Unreachable) => "  ; unreachable",
        }
    }
}
