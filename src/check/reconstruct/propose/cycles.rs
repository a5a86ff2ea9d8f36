//! Makes one unknown of those that all flow into each other, as the parameters of a large recursive group do.

use petgraph::{algo::kosaraju_scc, graph::DiGraph};

use crate::check::reconstruct::{
    Search,
    solve::graph::{Change, UnknownId},
};

/// A shorter cycle costs less to walk than to merge.
const SHORTEST_MERGED: usize = 8;

impl Search<'_, '_> {
    /// Pins each to one of them, which takes over the demands and sources of all.
    pub(super) fn merge_cycles(&mut self) {
        if self.graph.unknowns.len() < SHORTEST_MERGED {
            return;
        }
        let mut edges = Vec::new();
        for (id, unknown) in self.graph.unknowns.iter().enumerate() {
            let targets = unknown.uppers.iter().filter_map(|demand| self.as_unknown(demand.ty));
            edges.extend(targets.map(|target| (id as u32, target as u32)));
        }
        for cycle in kosaraju_scc(&DiGraph::<(), ()>::from_edges(edges)) {
            let mut members: Vec<UnknownId> = cycle.iter().map(|node| node.index()).collect();
            members.sort_unstable();
            let Some((&kept, others)) = members.split_first().filter(|_| members.len() >= SHORTEST_MERGED)
            else {
                continue;
            };
            let is_inside = |id: UnknownId| members.binary_search(&id).is_ok();
            for &other in others {
                for demand in self.graph.unknowns[other].uppers.clone() {
                    if !self.as_unknown(demand.ty).is_some_and(is_inside) {
                        self.graph.unknowns[kept].uppers.push(demand);
                        self.graph.trail.push(Change::Upper(kept));
                    }
                }
                for source in
                    self.graph.unknowns[other].sources.clone().into_iter().filter(|it| !is_inside(it.0))
                {
                    self.graph.unknowns[kept].sources.push(source);
                    self.graph.trail.push(Change::Source(kept));
                }
                self.graph.unknowns[other].pinned = Some(self.variable(kept));
                self.graph.trail.push(Change::Pinned(other));
            }
        }
    }

    /// The unknown that stands for it.
    pub fn merged(&self, id: UnknownId) -> UnknownId {
        self.graph.unknowns[id].pinned.and_then(|ty| self.as_unknown(ty)).unwrap_or(id)
    }
}
