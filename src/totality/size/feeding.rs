//! What a function gives to the functions that it is given.
//!
//! `map` calls `f` only on elements of `xs`, so in `map(children, size)` the argument of `size` is bounded
//! by the deepest child. This is what lets recursion pass through higher-order functions.

use crate::totality::{
    Prover,
    flow::{CallId, Kind, RoutineId, ValueId},
    size::{
        Mode, Question,
        bound::{Bound, Term},
        measure::Measure,
    },
    termination::symbol::SymbolId,
};

/// One way for a function parameter to get an argument.
#[derive(Clone, Copy)]
enum Feed {
    Value(ValueId),
    /// It is passed on, to this parameter of the callee.
    Through(CallId, ValueId),
}

impl Prover<'_> {
    /// Every way, for one position; `None` if the function is stored, returned or given to anything unknown.
    fn ways_to_feed(&mut self, function: ValueId, index: usize) -> Option<Vec<Feed>> {
        let routine = self.flow[function].owner;
        self.result(routine);
        let nest = self.flow.nest(routine);
        let size: usize = nest.iter().map(|&inner| self.flow[inner].values.len()).sum();
        if !self.spend(1 + size / 16) || self.is_builtin(routine) {
            return None;
        }
        let (flow, mut ways) = (&*self.flow, Vec::new());
        if nest.iter().any(|&inner| flow[inner].result == Some(function)) {
            return None;
        }
        for &value in nest.iter().flat_map(|&inner| &flow[inner].values) {
            match &flow[value].kind {
                Kind::Apply(callee, arguments) if *callee == function && !arguments.contains(&function) => {
                    ways.push(Feed::Value(*arguments.get(index)?));
                }
                &Kind::Call(call) => {
                    let pairs = flow[call].arguments.iter().zip(&flow[flow[call].callee].parameters);
                    let receivers = pairs.filter(|(argument, _)| **argument == function);
                    ways.extend(receivers.map(|(_, &receiver)| Feed::Through(call, receiver)));
                }
                other if other.operands().contains(&function) => return None,
                _ => {}
            }
        }
        Some(ways)
    }

    pub(in crate::totality) fn feeds(&mut self, function: ValueId, index: usize, measure: Measure) -> Bound {
        let Some(ways) = self.ways_to_feed(function, index) else { return Bound::infinite() };
        let fed = self.greatest(ways, |this, way| match way {
            Feed::Value(argument) => this.size(argument, measure, Mode::Follow),
            Feed::Through(call, receiver) => {
                let fed = this.solve(Question::Feeds(receiver, index, measure));
                this.instantiate(fed, call, Mode::Follow)
            }
        });
        self.hoist(fed, Some(self.flow[function].owner))
    }

    /// The exact value that a call feeds to its callee's parameter `function`, if there is only one.
    pub(in crate::totality) fn fed_symbol(
        &mut self,
        call: CallId,
        function: ValueId,
        index: usize,
    ) -> Option<SymbolId> {
        if self.is_recursive(self.flow[call].callee) {
            return None;
        }
        let fed = match self.ways_to_feed(function, index)?[..] {
            [Feed::Value(argument)] => self.symbol(argument),
            [Feed::Through(inner, receiver)] => {
                crate::stack::grow(|| self.fed_symbol(inner, receiver, index))?
            }
            _ => return None,
        };
        self.symbol_at(fed, call)
    }

    /// Rewrites a bound in terms of the parameters of `scope` and of the routines around it.
    pub(in crate::totality) fn hoist(&mut self, mut bound: Bound, scope: Option<RoutineId>) -> Bound {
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
