//! Gives each flow from inputs to outputs a variable, and then merges the states that describe the same type.

use petgraph::{algo::kosaraju_scc, graph::DiGraph};
use rustc_hash::FxHashMap;

use super::automaton::{Automaton, StateId};
use crate::{
    check::reconstruct::Search,
    types::{Answer, Type},
};

impl Automaton {
    /// The inputs whose values get to just the same outputs share a flow.
    fn find_flows(&mut self) {
        let mut outputs_of: FxHashMap<usize, Vec<StateId>> = FxHashMap::default();
        for (id, state) in self.states.iter().enumerate().filter(|(_, state)| state.is_output) {
            state.unknowns.iter().for_each(|&unknown| outputs_of.entry(unknown).or_default().push(id));
        }
        let mut numbers = FxHashMap::default();
        for id in 0..self.states.len() {
            let unknowns = self.states[id].unknowns.iter().filter(|_| !self.states[id].is_output);
            let mut outputs: Vec<StateId> =
                unknowns.filter_map(|it| outputs_of.get(it)).flatten().copied().collect();
            outputs.sort_unstable();
            outputs.dedup();
            if !outputs.is_empty() {
                let flow = *numbers.entry(outputs).or_insert_with_key(|outputs| {
                    outputs.iter().for_each(|&output| self.states[output].flows.push(self.flows.len()));
                    self.flows.push(Vec::new());
                    self.flows.len() - 1
                });
                self.flows[flow].push(id);
                self.states[id].flows.push(flow);
            }
        }
    }

    /// The most states that all reach each other. Writing them as one type takes time exponential in that.
    pub fn largest_cycle(&self) -> usize {
        let edges = self
            .states
            .iter()
            .enumerate()
            .flat_map(|(id, it)| it.inner().map(move |to| (id as u32, to as u32)));
        kosaraju_scc(&DiGraph::<(), ()>::from_edges(edges)).iter().map(Vec::len).max().unwrap_or(0)
    }
}

impl Search<'_, '_> {
    /// Moore's algorithm. Merged states stay, but nothing leads to them any more.
    pub(super) fn minimise(&mut self, automaton: &mut Automaton) -> Answer<()> {
        automaton.find_flows();
        let (mut firsts, mut classes) = (FxHashMap::default(), Vec::new());
        for (id, state) in automaton.states.iter().enumerate() {
            let frames: Vec<Type> =
                state.products.iter().map(|it| self.frame(it.frame).unwrap_or(it.frame)).collect();
            let sides: Vec<usize> = state.unions.iter().map(Vec::len).collect();
            // A state with no value keeps its own demands, for the error to show.
            let own = (state.known == Type::NEVER && frames.is_empty()).then_some(id);
            let key = (state.is_output, state.flows.clone(), state.known, state.bound, frames, sides, own);
            classes.push(*firsts.entry(key).or_insert(id));
        }
        loop {
            self.spend(classes.len())?;
            let mut firsts = FxHashMap::default();
            let refine = |(id, state): (usize, &super::automaton::State)| {
                let key: Vec<StateId> = [id].into_iter().chain(state.inner()).map(|it| classes[it]).collect();
                *firsts.entry(key).or_insert(id)
            };
            let refined: Vec<StateId> = automaton.states.iter().enumerate().map(refine).collect();
            if refined == std::mem::replace(&mut classes, refined.clone()) {
                break;
            }
        }
        let Automaton { states, parameters, result, flows, .. } = automaton;
        let inner = states.iter_mut().flat_map(|state| {
            let parts = state.products.iter_mut().flat_map(|product| &mut product.parts);
            parts.chain(state.unions.iter_mut().flatten())
        });
        inner.chain(parameters).chain([result]).for_each(|id| *id = classes[*id]);
        flows.iter_mut().for_each(|inputs| inputs.retain(|&id| classes[id] == id));
        Ok(())
    }
}
