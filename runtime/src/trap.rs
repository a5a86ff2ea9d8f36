//! Why a script stopped, and where.

use std::{any::Any, error::Error, fmt};

/// A place in the program. The compiler numbers them and knows what each means.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Site(pub u32);

/// How many calls a trace names.
pub const MAX_TRACE: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum TrapCode {
    Overflow,
    DivideByZero,
    Index,
    Incomparable,
    Undecided,
    Panic,
    Host,
    Fuel,
    Memory,
    Stack,
    Timeout,
    /// Another thread asked the script to stop.
    Interrupt,
    /// Whoever read the output has gone.
    OutputClosed,
    /// The script asked to end with this status.
    Exit(i32),
    /// No error: the running task is pausing. It never leaves [`Vm::resume`](crate::Vm::resume).
    Pause,
}

impl TrapCode {
    /// The word in `error[…]`.
    pub fn name(self) -> &'static str {
        match self {
            TrapCode::Overflow => "overflow",
            TrapCode::DivideByZero => "divide-by-zero",
            TrapCode::Index => "index",
            TrapCode::Incomparable => "incomparable",
            TrapCode::Undecided => "undecided",
            TrapCode::Panic => "panic",
            TrapCode::Host | TrapCode::OutputClosed | TrapCode::Pause => "host",
            TrapCode::Fuel => "fuel",
            TrapCode::Memory => "memory",
            TrapCode::Stack => "stack",
            TrapCode::Timeout => "timeout",
            TrapCode::Interrupt => "interrupt",
            TrapCode::Exit(_) => "exit",
        }
    }

    /// What to say when nothing more is known.
    pub fn message(self) -> &'static str {
        match self {
            TrapCode::Overflow => "the result does not fit in an Int",
            TrapCode::DivideByZero => "an Int was divided by zero",
            TrapCode::Index => "there is nothing at that index",
            TrapCode::Incomparable => "functions and codata cannot be compared",
            TrapCode::Undecided => "this test of a function's type cannot be decided",
            TrapCode::Panic => "the script panicked",
            TrapCode::Host => "a host function failed",
            TrapCode::Fuel => "the script ran out of fuel",
            TrapCode::Memory => "the script needs more memory than its limit allows",
            TrapCode::Stack => "the recursion is deeper than the stack limit allows",
            TrapCode::Timeout => "the script ran out of time",
            TrapCode::Interrupt => "the script was interrupted",
            TrapCode::OutputClosed => "the output was closed",
            TrapCode::Exit(_) => "the script exited",
            TrapCode::Pause => "the script paused",
        }
    }
}

/// One word, so that `Result<Value, Trap>` is returned in registers.
#[derive(Debug)]
pub struct Trap(Box<TrapDetails>);

#[derive(Debug)]
pub struct TrapDetails {
    pub code: TrapCode,
    pub message: String,
    /// Where it happened, then each call that was waiting, innermost first.
    pub trace: Vec<Site>,
    /// How many more calls were waiting than `trace` has room for.
    pub omitted: usize,
    /// The host's own error.
    pub cause: Option<Box<dyn Error + Send + Sync>>,
}

impl Trap {
    #[cold]
    pub fn new(code: TrapCode, message: impl Into<String>) -> Trap {
        let message = message.into();
        Trap(Box::new(TrapDetails { code, message, trace: Vec::new(), omitted: 0, cause: None }))
    }

    #[cold]
    pub fn refused_memory() -> Trap {
        Trap::new(TrapCode::Memory, "the system refused to give the script more memory")
    }

    /// The error `host`, for a Rust panic that was caught in `culprit`.
    #[cold]
    pub fn from_panic(culprit: &str, payload: Box<dyn Any + Send>) -> Trap {
        let text = payload.downcast_ref::<&str>().copied();
        let message = match text.or_else(|| payload.downcast_ref::<String>().map(String::as_str)) {
            Some(text) => format!("{culprit} panicked: {text}"),
            None => format!("{culprit} panicked"),
        };
        Trap::new(TrapCode::Host, message)
    }

    /// Engines call this for each frame that they leave.
    pub fn push_frame(&mut self, site: Site) {
        if self.trace.len() < MAX_TRACE {
            self.trace.push(site);
        } else {
            self.omitted += 1;
        }
    }

    pub fn into_details(self) -> TrapDetails {
        *self.0
    }
}

impl From<TrapCode> for Trap {
    #[cold]
    fn from(code: TrapCode) -> Trap {
        Trap::new(code, code.message())
    }
}

impl From<std::collections::TryReserveError> for Trap {
    fn from(_: std::collections::TryReserveError) -> Trap {
        Trap::refused_memory()
    }
}

impl std::ops::Deref for Trap {
    type Target = TrapDetails;

    fn deref(&self) -> &TrapDetails {
        &self.0
    }
}

impl std::ops::DerefMut for Trap {
    fn deref_mut(&mut self) -> &mut TrapDetails {
        &mut self.0
    }
}

impl fmt::Display for Trap {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "error[{}]: {}", self.code.name(), self.message)
    }
}
