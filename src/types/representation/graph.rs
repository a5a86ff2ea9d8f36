//! Which declarations mention which.

use petgraph::{
    algo::kosaraju_scc,
    graph::{DiGraph, NodeIndex},
};
use rustc_hash::FxHashMap;

use crate::term::TypeDeclarationId;

#[derive(Default)]
pub struct Mentions {
    graph: DiGraph<TypeDeclarationId, ()>,
    nodes: FxHashMap<TypeDeclarationId, NodeIndex>,
}

impl Mentions {
    pub fn contains(&self, declaration: TypeDeclarationId) -> bool {
        self.nodes.contains_key(&declaration)
    }

    pub fn add(&mut self, declaration: TypeDeclarationId) -> NodeIndex {
        *self.nodes.entry(declaration).or_insert_with(|| self.graph.add_node(declaration))
    }

    pub fn link(&mut self, from: TypeDeclarationId, to: TypeDeclarationId) {
        let (from, to) = (self.add(from), self.add(to));
        self.graph.add_edge(from, to, ());
    }

    /// Whether a group has a cycle.
    pub fn is_recursive(&self, group: &[TypeDeclarationId]) -> bool {
        group.len() > 1 || self.graph.contains_edge(self.nodes[&group[0]], self.nodes[&group[0]])
    }

    /// The groups that all mention each other, each sorted and after those that it mentions.
    pub fn groups(&self) -> Vec<Vec<TypeDeclarationId>> {
        let declarations = |group: Vec<NodeIndex>| {
            let mut group: Vec<_> = group.into_iter().map(|node| self.graph[node]).collect();
            group.sort_unstable();
            group
        };
        kosaraju_scc(&self.graph).into_iter().map(declarations).collect()
    }
}
