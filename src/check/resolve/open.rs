//! Open functions, and the branches that other files add to them.

use petgraph::{algo::kosaraju_scc, graph::DiGraph};
use rustc_hash::FxHashMap;

use super::{Resolver, Symbol};
use crate::diagnostic::{Code, Diagnostic};
use crate::syntax::tree::{self, Word};
use crate::term::*;

/// The branches that wait for their function to be resolved, each with the file that it is in.
pub type AddedBranches<'a> = FxHashMap<FunctionId, Vec<(ModuleId, &'a tree::Function<'a>)>>;

impl<'a> Resolver<'a> {
    /// Lets the current module see what these modules see.
    pub(super) fn see_branches_of(&mut self, modules: impl IntoIterator<Item = ModuleId>) {
        let seen: Vec<_> =
            modules.into_iter().flat_map(|module| self.program.open.seen_by(module)).copied().collect();
        self.see(seen);
    }

    fn see(&mut self, files: Vec<ModuleId>) {
        if !files.is_empty() {
            let seen = self.program.open.seen.entry(self.module).or_default();
            seen.extend(files);
            seen.sort_unstable();
            seen.dedup();
        }
    }

    pub(super) fn note_open(&mut self, function: FunctionId, branch: &tree::Function) {
        if branch.open {
            self.program.open.functions.insert(function);
            self.see(vec![self.module]);
        }
    }

    /// Queues `multi fn prefix.name`, and says whether there is such a function to add it to.
    pub(super) fn add_branch(&mut self, prefix: Word, branch: &'a tree::Function<'a>) -> bool {
        let Some(function) = self.extended(prefix, branch.name) else { return false };
        self.note_definition(branch.name.span, Symbol::Global(Global::Function(function)));
        self.added_branches.entry(function).or_default().push((self.module, branch));
        self.program.open.extensions.insert((self.module, self.program[function].module));
        self.see(vec![self.module]);
        true
    }

    fn extended(&mut self, prefix: Word, name: Word) -> Option<FunctionId> {
        let Some(module) = self.find_module(prefix.name) else {
            self.unknown_module(prefix);
            return None;
        };
        self.note_use(prefix.span, Symbol::Module(module));
        let written = format!("{}.{}", self.text(prefix.name), self.text(name.name));
        let error = match self.public_value(module, name.name) {
            Some(Global::Function(function)) if self.program.open.functions.contains(&function) => {
                return Some(function);
            }
            Some(Global::Function(function)) => {
                let error = Diagnostic::new(
                    Code::Duplicate,
                    name.span,
                    format!("`{written}` is not open, so no other file adds to it"),
                );
                match self.program[module].origin {
                    Origin::User => error
                        .label(self.program[function].span, "declared here")
                        .help("declare it as `pub open multi fn`"),
                    _ => error.help("declare a `multi fn` of your own, with a branch that calls it"),
                }
            }
            Some(Global::Constant(_)) => Diagnostic::new(
                Code::UnknownName,
                name.span,
                format!("`{written}` is a constant, not an open function"),
            ),
            None => {
                self.unknown_member(module, prefix.name, name);
                return None;
            }
        };
        self.report(|_| error);
        None
    }

    /// Follows the resolving of a function's own branches.
    pub(super) fn define_added_branches(&mut self, function: FunctionId) {
        if !self.program.open.functions.contains(&function) {
            return;
        }
        for (module, branch) in self.added_branches.remove(&function).unwrap_or_default() {
            self.module = module;
            self.define_part(function, branch);
        }
        let Body::Multi(branches) = self.program[function].body.clone() else { return };
        for branch in branches {
            if let Function { annotation: Annotation::None, span, .. } = self.program[branch] {
                let error = Diagnostic::new(
                    Code::NeedsAnnotation,
                    span,
                    "a branch of an open function needs a result type",
                )
                .note("branches in other files are held to it")
                .help("write `-> Type` after its parameters");
                self.report(|_| error);
            }
        }
    }

    /// Puts a recursive component with an open function in an order in which it can be checked. An added
    /// branch may close a cycle through functions of a file that knows nothing of it, and has no result types.
    pub(super) fn order_around_open_functions(&mut self, items: &mut Vec<Item>) {
        let open = &self.program.open.functions;
        let is_open = |item: &Item| matches!(item, Item::Function(function) if open.contains(function));
        if !items.iter().any(is_open) {
            return;
        }
        let mut graph = DiGraph::<Item, ()>::new();
        let nodes: FxHashMap<_, _> = items.iter().map(|&item| (item, graph.add_node(item))).collect();
        for item in items.drain(..) {
            for next in self
                .mentioned_by(item)
                .iter()
                .filter(|next| !is_open(next))
                .filter_map(|next| nodes.get(next))
            {
                graph.add_edge(nodes[&item], *next, ());
            }
        }
        for group in kosaraju_scc(&graph) {
            if let [only] = group[..]
                && !graph.contains_edge(only, only)
                && let Item::Function(function) = graph[only]
            {
                let branches = if let Body::Multi(branches) = &self.program[function].body {
                    branches.clone()
                } else {
                    Vec::new()
                };
                let whole_and_branches =
                    branches.into_iter().chain([function]).filter(|_| !is_open(&graph[only]));
                self.program.open.indirectly_recursive.extend(whole_and_branches);
            }
            self.program.open.group_starts.insert(graph[group[0]]);
            items.extend(group.into_iter().map(|node| graph[node]));
        }
    }
}
