//! Lets writes happen in place. docs/ownership.md has the whole argument.
//!
//! Until this pass the IR is pure, and a write means a changed copy. After it, a write changes its object
//! if that has its *owned* bit set, and [`Op::Share`] clears the bit wherever a second name could tell.
//!
//! 1. [`owners`] finds the values whose bit is believed: those that flow into a write and are known to have
//!    one name. That settles which parameters a function consumes, and which loads are [`moves`].
//! 2. [`loans`] follows, in each function, the other values that point into an owner, and shares one when it
//!    is still needed after a write that could change it.
//! 3. [`rewrite`] puts that into the code, and drops the tests of the bit that are sure to pass.
//!    [`hoist`] moves others out of loops.

mod hoist;
mod loans;
mod moves;
mod owners;
mod rewrite;
mod steps;

use super::*;

/// Takes a module of tidy functions. With `audit`, the interpreter checks each write in place.
pub fn resolve(module: &mut Module, audit: bool) {
    let mut instructions =
        module.functions.iter().flat_map(|f| &f.blocks).flat_map(|block| &block.instructions);
    if !instructions.any(|instruction| instruction.op.written().is_some()) {
        return;
    }
    let owners = owners::Owners::new(module);
    for (id, function) in (0..).map(FunctionId).zip(&mut module.functions) {
        let view = owners.of(id);
        if view.is_involved() {
            let shares = loans::find_shares(function, view);
            rewrite::rewrite(function, view, shares, audit && !spill::is_large(function));
            hoist::hoist_tests(function);
        }
    }
}

impl Op {
    /// The object that it changes, and gives back.
    pub fn written(&self) -> Option<Operand> {
        match *self {
            Op::Own(object) | Op::Store { object, .. } | Op::Push(object, _) | Op::Write(_, object, _) => {
                Some(object)
            }
            _ => None,
        }
    }

    /// The object that it only looks into.
    fn inspected(&self) -> Option<Operand> {
        match *self {
            Op::Count(object)
            | Op::FieldSlot { record: object, .. }
            | Op::Find(object, _)
            | Op::Inherit { parent: object, .. } => Some(object),
            _ => self.loaded().map(Operand::from),
        }
    }

    /// What a write puts into its object.
    fn stored(&self) -> &[Operand] {
        match self {
            Op::Store { value, .. } | Op::Push(_, value) => std::slice::from_ref(value),
            // It only copies the elements, and shares them as it does.
            Op::Write(ctsc_runtime::Builtin::ArrayExtend, ..) => &[],
            Op::Write(_, _, operands) => operands,
            _ => &[],
        }
    }
}
