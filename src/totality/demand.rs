//! How many cells of codata are asked of each value (the stages of BFGPU §5, read backwards).
//!
//! If `d` cells are asked of a routine's result, a constructor asks `d - 1` of its recursive fields, and a
//! match asks one more than its tail is asked. So `map` asks `d` of its argument, and
//! `nats() = More(0, map(inc, nats()))` asks `d - 1` of its own call, which is progress.
//!
//! Demand passes unchanged through data and through the results of functions. Whatever goes into a field
//! that is not recursive, or to an unknown function, is asked for everything; in return, whatever comes
//! out of one needs nothing more.

use std::collections::BTreeMap;

use super::{
    Prover,
    fixpoint::{Table, Unknown},
    flow::{Kind, RoutineId, ValueId},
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

/// What a routine asks of its parameters, and of the values around it.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct Needs(pub RoutineId);

impl Unknown for Needs {
    type Value = Demands;

    fn table<'p>(prover: &'p mut Prover) -> &'p mut Table<Self> {
        prover.demands
    }

    fn compute(self, prover: &mut Prover) -> Demands {
        if prover.is_builtin(self.0) {
            return prover.flow[self.0]
                .parameters
                .iter()
                .map(|&parameter| (parameter, Demand::SAME))
                .collect();
        }
        let mut demands = prover.demands(self.0, &|_, _| None);
        demands.retain(|&value, _| {
            prover.flow[value].owner != self.0 || matches!(prover.flow[value].kind, Kind::Parameter(_))
        });
        demands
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
    /// What is asked of each value in a routine. `promised` gives, for an unknown function and a position,
    /// how many more cells it asks there than are asked of it.
    pub(super) fn demands(
        &mut self,
        routine: RoutineId,
        promised: &dyn Fn(ValueId, usize) -> Option<i32>,
    ) -> Demands {
        let mut demands = Demands::from([(self.result(routine), Demand::SAME)]);
        let values = self.flow[routine].values.clone();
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
                            promised(function, index).map_or(Demand::INFINITE, |cells| asked.plus(cells)),
                        );
                    }
                }
                Kind::Call(call) => {
                    let callee = self.flow[call].callee;
                    for (needed, demand) in self.solve(Needs(callee)) {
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
    pub(super) fn demand_changes(&mut self, recursion: &Recursion) -> Vec<Change> {
        let mut changes = Vec::new();
        if !recursion.routines.iter().any(|&routine| self.flow[routine].corec) {
            return changes;
        }
        for &caller in &recursion.routines {
            let demands = self.demands(caller, &|_, _| None);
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
