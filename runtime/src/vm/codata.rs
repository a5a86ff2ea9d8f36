//! Forcing suspensions. An engine runs the bodies itself, on its own stack:
//!
//! ```text
//! force(s) = { v = force_begin(s); while v is a closure { v = force_finish(s, v()) }; v }
//! ```
//!
//! A suspension's field holds its body, then an Int while that runs, then the cell. When a body gives
//! another suspension, that one's body runs in the same loop, and it is pointed back at the first. So a
//! chain of hand-overs takes no stack, and its links are garbage as soon as they are passed.
//!
//! A task that needs a cell whose body another task has paused in must wait. It is given a body that does
//! nothing, and its turn ends, so it pauses in that loop and then tries again.

use super::Vm;
use crate::{
    trap::{Trap, TrapCode},
    value::{Kind, Value},
};

impl Vm {
    /// The cell of any codata value, or else the closure to run for it.
    #[inline]
    pub fn force_begin(&mut self, value: Value) -> Result<Value, Trap> {
        self.claim(value, self.context.failures)
    }

    /// Takes what the last closure returned. Gives the cell of `suspension`, or the next closure to run.
    #[inline]
    pub fn force_finish(&mut self, suspension: Value, result: Value) -> Result<Value, Trap> {
        if result == Value::UNIT {
            return self.force_begin(suspension);
        }
        let next = self.claim(result, suspension)?;
        if !next.has_kind(Kind::Closure) {
            self.set_state(suspension, next);
        } else if Some(next) == self.idle_closure {
            self.set_state(suspension, result);
        }
        Ok(next)
    }

    /// Follows `value` to its cell, or takes its body and leaves `replacement` in its place.
    #[inline]
    fn claim(&mut self, mut value: Value, replacement: Value) -> Result<Value, Trap> {
        while value.has_kind(Kind::Suspension) {
            let state = value.word(0);
            if state.has_kind(Kind::Closure) {
                self.set_state(value, replacement);
                return Ok(state);
            }
            if state.is_int() {
                return self.unfinished(state);
            }
            value = state;
        }
        Ok(value)
    }

    #[inline]
    fn set_state(&mut self, suspension: Value, state: Value) {
        // SAFETY: a suspension has one field, which nothing borrows.
        unsafe { suspension.slot(0).write(state) };
        self.heap.remember(suspension.slot(0));
    }

    #[cold]
    fn unfinished(&mut self, started: Value) -> Result<Value, Trap> {
        let message = if started == self.context.failures {
            "the body of this `corec` call needs its own result"
        } else if !self.is_mark_of_paused_task(started) {
            "the body of this `corec` call stopped with an error earlier"
        } else if let Some(idle) = self.idle_closure.filter(|_| self.may_wait_for_tasks()) {
            self.end_turn();
            return Ok(idle);
        } else {
            "a task is paused in the body of this `corec` call, and only another task can wait for it"
        };
        Err(Trap::new(TrapCode::Panic, message))
    }
}
