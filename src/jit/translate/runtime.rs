//! Calls from compiled code to Rust, each through one of the port's trampolines.
//!
//! | method | the helper may | costs the code around it |
//! |---|---|---|
//! | `call_helper`, `call_runtime` | do anything | a spill of every live value |
//! | `cold_call` | allocate and fail, but move nothing | a later check of the heap |
//! | `query` | fail | nothing |
//! | `fail_with` | only fail | a branch |

use std::mem::offset_of;

use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{self as clif, InstBuilder};
use cranelift_codegen::isa::CallConv;
use ctsc_runtime::Builtin;
use smallvec::SmallVec;

use super::{TRAP, Translator};
use crate::ir::{Operand, SiteId};
use crate::jit::context::CodeContext;
use crate::jit::helpers::{HELPER_WORDS, Helper};
use crate::jit::note::{Checks, Fault, Note, Reason, Safepoint};

impl Translator<'_> {
    /// Without a `result`, the trampoline changes no register.
    fn call_trampoline(
        &mut self,
        trampoline: unsafe extern "C" fn(),
        arguments: &[clif::Value],
        result: Option<clif::Type>,
        (reason, safepoint): (Reason, Safepoint),
    ) -> clif::Inst {
        let convention = if result.is_some() { CallConv::Tail } else { CallConv::PreserveAll };
        let signature = self.signature_for(convention, arguments, result);
        let address = self.word(trampoline as usize as u64);
        let note = Note::Call(reason, Checks::NONE, safepoint);
        self.noted(note, |this| this.builder.ins().call_indirect(signature, address, arguments))
    }

    fn helper_arguments(&mut self, address: usize, words: &[clif::Value]) -> SmallVec<[clif::Value; 6]> {
        assert!(words.len() <= HELPER_WORDS);
        std::iter::once(self.word(address as u64)).chain(words.iter().copied()).collect()
    }

    pub(super) fn slow_path(&mut self, reason: Reason, safepoint: Safepoint) {
        self.call_trampoline(self.program.mode.trampolines().slow_path, &[], None, (reason, safepoint));
    }

    /// Calls a helper that may collect.
    pub(super) fn call_helper(
        &mut self,
        helper: Helper,
        words: &[clif::Value],
        safepoint: Safepoint,
    ) -> clif::Value {
        let arguments = self.helper_arguments(helper as usize, words);
        let trampoline = self.program.mode.trampolines().helper;
        let call = self.call_trampoline(trampoline, &arguments, Some(I64), (Reason::Call, safepoint));
        self.builder.inst_results(call)[0]
    }

    /// Calls a helper that takes an index, and the address and the number of its operands.
    pub(super) fn call_runtime(
        &mut self,
        helper: Helper,
        index: u32,
        operands: &[Operand],
        site: SiteId,
    ) -> clif::Value {
        let (area, words) = self.scratch;
        self.scratch = (area, words.max(operands.len()));
        for (offset, &operand) in (0..).step_by(8).zip(operands) {
            let value = self.operand(operand);
            self.builder.ins().stack_store(I64, value, area, offset);
        }
        let safepoint = self.spill_survivors(site);
        let address = self.builder.ins().stack_addr(I64, area, 0);
        let words = [self.word(index.into()), address, self.word(operands.len() as u64)];
        self.call_helper(helper, &words, safepoint)
    }

    fn call_keeping_registers(
        &mut self,
        helper: Helper,
        words: &[clif::Value],
        keep_floats: bool,
        site: SiteId,
    ) {
        let trampolines = self.program.mode.trampolines();
        let trampoline = if keep_floats { trampolines.query_keeping_floats } else { trampolines.query };
        let arguments = self.helper_arguments(helper as usize, words);
        self.call_trampoline(trampoline, &arguments, None, (Reason::Query, Safepoint::without_roots(site)));
    }

    /// Calls a helper that neither allocates nor collects, with up to four words. Code that makes this call on
    /// a side path must [bump the allocation pointer](Self::bump_allocation_pointer) before it branches.
    pub(super) fn query(&mut self, helper: Helper, words: &[clif::Value], site: SiteId) -> clif::Value {
        assert!(self.unbumped.is_none(), "the allocation pointer lags behind at a call");
        self.call_keeping_registers(helper, words, self.has_floats, site);
        self.context_field(offset_of!(CodeContext, result))
    }

    /// Like [`Self::query`], but the helper may allocate. If it fills the nursery, the path's next check of the
    /// heap collects; `flow::may_allocate` must hold of the operation, so that a loop has such a check.
    pub(super) fn cold_call(&mut self, helper: Helper, words: &[clif::Value], site: SiteId) -> clif::Value {
        self.facts.unchecked_bytes = self.facts.unchecked_bytes.max(8);
        self.query(helper, words, site)
    }

    /// If `condition` holds, stops with the error that `helper` makes of up to four words.
    pub(super) fn fail_with(
        &mut self,
        condition: clif::Value,
        helper: Helper,
        words: &[clif::Value],
        site: SiteId,
    ) {
        self.leave_rarely(condition, |this| {
            // By way of memory, or the usual path would move values towards the registers that the call wants.
            let offsets = (offset_of!(CodeContext, arguments)..).step_by(8).take(words.len());
            offsets.clone().zip(words).for_each(|(offset, &word)| this.set_context_field(offset, word));
            let words: SmallVec<[_; HELPER_WORDS]> =
                offsets.map(|offset| this.context_field(offset)).collect();
            this.call_keeping_registers(helper, &words, false, site);
            this.noted(Note::Fail(Fault::Unreachable, site), |this| this.builder.ins().trap(TRAP));
        });
    }

    /// `quickly` jumps to its first block with the answer, or else to its second, where the helper is asked.
    pub(super) fn quickly_or_ask(
        &mut self,
        helper: Helper,
        words: &[clif::Value],
        site: SiteId,
        quickly: impl FnOnce(&mut Self, clif::Block, clif::Block),
    ) -> clif::Value {
        self.bump_allocation_pointer();
        let (done, ask) = (self.builder.create_block(), self.builder.create_block());
        quickly(self, done, ask);
        self.builder.switch_to_block(ask);
        let answer = self.query(helper, words, site);
        self.builder.ins().jump(done, &[answer.into()]);
        self.builder.switch_to_block(done);
        self.builder.append_block_param(done, I64)
    }

    pub(super) fn query_on(&mut self, helper: Helper, operands: [Operand; 2], site: SiteId) -> clif::Value {
        self.bump_allocation_pointer();
        let words = operands.map(|operand| self.operand(operand));
        self.query(helper, &words, site)
    }

    /// The function ignores the context, and finds its Floats where the convention has put them.
    pub(super) fn float_math(&mut self, builtin: Builtin, operands: &[Operand], site: SiteId) -> clif::Value {
        let unary = builtin.unary_float().map(|function| function as usize);
        let address = unary.or(builtin.binary_float().map(|function| function as usize));
        let mut arguments = self.helper_arguments(address.expect("the builtin works on Floats"), &[]);
        arguments.extend(operands.iter().map(|&operand| self.operand(operand)));
        let (trampoline, safepoint) =
            (self.program.mode.trampolines().helper, Safepoint::without_roots(site));
        let call = self.call_trampoline(trampoline, &arguments, Some(F64), (Reason::Query, safepoint));
        self.builder.inst_results(call)[0]
    }
}
