//! Operands that assign.
//!
//! The rules for calls and for data check their operands in whatever order suits inference, and some of them
//! several times. In `(fn() => n, next(&n))` that would show the closure an `n` that it never sees. So operands
//! that assign are checked beforehand, once and in the order in which they run, and each operand before one of
//! them is noted with the types that the variables have when it runs.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::{
    check::{
        checker::{AFTER_ERROR, Checker, Expect},
        flow::{Change, Changes},
    },
    term::{Assigned, ExprId, ExprKind, VariableId},
    types::{Answer, Type},
};

#[derive(Default)]
pub(in crate::check) struct Operands {
    assigned: Assigned,
    settled: FxHashMap<ExprId, Operand>,
}

#[derive(Clone)]
enum Operand {
    Checked(Type),
    /// It runs before some assignment, while the variables have these types.
    Earlier(Changes),
}

impl Operands {
    pub fn settle(&mut self, operand: ExprId, ty: Type) {
        self.settled.insert(operand, Operand::Checked(ty));
    }

    pub fn is_settled(&self, operand: ExprId) -> bool {
        !self.settled.is_empty() && self.settled.contains_key(&operand)
    }

    pub fn release(&mut self, operand: ExprId) {
        self.settled.remove(&operand);
    }
}

impl Checker<'_> {
    /// The variables from outside the expression that it assigns, in the order of their ids.
    pub(in crate::check) fn assigned_by(&mut self, expr: ExprId) -> Arc<[VariableId]> {
        if self.frame.has_mutable() { self.operands.assigned.by(self.program, expr) } else { Arc::default() }
    }

    /// Applies a rule that may check the operands of `expr` in any order.
    pub(in crate::check) fn in_any_order(
        &mut self,
        expr: ExprId,
        rule: impl FnOnce(&mut Self) -> Answer<Type>,
    ) -> Answer<Type> {
        if !self.frame.has_mutable() {
            return rule(self);
        }
        let variables = self.assigned_by(expr);
        if variables.is_empty() {
            return rule(self);
        }
        let operands = self.operands_of(expr);
        let last = operands.iter().rposition(|&(operand, _)| !self.assigned_by(operand).is_empty());
        for (position, &(operand, is_index)) in operands.iter().enumerate() {
            let assigns = !self.assigned_by(operand).is_empty();
            if is_index || assigns && !self.is_open(operand) {
                let ty = self.infer(operand, Expect::Nothing);
                self.operands.settle(operand, ty);
            } else if last.is_some_and(|last| position <= last) {
                let now = |&variable: &VariableId| Change {
                    subject: variable.into(),
                    ty: self.unrefined_type(variable),
                    assigned: true,
                };
                let earlier = variables.iter().map(now).collect();
                // Its closures need an expected type, but what it assigns does not depend on that.
                if assigns {
                    let start = self.journal.mark();
                    self.infer(operand, AFTER_ERROR);
                    self.journal.roll_back(start);
                }
                self.operands.settled.insert(operand, Operand::Earlier(earlier));
            }
        }
        let outcome = rule(self);
        operands.into_iter().for_each(|(operand, _)| self.operands.release(operand));
        outcome
    }

    /// In the order in which they run, each with whether it is an index in the place of a `&` argument.
    fn operands_of(&self, expr: ExprId) -> Vec<(ExprId, bool)> {
        let written: Vec<ExprId> = match &self.program[expr].kind {
            ExprKind::Construct(_, parts) | ExprKind::Tuple(parts) => parts.clone(),
            ExprKind::List(elements, rest) => elements.iter().chain(rest).copied().collect(),
            ExprKind::Record(base, fields) => {
                base.iter().copied().chain(fields.iter().map(|&(_, value)| value)).collect()
            }
            ExprKind::Call { callee, arguments, piped } => {
                let mut all = arguments.clone();
                all.insert(usize::from(*piped), *callee);
                all
            }
            _ => Vec::new(),
        };
        let mut operands = Vec::new();
        for operand in written {
            match self.program[operand].kind {
                ExprKind::InOut(place) => {
                    operands.extend(self.indexes(place).into_iter().map(|index| (index, true)))
                }
                _ => operands.push((operand, false)),
            }
        }
        operands
    }

    /// The type of an operand that [`Self::in_any_order`] has seen to.
    pub(in crate::check) fn settled_operand(&mut self, expr: ExprId, expect: Expect) -> Answer<Type> {
        let Some(operand) = self.operands.settled.remove(&expr) else { return Ok(Type::ERROR) };
        let found = match (&operand, expect) {
            (&Operand::Checked(ty), Expect::Must(expected, reason)) => {
                self.require(expr, ty, expected, reason)
            }
            (&Operand::Checked(ty), _) => Ok(ty),
            (Operand::Earlier(types), _) => {
                let fork = self.flow.fork();
                self.flow.apply(types);
                let ty = self.infer(expr, expect);
                self.flow.rewind(fork);
                Ok(ty)
            }
        };
        self.operands.settled.insert(expr, operand);
        found
    }
}
