//! How many cells of codata are asked of each value (the stages of BFGPU §5, read backwards).
//!
//! If `d` cells are asked of a routine's result, a constructor asks `d - 1` of its recursive fields, and a
//! match asks one more than its tail is asked. So `map` asks `d` of its argument, and
//! `nats() = More(0, map(inc, nats()))` asks `d - 1` of its own call, which is progress.
//!
//! Demand passes unchanged through data and through the results of functions. Whatever goes into a field
//! that is not recursive, or to an unknown function, is asked for everything; in return, whatever comes
//! out of one needs nothing more. A function parameter is unknown, except at a call that passes a closure
//! which keeps pace.

use std::collections::BTreeMap;

use crate::totality::{
    Prover,
    fixpoint::{Table, Unknown},
    flow::{CallId, Kind, RoutineId, Value, ValueId},
    termination::{Change, Node, Recursion},
};

/// How often a summary's numbers may rise before they count as infinite.
const RISE_LIMIT: u8 = 8;

/// `max(d + offset, least)` cells. The default is none at all.
#[derive(Clone, Copy, Default, PartialEq, Eq)]
pub struct Demand {
    pub infinite: bool,
    pub offset: Option<i32>,
    pub least: i32,
}

pub type Demands = BTreeMap<ValueId, Demand>;

impl Demand {
    const INFINITE: Demand = Demand { infinite: true, offset: None, least: 0 };
    const SAME: Demand = Demand { infinite: false, offset: Some(0), least: 0 };

    fn max(self, other: Demand) -> Demand {
        match self.infinite || other.infinite {
            true => Demand::INFINITE,
            false => Demand {
                infinite: false,
                offset: self.offset.max(other.offset),
                least: self.least.max(other.least),
            },
        }
    }

    fn plus(self, cells: i32) -> Demand {
        let (offset, least) =
            (self.offset.map(|offset| offset.saturating_add(cells)), self.least.saturating_add(cells));
        if self.infinite || offset.max(Some(least)) == Some(i32::MAX) {
            Demand::INFINITE
        } else {
            Demand { infinite: false, offset, least: least.max(0) }
        }
    }

    /// What a callee that needs `self` asks, when `asked` is asked of it. A `corec` body does not run until
    /// a cell is asked for; any other runs at once, and so matches even when nothing is asked.
    fn when(self, asked: Demand, is_lazy: bool) -> Demand {
        if self == Demand::default() || (is_lazy && asked == Demand::default()) {
            return Demand::default();
        }
        if is_lazy && !self.infinite && !asked.infinite && asked.least == 0 {
            let excess = self.offset.max((self.least > 0).then(|| self.least - 1));
            return Demand { least: 0, ..asked.plus(excess.unwrap_or(0)) };
        }
        self.offset
            .map_or_else(Demand::default, |offset| asked.plus(offset))
            .max(Demand { offset: None, ..self })
    }
}

/// The places where a routine's function parameters keep pace: they ask no more of that argument than is
/// asked of them. One bit each, for the first few.
#[derive(Clone, Copy, Default, PartialEq, Eq, Hash)]
pub struct Paces(u64);

impl Paces {
    const PARAMETERS: usize = 16;
    const PLACES: usize = 4;

    fn only(parameter: usize, place: usize) -> u64 {
        if parameter < Self::PARAMETERS && place < Self::PLACES {
            1 << (parameter * Self::PLACES + place)
        } else {
            0
        }
    }
}

/// For an unknown function and a position, how many more cells it asks there than are asked of it.
type Promised<'a> = &'a dyn Fn(&Prover, ValueId, usize) -> Option<i32>;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Needs {
    /// What a routine asks of its parameters, and of the values around it.
    Routine(RoutineId, Paces),
    /// What a closure asks of its parameters.
    Closure(ValueId),
}

impl Unknown for Needs {
    type Value = Demands;

    fn table<'p>(prover: &'p mut Prover) -> &'p mut Table<Self> {
        prover.demands
    }

    fn compute(self, prover: &mut Prover) -> Demands {
        match self {
            Needs::Routine(routine, _) if prover.is_builtin(routine) => {
                prover.flow[routine].parameters.iter().map(|&parameter| (parameter, Demand::SAME)).collect()
            }
            Needs::Routine(routine, Paces(paces)) => {
                let mut demands =
                    prover.demands(routine, &|prover, function, place| match prover.flow[function] {
                        Value { kind: Kind::Parameter(index), owner, .. } if owner == routine => {
                            (paces & Paces::only(index, place) != 0).then_some(0)
                        }
                        _ => None,
                    });
                demands.retain(|&value, _| {
                    prover.flow[value].owner != routine
                        || matches!(prover.flow[value].kind, Kind::Parameter(_))
                });
                demands
            }
            Needs::Closure(closure) => {
                let parameters = prover.flow.closure_parameters[&closure].clone();
                let around = &prover.flow[prover.flow[closure].owner].values;
                let position = |value| around.partition_point(|&other| other < value);
                let inside = around[position(parameters[0])..=position(closure)].to_vec();
                let mut demands = prover.demands_among(inside, closure, &|_, _, _| None);
                demands.retain(|value, _| parameters.contains(value));
                demands
            }
        }
    }

    fn widen(self, _: &Prover, old: &Demands, mut new: Demands, rises: &mut u8) -> Demands {
        let mut rose = false;
        for (&value, &before) in old {
            let demand = new.entry(value).or_default();
            *demand = demand.max(before);
            rose |= *demand != before;
            if *demand != before && *rises >= RISE_LIMIT {
                *demand = Demand::INFINITE;
            }
        }
        *rises = rises.saturating_add(rose.into());
        new
    }
}

impl Prover<'_> {
    /// What is asked of each value in a routine.
    pub(in crate::totality) fn demands(&mut self, routine: RoutineId, promised: Promised) -> Demands {
        let result = self.result(routine);
        self.demands_among(self.flow[routine].values.clone(), result, promised)
    }

    fn paces(&mut self, call: CallId, promised: Promised) -> Paces {
        let mut paces = 0;
        for (index, argument) in
            self.flow[call].arguments.clone().into_iter().enumerate().take(Paces::PARAMETERS)
        {
            let parameters = self.flow.closure_parameters.get(&argument).cloned().unwrap_or_default();
            let needs =
                if parameters.is_empty() { Demands::new() } else { self.solve(Needs::Closure(argument)) };
            for place in 0..Paces::PLACES {
                let keeps_pace = match parameters.get(place) {
                    Some(parameter) => {
                        needs.get(parameter).is_none_or(|need| need.max(Demand::SAME) == Demand::SAME)
                    }
                    None => promised(self, argument, place).is_some_and(|cells| cells <= 0),
                };
                paces |= if keeps_pace { Paces::only(index, place) } else { 0 };
            }
        }
        Paces(paces)
    }

    fn demands_among(&mut self, values: Vec<ValueId>, result: ValueId, promised: Promised) -> Demands {
        let mut demands = Demands::from([(result, Demand::SAME)]);
        self.spend(values.len());
        for value in values.into_iter().rev() {
            let asked = demands.get(&value).copied().unwrap_or_default();
            let mut ask = |value: ValueId, demand: Demand| {
                if demand != Demand::default() {
                    let known = demands.entry(value).or_default();
                    *known = known.max(demand);
                }
            };
            match self.flow[value].kind.clone() {
                Kind::Forced(codata) => ask(codata, Demand::default().plus(1)),
                Kind::CodataField(codata, _, true) => ask(codata, asked.plus(1)),
                Kind::CodataField(.., false) | Kind::Operation(..) => {}
                Kind::CodataCell(fields, _) => {
                    for (is_recursive, field) in fields {
                        ask(field, if is_recursive { asked.plus(-1) } else { Demand::INFINITE });
                    }
                }
                Kind::Apply(function, arguments) => {
                    ask(function, asked);
                    for (index, argument) in arguments.into_iter().enumerate() {
                        ask(
                            argument,
                            promised(self, function, index)
                                .map_or(Demand::INFINITE, |cells| asked.plus(cells)),
                        );
                    }
                }
                Kind::Call(call) => {
                    let (callee, paces) = (self.flow[call].callee, self.paces(call, promised));
                    for (needed, demand) in self.solve(Needs::Routine(callee, paces)) {
                        ask(
                            self.flow.argument(call, needed).unwrap_or(needed),
                            demand.when(asked, self.flow[callee].corec),
                        );
                    }
                }
                other => other.operands().into_iter().for_each(|operand| ask(operand, asked)),
            }
        }
        demands
    }

    /// How each call changes the number of cells that are asked for.
    pub(in crate::totality) fn demand_changes(&mut self, recursion: &Recursion) -> Vec<Change> {
        let mut changes = Vec::new();
        if !recursion.routines.iter().any(|&routine| self.flow[routine].corec) {
            return changes;
        }
        for &caller in &recursion.routines {
            let demands = self.demands(caller, &|_, _, _| None);
            for value in &self.flow[caller].values {
                let Kind::Call(call) = self.flow[*value].kind else { continue };
                let asked = demands.get(value).copied().unwrap_or_default();
                if asked.infinite || recursion.calls.binary_search(&call).is_err() {
                    continue;
                }
                // A `corec` body runs only when at least one cell is asked of it.
                let runs_at_least = asked.least > 0 || !self.flow[self.flow[call].callee].corec;
                let from_least = runs_at_least.then(|| asked.least - i32::from(self.flow[caller].corec));
                let weight = asked.offset.max(from_least).unwrap_or(i32::MIN);
                changes.push(Change { call, from: Node::Demand, to: Node::Demand, weight, bounded: true });
            }
        }
        changes
    }
}
