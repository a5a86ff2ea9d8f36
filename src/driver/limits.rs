//! The bounds on a run.

use std::time::Duration;

use super::Error;
use crate::{diagnostic::Code, watchdog};

/// What an instance may use. By default only its stack is limited, to 1 GiB.
///
/// A script that passes a limit stops with the error of that name. Give a script that you do not trust a
/// memory limit, and fuel or a time-out.
///
/// ```
/// use std::time::Duration;
///
/// let program = ctsc::Engine::new().compile("spin.cts", "pub fn spin() -> Int = spin()")?;
/// let limits = ctsc::Limits::default().memory(16 << 20).timeout(Duration::from_millis(10));
/// let spin = program.function::<(), i64>("spin")?;
/// assert_eq!(spin.call(&mut program.instantiate(limits)?, ()).unwrap_err().code(), "timeout");
/// # Ok::<(), ctsc::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[must_use]
pub struct Limits(pub(crate) ctsc_runtime::Limits);

impl Limits {
    /// The work that each call from the host may do. A unit is about one function call, one round of a
    /// loop, or one element that a built-in operation handles.
    pub fn fuel(self, units: u64) -> Limits {
        Limits(ctsc_runtime::Limits { fuel: Some(units), ..self.0 })
    }

    /// The bytes that the script's live values may take, and likewise a value copied out to the host.
    pub fn memory(self, bytes: usize) -> Limits {
        Limits(ctsc_runtime::Limits { memory: Some(bytes), ..self.0 })
    }

    /// The bytes that unfinished calls may take. The script's stack is apart from the thread's.
    pub fn stack(self, bytes: usize) -> Limits {
        Limits(ctsc_runtime::Limits { stack: bytes, ..self.0 })
    }

    /// How long each call from the host may take. A host function that is running is not cut short.
    pub fn timeout(self, duration: Duration) -> Limits {
        Limits(ctsc_runtime::Limits { timeout: Some(duration), ..self.0 })
    }
}

/// Between stages, for builds in which the watchdog cannot unwind. Its own error takes the place of this one.
pub(super) fn go_on() -> Result<(), Error> {
    if watchdog::has_stopped() { Err(Error::new(Code::Limit, "compiling was stopped")) } else { Ok(()) }
}
