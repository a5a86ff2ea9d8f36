//! Proves that recursion stops: gathers what each call does to sizes, counters and demand, and hands that
//! to the size-change principle.

pub(super) mod counter;
pub(super) mod demand;
mod invariant;
pub(super) mod size_change;
pub(super) mod subterm;
pub(super) mod symbol;

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};

use self::{
    size_change::{Finding, Step},
    symbol::SymbolId,
};
use super::{
    Prover,
    flow::{CallId, Edge, Kind, RoutineId, Source, ValueId},
    size::{
        Mode,
        measure::{DEPTH, Measure},
        written::declaration_behind,
    },
};
use crate::{
    diagnostic::Diagnostic,
    term::{ExprId, Item, prelude},
};

/// By how much an argument may grow on part of a cycle.
pub const SLACK: i32 = 8;
/// By how much more it may, if it is a counter that takes large steps.
const COUNTER_SLACK_LIMIT: i32 = 4096;
/// The most measures of one parameter that are followed through the calls.
const MEASURE_LIMIT: usize = 12;

/// Something that may fall from call to call.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Node {
    Size(ValueId, Measure),
    /// How many cells, tuples, records and leaves a parameter is made of.
    Count(ValueId),
    Distance(SymbolId),
    /// The number of cells that are asked for.
    Demand,
}

/// At this call, the callee's `to` is at most the caller's `from` plus `weight`.
#[derive(Clone, Copy)]
pub struct Change {
    pub call: CallId,
    pub from: Node,
    pub to: Node,
    pub weight: i32,
    /// Whether `from` has a lower bound there.
    pub bounded: bool,
}

/// Routines that all reach each other, and the calls between them. Both are sorted.
pub struct Recursion {
    pub routines: Vec<RoutineId>,
    pub calls: Vec<CallId>,
    callers: FxHashMap<RoutineId, Vec<CallId>>,
}

impl Recursion {
    pub fn calls_to(&self, callee: RoutineId) -> &[CallId] {
        self.callers.get(&callee).map_or(&[], Vec::as_slice)
    }
}

/// What came of trying to prove one [`Recursion`].
pub struct Proof {
    pub routines: Vec<RoutineId>,
    /// The changes that fall.
    pub descents: Vec<Change>,
    pub failure: Option<Arc<Diagnostic>>,
}

/// The calls of a recursion as graphs over numbered nodes.
pub struct Graphs {
    pub steps: Vec<Step>,
    pub nodes: Vec<(RoutineId, Node)>,
}

/// The commonest proof, which needs no search: one routine, and one thing that falls at each of its calls.
fn falls_at_every_call(recursion: &Recursion, changes: &[Change]) -> bool {
    let falling =
        || changes.iter().filter(|change| change.from == change.to && change.weight < 0 && change.bounded);
    let falls_at_all = |node| {
        let calls = falling().filter(|change| change.to == node).map(|change| change.call);
        calls.eq(recursion.calls.iter().copied())
    };
    recursion.routines.len() == 1 && falling().take(MEASURE_LIMIT).any(|change| falls_at_all(change.to))
}

fn slack(changes: &[Change]) -> i32 {
    let steps = changes.iter().filter(|change| matches!(change.to, Node::Distance(_)));
    SLACK + steps.map(|change| change.weight.max(0)).fold(0, i32::saturating_add).min(COUNTER_SLACK_LIMIT)
}

impl Prover<'_> {
    /// A proof for each recursion among the items, and among their local functions.
    pub(super) fn prove(&mut self, items: impl Iterator<Item = Item>) -> Vec<Proof> {
        let routines = items.map(|item| self.routine(item)).collect();
        self.prove_routines(routines)
    }

    /// Why a local function in a term may not stop.
    pub(super) fn prove_term(&mut self, term: ExprId) -> Option<Arc<Diagnostic>> {
        let routine = self.declare(Source::Term(term), None);
        self.prove_routines(vec![routine]).into_iter().find_map(|proof| proof.failure)
    }

    fn prove_routines(&mut self, routines: Vec<RoutineId>) -> Vec<Proof> {
        let mut calls = Vec::new();
        for routine in routines {
            self.result(routine);
            self.flow.nest(routine).into_iter().for_each(|inner| calls.extend(&self.flow[inner].calls));
        }
        calls.sort_unstable();
        let groups = size_change::recursive_groups(calls, |call: CallId| {
            (self.flow[call].caller, self.flow[call].callee)
        });
        let proofs = groups.into_iter().map(|calls| {
            let mut callers = FxHashMap::<RoutineId, Vec<CallId>>::default();
            calls.iter().for_each(|&call| callers.entry(self.flow[call].callee).or_default().push(call));
            let mut routines: Vec<_> = callers.keys().copied().collect();
            routines.sort_unstable();
            self.prove_recursion(&Recursion { routines, calls, callers })
        });
        proofs.collect()
    }

    /// Tries the cheap arguments first, since they settle most code.
    fn prove_recursion(&mut self, recursion: &Recursion) -> Proof {
        self.renew_budget(recursion.routines.iter().map(|&routine| self.flow[routine].values.len()).sum());
        let arguments = [
            Self::part_changes,
            Self::counter_changes,
            Self::demand_changes,
            Self::size_changes,
            Self::count_changes,
        ];
        let (mut changes, mut finding) = (Vec::new(), None);
        for argument in arguments {
            let before = changes.len();
            let found = argument(self, recursion);
            changes.extend(found.into_iter().filter(|change| self.has_a_source(change)));
            if falls_at_every_call(recursion, &changes[before..]) {
                finding = Some(Finding::Stops);
            } else if changes[before..].iter().any(|change| change.weight < 0) {
                finding = Some(self.search(recursion, &changes, 0));
            }
            if finding == Some(Finding::Stops) {
                break;
            }
        }
        if finding != Some(Finding::Stops) {
            finding = match (self.search(recursion, &changes, slack(&changes)), finding) {
                (Finding::TooLarge, Some(Finding::Cycle(_))) if self.steps_left > 0 => {
                    Some(self.search(recursion, &changes, 0))
                }
                (found, _) => Some(found),
            };
        }
        let failure = match finding {
            Some(Finding::Stops) => None,
            Some(Finding::Cycle(steps)) if self.steps_left > 0 => {
                let graphs = self.graphs(recursion, &changes);
                Some(self.explain_cycle(recursion, &graphs, steps))
            }
            _ => Some(self.explain_limit(recursion)),
        };
        changes.retain(|change| change.weight < 0);
        Proof { routines: recursion.routines.clone(), descents: changes, failure: failure.map(Arc::new) }
    }

    /// A parameter that has not been given yet bounds nothing, though it may be handed on as it is.
    fn has_a_source(&self, change: &Change) -> bool {
        let (Node::Size(from, _) | Node::Count(from)) = change.from else { return true };
        let is_handed_on = matches!(change.to, Node::Size(to, _) | Node::Count(to)
            if self.flow.argument(change.call, to).unwrap_or(to) == from);
        is_handed_on || !self.may_precede(change.call, from)
    }

    fn search(&self, recursion: &Recursion, changes: &[Change], slack: i32) -> Finding {
        size_change::search(&self.graphs(recursion, changes).steps, slack, &mut self.steps_left.clone())
    }

    fn graphs(&self, recursion: &Recursion, changes: &[Change]) -> Graphs {
        let position = |routine| recursion.routines.partition_point(|&other| other < routine);
        let step = |&call: &CallId| Step {
            caller: position(self.flow[call].caller),
            callee: position(self.flow[call].callee),
            arcs: Vec::new(),
        };
        let mut steps: Vec<_> = recursion.calls.iter().map(step).collect();
        let (mut nodes, mut numbers) = (Vec::new(), FxHashMap::default());
        let mut number = |node| {
            *numbers.entry(node).or_insert_with(|| {
                nodes.push(node);
                nodes.len() - 1
            })
        };
        for &Change { call, from, to, weight, bounded } in changes {
            let (from, to) = (number((self.flow[call].caller, from)), number((self.flow[call].callee, to)));
            steps[recursion.calls.partition_point(|&other| other < call)].arcs.push(size_change::Arc {
                from,
                to,
                weight,
                bounded,
            });
        }
        Graphs { steps, nodes }
    }

    /// The routine and those around it, as far as they take part in the recursion. A local routine has
    /// their parameters as extra ones, which its callers pass on unchanged.
    pub(super) fn scopes(&self, recursion: &Recursion, routine: RoutineId) -> Vec<RoutineId> {
        let outer =
            self.flow.ancestors(routine).filter(|outer| recursion.routines.binary_search(outer).is_ok());
        [routine].into_iter().chain(outer).collect()
    }

    /// Any argument, by every measure that seems to matter.
    fn size_changes(&mut self, recursion: &Recursion) -> Vec<Change> {
        let measures = self.promising_measures(recursion);
        let mut changes = Vec::new();
        for &call in &recursion.calls {
            let nodes = |this: &Self, routine| -> Vec<(ValueId, Measure)> {
                let parameters = this
                    .scopes(recursion, routine)
                    .into_iter()
                    .flat_map(|scope| this.flow[scope].parameters.clone());
                parameters
                    .flat_map(|parameter| {
                        measures[&parameter].iter().map(move |&measure| (parameter, measure))
                    })
                    .collect()
            };
            let sources = nodes(self, self.flow[call].caller);
            for (parameter, measure) in nodes(self, self.flow[call].callee) {
                let to = Node::Size(parameter, measure);
                let Some(argument) = self.flow.argument(call, parameter) else {
                    changes.push(Change { call, from: to, to, weight: 0, bounded: true });
                    continue;
                };
                if matches!(self.flow[argument].kind, Kind::Int(..) | Kind::Operation(..))
                    || !self.spend(sources.len() / 16)
                {
                    continue;
                }
                let root = self.flow[argument].root;
                for &(source, assumed) in
                    sources.iter().filter(|source| root.is_none_or(|root| root == source.0))
                {
                    let mode = Mode::Assume(self.assume(&[(source, assumed, 0)]));
                    // The greatest of no elements is −∞, which is not below itself; so sizes stop at 0.
                    let bound =
                        self.size(argument, measure, mode).max(self.number(0, self.flow[call].matched, mode));
                    let from = Node::Size(source, assumed);
                    changes.extend(bound.constant.map(|weight| Change {
                        call,
                        from,
                        to,
                        weight,
                        bounded: true,
                    }));
                }
            }
        }
        changes
    }

    /// For each parameter: its depth, the sizes that its annotation and patterns suggest, the depth of a
    /// list's elements, and whatever bounds a measure of an argument that is made from it.
    fn promising_measures(&mut self, recursion: &Recursion) -> FxHashMap<ValueId, Vec<Measure>> {
        let mut measures = FxHashMap::<ValueId, Vec<Measure>>::default();
        let mut pending = std::collections::VecDeque::new();
        for &routine in &recursion.routines {
            for parameter in self.flow[routine].parameters.clone() {
                measures.insert(parameter, Vec::new());
                pending.push_back((parameter, DEPTH));
                pending.extend(self.annotated_size(parameter).map(|size| (parameter, size)));
            }
            pending.extend(self.hints(routine).iter());
            let (list, deepest) =
                (self.size_of(prelude::LIST), self.lift(Edge::Field(prelude::CONS, 0), DEPTH).0);
            let hints = self.hints(routine);
            pending.extend(hints.iter().filter(|hint| hint.1 == list).map(|hint| (hint.0, deepest)));
        }
        let mut seen = FxHashSet::default();
        while let Some((parameter, measure)) = pending.pop_front() {
            let Some(known) = measures.get_mut(&parameter).filter(|known| known.len() < MEASURE_LIMIT) else {
                continue;
            };
            if !seen.insert((parameter, measure)) || !self.is_well_founded(parameter, measure) {
                continue;
            }
            known.push(measure);
            for &call in recursion.calls_to(self.flow[parameter].owner) {
                if let Some(argument) = self.flow.argument(call, parameter) {
                    pending.extend(
                        self.size(argument, measure, Mode::Follow)
                            .terms
                            .iter()
                            .map(|term| (term.parameter, term.measure)),
                    );
                }
            }
        }
        measures
    }

    /// Whether every value of the parameter has an ordinal for this measure.
    ///
    /// A function parameter's results need have no bound at all. And `f(x)` is below `Lim(f)` only if `x` cannot
    /// be `Lim(f)` itself. Among positive types only a polymorphic `f` takes the cell that holds it, and tests
    /// cannot find out that it is polymorphic, so the parameter's type would have to say so.
    fn is_well_founded(&mut self, parameter: ValueId, measure: Measure) -> bool {
        !self.measures.is_transfinite(measure)
            || !self.measures.starts_with_result(measure)
                && self.parameter_type(parameter).is_some_and(|ty| !self.types.holds_quantifier(ty))
    }

    fn annotated_size(&mut self, parameter: ValueId) -> Option<Measure> {
        let annotation = self.written_parameter(parameter)?.annotation?;
        let datatype = declaration_behind(self.program, annotation)?;
        self.program[datatype].definition.is_inductive().then(|| self.size_of(datatype))
    }
}
