//! Blocks, and the order in which their local functions are made.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};
use rustc_hash::FxHashMap;

use super::{Resolver, Symbol};
use crate::diagnostic::{Code, Diagnostic};
use crate::source::{Name, Span};
use crate::syntax::tree;
use crate::term::*;

struct LocalFunction {
    variable: VariableId,
    function: FunctionId,
    /// The last statement that it needs. The branches of a `multi fn` may be spread over the block.
    complete_at: usize,
}

/// The functions that one block declares, with an edge from each to those that it mentions.
#[derive(Default)]
pub struct LocalFunctions {
    graph: DiGraph<LocalFunction, ()>,
    multi: FxHashMap<Name, NodeIndex>,
    /// The function whose text is being resolved, if any.
    inside: Option<NodeIndex>,
    statement: usize,
    /// The mentions from outside the block's functions, with their statements.
    uses: Vec<(NodeIndex, usize, Span)>,
}

fn is_function(statement: &tree::Statement) -> bool {
    matches!(statement, tree::Statement::Function(_))
}

impl Resolver<'_> {
    /// Resolves the statements, and leaves what they bind in scope.
    pub(super) fn statements(&mut self, written: &[tree::Statement]) -> Vec<Statement> {
        if !written.iter().any(is_function) {
            return written.iter().filter_map(|statement| self.plain_statement(statement)).collect();
        }
        self.blocks.push(LocalFunctions::default());
        let mut numbered = Vec::new();
        let mut position = 0;
        for run in written.chunk_by(|one, next| is_function(one) && is_function(next)) {
            position += 1;
            self.innermost().statement = position;
            match self.plain_statement(&run[0]) {
                Some(statement) => numbered.push((position, statement)),
                None => self.adjacent_functions(run, position),
            }
        }
        let functions = self.blocks.pop().unwrap_or_default();
        self.place_functions(functions, &mut numbered);
        numbered.sort_by_key(|(position, _)| *position);
        numbered.into_iter().map(|(_, statement)| statement).collect()
    }

    fn innermost(&mut self) -> &mut LocalFunctions {
        self.blocks.last_mut().expect("a block with functions is open")
    }

    fn plain_statement(&mut self, statement: &tree::Statement) -> Option<Statement> {
        match *statement {
            tree::Statement::Function(_) => None,
            tree::Statement::Discard(value) => Some(Statement::Discard(self.expr(&value))),
            tree::Statement::Let(written) => {
                let annotation = written.annotation.map(|ty| self.ty(ty));
                let value = self.expr(&written.value);
                let otherwise = written.otherwise.map(|block| self.expr(&block));
                let pattern = self.bind_pattern(&written.pattern);
                if written.mutable {
                    for variable in self.program.pattern_variables(pattern) {
                        self.program.variables[variable].mutable = true;
                    }
                }
                Some(Statement::Let { pattern, annotation, value, otherwise })
            }
        }
    }

    fn adjacent_functions(&mut self, run: &[tree::Statement], position: usize) {
        let mut declared = FxHashMap::default();
        let mut parts = Vec::new();
        for statement in run {
            let tree::Statement::Function(part) = *statement else { continue };
            let node = self.declare_local(part, position);
            let (first, span) = *declared.entry(part.name.name).or_insert((node, part.name.span));
            if first != node {
                self.duplicate_function(part.name, span);
            }
            parts.push((node, part));
        }
        for (node, part) in parts {
            self.innermost().inside = Some(node);
            let function = self.innermost().graph[node].function;
            self.define_part(function, part);
        }
        self.innermost().inside = None;
    }

    fn declare_local(&mut self, part: &tree::Function, complete_at: usize) -> NodeIndex {
        let block = self.innermost();
        if let Some(&node) = block.multi.get(&part.name.name).filter(|_| part.multi) {
            block.graph[node].complete_at = complete_at;
            let variable = block.graph[node].variable;
            self.note_definition(part.name.span, Symbol::Variable(variable));
            self.bind(variable);
            return node;
        }
        let (variable, function) = (self.bind_new(part.name), self.local_function(part.name));
        let block = self.innermost();
        let node = block.graph.add_node(LocalFunction { variable, function, complete_at });
        if part.multi {
            block.multi.insert(part.name.name, node);
        }
        self.local_functions.insert(variable, (self.blocks.len() - 1, node.index()));
        node
    }

    pub(super) fn mention_variable(&mut self, variable: VariableId, span: Span) {
        self.note_use(span, Symbol::Variable(variable));
        let Some(&(block, number)) = self.local_functions.get(variable) else { return };
        let (block, node) = (&mut self.blocks[block], NodeIndex::new(number));
        match block.inside {
            Some(caller) => _ = block.graph.add_edge(caller, node, ()),
            None => block.uses.push((node, block.statement, span)),
        }
    }

    /// Makes one statement of each group that calls itself, callee first, as early as all it needs is there.
    fn place_functions(&mut self, mut functions: LocalFunctions, numbered: &mut Vec<(usize, Statement)>) {
        let graph = &mut functions.graph;
        for mut group in kosaraju_scc(&*graph) {
            group.sort_unstable();
            let needed = group.iter().flat_map(|&node| graph.neighbors(node).chain([node]));
            let position = needed.map(|node| graph[node].complete_at).max().unwrap_or_default();
            let recursive = group.len() > 1 || graph.contains_edge(group[0], group[0]);
            let mut members = Vec::new();
            for node in group {
                let member = &mut graph[node];
                member.complete_at = position;
                members.push((member.variable, member.function));
                // The block's result is resolved later, when all of its functions are there.
                self.local_functions.remove(member.variable);
                self.finish_function(member.function, recursive);
            }
            numbered.push((position, Statement::Functions(members)));
        }
        for (node, _, span) in functions.uses.into_iter().filter(|used| graph[used.0].complete_at > used.1) {
            self.report(|this| {
                let name = this.text(this.program[graph[node].variable].name);
                let message =
                    format!("`{name}` is used before the last branch of a `multi fn` that it needs");
                Diagnostic::new(Code::UnknownName, span, message)
                    .help("move the branches together, before this")
            });
        }
    }
}
