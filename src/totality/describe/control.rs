//! Branches and blocks, in static single assignment form.
//!
//! An assignment binds its variable to a new value, and where paths meet a variable is either of theirs. What a
//! test has shown stays in force for as long as no other path joins, so it outlives a branch that jumps away.

use std::sync::Arc;

use super::{Binding, Describe, Describer};
use crate::{
    stack::grow,
    term::{ExprId, ExprKind, PatternKind, Statement, VariableId},
    totality::flow::{Guard, Kind, MatchId, Operation, ValueId, parameter::bare},
};

/// What holds at the point that is being described, besides the values of variables.
#[derive(Default)]
pub(super) struct Point {
    /// The guards of the current routine that are open, outermost first.
    guards: Vec<usize>,
    pub matched: Option<MatchId>,
    pub is_dead: bool,
}

impl Point {
    /// At the start of a routine that is written here.
    pub fn inner(&self) -> Point {
        Point { matched: self.matched, ..Point::default() }
    }
}

/// Where paths part.
pub(super) struct Fork {
    /// Those that a path may assign.
    variables: Arc<[VariableId]>,
    values: Vec<ValueId>,
    guards: usize,
    matched: Option<MatchId>,
    is_dead: bool,
    paths: Vec<Path>,
}

/// How a branch that does not jump away ends.
struct Path {
    result: ValueId,
    values: Vec<ValueId>,
    shown: Vec<(ValueId, bool)>,
    matched: Option<MatchId>,
}

impl Describer<'_, '_> {
    /// A block, `if` or `case`; `tail` describes each expression that may give its value.
    pub(super) fn control(&mut self, expr: ExprId, tail: Describe<Self>) -> ValueId {
        match &self.program[expr].kind {
            ExprKind::Block(statements, result) => {
                statements.iter().for_each(|statement| self.statement(statement));
                tail(self, *result)
            }
            &ExprKind::If(condition, yes, no) => {
                let condition = self.expr(condition);
                let mut fork = self.fork_in(expr);
                for (truth, branch) in [(true, yes), (false, no)] {
                    self.branch(&mut fork, |this| {
                        this.assume(condition, truth);
                        tail(this, branch)
                    });
                }
                self.join(fork)
            }
            ExprKind::Case(scrutinee, arms) => {
                let scrutinee = self.expr(*scrutinee);
                let fork = self.fork_in(expr);
                self.case(scrutinee, fork, arms.iter().map(|arm| (arm.pattern, arm.guard, arm.body)), tail)
            }
            _ => tail(self, expr),
        }
    }

    /// `left && right`, or `left || right`.
    pub(super) fn logical(&mut self, is_and: bool, left: ExprId, written_right: ExprId) -> ValueId {
        let left = self.expr(left);
        let (mut fork, mut right) = (self.fork_in(written_right), left);
        self.branch(&mut fork, |this| {
            this.assume(left, is_and);
            right = this.expr(written_right);
            left
        });
        self.branch(&mut fork, |this| {
            this.assume(left, !is_and);
            left
        });
        self.join(fork);
        let operation = if is_and { Operation::And } else { Operation::Or };
        self.add(Kind::Operation(operation, left, right, self.point.matched))
    }

    pub(super) fn statement(&mut self, statement: &Statement) {
        let program = self.program;
        match *statement {
            Statement::Let { pattern, value, otherwise, .. } => {
                if let (&PatternKind::Bind(variable), None) = (&program[pattern].kind, otherwise)
                    && !program[variable].mutable
                    && let Some(routine) = self.named(bare(program, value), Some(variable))
                {
                    self.bindings.insert(variable, Binding::Routine(routine));
                    return;
                }
                let value = self.expr(value);
                if let Some(otherwise) = otherwise {
                    let fork = self.fork_in(otherwise);
                    self.aside(fork, |this| this.expr(otherwise));
                }
                self.pattern(pattern, value);
            }
            Statement::Functions(ref group) => {
                let routines: Vec<_> =
                    group.iter().map(|&(variable, f)| self.local(f, Some(variable))).collect();
                let variables = group.iter().map(|(variable, _)| *variable);
                self.bindings
                    .extend(variables.zip(routines.iter().map(|&routine| Binding::Routine(routine))));
                routines.into_iter().for_each(|routine| _ = grow(|| self.body(routine)));
            }
            Statement::Discard(value) => _ = self.expr(value),
        }
    }

    pub(super) fn value_of(&mut self, variable: VariableId) -> ValueId {
        match self.bindings.get(&variable) {
            Some(&Binding::Value(value)) => value,
            _ => self.add(Kind::Unknown),
        }
    }

    pub(super) fn values_of(&mut self, variables: &[VariableId]) -> Vec<ValueId> {
        variables.iter().map(|&variable| self.value_of(variable)).collect()
    }

    /// For paths that lie inside `expr`.
    pub(super) fn fork_in(&mut self, expr: ExprId) -> Fork {
        let variables = self.assigned.by(self.program, expr);
        self.fork(variables)
    }

    pub(super) fn fork(&mut self, variables: Arc<[VariableId]>) -> Fork {
        let Point { ref guards, matched, is_dead } = self.point;
        let guards = guards.len();
        Fork { values: self.values_of(&variables), variables, guards, matched, is_dead, paths: Vec::new() }
    }

    /// Describes one path, and comes back to the fork. What was assumed before it stays open.
    pub(super) fn branch(&mut self, fork: &mut Fork, describe: impl FnOnce(&mut Self) -> ValueId) {
        let guards = self.point.guards.len();
        self.point.is_dead = false;
        let result = describe(self);
        if !self.point.is_dead {
            let all = &self.prover.flow[self.routine].guards;
            let shown = self.point.guards[fork.guards..].iter().map(|&it| (all[it].condition, all[it].truth));
            let (shown, matched) = (shown.collect(), self.point.matched);
            fork.paths.push(Path { result, values: self.values_of(&fork.variables), shown, matched });
        }
        self.retract(guards);
        self.bind_all(fork.variables.iter().copied(), &fork.values);
        (self.point.matched, self.point.is_dead) = (fork.matched, fork.is_dead);
    }

    /// Describes a path that does not come back here.
    pub(super) fn aside(&mut self, mut fork: Fork, describe: impl FnOnce(&mut Self) -> ValueId) {
        self.branch(&mut fork, describe);
    }

    /// The later branches may start from here too, as they do after a guard that assigns and then fails.
    pub(super) fn may_resume_here(&mut self, variables: &[VariableId], starts: &mut [ValueId]) {
        for (&variable, start) in variables.iter().zip(starts) {
            let value = self.value_of(variable);
            *start = self.either(vec![*start, value]);
        }
    }

    pub(super) fn join(&mut self, fork: Fork) -> ValueId {
        self.retract(fork.guards);
        match &fork.paths[..] {
            [] => return self.dead_end(),
            [only] => {
                only.shown.iter().for_each(|&(condition, truth)| self.assume(condition, truth));
                self.point.matched = only.matched;
            }
            _ => {}
        }
        for (index, &variable) in fork.variables.iter().enumerate() {
            let value = self.either(fork.paths.iter().map(|path| path.values[index]).collect());
            self.bind_all([variable], &[value]);
        }
        self.either(fork.paths.iter().map(|path| path.result).collect())
    }

    /// Nothing after this point runs.
    pub(super) fn dead_end(&mut self) -> ValueId {
        self.point.is_dead = true;
        self.either(Vec::new())
    }

    /// The condition has this truth at the calls from here on.
    pub(super) fn assume(&mut self, condition: ValueId, truth: bool) {
        let next = self.prover.flow.calls.len();
        let guards = &mut self.prover.flow.routines[self.routine].guards;
        self.point.guards.push(guards.len());
        guards.push(Guard { condition, truth, calls: next..next });
    }

    /// Closes all but the first `kept` guards.
    pub(super) fn retract(&mut self, kept: usize) {
        let flow = &mut *self.prover.flow;
        for guard in self.point.guards.drain(kept..) {
            flow.routines[self.routine].guards[guard].calls.end = flow.calls.len();
        }
    }
}

impl Fork {
    pub fn start(&self) -> (Arc<[VariableId]>, Vec<ValueId>) {
        (self.variables.clone(), self.values.clone())
    }
}
