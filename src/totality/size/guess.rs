//! The size of a call's result, and the assumptions about the callee's parameters that are tried for it.

use std::sync::Arc;

use crate::totality::{
    Prover,
    flow::{CallId, Edge, Kind, Parts, RoutineId, ValueId},
    size::{Assumption, Hypothesis, Mode, NESTING_LIMIT, Question, bound::Bound, measure::Measure},
};

/// The most measures that are tried for the parameters of one routine on account of its patterns.
const HINT_LIMIT: usize = 32;

impl Prover<'_> {
    pub(in crate::totality) fn size_of_call(&mut self, call: CallId, measure: Measure, mode: Mode) -> Bound {
        let (callee, matched) = (self.flow[call].callee, self.flow[call].matched);
        if self.flow[callee].corec {
            return self.size_of_built(&Parts::new(), matched, measure, mode);
        }
        let followed = self.solve(Question::Summary(callee, measure, Mode::Follow));
        let mut best = self.instantiate(followed, call, mode);
        if self.is_builtin(callee) || best == Bound::default() || (mode == Mode::Follow && !best.infinite) {
            return best;
        }
        for guess in self.guesses(call, measure, mode) {
            let i = self.greatest(self.hypotheses(guess).iter(), |this, &(parameter, assumed, offset)| {
                let argument = this.flow.argument(call, parameter);
                let size =
                    argument.map_or_else(Bound::infinite, |argument| this.size(argument, assumed, mode));
                let may_be_negative = this.measures.weight(assumed) < offset + 1;
                if may_be_negative { size.plus(-offset).max(this.number(0, matched, mode)) } else { size }
            });
            if !i.infinite {
                best = best.min(match self.solve(Question::Summary(callee, measure, Mode::Assume(guess))) {
                    Bound { constant: Some(offset), .. } => i.plus(offset),
                    extreme => extreme,
                });
            }
            if mode == Mode::Follow && !best.infinite {
                break;
            }
        }
        if best.infinite { self.size_with_accumulator(call, measure, mode) } else { best }
    }

    /// What may bound a callee's result: any one parameter, all that are bounded here, or what it states.
    fn guesses(&mut self, call: CallId, measure: Measure, mode: Mode) -> Vec<Assumption> {
        let (callee, measure) = (self.flow[call].callee, self.measures.unrestricted(measure));
        let pairs = self.flow[callee].parameters.clone().into_iter().zip(self.flow[call].arguments.clone());
        let bounded = pairs.filter(|&(_, argument)| !self.size(argument, measure, mode).infinite);
        let bounded: Vec<Hypothesis> = bounded.map(|(parameter, _)| (parameter, measure, 0)).collect();
        let hints = self.hints(callee);
        let others =
            hints.iter().filter(|hint| hint.1 != measure).map(|&(parameter, hint)| (parameter, hint, 0));
        let mut guesses: Vec<_> =
            bounded.iter().copied().chain(others).map(|single| self.assume(&[single])).collect();
        guesses.extend((bounded.len() > 1).then(|| self.assume(&bounded)));
        guesses.extend(self.stated_guesses(callee).iter());
        guesses
    }

    /// The sizes that a routine's patterns suggest: one that matches `Cons` may well shorten that list.
    pub(in crate::totality) fn hints(&mut self, routine: RoutineId) -> Arc<[(ValueId, Measure)]> {
        if let Some(known) = self.sizes.hints.get(&routine) {
            return known.clone();
        }
        self.result(routine);
        let mut hints = Vec::new();
        for value in self
            .flow
            .nest(routine)
            .into_iter()
            .flat_map(|inner| self.flow[inner].values.clone())
            .collect::<Vec<_>>()
        {
            let (Kind::Part(whole, Edge::Field(constructor, _)), Some(root)) =
                (&self.flow[value].kind, self.flow[value].root)
            else {
                continue;
            };
            let (whole, datatypes) = (*whole, self.index.datatypes(*constructor));
            if self.flow[root].owner != routine
                || !matches!(self.flow[root].kind, Kind::Parameter(_))
                || hints.len() >= HINT_LIMIT
            {
                continue;
            }
            let path = self.flow.path(whole);
            for &datatype in datatypes.iter().take(if path.len() < NESTING_LIMIT { HINT_LIMIT } else { 0 }) {
                let size = self.size_of(datatype);
                let hint = (root, path.iter().rfold(size, |measure, &edge| self.lift(edge, measure).0));
                if !self.measures.is_trivial(size) && !hints.contains(&hint) {
                    hints.push(hint);
                }
            }
        }
        self.sizes.hints.entry(routine).or_insert(hints.into()).clone()
    }
}
