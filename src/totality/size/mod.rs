//! Infers sizes: the stages of BFGPU §2, as bounds on measures.
//!
//! A pattern subtracts, a constructor adds, and a choice takes the greater. A call uses a summary of its
//! callee, found in one of two ways. *Following* the parameters through the body finds, for `filter`,
//! that no element of the result is deeper than the deepest of `xs`. It cannot count, so lengths are
//! *guessed*: assume `length(xs) <= i`, and the result of `filter` comes out at `i + 0`.
//!
//! Summaries say what holds if a call returns, so they need no proof of termination.

pub(super) mod accumulator;
pub(super) mod bound;
pub(super) mod feeding;
pub(super) mod guess;
pub(super) mod measure;
mod member;
pub(super) mod stated;
pub(super) mod written;

use std::sync::Arc;

use rustc_hash::FxHashMap;

use self::{
    accumulator::Pair,
    bound::Bound,
    measure::{DEPTH, Measure, Origin},
};
use super::{
    Prover,
    fixpoint::{Table, Unknown},
    flow::{CallId, Edge, Kind, Match, MatchId, Parts, RoutineId, ValueId, parameter::in_out},
};
use crate::term::{Body, prelude};

/// How often a summary's numbers may rise before it counts as unbounded.
const RISE_LIMIT: u8 = 5;
/// How many parts deep a measure may look before it is replaced by the one inside it.
pub const NESTING_LIMIT: usize = 5;

/// That each parameter's measure is at most `i` plus its offset, for some `i >= 0`.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Assumption(u32);

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Mode {
    /// Bounds are in terms of parameters.
    Follow,
    /// Bounds are offsets from `i`.
    Assume(Assumption),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Question {
    Size(ValueId, Measure, Mode),
    /// The size of the routine's result.
    Summary(RoutineId, Measure, Mode),
    /// The size of what a routine passes at this position when it calls this parameter.
    Feeds(ValueId, usize, Measure),
    /// The size of a local routine's parameter at any call, in terms of the routines around it.
    Passed(ValueId, Measure),
    /// The size of a value as an offset from the sum of two parameters' sizes.
    Sum(ValueId, Measure, Pair),
    /// The least `k` with `want(v) <= have(v) + k` for every value.
    Excess {
        have: Measure,
        want: Measure,
    },
}

pub type Hypothesis = (ValueId, Measure, i32);

#[derive(Clone, Default)]
pub struct Sizes {
    table: Table<Question>,
    assumptions: Vec<Arc<[Hypothesis]>>,
    assumption_ids: FxHashMap<Arc<[Hypothesis]>, Assumption>,
    floors: FxHashMap<(MatchId, Assumption), i32>,
    pub hints: FxHashMap<RoutineId, Arc<[(ValueId, Measure)]>>,
    pub stated_guesses: FxHashMap<RoutineId, Arc<[Assumption]>>,
}

impl Unknown for Question {
    type Value = Bound;

    fn table<'p>(prover: &'p mut Prover) -> &'p mut Table<Self> {
        &mut prover.sizes.table
    }

    fn compute(self, prover: &mut Prover) -> Bound {
        if !prover.spend(1) {
            return Bound::infinite();
        }
        match self {
            Question::Size(value, measure, mode) => prover.size_by_kind(value, measure, mode),
            Question::Summary(routine, measure, mode) => {
                let result = prover.result(routine);
                prover.size(result, measure, mode)
            }
            Question::Feeds(function, index, measure) => prover.feeds(function, index, measure),
            Question::Passed(parameter, measure) => {
                let routine = prover.flow[parameter].owner;
                let passed = prover.greatest(prover.flow[routine].callers.clone(), |prover, call| {
                    let argument = prover.flow.argument(call, parameter);
                    argument
                        .map_or_else(Bound::infinite, |argument| prover.size(argument, measure, Mode::Follow))
                });
                prover.hoist(passed, prover.flow[routine].parent)
            }
            Question::Sum(value, measure, pair) => prover.size_within_sum(value, measure, pair),
            Question::Excess { have, want } => prover.excess_by_edges(have, want),
        }
    }

    fn widen(self, prover: &Prover, old: &Bound, new: Bound, rises: &mut u8) -> Bound {
        if matches!(self, Question::Size(value, ..) if !matches!(prover.flow[value].kind, Kind::Fed { .. })) {
            return new;
        }
        *rises = rises.saturating_add(u8::from(old.rises_in(&new)));
        if *rises > RISE_LIMIT { Bound::infinite() } else { new.max(old.clone()) }
    }
}

impl Prover<'_> {
    pub(super) fn is_builtin(&self, routine: RoutineId) -> bool {
        self.flow[routine]
            .function()
            .is_some_and(|function| matches!(self.program[function].body, Body::Builtin(_)))
    }

    /// What measures the routine's result as `measure` does the value that its function returns.
    pub(super) fn on_returned(&mut self, routine: RoutineId, measure: Measure) -> Measure {
        match self.flow[routine].function().map_or(0, |function| in_out(self.program, function).count()) {
            0 => measure,
            count => self.lift(Edge::output(count, count), measure).0,
        }
    }

    pub(super) fn assume(&mut self, hypotheses: &[Hypothesis]) -> Assumption {
        if let Some(&known) = self.sizes.assumption_ids.get(hypotheses) {
            return known;
        }
        let assumption = Assumption(self.sizes.assumptions.len() as u32);
        self.sizes.assumptions.push(hypotheses.into());
        self.sizes.assumption_ids.insert(hypotheses.into(), assumption);
        assumption
    }

    pub(super) fn hypotheses(&self, assumption: Assumption) -> Arc<[Hypothesis]> {
        self.sizes.assumptions[assumption.0 as usize].clone()
    }

    pub(super) fn size(&mut self, value: ValueId, measure: Measure, mode: Mode) -> Bound {
        match (self.flow[value].root, mode) {
            (Some(root), Mode::Assume(assumption)) => {
                let mut best = Bound::infinite();
                for &(_, assumed, offset) in
                    self.hypotheses(assumption).iter().filter(|known| known.0 == root)
                {
                    for (have, passed) in self.follow_path(assumed, value, |_| {}) {
                        best = best.min(self.excess(have, measure).plus(offset - passed));
                    }
                }
                best
            }
            (Some(root), Mode::Follow) if root == value => Bound::term(value, measure),
            _ => self.solve(Question::Size(value, measure, mode)),
        }
    }

    /// The measures that `start`, on the root of `part`, applies to that part, each with the weight passed
    /// on the way. `visit` sees the weight so far at each weighted state.
    fn follow_path(
        &mut self,
        start: Measure,
        part: ValueId,
        mut visit: impl FnMut(i32),
    ) -> Vec<(Measure, i32)> {
        let mut reached = vec![(start, 0)];
        let mut path = self.flow.path(part).into_iter();
        loop {
            let measures = &*self.measures;
            reached
                .iter()
                .filter(|(measure, _)| measures.weight(*measure) == 1)
                .for_each(|(_, passed)| visit(passed + 1));
            let Some(edge) = path.next() else { return reached };
            let step = |&(measure, passed): &(Measure, i32)| {
                measures
                    .step(measure, edge)
                    .into_iter()
                    .map(move |next| (next, passed + measures.weight(measure)))
            };
            reached = reached.iter().flat_map(step).collect();
            reached.sort_unstable_by_key(|&(measure, passed)| (measure, -passed));
            reached.dedup_by_key(|(measure, _)| *measure);
            if reached.is_empty() || !self.spend(1) {
                return Vec::new();
            }
        }
    }

    /// The bound for a plain number, at a place where these parts are known to exist.
    pub(super) fn number(&mut self, number: i32, matched: Option<MatchId>, mode: Mode) -> Bound {
        match mode {
            Mode::Follow => Bound::constant(number),
            Mode::Assume(assumption) => Bound::constant(number).plus(-self.floor(matched, assumption)),
        }
    }

    /// The least that `i` can be: in the arm `S(S(_))` it is 3, so there `S(Z)` is below it.
    fn floor(&mut self, matched: Option<MatchId>, assumption: Assumption) -> i32 {
        let hypotheses = self.hypotheses(assumption);
        let Some(link) = matched else {
            let least = hypotheses.iter().map(|&(_, measure, offset)| self.measures.weight(measure) - offset);
            return least.fold(0, i32::max);
        };
        if let Some(&known) = self.sizes.floors.get(&(link, assumption)) {
            return known;
        }
        let floor = crate::stack::grow(|| match self.flow[link].clone() {
            Match::Part(part, outer) => {
                let mut floor = self.floor(outer, assumption);
                for &(parameter, measure, offset) in hypotheses.iter() {
                    if self.flow[part].root == Some(parameter) {
                        self.follow_path(measure, part, |least| floor = floor.max(least - offset));
                    }
                }
                floor
            }
            Match::Either(shown) => {
                shown.into_iter().map(|each| self.floor(each, assumption)).min().unwrap_or(0)
            }
        });
        self.spend(1);
        self.sizes.floors.insert((link, assumption), floor);
        floor
    }

    pub(super) fn greatest<T>(
        &mut self,
        items: impl IntoIterator<Item = T>,
        mut bound: impl FnMut(&mut Self, T) -> Bound,
    ) -> Bound {
        let mut greatest = Bound::default();
        for item in items {
            greatest = greatest.max(bound(self, item));
            if greatest.infinite {
                break;
            }
        }
        greatest
    }

    fn size_by_kind(&mut self, value: ValueId, measure: Measure, mode: Mode) -> Bound {
        if let Some(bound) = self.size_as_member(value, measure, mode) {
            return bound;
        }
        match self.flow[value].kind.clone() {
            Kind::Narrowed(value, ty) => self.size_of_narrowed(value, ty, measure, mode),
            Kind::Element { whole, edge: None, .. } => match self.excess(DEPTH, measure) {
                Bound { constant: Some(excess), .. } => self.size(whole, DEPTH, mode).plus(excess - 1),
                extreme => extreme,
            },
            Kind::Store(before, written) => {
                self.greatest([before, written], |this, part| this.size(part, measure, mode))
            }
            Kind::Part(whole, edge) | Kind::Element { whole, edge: Some(edge), .. } => {
                self.size_of_part(whole, edge, measure, mode)
            }
            Kind::Apply(function, _) => self.size_of_part(function, Edge::Result, measure, mode),
            Kind::Build(parts, matched) => self.size_of_built(&parts, matched, measure, mode),
            Kind::CodataCell(_, matched)
            | Kind::Int(_, matched)
            | Kind::Leaf(matched)
            | Kind::Operation(.., matched) => self.size_of_built(&Parts::new(), matched, measure, mode),
            Kind::Update(base, fields) => {
                let Kind::Build(written, _) = &self.flow[fields].kind else { return Bound::infinite() };
                let is_written = |edge: &(Edge, Measure)| written.iter().any(|(other, _)| *other == edge.0);
                let sees_base = measure == DEPTH || !self.measures.edges(measure).iter().all(is_written);
                self.greatest([fields].into_iter().chain(sees_base.then_some(base)), |this, part| {
                    this.size(part, measure, mode)
                })
            }
            Kind::Sequence { element, length } => {
                let [elements, tails] =
                    [0, 1].map(|index| self.measures.step(measure, Edge::Field(prelude::CONS, index)));
                match (self.measures.weight(measure), length) {
                    _ if tails.iter().any(|&tail| tail != measure) => Bound::infinite(),
                    (0, _) => self.greatest(elements, |this, inner| this.size(element, inner, mode)),
                    (_, Some(list)) if elements.is_empty() => self.size(list, measure, mode),
                    _ => Bound::infinite(),
                }
            }
            Kind::Either(values) => self.greatest(values, |this, value| this.size(value, measure, mode)),
            Kind::Call(call) => self.size_of_call(call, measure, mode),
            Kind::Fed { call, argument, index } => {
                let function = self.flow[self.flow[call].callee].parameters[argument];
                let fed = self.solve(Question::Feeds(function, index, measure));
                self.instantiate(fed, call, mode)
            }
            Kind::Parameter(_) | Kind::Open | Kind::CodataField(..) | Kind::Forced(_) | Kind::Unknown => {
                Bound::infinite()
            }
        }
    }

    fn size_of_part(&mut self, whole: ValueId, edge: Edge, measure: Measure, mode: Mode) -> Bound {
        let (lifted, offset) = self.lift(edge, measure);
        let (innermost, nesting) = self.measures.innermost(lifted);
        if nesting <= NESTING_LIMIT {
            return self.size(whole, lifted, mode).plus(offset);
        }
        match self.excess(innermost, lifted) {
            Bound { constant: Some(excess), .. } => {
                self.size(whole, innermost, mode).plus(excess).plus(offset)
            }
            extreme => extreme,
        }
    }

    pub(super) fn size_of_built(
        &mut self,
        parts: &Parts,
        matched: Option<MatchId>,
        measure: Measure,
        mode: Mode,
    ) -> Bound {
        let inside = self.greatest(parts, |this, &(edge, part)| {
            let bound =
                this.greatest(this.measures.step(measure, edge), |this, inner| this.size(part, inner, mode));
            if edge == Edge::Result { this.supremum(bound, mode) } else { bound }
        });
        if self.measures.weight(measure) == 0 {
            inside
        } else {
            inside.max(self.number(0, matched, mode)).plus(1)
        }
    }

    /// A bound on all of a closure's results together, from one on each. Every number is 2 below ω + 1, but
    /// their supremum is not; this is what the positivity condition of BFGPU (Figure 4) guards against.
    fn supremum(&mut self, mut bound: Bound, mode: Mode) -> Bound {
        let hypotheses =
            if let Mode::Assume(assumption) = mode { self.hypotheses(assumption) } else { Arc::default() };
        if hypotheses.iter().any(|&(_, measure, _)| self.measures.is_transfinite(measure)) {
            let is_successor = hypotheses
                .iter()
                .all(|&(_, measure, offset)| self.measures.weight(measure) == 1 && offset == 0);
            bound.constant = bound.constant.map(|offset| offset.max(-i32::from(is_successor)));
        }
        for term in &mut bound.terms {
            if self.measures.is_transfinite(term.measure) {
                term.offset = term.offset.max(-self.measures.weight(term.measure));
            }
        }
        bound
    }

    /// Turns a bound in terms of a callee's parameters into one at the call.
    pub(super) fn instantiate(&mut self, bound: Bound, call: CallId, mode: Mode) -> Bound {
        let matched = self.flow[call].matched;
        self.substitute(bound, matched, mode, |this, parameter| {
            this.flow.argument(call, parameter).unwrap_or(parameter)
        })
    }

    pub(super) fn substitute(
        &mut self,
        bound: Bound,
        matched: Option<MatchId>,
        mode: Mode,
        value_of: impl Fn(&Self, ValueId) -> ValueId,
    ) -> Bound {
        if bound.infinite {
            return bound;
        }
        let terms = self.greatest(bound.terms, |this, term| {
            this.size(value_of(this, term.parameter), term.measure, mode).plus(term.offset)
        });
        terms.max(bound.constant.map_or_else(Bound::default, |constant| self.number(constant, matched, mode)))
    }

    pub(super) fn excess(&mut self, have: Measure, want: Measure) -> Bound {
        match want {
            _ if have == want => Bound::constant(0),
            DEPTH => Bound::infinite(),
            _ if let Origin::Member(size) = self.measures[want].origin => self.excess(have, size),
            _ => self.solve(Question::Excess { have, want }),
        }
    }

    /// `have` must follow every edge that `want` does.
    fn excess_by_edges(&mut self, have: Measure, want: Measure) -> Bound {
        let at_leaf = match (self.measures.weight(have), self.measures.weight(want)) {
            (_, 0) => Bound::default(),
            (0, _) => return Bound::infinite(),
            _ => Bound::constant(0),
        };
        let edges = self.measures.edges(want);
        self.spend(edges.len() / 4);
        let behind = self.greatest(edges, |this, (edge, wanted)| {
            let steps = this.measures.step(have, edge).into_iter();
            let mut excess = steps.fold(Bound::infinite(), |best, had| best.min(this.excess(had, wanted)));
            if edge == Edge::Result {
                excess.constant = excess.constant.map(|offset| offset.max(0));
            }
            excess
        });
        behind.max(at_leaf).plus(self.measures.weight(want) - self.measures.weight(have))
    }
}
