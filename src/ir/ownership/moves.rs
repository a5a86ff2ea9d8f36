//! Loads that move a part out of its object, since nothing will read that slot again before it is written.
//!
//! In `var row = grid[y]; row[x] = 0; grid[y] = row` the grid still points at the row while that is written,
//! but nobody can tell, so the row need not be copied.

use ctsc_runtime::Builtin;
use rustc_hash::FxHashSet;

use super::{
    steps::{Step, Steps},
    *,
};

/// The most instructions that are looked at for one load.
const BUDGET: usize = 2000;

pub(super) struct Moves<'a> {
    function: &'a Function,
    steps: Steps,
    liveness: Liveness,
}

/// What an instruction that mentions an object does with one of its parts.
enum Use {
    Ignores,
    /// Its result has the same part.
    Keeps,
    Overwrites,
    MayRead,
}

impl<'a> Moves<'a> {
    pub fn new(function: &'a Function) -> Moves<'a> {
        Moves { function, steps: Steps::new(function), liveness: Liveness::new(function) }
    }

    /// Whether the load at `index` in `block` may move its result. Making an owner of an object that nothing
    /// else writes could share far more than the one part, so it is done only where the object is new.
    pub fn may_move(&self, block: BlockId, index: usize, is_new: impl Fn(Value) -> bool) -> bool {
        let op = &self.function[block].instructions[index].op;
        let (Some(object), step) = (op.loaded(), self.steps.of(op)) else { return false };
        let mut is_worth = !matches!(op, Op::Element(..)) && is_new(object);
        let (mut pending, mut seen, mut work) = (vec![(object, block, index + 1)], FxHashSet::default(), 0);
        while let Some(start @ (name, id, first)) = pending.pop() {
            if !seen.insert(start) {
                continue;
            }
            let Block { instructions, terminator, .. } = &self.function[id];
            work += 1 + instructions.len() - first;
            for (next, Instruction { results, op, .. }) in (first + 1..).zip(&instructions[first..]) {
                match self.use_of(op, name, step) {
                    Use::Ignores => {}
                    Use::Keeps => pending.push((results[0], id, next)),
                    Use::Overwrites => is_worth = true,
                    Use::MayRead => return false,
                }
            }
            let before = pending.len();
            match terminator {
                Terminator::Jump(target, arguments) => {
                    let passed = self.function[*target].parameters.iter().zip(arguments);
                    pending.extend(
                        passed.filter(|(_, it)| **it == name.into()).map(|(&it, _)| (it, *target, 0)),
                    );
                }
                Terminator::Return(_) | Terminator::TailCall(..) => {
                    let mut leaves = false;
                    terminator.for_each_operand(|operand| leaves |= *operand == name.into());
                    if leaves {
                        return false;
                    }
                }
                _ => {}
            }
            terminator.for_each_successor(|&target| {
                pending.extend(self.liveness.live_in(target).contains(&name).then_some((name, target, 0)));
            });
            // In a later turn of a loop the same value is another index.
            if work > BUDGET || !step.is_constant() && pending[before..].iter().any(|later| later.1 <= block)
            {
                return false;
            }
        }
        is_worth
    }

    fn use_of(&self, op: &Op, name: Value, step: Step) -> Use {
        let mut mentions = 0;
        op.for_each_operand(|operand| mentions += usize::from(*operand == name.into()));
        let is_written = op.written() == Some(name.into());
        match op {
            _ if mentions == 0 => Use::Ignores,
            _ if mentions > 1 => Use::MayRead,
            Op::Count(_) | Op::FieldSlot { .. } => Use::Ignores,
            Op::Find(table, _) if *table == name.into() && matches!(step, Step::Key(_)) => Use::Ignores,
            _ if op.loaded() == Some(name) && !self.steps.of(op).may_be(step) => Use::Ignores,
            Op::Store { .. } if is_written && step != Step::Any && self.steps.of(op) == step => {
                Use::Overwrites
            }
            Op::Write(Builtin::TableInsert, _, entry)
                if is_written && step != Step::Any && Step::Key(entry[0]) == step =>
            {
                Use::Overwrites
            }
            Op::Store { .. } | Op::Own(_) if is_written => Use::Keeps,
            _ => Use::MayRead,
        }
    }
}
