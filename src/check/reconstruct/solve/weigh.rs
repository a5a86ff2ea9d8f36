//! Notices demands that exclude each other, which is what rules a choice out when no value is at hand.

use super::graph::{Change, UnknownId};
use crate::{
    check::reconstruct::Search,
    source::Span,
    types::{Answer, Node, Type},
};

impl Search<'_, '_> {
    pub fn begin_weighing(&mut self) -> Answer<()> {
        self.graph.is_weighing = true;
        for id in 0..self.graph.unknowns.len() {
            for index in 0..self.graph.unknowns[id].uppers.len() {
                self.weigh(id, self.graph.unknowns[id].uppers[index].ty)?;
            }
        }
        Ok(())
    }

    /// Narrows what an unknown admits to a demand on it, and so too for all that flows into it.
    pub(super) fn weigh(&mut self, id: UnknownId, demand: Type) -> Answer<()> {
        let allowed = match self.passage(demand)? {
            Some((target, spared)) => self.beside(spared, self.graph.unknowns[target].admits),
            None => self.heads(demand)?,
        };
        let mut pending = vec![(id, allowed)];
        while let Some((id, allowed)) = pending.pop() {
            self.spend(1)?;
            let earlier = self.graph.unknowns[id].admits;
            let admits = self.checker.meet(earlier, allowed)?;
            if admits == earlier {
                continue;
            }
            if self.checker.is_empty(admits)? {
                self.graph.conflicts += 1;
                continue;
            }
            self.graph.unknowns[id].admits = admits;
            self.graph.trail.push(Change::Admits(id, earlier));
            for (source, spared) in self.graph.unknowns[id].sources.clone() {
                // Nothing could get past the test, so the choice is of no use.
                if spared != Type::NEVER {
                    let before = self.graph.unknowns[source].admits;
                    self.graph.conflicts += usize::from(self.types().is_disjoint(before, admits)?);
                }
                pending.push((source, self.beside(spared, admits)));
            }
        }
        Ok(())
    }

    /// What is allowed before a test. A literal that it spares is no reason for a choice: after `n == 0`, an
    /// `n` that must be a Float cannot be an Int.
    fn beside(&mut self, spared: Type, allowed: Type) -> Type {
        match self.checker.node(spared) {
            Node::Range(low, high) if low == high => allowed,
            Node::Text(_) => allowed,
            _ => self.types().union(spared, allowed),
        }
    }

    /// A known type that holds the demand, and says nothing of parts that are unknown.
    fn heads(&mut self, demand: Type) -> Answer<Type> {
        match self.shape(demand) {
            _ if self.is_known(demand) => Ok(demand),
            Some(shape) => Ok(self.whole(shape)),
            None => self.widest(demand),
        }
    }

    /// Lets demands on one part of a parameter see each other, as those on `r.x` and on another `r.x` do not.
    pub(super) fn link(&mut self, demands: &[Type], span: Span) -> Answer<()> {
        let all = self.types().tuple(demands);
        if demands.len() > 1 && self.graph.begin_comparing(Type::NEVER, all) {
            let witness = self.fresh();
            for &demand in demands {
                self.include(witness, demand, span)?;
            }
        }
        Ok(())
    }
}
