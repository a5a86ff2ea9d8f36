//! The unknown types of one reconstruction, their bounds, and the way back to an earlier state.

use rustc_hash::FxHashSet;

use super::choice::Choice;
use crate::{
    check::reconstruct::Search,
    source::{Name, Span},
    term::VariableId,
    types::{Answer, Limit, Type},
};

/// A position in [`Graph::unknowns`].
pub type UnknownId = usize;

/// A type that some values must lie within, and the use that asks for it.
#[derive(Clone, Copy)]
pub struct Demand {
    pub ty: Type,
    pub span: Span,
}

/// What an unknown is the type of, if it is an error for that to have no value.
#[derive(Clone, Copy)]
pub enum Holder {
    Variable(VariableId),
    Field(Name),
}

pub struct Unknown {
    /// What flows in, from here or from further back. None of it is a bare unknown.
    pub lowers: Vec<Type>,
    pub uppers: Vec<Demand>,
    /// The unknowns that flow into this one, each with those of its values that go elsewhere.
    pub sources: Vec<(UnknownId, Type)>,
    /// Holds all that the demands allow. Kept only while choices are weighed.
    pub admits: Type,
    /// The type that it has been made equal to.
    pub pinned: Option<Type>,
    pub holder: Option<Holder>,
}

pub enum Change {
    Lower(UnknownId),
    Upper(UnknownId),
    Source(UnknownId),
    Admits(UnknownId, Type),
    Pinned(UnknownId),
    Compared(Type, Type),
    Settled(usize),
    ShapeChosen,
}

#[derive(Default)]
pub struct Graph {
    pub unknowns: Vec<Unknown>,
    pub choices: Vec<Choice>,
    /// The labels that updates of records have been taken to keep.
    pub shapes: Vec<Vec<Name>>,
    /// How many inclusions have failed. They guide choices; errors are the checker's to report.
    pub conflicts: usize,
    /// Whether [`Unknown::admits`] is kept.
    pub is_weighing: bool,
    pub trail: Vec<Change>,
    compared: FxHashSet<(Type, Type)>,
}

#[derive(Clone, Copy)]
pub struct Snapshot {
    changes: usize,
    unknowns: usize,
    choices: usize,
    pub conflicts: usize,
}

impl Graph {
    /// `false` if the two have been compared before.
    pub fn begin_comparing(&mut self, lower: Type, upper: Type) -> bool {
        let is_new = self.compared.insert((lower, upper));
        self.trail.extend(is_new.then_some(Change::Compared(lower, upper)));
        is_new
    }

    pub fn snapshot(&self) -> Snapshot {
        let (unknowns, choices) = (self.unknowns.len(), self.choices.len());
        Snapshot { changes: self.trail.len(), unknowns, choices, conflicts: self.conflicts }
    }

    pub fn roll_back(&mut self, snapshot: Snapshot) {
        for change in self.trail.drain(snapshot.changes..).rev() {
            match change {
                Change::Lower(id) => drop(self.unknowns[id].lowers.pop()),
                Change::Upper(id) => drop(self.unknowns[id].uppers.pop()),
                Change::Source(id) => drop(self.unknowns[id].sources.pop()),
                Change::Admits(id, earlier) => self.unknowns[id].admits = earlier,
                Change::Pinned(id) => self.unknowns[id].pinned = None,
                Change::Compared(lower, upper) => drop(self.compared.remove(&(lower, upper))),
                Change::Settled(choice) => self.choices[choice].is_settled = false,
                Change::ShapeChosen => drop(self.shapes.pop()),
            }
        }
        self.unknowns.truncate(snapshot.unknowns);
        self.choices.truncate(snapshot.choices);
        self.conflicts = snapshot.conflicts;
    }
}

impl Search<'_, '_> {
    /// A new unknown. Every search takes the same variables, so that the store has most of its types already.
    pub fn fresh(&mut self) -> Type {
        let id = self.graph.unknowns.len();
        if id == self.checker.reconstruction.variables.len() {
            let variable = self.types().variable(None, Type::ANY);
            self.checker.reconstruction.variables.push(variable);
            self.checker.reconstruction.positions.insert(variable, id);
        }
        let (lowers, uppers, sources) = Default::default();
        let unknown = Unknown { lowers, uppers, sources, admits: Type::ANY, pinned: None, holder: None };
        self.graph.unknowns.push(unknown);
        self.variable(id)
    }

    pub fn fresh_list(&mut self, count: usize) -> Vec<Type> {
        (0..count).map(|_| self.fresh()).collect()
    }

    pub fn variable(&self, id: UnknownId) -> Type {
        self.checker.reconstruction.variables[id]
    }

    pub fn as_unknown(&self, ty: Type) -> Option<UnknownId> {
        let may_be = self.checker.elaborator.types.has_variables(ty);
        may_be.then(|| self.checker.reconstruction.positions.get(&ty).copied()).flatten()
    }

    pub fn name_holder(&mut self, ty: Type, holder: Holder) {
        if let Some(id) = self.as_unknown(ty) {
            self.graph.unknowns[id].holder.get_or_insert(holder);
        }
    }

    pub fn unknowns_in(&mut self, ty: Type) -> Vec<Type> {
        let free = self.types().free_variables(ty);
        free.iter().copied().filter(|&variable| self.as_unknown(variable).is_some()).collect()
    }

    /// Whether it has no unknown.
    pub fn is_known(&mut self, ty: Type) -> bool {
        !self.types().has_variables(ty)
            || self.types().free_variables(ty).iter().all(|&variable| self.as_unknown(variable).is_none())
    }

    /// The most that it can be.
    pub fn widest(&mut self, ty: Type) -> Answer<Type> {
        let unknowns = self.unknowns_in(ty);
        if unknowns.is_empty() { Ok(ty) } else { self.types().forget(ty, &unknowns) }
    }

    pub fn spend(&mut self, steps: usize) -> Answer<()> {
        crate::watchdog::poll();
        self.steps_left = self.steps_left.saturating_sub(steps);
        if self.steps_left == 0 { Err(Limit { left: Type::ANY, right: Type::NEVER }) } else { Ok(()) }
    }
}
