//! Jump threading: where the branch at the end of a block is settled for one of the jumps to it, that
//! jump gets its own copy of the block, without the branch.
//!
//! The values of the block then have several definitions, so their uses are given parameters where the
//! copies meet (Braun and others, "Simple and Efficient Construction of Static Single Assignment Form").

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::*;

/// The most instructions that are copied to skip one branch.
const MAX_COPIED: usize = 5;
/// The most cases of a switch that is looked at for each jump to it.
const MAX_CASES: usize = 64;

pub struct Shortcut {
    pub from: BlockId,
    pub through: BlockId,
    pub to: BlockId,
}

pub fn is_worth_copying(block: &Block) -> bool {
    let branches = match &block.terminator {
        Terminator::Branch(..) => true,
        Terminator::Switch { cases, .. } => cases.len() <= MAX_CASES,
        Terminator::SwitchInt { cases, .. } => cases.len() <= MAX_CASES,
        _ => false,
    };
    branches
        && block.instructions.len() <= MAX_COPIED
        && block.instructions.iter().all(|instruction| is_repeatable(&instruction.op))
}

/// Says whether it took any.
pub fn take_shortcuts(function: &mut Function, shortcuts: &[Shortcut]) -> bool {
    let mut repair = Repair::default();
    let mut taken = false;
    for &Shortcut { from, through, to } in shortcuts {
        let mut copy = function[through].clone();
        if !is_worth_copying(&copy) || !copy.terminator.successors().contains(&to) {
            continue;
        }
        let jump = std::mem::replace(&mut function[from].terminator, Terminator::Jump(to, Vec::new()));
        let Terminator::Jump(_, arguments) = jump else { unreachable!("a shortcut starts at a jump") };
        let mut copies: FxHashMap<Value, Operand> = copy.parameters.iter().copied().zip(arguments).collect();
        for instruction in &mut copy.instructions {
            instruction.op.for_each_operand_mut(|operand| {
                *operand = operand.value().and_then(|value| copies.get(&value).copied()).unwrap_or(*operand);
            });
            for result in &mut instruction.results {
                let original = std::mem::replace(result, function.add_value_like(*result));
                copies.insert(original, (*result).into());
            }
        }
        function[from].instructions.append(&mut copy.instructions);
        for (value, operand) in copies {
            repair.homes.insert(value, through);
            repair.copies.insert((from, value), operand);
        }
        taken = true;
    }
    if !repair.homes.is_empty() {
        repair.run(function);
    }
    taken
}

#[derive(Default)]
struct Repair {
    /// The values that were copied, and their own blocks.
    homes: FxHashMap<Value, BlockId>,
    /// What stands for a value at the end of a block that has a copy of it.
    copies: FxHashMap<(BlockId, Value), Operand>,
    /// What stands for a value at the start of a block.
    found: FxHashMap<(BlockId, Value), Operand>,
    predecessors: Vec<SmallVec<[BlockId; 2]>>,
    /// Arguments that have been added to jumps, and have yet to be filled in.
    unfilled: Vec<(BlockId, usize, Value)>,
}

impl Repair {
    fn run(&mut self, function: &mut Function) {
        let mut reached = vec![false; function.blocks.len()];
        reverse_postorder(function).into_iter().for_each(|block| reached[block.index()] = true);
        function
            .block_ids()
            .filter(|block| !reached[block.index()])
            .for_each(|block| drop(function[block].take()));
        tidy::separate_edges(function);
        self.predecessors = predecessors(function);
        self.predecessors.iter_mut().for_each(|edges| edges.dedup());

        let mut needed = Vec::new();
        for block in function.block_ids() {
            function[block].for_each_use(|value| {
                if self.homes.get(&value).is_some_and(|&home| home != block) {
                    needed.push(value);
                }
            });
            if !needed.is_empty() {
                needed.drain(..).for_each(|value| _ = self.at_start(function, block, value));
                function[block].for_each_operand_mut(|operand| {
                    if let Some(&found) = operand.value().and_then(|value| self.found.get(&(block, value))) {
                        *operand = found;
                    }
                });
            }
        }
        while let Some((block, index, value)) = self.unfilled.pop() {
            let operand = self.at_end(function, block, value);
            if let Terminator::Jump(_, arguments) = &mut function[block].terminator {
                arguments[index] = operand;
            }
        }
    }

    fn at_end(&mut self, function: &mut Function, block: BlockId, value: Value) -> Operand {
        if self.homes[&value] == block {
            return value.into();
        }
        match self.copies.get(&(block, value)) {
            // The argument that stands for a parameter may itself be a value that was copied.
            Some(&Operand::Value(copy)) if self.homes.contains_key(&copy) => {
                self.at_start(function, block, copy)
            }
            Some(&copy) => copy,
            None => self.at_start(function, block, value),
        }
    }

    fn at_start(&mut self, function: &mut Function, block: BlockId, value: Value) -> Operand {
        if let Some(&found) = self.found.get(&(block, value)) {
            return found;
        }
        let found = if let [only] = self.predecessors[block.index()][..] {
            grow(|| self.at_end(function, only, value))
        } else {
            let parameter = function.add_value_like(value);
            function[block].parameters.push(parameter);
            for &from in &self.predecessors[block.index()] {
                if let Terminator::Jump(_, arguments) = &mut function[from].terminator {
                    self.unfilled.push((from, arguments.len(), value));
                    arguments.push(Operand::Unit);
                }
            }
            parameter.into()
        };
        self.found.insert((block, value), found);
        found
    }
}
