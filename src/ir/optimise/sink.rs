//! Moves allocations and loads down to the branches that use them.

use smallvec::{SmallVec, smallvec};

use super::*;

/// How far down the dominator tree an instruction goes.
const MAX_DEPTH: usize = 32;
/// An instruction with more uses than this stays.
const MAX_USES: usize = 24;
/// The most branches that get their own copy of one allocation.
const MAX_COPIES: usize = 4;

type Blocks = SmallVec<[BlockId; 4]>;

struct Sinker {
    dominators: Dominators,
    headers: Vec<bool>,
    /// Whether a branch or a switch leads to the block, and so nothing else does.
    is_arm: Vec<bool>,
    has_call: Vec<bool>,
    arm_counts: Vec<usize>,
}

/// A write counts, since a load that moved past one would make it copy.
fn is_call(op: &Op) -> bool {
    op.written().is_some()
        || matches!(op, Op::Call(..) | Op::Builtin(..) | Op::Host(..) | Op::Native(..) | Op::Join(_))
}

/// Takes a tidy function.
pub fn sink(function: &mut Function) {
    if function.blocks.len() == 1 {
        return;
    }
    let mut sinker = Sinker {
        dominators: Dominators::new(function),
        headers: loop_headers(function),
        is_arm: vec![false; function.blocks.len()],
        has_call: function
            .blocks
            .iter()
            .map(|block| block.instructions.iter().any(|i| is_call(&i.op)))
            .collect(),
        arm_counts: vec![0; function.blocks.len()],
    };
    for id in function.block_ids().filter(|&id| !matches!(function[id].terminator, Terminator::Jump(..))) {
        function[id].terminator.for_each_successor(|arm| {
            sinker.arm_counts[id.index()] +=
                usize::from(!std::mem::replace(&mut sinker.is_arm[arm.index()], true));
        });
    }

    // Everything is done backwards, so all uses of a value are in place by the time it is looked at, and
    // each block's instructions are kept last first.
    let mut uses: Vec<Blocks> = vec![SmallVec::new(); function.values.len()];
    let note = |uses: &mut Vec<Blocks>, operand: &Operand, block: BlockId| {
        if let Some(blocks) = operand.value().map(|value| &mut uses[value.index()])
            && blocks.last() != Some(&block)
        {
            blocks.push(block);
        }
    };
    for id in function.block_ids().rev() {
        function[id].terminator.for_each_operand(|operand| note(&mut uses, operand, id));
        let mut call_follows = false;
        for instruction in std::mem::take(&mut function[id].instructions).into_iter().rev() {
            let allocates = matches!(instruction.op, Op::Allocate(..) | Op::BoxFloat(_));
            let moves =
                is_removable(&instruction.op) && !is_call(&instruction.op) && (allocates || !call_follows);
            call_follows |= is_call(&instruction.op);
            let users = if moves {
                std::mem::take(&mut uses[instruction.results[0].index()])
            } else {
                SmallVec::new()
            };
            let places = match users.len() {
                1..=MAX_USES => sinker.places(id, &users, allocates, 0),
                _ => None,
            };
            for (index, &place) in places.as_deref().unwrap_or(&[id]).iter().enumerate() {
                let mut copy = instruction.clone();
                if index > 0 {
                    let (old, new) = (copy.results[0], function.add_value_like(copy.results[0]));
                    for &user in users.iter().filter(|&&user| sinker.dominators.dominates(place, user)) {
                        function[user].for_each_operand_mut(|operand| {
                            *operand = if *operand == old.into() { new.into() } else { *operand };
                        });
                    }
                    copy.results[0] = new;
                }
                copy.op.for_each_operand(|operand| note(&mut uses, operand, place));
                function[place].instructions.push(copy);
            }
        }
    }
    function.blocks.iter_mut().for_each(|block| block.instructions.reverse());
}

impl Sinker {
    /// Blocks below `block` that between them dominate `users`, if some path then avoids them all.
    fn places(&self, block: BlockId, users: &[BlockId], allocates: bool, depth: usize) -> Option<Blocks> {
        // A load that moved past a call would keep the whole object alive during that call.
        let stops = depth == MAX_DEPTH || (depth > 0 && !allocates && self.has_call[block.index()]);
        if stops || users.contains(&block) {
            return None;
        }
        let child_of = |&user: &BlockId| self.dominators.child_towards(block, user);
        let mut children: Blocks = users.iter().map(child_of).collect();
        children.sort_unstable();
        children.dedup();
        if let [child] = children[..]
            && !self.is_arm[child.index()]
        {
            let passes = allocates && !self.headers[child.index()];
            return passes.then(|| self.places(child, users, allocates, depth + 1))?;
        }
        if !children.iter().all(|child| self.is_arm[child.index()]) {
            return None;
        }
        let mut avoided = children.len() < self.arm_counts[block.index()];
        let mut places = Blocks::new();
        for child in children {
            let own: Blocks = users.iter().copied().filter(|user| child_of(user) == child).collect();
            let below = self.places(child, &own, allocates, depth + 1);
            avoided |= below.is_some();
            places.extend(below.unwrap_or(smallvec![child]));
        }
        (avoided && places.len() <= if allocates { MAX_COPIES } else { 1 }).then_some(places)
    }
}
