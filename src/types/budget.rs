//! Bounds the work that one question may take.

use super::{Type, Types};
use crate::{
    stack::grow,
    watchdog::{self, Peak},
};

/// The steps that any question may take.
const STEPS: u64 = 2_000_000;
/// Further steps for each node in the store, so that a large program is not mistaken for a hard one.
const STEPS_PER_NODE: u64 = 64;
/// How deep any question may recurse.
const DEPTH: u64 = 100_000;
const DEPTH_PER_NODE: u64 = 8;
/// How often the watchdog hears of the memory that questions take.
const STEPS_PER_LOOK: u64 = 64;

/// The budget ran out while deciding `left <: right`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Limit {
    pub left: Type,
    pub right: Type,
}

pub type Answer<T> = Result<T, Limit>;

#[derive(Clone)]
pub(super) struct Budget {
    goal: Limit,
    steps: u64,
    last_step: u64,
    depth: u64,
    deepest: u64,
    /// The nodes that questions made, which earn no further steps.
    derived_nodes: usize,
}

impl Default for Budget {
    fn default() -> Self {
        let goal = Limit { left: Type::ANY, right: Type::NEVER };
        Budget { goal, steps: 0, last_step: 0, depth: 0, deepest: 0, derived_nodes: 0 }
    }
}

impl Types {
    /// The steps that all questions so far have taken.
    pub fn steps(&self) -> u64 {
        self.budget.steps
    }

    /// How many types and terms have been built.
    pub fn count(&self) -> usize {
        self.nodes.len()
    }

    /// Runs `work` on a full budget, or on what is left of the question that it is part of.
    pub(super) fn ask<T>(
        &mut self,
        left: Type,
        right: Type,
        work: impl FnOnce(&mut Self) -> Answer<T>,
    ) -> Answer<T> {
        if self.budget.depth > 0 {
            return self.descend(work);
        }
        let before = self.nodes.len();
        let nodes = (before - self.budget.derived_nodes) as u64;
        self.budget.goal = Limit { left, right };
        self.budget.last_step = self.budget.steps + STEPS + STEPS_PER_NODE * nodes;
        self.budget.deepest = DEPTH + DEPTH_PER_NODE * nodes;
        let answer = self.descend(work);
        if answer.is_err() {
            self.budget.derived_nodes += self.nodes.len() - before;
        }
        answer
    }

    /// Within a question, tries something that can be done without: `None` if it needs more than `steps`.
    pub(super) fn attempt<T>(
        &mut self,
        steps: u64,
        work: impl FnOnce(&mut Self) -> Answer<T>,
    ) -> Answer<Option<T>> {
        let last_step = self.budget.last_step;
        self.budget.last_step = last_step.min(self.budget.steps + steps);
        let answer = work(self);
        self.budget.last_step = last_step;
        self.spend(0)?;
        Ok(answer.ok())
    }

    pub fn limit(&self) -> Limit {
        self.budget.goal
    }

    pub fn spend(&mut self, steps: usize) -> Answer<()> {
        watchdog::poll();
        self.budget.steps += steps as u64;
        if self.budget.steps > self.budget.last_step { Err(self.limit()) } else { Ok(()) }
    }

    /// Charges for work that cannot stop; the next step that can will notice.
    pub(super) fn charge(&mut self, steps: usize) {
        self.budget.steps += steps as u64;
    }

    /// How many recursive steps are under way.
    pub(super) fn depth(&self) -> usize {
        self.budget.depth as usize
    }

    /// One recursive step.
    #[inline]
    pub(super) fn descend<T>(&mut self, work: impl FnOnce(&mut Self) -> Answer<T>) -> Answer<T> {
        self.enter()?;
        let answer = grow(|| work(self));
        self.leave();
        answer
    }

    pub(super) fn enter(&mut self) -> Answer<()> {
        self.spend(1)?;
        if self.budget.steps.is_multiple_of(STEPS_PER_LOOK) && watchdog::is_watching() {
            watchdog::reach(Peak::Diagrams, 2 * self.diagrams.memory());
            if watchdog::has_stopped() {
                return Err(self.limit());
            }
        }
        if self.budget.depth >= self.budget.deepest {
            return Err(self.limit());
        }
        self.budget.depth += 1;
        Ok(())
    }

    pub(super) fn leave(&mut self) {
        self.budget.depth -= 1;
    }
}
