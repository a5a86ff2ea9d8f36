//! Two habits of inference that can make a well-typed program fail, and checking it again without them.
//!
//! Widening a union of records loses facts. Narrowing gains them, but a type argument that is neither co- nor
//! contravariant is guessed from the arguments, so after `if x is None { panic(…) }`, `cell(x)` may be a cell that
//! no longer takes `None`. Every attempt is sound, so a program is accepted if any of them accepts it.

use super::{Checked, checker::Checker};
use crate::{
    diagnostic::{Code, Diagnostic},
    term::Origin,
    types::Type,
};

/// Each widening saves a doubling, so an item with more than this many could never be checked with exact types.
const MOST_UNDONE_WIDENINGS: usize = 24;

#[derive(Clone, Copy, Default)]
pub(super) struct Attempt {
    /// Of unions of records that are about to double.
    widening: Permission,
    /// By comparisons, early exits, and what standard functions promise.
    narrowing: Permission,
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Permission {
    Refused,
    #[default]
    Unused,
    Used,
    Needed,
}

impl Permission {
    fn ask(&mut self) -> bool {
        if *self == Permission::Unused {
            *self = Permission::Used;
        }
        *self != Permission::Refused
    }
}

/// The first attempt without errors; failing that, the one whose errors are most to the point. `check` also
/// gives back what its attempt made use of.
pub(super) fn best_attempt(check: impl Fn(Attempt) -> (Checked, Attempt)) -> Checked {
    let is_accepted = |checked: &Checked| checked.diagnostics.iter().all(Diagnostic::is_warning);
    let has = |checked: &Checked, code| checked.diagnostics.iter().any(|error| error.code == code);
    let (mut best, mut used) = check(Attempt::default());
    if used.widening == Permission::Used && !is_accepted(&best) {
        let exact = check(Attempt { widening: Permission::Refused, ..used });
        if !has(&exact.0, Code::Limit) {
            (best, used) = exact;
        }
    }
    if used.narrowing == Permission::Used && has(&best, Code::TypeMismatch) && !has(&best, Code::Limit) {
        let (plain, _) = check(Attempt { narrowing: Permission::Refused, ..used });
        if is_accepted(&plain) {
            return plain;
        }
    }
    best
}

impl Checker<'_> {
    pub fn may_widen(&mut self, ty: Type) -> bool {
        if !self.attempt.widening.ask() {
            return false;
        }
        if self.inference.note_widened(ty) > MOST_UNDONE_WIDENINGS {
            self.attempt.widening = Permission::Needed;
        }
        true
    }

    pub fn may_narrow(&mut self) -> bool {
        self.program[self.elaborator.module].origin != Origin::User || self.attempt.narrowing.ask()
    }
}
