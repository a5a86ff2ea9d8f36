//! What the program reaches, in groups that mention each other, and the order of its constants.

use std::collections::VecDeque;

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::{FxHashMap, FxHashSet};

use super::Resolver;
use crate::diagnostic::{Code, Diagnostic};
use crate::source::{Name, Span};
use crate::term::*;

impl Resolver<'_> {
    pub(super) fn order(&mut self) {
        let mut mentions = std::mem::take(&mut self.mentions);
        for mentioned in mentions.values_mut() {
            mentioned.sort_unstable_by_key(|item| self.heading(*item).1);
            mentioned.dedup();
        }
        self.mentions = mentions;

        let reached = self.after_their_mentions(self.roots.iter().copied());
        self.components(&reached);
        // Constants are numbered as they are declared, imports first.
        let as_constant =
            |item: &Item| if let Item::Constant(constant) = item { Some(*constant) } else { None };
        let mut constants: Vec<_> = reached.iter().filter_map(as_constant).collect();
        constants.sort_unstable();
        let evaluated = self.after_their_mentions(constants.into_iter().map(Item::Constant));
        self.program.constant_order = evaluated.iter().filter_map(as_constant).collect();
    }

    fn heading(&self, item: Item) -> (Option<Name>, Span) {
        match item {
            Item::Function(id) => (self.program[id].name, self.program[id].span),
            Item::Constant(id) => (Some(self.program[id].name), self.program[id].span),
            Item::Type(id) => (Some(self.program[id].name), self.program[id].span),
        }
    }

    pub(super) fn mentioned_by(&self, item: Item) -> &[Item] {
        self.mentions.get(&item).map_or(&[], Vec::as_slice)
    }

    /// `roots` and all that they reach, each after what it mentions as far as cycles allow.
    fn after_their_mentions(&self, roots: impl Iterator<Item = Item>) -> Vec<Item> {
        let mut seen = FxHashSet::default();
        let mut order = Vec::new();
        let mut path = Vec::new();
        for root in roots {
            path.extend(seen.insert(root).then(|| (root, self.mentioned_by(root).iter())));
            while let Some((item, rest)) = path.last_mut() {
                match rest.find(|next| seen.insert(**next)) {
                    Some(&next) => path.push((next, self.mentioned_by(next).iter())),
                    None => {
                        order.push(*item);
                        path.pop();
                    }
                }
            }
        }
        order
    }

    fn components(&mut self, reached: &[Item]) {
        // The groups come out in the reverse of the order in which independent nodes go in.
        let mut graph = DiGraph::<Item, ()>::new();
        let nodes: FxHashMap<Item, NodeIndex> =
            reached.iter().rev().map(|&item| (item, graph.add_node(item))).collect();
        for item in reached {
            for next in self.mentioned_by(*item) {
                graph.add_edge(nodes[item], nodes[next], ());
            }
        }
        for group in kosaraju_scc(&graph) {
            let recursive = group.len() > 1 || graph.contains_edge(group[0], group[0]);
            let mut items: Vec<_> = group.into_iter().map(|node| graph[node]).collect();
            items.sort_unstable_by_key(|item| self.heading(*item).1);
            for item in &items {
                if let Item::Function(function) = *item {
                    self.finish_function(function, recursive);
                }
            }
            if let Some(&constant) = items.iter().find(|item| recursive && matches!(item, Item::Constant(_)))
            {
                self.report(|this| this.cycle(constant, &items));
            }
            self.order_around_open_functions(&mut items);
            self.program.components.push(Component { items, recursive });
        }
    }

    /// Shows a shortest way from `constant` back to itself.
    fn cycle(&self, constant: Item, group: &[Item]) -> Diagnostic {
        let group: FxHashSet<_> = group.iter().collect();
        let mut came_from = FxHashMap::default();
        let mut pending = VecDeque::from([constant]);
        while let Some(item) = pending.pop_front() {
            for &next in self.mentioned_by(item).iter().filter(|next| group.contains(next)) {
                came_from.entry(next).or_insert_with(|| {
                    pending.push_back(next);
                    item
                });
            }
        }
        let between = std::iter::successors(came_from.get(&constant), |item| came_from.get(item));
        let name = |item| format!("`{}`", self.heading(item).0.map_or("", |name| self.text(name)));
        let mut steps: Vec<_> =
            between.take_while(|item| **item != constant).map(|item| name(*item)).collect();
        steps.reverse();
        steps.push(name(constant));
        let message = format!("the constant {} depends on itself", name(constant));
        Diagnostic::new(Code::Cyclic, self.heading(constant).1, message)
            .note(format!("{} mentions {}", name(constant), steps.join(", which mentions ")))
            .help("only a function can be defined in terms of itself")
    }
}
