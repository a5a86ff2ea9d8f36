//! What a function gives to the functions that it is given.
//!
//! `map` calls `f` only on elements of `xs`, so in `map(children, size)` the argument of `size` is bounded
//! by the deepest child. This is what lets recursion pass through higher-order functions.

use super::{
    Prover,
    bound::{Bound, Term},
    flow::{Kind, RoutineId, ValueId},
    measure::Measure,
    size::{Mode, Question},
};

impl Prover<'_> {
    /// Unbounded if the function is stored, returned or given to anything unknown.
    pub(super) fn feeds(&mut self, function: ValueId, index: usize, measure: Measure) -> Bound {
        let routine = self.flow[function].owner;
        self.result(routine);
        let nest = self.flow.nest(routine);
        if self.is_builtin(routine) || nest.iter().any(|&inner| self.flow[inner].result == Some(function)) {
            return Bound::infinite();
        }
        let values: Vec<_> = nest.iter().flat_map(|&inner| self.flow[inner].values.iter().copied()).collect();
        self.spend(values.len() / 16);
        let fed = self.greatest(values, |this, value| match &this.flow[value].kind {
            Kind::Apply(callee, arguments) if *callee == function && !arguments.contains(&function) => {
                arguments
                    .get(index)
                    .copied()
                    .map_or_else(Bound::infinite, |argument| this.size(argument, measure, Mode::Follow))
            }
            &Kind::Call(call) => {
                let pairs =
                    this.flow[call].arguments.iter().zip(&this.flow[this.flow[call].callee].parameters);
                let receivers: Vec<_> =
                    pairs.filter(|(argument, _)| **argument == function).map(|(_, to)| *to).collect();
                this.greatest(receivers, |this, receiver| {
                    let fed = this.solve(Question::Feeds(receiver, index, measure));
                    this.instantiate(fed, call, Mode::Follow)
                })
            }
            other if other.operands().contains(&function) => Bound::infinite(),
            _ => Bound::default(),
        });
        self.hoist(fed, Some(routine))
    }

    /// Rewrites a bound in terms of the parameters of `scope` and of the routines around it.
    pub(super) fn hoist(&mut self, mut bound: Bound, scope: Option<RoutineId>) -> Bound {
        let visible: Vec<_> =
            scope.into_iter().flat_map(|scope| self.flow.ancestors(scope).chain([scope])).collect();
        while let Some(position) = bound.terms.iter().position(|term| {
            matches!(self.flow[term.parameter].kind, Kind::Parameter(_))
                && !visible.contains(&self.flow[term.parameter].owner)
        }) {
            let Term { parameter, measure, offset } = bound.terms.remove(position);
            if self.flow[self.flow[parameter].owner].parent.is_none() {
                return Bound::infinite();
            }
            bound = bound.max(self.solve(Question::Passed(parameter, measure)).plus(offset));
        }
        bound
    }
}
