//! Stops a compilation that is out of time or memory, or has been interrupted.
//!
//! Passes need no error path for this. They [`poll`], as every recursive one does through `stack::grow`, and
//! the watchdog unwinds to [`watch`], which drops all that was being built. Outside `watch` nothing happens.
//!
//! A library cannot see the allocator, so memory is what the passes say that they take.

use std::{
    cell::{Cell, RefCell},
    panic::{self, AssertUnwindSafe},
    sync::{
        Arc,
        atomic::{AtomicBool, Ordering::Relaxed},
    },
    time::Instant,
};

// The bytes that one of each is charged, for itself and for all that later passes keep about it.
pub const SOURCE_BYTE: usize = 16;
pub const TOKEN: usize = 96;
pub const EXPRESSION: usize = 192;
pub const TYPE: usize = 256;
pub const PART_OF_TYPE: usize = 24;
pub const IR_VALUE: usize = 160;
pub const IR_BLOCK: usize = 320;

const POLLS_PER_LOOK: u32 = 32;

#[derive(Clone, Default)]
pub struct Bounds {
    pub deadline: Option<Instant>,
    pub memory: Option<usize>,
    /// It is cleared when it takes effect.
    pub interrupt: Option<Arc<AtomicBool>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Stopped {
    Timeout,
    Interrupt,
    Memory,
}

/// Memory that comes and goes, of which only the most at one time counts.
#[derive(Clone, Copy)]
pub enum Peak {
    Stack,
    Diagrams,
    Rows,
    Liveness,
}

#[derive(Default)]
struct Watch {
    bounds: Bounds,
    bytes: usize,
    peaks: [usize; 4],
    stopped: Option<Stopped>,
}

thread_local! {
    /// The polls until the next look, or zero while nothing is watched.
    static COUNTDOWN: Cell<u32> = const { Cell::new(0) };
    static WATCH: RefCell<Option<Watch>> = const { RefCell::new(None) };
}

/// Runs `work` within the bounds. Where panics abort, only [`has_stopped`] can cut it short.
pub fn watch<T>(bounds: Bounds, work: impl FnOnce() -> T) -> Result<T, Stopped> {
    let outer = (COUNTDOWN.replace(1), WATCH.replace(Some(Watch { bounds, ..Watch::default() })));
    let outcome = panic::catch_unwind(AssertUnwindSafe(work));
    COUNTDOWN.set(outer.0);
    match (WATCH.replace(outer.1).and_then(|watch| watch.stopped), outcome) {
        (Some(stopped), _) => Err(stopped),
        (None, Ok(value)) => Ok(value),
        (None, Err(payload)) => panic::resume_unwind(payload),
    }
}

#[inline]
pub fn is_watching() -> bool {
    COUNTDOWN.get() != 0
}

/// For each small step.
#[inline]
pub fn poll() {
    match COUNTDOWN.get() {
        0 => {}
        1 => look(),
        polls => COUNTDOWN.set(polls - 1),
    }
}

/// For each large step.
#[inline(never)]
pub fn look() {
    if has_stopped() && cfg!(panic = "unwind") && !std::thread::panicking() {
        panic::resume_unwind(Box::new(()));
    }
}

/// Looks, without unwinding.
pub fn has_stopped() -> bool {
    is_watching() && {
        COUNTDOWN.set(POLLS_PER_LOOK);
        WATCH.with_borrow_mut(|watch| watch.as_mut().is_some_and(Watch::has_stopped))
    }
}

/// Counts memory that stays until the compilation ends, and polls.
#[inline]
pub fn charge(bytes: usize) {
    account(|watch| watch.bytes = watch.bytes.saturating_add(bytes));
}

/// Counts what is in use for this purpose now, and polls.
#[inline]
pub fn reach(peak: Peak, bytes: usize) {
    account(|watch| watch.peaks[peak as usize] = watch.peaks[peak as usize].max(bytes));
}

#[inline]
fn account(change: impl FnOnce(&mut Watch)) {
    if is_watching() {
        let is_full = WATCH.with_borrow_mut(|watch| {
            watch.as_mut().is_some_and(|watch| {
                change(watch);
                watch.is_full()
            })
        });
        if is_full { look() } else { poll() }
    }
}

impl Watch {
    fn is_full(&self) -> bool {
        self.bounds.memory.is_some_and(|most| self.bytes.saturating_add(self.peaks.iter().sum()) > most)
    }

    fn has_stopped(&mut self) -> bool {
        let Bounds { deadline, interrupt, .. } = &self.bounds;
        self.stopped = self.stopped.or_else(|| {
            if interrupt.as_ref().is_some_and(|flag| flag.load(Relaxed) && flag.swap(false, Relaxed)) {
                Some(Stopped::Interrupt)
            } else if self.is_full() {
                Some(Stopped::Memory)
            } else {
                deadline.filter(|&deadline| Instant::now() >= deadline).map(|_| Stopped::Timeout)
            }
        });
        self.stopped.is_some()
    }
}
