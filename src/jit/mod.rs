//! The IR to machine code, by way of Cranelift, and all that it takes to run that code.
//!
//! | module | job |
//! |---|---|
//! | `translate` | one function to Cranelift's IR, with a `note` on each call, return and trap |
//! | `port` | all that is specific to a processor: the trampolines, and perhaps a finisher |
//! | `build`, `link` | every function, on threads if there are many; then one block of executable memory |
//! | `instance`, `stack`, `frames`, `helpers` | calls into the code, its stack and roots, and its calls out |
//! | `pause` | the frames of paused tasks |

use std::fmt;

cfg_select! {
    all(target_arch = "x86_64", unix) => {
        mod build;
        mod context;
        mod frames;
        mod helpers;
        mod instance;
        mod link;
        mod listing;
        mod memory;
        mod mode;
        mod note;
        mod pause;
        #[path = "x86_64/mod.rs"]
        mod port;
        mod stack;
        #[cfg(test)]
        mod tests;
        mod translate;
        mod verify;

        pub use self::build::compile;
        #[cfg(feature = "cli")]
        pub use self::listing::dump;
    }
    _ => {
        mod unported;

        pub use self::unported::{compile, dump};
    }
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Options {
    /// Run Cranelift's code as it is, even where there is a finisher.
    pub plain: bool,
    /// Count fuel, which time-outs and interrupts need too.
    pub metered: bool,
    /// Run the verifiers, and report code that the finisher declines instead of running it plain.
    pub verify: bool,
    /// Name the functions in the file where `perf` looks for them.
    pub perf_map: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[cfg_attr(not(feature = "cli"), allow(dead_code))]
pub enum Stage {
    Clif,
    Asm,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Error {
    /// There is no port, the system gives no executable memory, or the program is too large.
    Unsupported,
    /// A fault in ctsc or in Cranelift.
    Internal(String),
}

impl fmt::Display for Error {
    fn fmt(&self, out: &mut fmt::Formatter<'_>) -> fmt::Result {
        match self {
            Error::Unsupported => write!(out, "the JIT cannot compile this program on this system"),
            Error::Internal(message) => write!(out, "the JIT failed: {message}"),
        }
    }
}
