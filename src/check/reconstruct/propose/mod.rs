//! From solved bounds to a signature that a programmer might have written.

mod automaton;
mod minimise;
mod name;
mod pin;
mod write;

use rustc_hash::FxHashSet;

use self::automaton::Automaton;
use super::{Interface, Search};
use crate::{
    diagnostic::Diagnostic,
    source::Span,
    types::{Answer, Type, Variable},
};

/// A type with a longer cycle than this is given up for whole datatypes.
const LONGEST_CYCLE: usize = 4;

/// One arrow of a function, to be checked.
#[derive(Clone)]
pub struct Proposal {
    pub binders: Vec<Variable>,
    pub parameters: Vec<Type>,
    pub result: Type,
    pub keeps_fields: bool,
}

/// Demands on one part of a parameter, and the place of one of them.
type Meeting = (Vec<Type>, Span);

impl Search<'_, '_> {
    /// An arrow for each function, or else the error in the demands on a parameter.
    pub fn propose(&mut self) -> Answer<Result<Vec<Proposal>, Diagnostic>> {
        let start = self.graph.snapshot();
        let is_weighing = std::mem::replace(&mut self.graph.is_weighing, false);
        self.pin(false)?;
        let mut proposals = Vec::new();
        for interface in self.interfaces.clone() {
            let mut automaton = self.minimal_automaton(&interface, true)?;
            if automaton.as_ref().is_none_or(|it| it.largest_cycle() > LONGEST_CYCLE) {
                self.pin(true)?;
                automaton = self.minimal_automaton(&interface, false)?;
            }
            if let Some(automaton) = automaton {
                proposals.push(self.write(&automaton, interface.function)?);
            }
        }
        self.graph.roll_back(start);
        self.graph.is_weighing = is_weighing;
        Ok(proposals.into_iter().collect())
    }

    fn minimal_automaton(&mut self, interface: &Interface, is_limited: bool) -> Answer<Option<Automaton>> {
        let mut automaton = self.automaton(interface, is_limited)?;
        automaton.iter_mut().try_for_each(|automaton| self.minimise(automaton))?;
        Ok(automaton)
    }

    /// The unknowns that callers supply values to, and the demands that meet on one part of a parameter.
    pub fn inputs(&mut self) -> Answer<(FxHashSet<Type>, Vec<Meeting>)> {
        let interfaces = self.interfaces.clone();
        let whole = Interface {
            function: interfaces[0].function,
            parameters: interfaces.iter().flat_map(|it| it.parameters.iter().copied()).collect(),
            result: self.types().union_all(interfaces.iter().map(|it| it.result)),
        };
        let mut meetings = Vec::new();
        for state in self.automaton(&whole, true)?.iter().flat_map(|automaton| &automaton.states) {
            if let (false, [first, _, ..]) = (state.is_output, &state.roots[..]) {
                meetings.push((state.roots.iter().map(|root| root.ty).collect(), first.span));
            }
        }
        let reached = self.reach()?;
        Ok((reached.supplied.into_iter().map(|id| self.variable(id)).collect(), meetings))
    }
}
