//! All that the two [`Mode`]s translate differently: the context, the allocation pointer, traps and checks.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{self as clif, BlockArg, InstBuilder, types::I64};
use smallvec::SmallVec;

use super::call::Import;
use super::{TRAP, TRUSTED, Translator};
use crate::ir::SiteId;
use crate::jit::context::CodeContext;
use crate::jit::mode::Mode;
use crate::jit::note::{Checks, ContextRoots, Fault, Note, Passing, Reason, Safepoint};

impl Translator<'_> {
    fn context(&mut self) -> clif::Value {
        match self.program.mode {
            Mode::Plain => self.builder.ins().get_pinned_reg(I64),
            Mode::Finished(_) => self.builder.ins().get_frame_pointer(I64),
        }
    }

    /// Reads the word at that offset in the [`CodeContext`].
    pub(super) fn context_field(&mut self, offset: usize) -> clif::Value {
        let context = self.context();
        self.builder.ins().load(I64, TRUSTED, context, offset as i32)
    }

    pub(super) fn set_context_field(&mut self, offset: usize, word: clif::Value) {
        let context = self.context();
        self.builder.ins().store(TRUSTED, word, context, offset as i32);
    }

    /// The next object's address, as a tagged value.
    pub(super) fn allocation_pointer(&mut self) -> clif::Value {
        match self.program.mode {
            Mode::Plain => self.context_field(offset_of!(CodeContext, next_object)),
            Mode::Finished(_) => self.builder.ins().get_pinned_reg(I64),
        }
    }

    /// Moves the allocation pointer past the objects that were written at it.
    pub(super) fn bump_allocation_pointer(&mut self) {
        let Some((first, bytes)) = self.unbumped.take() else { return };
        match self.program.mode {
            Mode::Plain => {
                let next = self.builder.ins().iadd_imm_s(first, i64::from(bytes));
                self.set_context_field(offset_of!(CodeContext, next_object), next);
            }
            Mode::Finished(_) => self.marker(Note::Bump(bytes)),
        }
    }

    pub(super) fn heap_is_full(&mut self) -> clif::Value {
        self.noted(Note::HeapTest, |this| {
            let next = this.allocation_pointer();
            let limit = this.context_field(offset_of!(CodeContext, heap_limit));
            this.builder.ins().icmp(IntCC::UnsignedGreaterThan, next, limit)
        })
    }

    /// A call that changes no register, which the finisher replaces.
    fn marker(&mut self, note: Note) {
        let marker = self.import(Import::Marker);
        self.noted(note, |this| this.builder.ins().call(marker, &[]));
    }

    /// Ends the current block with an error.
    pub(super) fn fail(&mut self, fault: Fault, site: SiteId) {
        if self.program.mode.is_plain() {
            self.slow_path(Reason::Fail(fault), Safepoint::without_roots(site));
        }
        self.noted(Note::Fail(fault, site), |this| this.builder.ins().trap(TRAP));
    }

    pub(super) fn fail_if(&mut self, condition: clif::Value, fault: Fault, site: SiteId) {
        match self.program.mode {
            Mode::Plain => self.leave_rarely(condition, |this| this.fail(fault, site)),
            Mode::Finished(_) => {
                self.noted(Note::Fail(fault, site), |this| this.builder.ins().trapnz(condition, TRAP));
            }
        }
    }

    /// Takes a unit of fuel, and gives whether that was more than there is.
    pub(super) fn spend_fuel(&mut self) -> clif::Value {
        let left = match self.program.mode {
            Mode::Plain => self.add_fuel(-1),
            Mode::Finished(_) => {
                self.marker(Note::SpendFuel);
                self.noted(Note::SpendFuel, |this| this.context_field(offset_of!(CodeContext, fuel)))
            }
        };
        self.builder.ins().icmp_imm_s(IntCC::SignedLessThan, left, 0)
    }

    pub(super) fn add_fuel(&mut self, units: i64) -> clif::Value {
        let fuel = self.context_field(offset_of!(CodeContext, fuel));
        let left = self.builder.ins().iadd_imm_s(fuel, units);
        self.set_context_field(offset_of!(CodeContext, fuel), left);
        left
    }

    /// Makes the checks before a call or a return that passes `registers`, or gives them for its note.
    pub(super) fn check_before_transfer(
        &mut self,
        checks: Checks,
        safepoint: Safepoint,
        registers: &mut [clif::Value],
    ) -> Checks {
        if !self.program.mode.is_plain() {
            return checks;
        }
        let (Passing::Arguments(count) | Passing::Results(count)) = checks.passing;
        let roots = ContextRoots::arguments(count);
        if checks.fuel {
            let is_spent = self.spend_fuel();
            self.slow_path_if(is_spent, Reason::Refuel(roots), safepoint, registers);
        }
        if checks.stack {
            let pointer = self.builder.ins().get_stack_pointer(I64);
            let limit = self.context_field(offset_of!(CodeContext, stack_limit));
            let is_deep = self.builder.ins().icmp(IntCC::UnsignedLessThan, pointer, limit);
            self.slow_path_if(is_deep, Reason::GrowStack, safepoint, &mut []);
        }
        if checks.heap {
            let is_full = self.heap_is_full();
            self.slow_path_if(is_full, Reason::Collect(roots), safepoint, registers);
        }
        Checks::NONE
    }

    /// The words among `registers` wait in the context meanwhile, and are replaced by what it then holds.
    pub(super) fn slow_path_if(
        &mut self,
        condition: clif::Value,
        reason: Reason,
        safepoint: Safepoint,
        registers: &mut [clif::Value],
    ) {
        let values = &self.builder.func.dfg;
        let words: SmallVec<[_; 6]> =
            registers.iter_mut().filter(|word| values.value_type(**word) == I64).collect();
        let (slow, merge) = (self.cold_block(), self.builder.create_block());
        let unmoved: SmallVec<[BlockArg; 6]> = words.iter().map(|word| (**word).into()).collect();
        self.builder.ins().brif(condition, slow, [], merge, &unmoved);

        self.builder.switch_to_block(slow);
        let offsets = (offset_of!(CodeContext, arguments)..).step_by(8).take(words.len());
        offsets.clone().zip(&words).for_each(|(offset, word)| self.set_context_field(offset, **word));
        self.slow_path(reason, safepoint);
        let moved: SmallVec<[BlockArg; 6]> =
            offsets.map(|offset| self.context_field(offset).into()).collect();
        self.builder.ins().jump(merge, &moved);

        self.builder.switch_to_block(merge);
        words.into_iter().for_each(|word| *word = self.builder.append_block_param(merge, I64));
    }
}
