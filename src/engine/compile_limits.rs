//! Bounds on compiling source that is not trusted.

use std::time::{Duration, Instant};

use ctsc_runtime::{Trap, TrapCode};

use super::{Error, InterruptHandle};
use crate::watchdog::{self, Bounds, Stopped};

/// What one compilation may use; see [`Engine::compile_within`](crate::Engine::compile_within). By default there is
/// no limit.
///
/// ```
/// use std::time::Duration;
///
/// let limits = ctsc::CompileLimits::default().timeout(Duration::from_secs(2)).memory(16 << 20);
/// let flood = format!("let zeros = [{}]", "0, ".repeat(1_000_000));
/// assert_eq!(ctsc::Engine::new().compile_within("flood.cts", &flood, &limits).unwrap_err().code(), "memory");
/// ```
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct CompileLimits {
    timeout: Option<Duration>,
    memory: Option<usize>,
    interrupt: Option<InterruptHandle>,
}

impl CompileLimits {
    /// How long it may take before it ends with the error `timeout`.
    pub fn timeout(self, duration: Duration) -> CompileLimits {
        CompileLimits { timeout: Some(duration), ..self }
    }

    /// The bytes that it may take before it ends with the error `memory`, by the compiler's own count of what it builds.
    pub fn memory(self, bytes: usize) -> CompileLimits {
        CompileLimits { memory: Some(bytes), ..self }
    }

    /// Lets another thread end it with the error `interrupt`. One request stops one compilation.
    pub fn interrupt(self, handle: &InterruptHandle) -> CompileLimits {
        CompileLimits { interrupt: Some(handle.clone()), ..self }
    }

    pub(super) fn enforce<T>(&self, compile: impl FnOnce() -> Result<T, Error>) -> Result<T, Error> {
        let bounds = Bounds {
            deadline: self.timeout.and_then(|timeout| Instant::now().checked_add(timeout)),
            memory: self.memory,
            interrupt: self.interrupt.as_ref().map(|handle| handle.flag.flag()),
        };
        if bounds.deadline.is_none() && bounds.memory.is_none() && bounds.interrupt.is_none() {
            return compile();
        }
        watchdog::watch(bounds, compile).map_err(|stopped| match stopped {
            Stopped::Timeout => {
                Trap::new(TrapCode::Timeout, "compiling the script takes longer than its limit allows")
            }
            Stopped::Memory => {
                Trap::new(TrapCode::Memory, "compiling the script needs more memory than its limit allows")
            }
            Stopped::Interrupt => Trap::new(TrapCode::Interrupt, "compiling the script was interrupted"),
        })?
    }
}
