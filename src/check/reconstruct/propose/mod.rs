//! From solved bounds to a signature that a programmer might have written.

mod automaton;
mod cycles;
mod minimise;
mod name;
mod pin;
mod write;

use rustc_hash::FxHashSet;

use self::automaton::{Automaton, Outputs};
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
    /// Whether the body is held to the result. If not, the checker finds its own, and recursive calls start from it.
    pub binds_result: bool,
}

/// Demands on one part of a parameter, and the place of one of them.
type Meeting = (Vec<Type>, Span);

impl Search<'_, '_> {
    /// An arrow for each function, or else the error in the demands on a parameter.
    pub fn propose(&mut self) -> Answer<Result<Vec<Proposal>, Diagnostic>> {
        let start = self.graph.snapshot();
        let is_weighing = std::mem::replace(&mut self.graph.is_weighing, false);
        self.merge_cycles();
        let (mut outputs, mut is_coarse) = (self.pin(false)?, false);
        let mut proposals = Vec::new();
        for interface in self.interfaces.clone() {
            let mut automaton = self.minimal_automaton(&interface, &outputs, !is_coarse)?;
            if !is_coarse && automaton.as_ref().is_none_or(|it| it.largest_cycle() > LONGEST_CYCLE) {
                (outputs, is_coarse) = (self.pin(true)?, true);
                automaton = self.minimal_automaton(&interface, &outputs, false)?;
            }
            if let Some(automaton) = automaton {
                proposals.push(self.write(&automaton, interface.function)?);
            }
        }
        self.graph.roll_back(start);
        self.graph.is_weighing = is_weighing;
        Ok(proposals.into_iter().collect())
    }

    fn minimal_automaton(
        &mut self,
        interface: &Interface,
        outputs: &Outputs,
        is_limited: bool,
    ) -> Answer<Option<Automaton>> {
        let mut automaton = self.automaton(interface, outputs, is_limited)?;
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
        let meetings =
            self.automaton(&whole, &Outputs::default(), true)?.map(|it| it.meetings).unwrap_or_default();
        let reached = self.reach()?;
        Ok((reached.supplied.into_iter().map(|id| self.variable(id)).collect(), meetings))
    }
}
