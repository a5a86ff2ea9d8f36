//! Sizes of results that are built on an accumulator.
//!
//! Neither argument bounds `onto(todo, done)`, but their sum does: assuming `todo <= i` and `done <= j`,
//! the result is at most `i + j - 1`. Where one argument has a constant size, as in `onto(xs, [])`, that
//! is an ordinary bound again.

use crate::totality::{
    Prover,
    flow::{CallId, Edge, Kind, ValueId},
    size::{Assumption, Mode, Question, bound::Bound, measure::Measure},
};

/// One parameter is at most `i` and another at most `j`, both by weighted measures, so `i, j >= 1`.
pub type Pair = [Assumption; 2];

/// The sum of two bounds, if the second is a plain number.
fn add(bound: Bound, number: Bound) -> Bound {
    match number.constant {
        _ if number.infinite || !number.terms.is_empty() => Bound::infinite(),
        Some(number) => bound.plus(number),
        None => Bound::default(),
    }
}

impl Prover<'_> {
    /// Tries each pair of an argument that the callee takes apart and another that it may build on.
    /// `combine` bounds the sum of their sizes.
    fn size_by_pairs(
        &mut self,
        call: CallId,
        measure: Measure,
        mut combine: impl FnMut(&mut Self, [(ValueId, Measure); 2]) -> Bound,
    ) -> Bound {
        let (callee, built) = (self.flow[call].callee, self.measures.innermost(measure).0);
        let mut best = Bound::infinite();
        if self.measures.weight(built) == 0 || self.measures.is_transfinite(built) || self.flow[callee].corec
        {
            return best;
        }
        for &(consumed, hint) in self.hints(callee).iter() {
            if self.measures.weight(hint) == 0 || self.measures.is_transfinite(hint) {
                continue;
            }
            for accumulator in
                self.flow[callee].parameters.clone().into_iter().filter(|&other| other != consumed)
            {
                let parameters = [(consumed, hint), (accumulator, built)];
                let arguments = parameters.map(|(parameter, measure)| {
                    (self.flow.argument(call, parameter).unwrap_or(parameter), measure)
                });
                let sum = combine(self, arguments);
                if !sum.infinite && best.terms.is_empty() {
                    let pair = parameters.map(|(parameter, measure)| self.assume(&[(parameter, measure, 0)]));
                    let result = self.result(callee);
                    best = best.min(add(sum, self.solve(Question::Sum(result, measure, pair))));
                }
            }
        }
        best
    }

    pub(in crate::totality) fn size_with_accumulator(
        &mut self,
        call: CallId,
        measure: Measure,
        mode: Mode,
    ) -> Bound {
        self.size_by_pairs(call, measure, |this, [first, second]| {
            let orders = [(first, second), (second, first)].into_iter();
            let mut sums = orders.map(|(varying, fixed)| {
                add(this.size(varying.0, varying.1, mode), this.size(fixed.0, fixed.1, Mode::Follow))
            });
            sums.find(|sum| !sum.infinite).unwrap_or_else(Bound::infinite)
        })
    }

    /// An offset from `i + j`.
    pub(in crate::totality) fn size_within_sum(
        &mut self,
        value: ValueId,
        measure: Measure,
        pair: Pair,
    ) -> Bound {
        let within = |this: &mut Self, value, measure| this.solve(Question::Sum(value, measure, pair));
        let [first, second] = pair.map(Mode::Assume);
        let by_both = match self.flow[value].kind.clone() {
            Kind::Either(values) => self.greatest(values, |this, value| within(this, value, measure)),
            Kind::Build(parts, _) if parts.iter().all(|part| part.0 != Edge::Result) => {
                let inside = self.greatest(parts, |this, (edge, part)| {
                    this.greatest(this.measures.step(measure, edge), |this, inner| within(this, part, inner))
                });
                if self.measures.weight(measure) == 0 {
                    inside
                } else {
                    inside.max(Bound::constant(-2)).plus(1)
                }
            }
            Kind::Call(call) => self.size_by_pairs(call, measure, |this, [consumed, accumulator]| {
                add(this.size(consumed.0, consumed.1, first), this.size(accumulator.0, accumulator.1, second))
            }),
            _ => Bound::infinite(),
        };
        let by_one = self.size(value, measure, first).min(self.size(value, measure, second));
        by_both.min(by_one.plus(-1))
    }
}
