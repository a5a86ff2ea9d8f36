//! Fuel, time, interrupts and memory.
//!
//! Running code only counts down [`Context::fuel`](super::Context), a slice of the real fuel. The clock
//! and the interrupt flag are looked at between slices, so neither needs a thread or a signal.

use std::{
    mem,
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering::Relaxed},
    },
    time::{Duration, Instant},
};

use super::Vm;
use crate::trap::{Trap, TrapCode};

const FUEL_SLICE: u64 = 10_000;
/// Copying or scanning this many bytes costs a unit of fuel.
const BYTES_PER_FUEL: usize = 64;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limits {
    pub fuel: Option<u64>,
    /// In bytes.
    pub memory: Option<usize>,
    /// In bytes.
    pub stack: usize,
    pub timeout: Option<Duration>,
}

impl Default for Limits {
    fn default() -> Limits {
        Limits { fuel: None, memory: None, stack: 1 << 30, timeout: None }
    }
}

/// Stops an instance's script from any thread.
#[derive(Clone, Debug, Default)]
pub struct Interrupt(Arc<AtomicBool>);

impl Interrupt {
    /// Stops the running call or, if there is none, the next.
    pub fn request(&self) {
        self.0.store(true, Relaxed);
    }

    /// Withdraws a request that has not taken effect.
    pub fn withdraw(&self) {
        self.0.store(false, Relaxed);
    }

    /// The flag that [`Interrupt::request`] sets, for a signal handler.
    pub fn flag(&self) -> Arc<AtomicBool> {
        self.0.clone()
    }
}

/// How long a task runs before it is paused.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Turn {
    Endless,
    Fuel(u64),
    Time(Duration),
}

#[derive(Clone, Copy, Default)]
enum TurnEnd {
    #[default]
    Never,
    /// When no more than this much fuel is left.
    AtFuel(u64),
    /// So long after the first look at the clock, which a short turn never takes.
    After(Duration),
    At(Instant),
    /// The turn is over, but only the script's own code can pause. So that it finds no fuel, the runtime gets
    /// no slice, and is charged as it goes: up to this much more before the next look at the limits.
    Overdue(u64),
}

#[derive(Default)]
pub(super) struct Meter {
    turn_end: TurnEnd,
    /// The fuel that has not been handed out in a slice.
    reserve: u64,
    deadline: Option<Instant>,
    interrupt: Option<Interrupt>,
    /// Holds until the limits restart, even if a host function ignores the error.
    stopped: Option<TrapCode>,
}

impl Vm {
    #[inline]
    pub fn limits(&self) -> Limits {
        self.limits
    }

    /// Fuel and time change at the next [`Vm::restart_limits`].
    pub fn set_limits(&mut self, limits: Limits) {
        self.limits = limits;
        self.heap.set_limit(limits.memory.unwrap_or(usize::MAX));
    }

    /// Gives full fuel and time again, unless a call is running.
    #[inline]
    pub fn restart_limits(&mut self) {
        if self.depth > 0 {
            return;
        }
        let fuel = self.limits.fuel.unwrap_or(u64::MAX);
        let requested = self.meter.interrupt.as_ref().is_some_and(|interrupt| interrupt.0.load(Relaxed));
        let slice = if requested { 0 } else { fuel.min(FUEL_SLICE) };
        self.context.fuel = slice as i64;
        self.meter.reserve = fuel - slice;
        self.meter.deadline = self.limits.timeout.and_then(|timeout| Instant::now().checked_add(timeout));
        self.meter.stopped = None;
    }

    /// The fuel left of the limit, if there is one.
    pub fn fuel_left(&self) -> Option<u64> {
        self.limits.fuel.map(|_| self.meter.reserve.saturating_add_signed(self.context.fuel))
    }

    pub fn interrupt(&mut self) -> Interrupt {
        self.meter.interrupt.get_or_insert_default().clone()
    }

    /// Makes this instance obey a handle that already exists.
    pub fn set_interrupt(&mut self, interrupt: Interrupt) {
        self.meter.interrupt = Some(interrupt);
    }

    /// Takes fuel for work, and notices a time-out or an interrupt.
    #[inline(always)]
    pub fn charge(&mut self, units: usize) -> Result<(), Trap> {
        self.context.fuel = self.context.fuel.saturating_sub_unsigned(units as u64);
        if self.context.fuel < 0 { self.refuel() } else { Ok(()) }
    }

    /// Takes fuel for copying or scanning.
    #[inline]
    pub fn charge_bytes(&mut self, bytes: usize) -> Result<(), Trap> {
        self.charge(bytes / BYTES_PER_FUEL)
    }

    /// Pays what [`Context::fuel`](super::Context) owes and hands out the next slice.
    #[cold]
    pub fn refuel(&mut self) -> Result<(), Trap> {
        let left = self.meter.reserve.checked_add_signed(self.context.fuel);
        let owed = mem::take(&mut self.context.fuel).unsigned_abs();
        self.meter.reserve = left.unwrap_or(0);
        if left.is_none() {
            self.meter.stopped.get_or_insert(TrapCode::Fuel);
        }
        if let TurnEnd::Overdue(credit) = &mut self.meter.turn_end {
            if owed < *credit && self.meter.stopped.is_none() && self.depth == 1 {
                *credit -= owed;
                return Ok(());
            }
            *credit = FUEL_SLICE;
        }
        self.check_stop()?;
        self.hand_out_slice();
        self.look_at_turn();
        self.check_flattened()
    }

    #[inline]
    fn hand_out_slice(&mut self) {
        let kept_back = if let TurnEnd::AtFuel(end) = self.meter.turn_end { end } else { 0 };
        let slice = self.meter.reserve.saturating_sub(kept_back).min(FUEL_SLICE);
        self.meter.reserve -= slice;
        self.context.fuel = slice as i64;
    }

    #[inline]
    fn take_slice_back(&mut self) {
        if self.context.fuel > 0 {
            self.meter.reserve += mem::take(&mut self.context.fuel) as u64;
        }
    }

    #[inline]
    pub(super) fn begin_turn(&mut self, turn: Turn) {
        self.meter.turn_end = match turn {
            Turn::Endless => TurnEnd::Never,
            Turn::Time(duration) => TurnEnd::After(duration),
            Turn::Fuel(units) => {
                // An empty slice stays so, since it is how an interrupt that is waiting gets noticed.
                let slice = (self.context.fuel.max(0) as u64).min(units);
                self.take_slice_back();
                let end = self.meter.reserve.saturating_sub(units);
                self.meter.reserve -= slice;
                self.context.fuel += slice as i64;
                // Fuel that runs out before the slice does is an error.
                if end == 0 { TurnEnd::Never } else { TurnEnd::AtFuel(end) }
            }
        };
    }

    /// Notices that the running task's turn is over, after which it pauses at its next check of fuel.
    pub fn look_at_turn(&mut self) {
        let is_over = match self.meter.turn_end {
            TurnEnd::Never => false,
            TurnEnd::AtFuel(end) => self.meter.reserve.saturating_add_signed(self.context.fuel) <= end,
            TurnEnd::After(duration) => {
                self.meter.turn_end = TurnEnd::At(Instant::now() + duration);
                false
            }
            TurnEnd::At(end) => Instant::now() >= end,
            TurnEnd::Overdue(_) => true,
        };
        if is_over {
            self.end_turn();
        }
    }

    /// A call back from a host function cannot pause, and so keeps its slice until it returns.
    pub(super) fn end_turn(&mut self) {
        self.meter.turn_end = TurnEnd::Overdue(FUEL_SLICE);
        if self.depth == 1 {
            self.take_slice_back();
        }
    }

    #[inline]
    pub(super) fn must_give_way(&self) -> bool {
        matches!(self.meter.turn_end, TurnEnd::Overdue(_)) && self.depth == 1
    }

    /// When the call will have run out of time.
    pub fn deadline(&self) -> Option<Instant> {
        self.meter.deadline
    }

    /// Notices a time-out or an interrupt.
    pub fn check_stop(&mut self) -> Result<(), Trap> {
        let is_requested = |flag: &AtomicBool| flag.load(Relaxed) && flag.swap(false, Relaxed);
        if self.meter.interrupt.as_ref().is_some_and(|interrupt| is_requested(&interrupt.0)) {
            self.meter.stopped.get_or_insert(TrapCode::Interrupt);
        }
        self.check_clock()
    }

    pub(super) fn check_clock(&mut self) -> Result<(), Trap> {
        if self.meter.deadline.is_some_and(|deadline| Instant::now() >= deadline) {
            self.meter.stopped.get_or_insert(TrapCode::Timeout);
        }
        self.meter.stopped.map_or(Ok(()), |code| Err(code.into()))
    }

    /// Whether the memory limit has room for `bytes` more: ask before making large scratch space.
    #[inline]
    pub fn check_memory(&self, bytes: usize) -> Result<(), Trap> {
        // Much of what is counted may be garbage. An operation that cannot be repeated after a collection
        // answers only for what is new, and the next collection settles the rest.
        let settled = if self.repeatable { self.heap.settled_bytes() } else { 0 };
        let needed = (settled + self.heap.young_bytes(&self.context)).saturating_add(bytes);
        if needed > self.heap.limit { Err(TrapCode::Memory.into()) } else { Ok(()) }
    }

    /// Counts memory that is held outside the heap for the script, until [`Vm::release_memory`].
    pub fn hold_memory(&mut self, bytes: usize) -> Result<(), Trap> {
        if self.heap.external_bytes.saturating_add(bytes) > self.heap.limit {
            return Err(TrapCode::Memory.into());
        }
        self.heap.external_bytes += bytes;
        Ok(())
    }

    pub fn release_memory(&mut self, bytes: usize) {
        self.heap.external_bytes -= bytes;
    }

    /// Appends to scratch text, within the limits.
    #[inline]
    pub fn append(&mut self, text: &mut String, more: &str) -> Result<(), Trap> {
        self.charge_bytes(more.len())?;
        if text.capacity() - text.len() < more.len() {
            let needed = text.len() + more.len();
            self.check_memory(needed)?;
            text.try_reserve_exact(more.len() + needed / 2 + 32)?;
        }
        text.push_str(more);
        Ok(())
    }
}
