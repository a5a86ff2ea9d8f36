//! What the translator says about a call, return or trap that Cranelift compiles, and what the running code
//! knows of each return address.

use super::port::WORD_ARGUMENTS;
use crate::ir::SiteId;

/// The most bytes that code allocates between two checks of the heap. The nursery has this much room
/// past its limit, so a check can wait for a point where the roots are at hand.
pub const HEAP_SLACK: u32 = ctsc_runtime::ALLOCATION_MARGIN as u32;

/// The root slots of a frame whose liveness is known call by call. Any further ones are cleared on entry
/// and always count as live, which keeps the tables of a huge function linear in its size.
pub const TRACKED_SLOTS: u32 = u64::BITS;

/// A note's index is the source location of the Cranelift instruction that it is about. In plain code only
/// those on calls matter, and they have no checks.
#[derive(Clone, Copy, Debug)]
pub enum Note {
    /// On a call, which the checks precede.
    Call(Reason, Checks, Safepoint),
    /// On a tail call or a return, likewise.
    Exit(Checks, SiteId),
    /// On a trap, and on the arithmetic that it tests.
    Fail(Fault, SiteId),
    /// On a marker call: moves the allocation pointer on by so many bytes.
    Bump(u32),
    /// On a marker call, which takes a unit of fuel, and on the test of what is left.
    SpendFuel,
    /// On the instructions that compare the allocation pointer with its limit.
    HeapTest,
    /// On a jump through a table of so many entries, its default included. The index is in range.
    Table { entries: u32 },
}

#[derive(Clone, Copy, Debug)]
pub struct Checks {
    pub stack: bool,
    pub fuel: bool,
    pub heap: bool,
    pub passing: Passing,
}

/// The values that are on their way to or from a function, and so in no frame. Unboxed Floats are not counted.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Passing {
    Arguments(u32),
    Results(u32),
}

impl Checks {
    pub const NONE: Checks =
        Checks { stack: false, fuel: false, heap: false, passing: Passing::Arguments(0) };
}

/// Which words of the [`CodeContext`](super::context::CodeContext) are roots during a collection.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct ContextRoots {
    /// A bit for each of its `registers`.
    pub registers: u16,
    /// How many of its `arguments`.
    pub arguments: u16,
    /// How many words of its `overflow`.
    pub overflow: u32,
}

impl ContextRoots {
    /// So many values, in `arguments` and then in `overflow`.
    pub fn arguments(count: u32) -> ContextRoots {
        let first = count.min(WORD_ARGUMENTS as u32);
        ContextRoots { registers: 0, arguments: first as u16, overflow: count - first }
    }
}

/// A point in a function at which the runtime may look at its frame.
#[derive(Clone, Copy, Debug)]
pub struct Safepoint {
    pub site: SiteId,
    /// The stack map: a bit for each tracked slot that holds a live value.
    pub live: u64,
}

impl Safepoint {
    /// For a call during which no object moves, or after which the frame is not used.
    pub fn without_roots(site: SiteId) -> Safepoint {
        Safepoint { site, live: 0 }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Fault {
    Overflow,
    DivideByZero,
    Stack,
    Unreachable,
}

/// Why code made the call that a [`FrameDescriptor`] describes.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Reason {
    /// To a function, or to a helper that may collect. No value stays in a register.
    Call,
    /// To a helper that moves nothing.
    Query,
    Collect(ContextRoots),
    /// A safepoint too, so that other code may run and collect meanwhile.
    Refuel(ContextRoots),
    GrowStack,
    Fail(Fault),
}

/// The frame above a return address. Sizes and offsets are in words.
#[derive(Clone, Copy, Debug)]
pub struct FrameDescriptor {
    pub safepoint: Safepoint,
    pub reason: Reason,
    pub layout: FrameLayout,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct FrameLayout {
    /// Up to the next return address, or in plain code to the saved frame pointer before it.
    pub size: u32,
    pub first_slot: u32,
    pub untracked_slots: u32,
}

impl Reason {
    /// For a listing.
    #[cfg_attr(not(feature = "cli"), allow(dead_code))]
    pub fn comment(self) -> &'static str {
        match self {
            Reason::Call | Reason::Query => "",
            Reason::Collect(_) => "  ; collect",
            Reason::Refuel(_) => "  ; refuel",
            Reason::GrowStack => "  ; grow the stack",
            Reason::Fail(Fault::Overflow) => "  ; overflow",
            Reason::Fail(Fault::DivideByZero) => "  ; divide by zero",
            Reason::Fail(Fault::Stack) => "  ; out of stack",
            Reason::Fail(Fault::Unreachable) => "  ; unreachable",
        }
    }
}
