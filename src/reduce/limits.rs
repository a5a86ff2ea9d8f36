//! The limits of a run, and the ways in which it can stop early.

use std::{
    io,
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering},
    },
    time::{Duration, Instant},
};

use super::Reducer;
use crate::{diagnostic::Code, source::Span, term::FunctionId};

/// Units of work between two looks at the clock.
const POLL_INTERVAL: u64 = 4096;

#[derive(Clone, Debug, Default)]
pub struct Limits {
    /// One unit for each call, and for each value that a built-in operation visits.
    pub fuel: Option<u64>,
    /// Bytes of live data.
    pub memory: Option<usize>,
    /// Bytes of the continuation.
    pub stack: Option<usize>,
    pub timeout: Option<Duration>,
    /// Another thread sets this to stop the run.
    pub interrupt: Option<Arc<AtomicBool>>,
}

#[derive(Debug)]
pub enum Stop {
    /// The trace has the innermost place first.
    Error {
        code: Code,
        message: String,
        trace: Vec<CallSite>,
    },
    /// The program asked to end with this status.
    Exit(u8),
    Output(io::Error),
    Interrupted,
}

#[derive(Clone, Copy, Debug)]
pub struct CallSite {
    pub span: Span,
    /// The value of a constant is in no function.
    pub function: Option<FunctionId>,
}

pub type Outcome<T> = Result<T, Box<Stop>>;

pub(super) fn error<T>(code: Code, message: impl Into<String>) -> Outcome<T> {
    Err(Box::new(Stop::Error { code, message: message.into(), trace: Vec::new() }))
}

/// No rule applies, which the type checker should have ruled out.
pub(super) fn stuck<T>(what: &str) -> Outcome<T> {
    error(Code::TypeMismatch, format!("reduction is stuck at {what}; this is a fault in ctsc"))
}

pub(super) struct Budget {
    pub limits: Limits,
    deadline: Option<Instant>,
    spent: u64,
    next_poll: u64,
}

impl Budget {
    pub fn new(limits: Limits) -> Self {
        let deadline = limits.timeout.and_then(|timeout| Instant::now().checked_add(timeout));
        Budget { limits, deadline, spent: 0, next_poll: 0 }
    }

    #[inline]
    pub fn spend(&mut self, units: u64) -> Outcome<()> {
        self.spent = self.spent.saturating_add(units);
        if self.spent >= self.next_poll { self.poll() } else { Ok(()) }
    }

    pub fn poll(&mut self) -> Outcome<()> {
        let fuel = self.limits.fuel.unwrap_or(u64::MAX);
        if self.spent > fuel {
            return error(Code::Fuel, format!("the program used up its {fuel} units of fuel"));
        }
        if let (Some(deadline), Some(timeout)) = (self.deadline, self.limits.timeout)
            && Instant::now() >= deadline
        {
            return error(Code::Timeout, format!("the program ran for more than {timeout:?}"));
        }
        if self.limits.interrupt.as_ref().is_some_and(|flag| flag.load(Ordering::Relaxed)) {
            return Err(Box::new(Stop::Interrupted));
        }
        self.next_poll = self.spent.saturating_add(POLL_INTERVAL).min(fuel);
        Ok(())
    }
}

impl Reducer<'_> {
    /// Starts the fuel and the clock afresh.
    pub fn set_limits(&mut self, limits: Limits) {
        self.budget = Budget::new(limits);
    }

    /// Stops unless `bytes` more would fit beside the live data.
    pub(super) fn require_room(&self, bytes: usize) -> Outcome<()> {
        match self.budget.limits.memory {
            Some(limit) if self.heap.live_bytes().saturating_add(bytes) > limit => {
                error(Code::Memory, format!("the program needs more than its {limit} bytes of memory"))
            }
            _ => Ok(()),
        }
    }

    /// Appends to text under construction, within the limits.
    pub(super) fn append(&mut self, text: &mut String, more: &str) -> Outcome<()> {
        self.budget.spend(more.len() as u64 / 64)?;
        self.require_room(text.len() + more.len())?;
        text.try_reserve(more.len()).or_else(|_| refused())?;
        text.push_str(more);
        Ok(())
    }

    /// Every runaway makes calls or turns a loop, so each of those checks every limit.
    pub(super) fn charge_call(&mut self) -> Outcome<()> {
        self.budget.spend(1)?;
        if let Some(limit) = self.budget.limits.stack
            && self.stack.bytes() > limit
        {
            return error(
                Code::Stack,
                format!("the calls in progress need more than {limit} bytes of stack"),
            );
        }
        self.stack.reserve().or_else(|_| refused())?;
        if self.heap.live_bytes() > self.next_sweep {
            self.stack.forget_dead_variables(self.program);
            let live = self.heap.live_bytes();
            let room = self.budget.limits.memory.unwrap_or(usize::MAX).saturating_sub(live);
            self.next_sweep =
                live + (live + self.stack.bytes() + FIRST_SWEEP).min(room / 2 + FIRST_SWEEP / 16);
            self.next_sweep = self.next_sweep.min(live.saturating_add(room));
            self.require_room(0)?;
        }
        Ok(())
    }
}

/// The least growth of live data that makes it worth looking for dead variables.
const FIRST_SWEEP: usize = 1 << 20;

pub(super) fn refused<T>() -> Outcome<T> {
    error(Code::Memory, "the system has no more memory to give")
}
