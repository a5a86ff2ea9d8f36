//! What the translator needs to know of a function's control flow before it starts.

use rustc_hash::{FxHashMap, FxHashSet};

use crate::ir::{self, BlockId, Function, Liveness, Op, Operand, Repr, SiteId, Terminator, Test, Value};

/// The most conditional moves that stand in for a branch.
const MAX_CHOSEN: usize = 2;

/// Positions number the start of each block, its instructions, its terminator and its end, in order.
pub struct Flow {
    pub liveness: Liveness,
    pub starts: Vec<u32>,
    /// For each value, the last position at which it is live.
    pub expiry: Vec<u32>,
    /// Whether a block has parameters or several edges into it.
    pub is_join: Vec<bool>,
    /// By their headers.
    pub loops: FxHashMap<BlockId, Loop>,
}

pub struct Loop {
    pub site: SiteId,
    pub calls: bool,
    pub allocates: bool,
    pub uses: FxHashSet<Value>,
}

/// A branch that only chooses what to pass to one block, which a conditional move does without a guess.
pub struct Choice<'a> {
    pub target: BlockId,
    pub if_so: &'a [Operand],
    pub if_not: &'a [Operand],
}

/// Whether objects may move during `op`.
fn is_safepoint(op: &Op) -> bool {
    matches!(
        op,
        Op::Call(..) | Op::Builtin(..) | Op::Host(..) | Op::Native(..) | Op::Join(_) | Op::Update { .. }
    )
}

/// Whether `op` allocates without checking the heap itself.
fn may_allocate(function: &Function, op: &Op) -> bool {
    match *op {
        Op::Store { value, is_owned: true, .. } => function.repr(value) == Repr::Tagged,
        Op::Allocate(..) | Op::AllocateOwned(..) | Op::Suspend(..) | Op::BoxFloat(_) | Op::Character(..) => {
            true
        }
        _ => op.written().is_some(),
    }
}

/// Whether a function calls no other, so that its frame fits in the stack's slack unchecked.
pub fn is_leaf(function: &Function) -> bool {
    function.blocks.iter().all(|block| {
        !matches!(block.terminator, Terminator::TailCall(..))
            && !block.instructions.iter().any(|instruction| matches!(instruction.op, Op::Call(..)))
    })
}

impl Flow {
    pub fn new(function: &Function) -> Flow {
        let liveness = Liveness::new(function);
        let predecessors = ir::predecessors(function);
        let mut starts = vec![0];
        let mut expiry = vec![0; function.values.len()];
        for block in &function.blocks {
            let start = starts[starts.len() - 1];
            let end = start + block.instructions.len() as u32 + 2;
            for_each_use(block, start, |value, position| expiry[value.index()] = position);
            starts.push(end + 1);
        }

        let mut loops = FxHashMap::default();
        for id in function.block_ids() {
            let Some(&latest) = predecessors[id.index()].iter().max() else { continue };
            for value in liveness.live_in(id) {
                expiry[value.index()] = expiry[value.index()].max(starts[latest.index() + 1] - 1);
            }
            if latest >= id {
                let site = function[latest].site;
                let mut found = Loop { site, calls: false, allocates: false, uses: FxHashSet::default() };
                let mut body = FxHashSet::default();
                let mut pending = predecessors[id.index()].to_vec();
                while let Some(member) = pending.pop() {
                    if member >= id && body.insert(member) {
                        found.add(function, &function[member]);
                        pending.extend(predecessors[member.index()].iter().filter(|_| member != id));
                    }
                }
                loops.insert(id, found);
            }
        }

        let blocks = function.blocks.iter().zip(&predecessors);
        let is_join = blocks.map(|(block, edges)| edges.len() > 1 || !block.parameters.is_empty()).collect();
        Flow { liveness, starts, expiry, is_join, loops }
    }

    pub fn choice<'a>(
        &self,
        function: &'a Function,
        test: Test,
        yes: BlockId,
        no: BlockId,
    ) -> Option<Choice<'a>> {
        let jump = |arm: BlockId| match (&function[arm].instructions[..], &function[arm].terminator) {
            ([], Terminator::Jump(target, arguments)) if !self.is_join[arm.index()] => {
                Some((*target, arguments))
            }
            _ => None,
        };
        let ((target, if_so), (other, if_not)) = (jump(yes)?, jump(no)?);
        let differing = || if_so.iter().zip(if_not).filter(|(one, other)| one != other);
        let is_cheap = differing().count() <= MAX_CHOSEN
            && differing().all(|(&one, _)| function.repr(one) != Repr::Float);
        (target == other && is_cheap && matches!(test, Test::Int(..))).then_some(Choice {
            target,
            if_so,
            if_not,
        })
    }
}

impl Loop {
    fn add(&mut self, function: &Function, block: &ir::Block) {
        for instruction in &block.instructions {
            self.calls |= is_safepoint(&instruction.op);
            self.allocates |= may_allocate(function, &instruction.op);
        }
        block.for_each_use(|value| _ = self.uses.insert(value));
    }
}

/// Visits each use in the block at `start`, with its position, in order.
pub fn for_each_use(block: &ir::Block, start: u32, mut visit: impl FnMut(Value, u32)) {
    let mut position = start + 1;
    for instruction in &block.instructions {
        instruction
            .op
            .for_each_operand(|operand| operand.value().into_iter().for_each(|v| visit(v, position)));
        position += 1;
    }
    block.terminator.for_each_operand(|operand| operand.value().into_iter().for_each(|v| visit(v, position)));
}
