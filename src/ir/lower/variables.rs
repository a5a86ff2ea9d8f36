//! Mutable variables become block parameters (Braun and others, "Simple and Efficient Construction of Static
//! Single Assignment Form").
//!
//! A block that reads a variable before it assigns it gets a placeholder. When the function is finished and
//! all edges are known, each placeholder becomes what its block's one predecessor left, or a parameter.
//! Tidying then drops the parameters that always get the same argument.

use super::*;

#[derive(Default)]
pub(super) struct Assignments {
    /// What each variable holds at the end of each block, as far as that has been written.
    latest: FxHashMap<(BlockId, VariableId), Operand>,
    placeholders: Vec<(BlockId, VariableId, Value)>,
}

impl Lowering<'_> {
    fn is_mutable(&self, variable: VariableId) -> bool {
        !self.snapshots.contains_key(&variable) && self.program[variable].mutable
    }

    /// Only code that follows a dead end can mention a variable that was never bound.
    pub(super) fn variable(&mut self, variable: VariableId) -> Operand {
        if self.is_mutable(variable) {
            return self.held_in(self.code.block, variable);
        }
        self.code.variables.get(&variable).copied().unwrap_or_else(|| self.dead_end())
    }

    /// Gives a variable its first value, or its next.
    pub(super) fn bind(&mut self, variable: VariableId, value: Operand) {
        let value = self.fit_type(value, self.variable_type(variable));
        if self.is_mutable(variable) {
            self.code.assignments.latest.insert((self.code.block, variable), value);
        } else {
            self.code.variables.insert(variable, value);
        }
    }

    fn held_in(&mut self, block: BlockId, variable: VariableId) -> Operand {
        if let Some(&value) = self.code.assignments.latest.get(&(block, variable)) {
            return value;
        }
        let value = self.typed_value(self.variable_type(variable));
        self.code.assignments.latest.insert((block, variable), value.into());
        self.code.assignments.placeholders.push((block, variable, value));
        value.into()
    }

    /// Ends a function.
    pub(super) fn resolve_placeholders(&mut self) {
        if self.code.assignments.placeholders.is_empty() {
            return;
        }
        let sources = self.reachable_predecessors();
        let mut aliases = FxHashMap::default();
        while let Some((block, variable, value)) = self.code.assignments.placeholders.pop() {
            match sources[block.index()][..] {
                // The way here is one that the checker has found closed.
                [] if self.code.function[value] == Repr::Float => {
                    _ = aliases.insert(value, Operand::float(0.0))
                }
                [] => _ = aliases.insert(value, Operand::Unit),
                [only] => _ = aliases.insert(value, self.held_in(only, variable)),
                ref several => {
                    self.code.function[block].parameters.push(value);
                    for &source in several {
                        let argument = self.held_in(source, variable);
                        if let Terminator::Jump(_, arguments) = &mut self.code.function[source].terminator {
                            arguments.push(argument);
                        }
                    }
                }
            }
        }
        for block in &mut self.code.function.blocks {
            block.for_each_operand_mut(|operand| {
                let mut chain = Vec::new();
                while let Some((value, &next)) =
                    operand.value().and_then(|value| Some((value, aliases.get(&value)?)))
                {
                    chain.push(value);
                    *operand = next;
                }
                aliases.extend(chain.into_iter().map(|value| (value, *operand)));
            });
        }
    }

    /// Afterwards only jumps lead to a block that has several predecessors.
    fn reachable_predecessors(&mut self) -> Vec<Vec<BlockId>> {
        let function = &mut self.code.function;
        tidy::separate_edges(function);
        let mut sources = vec![Vec::new(); function.blocks.len()];
        for id in reverse_postorder(function) {
            function[id].terminator.for_each_successor(|target| {
                if sources[target.index()].last() != Some(&id) {
                    sources[target.index()].push(id);
                }
            });
        }
        sources
    }

    /// A local function sees a variable as it was where the function was declared, though it is given what
    /// it captures at each call. So it captures a copy, under a name that the program does not use.
    pub(super) fn snapshot(&mut self, variable: VariableId, functions: &[term::FunctionId]) -> VariableId {
        if !self.is_mutable(variable) {
            return variable;
        }
        let number = (self.program.variables.len() + self.snapshots.len()) as u32;
        let copy = VariableId::from_raw(number.into());
        self.snapshots.insert(copy, variable);
        let value = self.variable(variable);
        self.bind(copy, value);
        functions.iter().for_each(|&function| self.own_snapshots.entry(function).or_default().push(copy));
        copy
    }

    /// Starts the body of a function that captured such copies.
    pub(super) fn restore_snapshots(&mut self, function: term::FunctionId) {
        for copy in self.own_snapshots.get(&function).cloned().unwrap_or_default() {
            let value = self.variable(copy);
            self.bind(self.snapshots[&copy], value);
        }
    }
}
