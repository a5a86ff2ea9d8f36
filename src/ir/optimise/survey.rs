//! Small facts about operations and functions that many passes want.

use super::*;

/// Whether it can go when its result is not used, or be done later than it was written.
pub fn is_removable(op: &Op) -> bool {
    match op {
        Op::Int(op, ..) => !op.can_fail(),
        Op::Builtin(builtin, _) => !(builtin.has_effect() || builtin.can_fail() || builtin.is_metered()),
        Op::Element(_, slot) => !slot.is_checked,
        _ if op.written().is_some() => false,
        Op::Fill { .. }
        | Op::Take(..)
        | Op::Find(..)
        | Op::ForceBegin(_)
        | Op::ForceFinish(..)
        | Op::SetGlobal(..)
        | Op::Equal(..)
        | Op::Compare(..)
        | Op::Join(_)
        | Op::Call(..)
        | Op::Host(..)
        | Op::Native(..)
        | Op::Descend(_) => false,
        _ => true,
    }
}

/// Whether it is quick, and doing it twice shows no more than doing it once.
pub fn is_repeatable(op: &Op) -> bool {
    matches!(op, Op::Int(..)) || (is_removable(op) && !matches!(op, Op::Builtin(..) | Op::Update { .. }))
}

/// Roughly how many machine operations it takes.
pub fn op_size(op: &Op) -> usize {
    match op {
        Op::Allocate(_, operands) | Op::Call(_, operands) | Op::Join(operands) => 2 + operands.len() / 2,
        Op::Builtin(..)
        | Op::Host(..)
        | Op::Native(..)
        | Op::Update { .. }
        | Op::Equal(..)
        | Op::Find(..)
        | Op::Push(..)
        | Op::Write(..)
        | Op::Compare(..) => 3,
        Op::Store { .. } => 2,
        _ => 1,
    }
}

pub fn block_size(block: &Block) -> usize {
    let terminator = match &block.terminator {
        Terminator::Jump(..) | Terminator::Return(_) | Terminator::Unreachable => 0,
        Terminator::Branch(..) => 1,
        Terminator::Switch { cases, .. } => cases.len().div_ceil(2),
        Terminator::SwitchInt { cases, .. } => cases.len(),
        Terminator::TailCall(_, arguments) => 2 + arguments.len() / 2,
    };
    terminator + block.instructions.iter().map(|instruction| op_size(&instruction.op)).sum::<usize>()
}

pub fn size(function: &Function) -> usize {
    function.blocks.iter().map(block_size).sum()
}

/// Visits the callee and the arguments of each direct call in the block, a tail call last.
pub fn for_each_direct_call(block: &Block, mut visit: impl FnMut(FunctionId, &[Operand])) {
    for instruction in &block.instructions {
        if let Op::Call(Callee::Direct(callee), arguments) = &instruction.op {
            visit(*callee, arguments);
        }
    }
    if let Terminator::TailCall(Callee::Direct(callee), arguments) = &block.terminator {
        visit(*callee, arguments);
    }
}

pub fn count_calls(function: &Function, callee: FunctionId) -> usize {
    let mut count = 0;
    function
        .blocks
        .iter()
        .for_each(|block| for_each_direct_call(block, |id, _| count += usize::from(id == callee)));
    count
}

fn back_edges(function: &Function) -> impl Iterator<Item = (BlockId, BlockId)> {
    function.block_ids().filter_map(|id| match function[id].terminator {
        Terminator::Jump(target, _) if target <= id => Some((target, id)),
        _ => None,
    })
}

pub fn has_loop(function: &Function) -> bool {
    back_edges(function).next().is_some()
}

/// For each block, whether a back edge leads to it.
pub fn loop_headers(function: &Function) -> Vec<bool> {
    let mut headers = vec![false; function.blocks.len()];
    back_edges(function).for_each(|(header, _)| headers[header.index()] = true);
    headers
}

/// For each block, how many loops it is in.
pub fn loop_depths(function: &Function) -> Vec<u32> {
    let mut depths = vec![0; function.blocks.len()];
    let mut edges: Vec<_> = back_edges(function).collect();
    if edges.is_empty() {
        return depths;
    }
    edges.sort_unstable();
    let predecessors = predecessors(function);
    let mut counted_for = vec![None; function.blocks.len()];
    for (header, latch) in edges {
        let mut pending = vec![latch];
        while let Some(block) = pending.pop() {
            if block >= header && counted_for[block.index()].replace(header) != Some(header) {
                depths[block.index()] += 1;
                if block != header {
                    pending.extend_from_slice(&predecessors[block.index()]);
                }
            }
        }
    }
    depths
}
