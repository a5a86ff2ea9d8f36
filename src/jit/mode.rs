//! The two conventions that compiled code can follow. A whole program follows one.
//!
//! | | plain | finished |
//! |---|---|---|
//! | Cranelift's code | runs as it is | is rewritten by the port's [`Finisher`] |
//! | the pinned register holds | the context | the allocation pointer |
//! | the frame pointer's register holds | the frame pointer | the context |
//! | checks and traps are | branches to cold blocks | notes, which the finisher expands |

use super::context::CodeContext;
use super::link::{MachineCode, RawCode};
use super::port;

#[derive(Clone, Copy)]
pub enum Mode {
    Plain,
    Finished(&'static Finisher),
}

/// A port's optional pass over Cranelift's code.
pub struct Finisher {
    /// Fails, with the reason, on code that is not as it expects.
    pub finish: fn(&RawCode) -> Result<MachineCode, &'static str>,
    pub trampolines: Trampolines,
    /// The length and the text of the instruction that some code at an address starts with.
    #[cfg_attr(not(feature = "cli"), allow(dead_code))]
    pub disassemble: fn(&[u8], usize) -> (usize, String),
}

/// The code that switches between the thread's stack and the script's.
///
/// All but the first three are called by compiled code, and call a [`Helper`](super::helpers::Helper). If that sets
/// [`CodeContext::failed`], they return from `enter` instead.
pub struct Trampolines {
    /// Calls a function with [`CodeContext::arguments`].
    pub enter: unsafe extern "C" fn(*mut CodeContext, usize) -> u64,
    /// As `enter`, returning a value from the `helper` that the frames on the stack wait in.
    pub resume: unsafe extern "C" fn(*mut CodeContext, usize) -> u64,
    /// Likewise from `slow_path`, with the registers that the context has.
    pub resume_check: unsafe extern "C" fn(*mut CodeContext, usize) -> u64,
    /// Takes a helper's address and its words, in Cranelift's `tail` convention.
    pub helper: unsafe extern "C" fn(),
    /// Likewise in `preserve_all`, but for Floats' registers. The result is in [`CodeContext::result`].
    pub query: unsafe extern "C" fn(),
    pub query_keeping_floats: unsafe extern "C" fn(),
    /// Calls [`slow_path`](super::helpers::slow_path), in `preserve_all`.
    pub slow_path: unsafe extern "C" fn(),
}

impl Mode {
    pub fn new(plain: bool) -> Mode {
        port::FINISHER.filter(|_| !plain).map_or(Mode::Plain, Mode::Finished)
    }

    pub fn is_plain(self) -> bool {
        matches!(self, Mode::Plain)
    }

    pub fn trampolines(self) -> &'static Trampolines {
        match self {
            Mode::Plain => &port::TRAMPOLINES,
            Mode::Finished(finisher) => &finisher.trampolines,
        }
    }
}
