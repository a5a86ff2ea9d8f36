//! Making and forcing suspensions, by the protocol of the runtime's `codata` module, which takes the rare cases.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{self as clif, InstBuilder, types::I64};
use ctsc_runtime::{Kind, Tag, Value, Vm};

use super::{TRUSTED, Translator};
use crate::ir::{Operand, SiteId};
use crate::jit::{helpers, instance::JitInstance};

impl Translator<'_> {
    pub(super) fn suspend(&mut self, codatatype: u32, body: Operand, site: SiteId) -> clif::Value {
        self.allocate(Tag::new(Kind::Suspension, codatatype), 0, &[body], site)
    }

    pub(super) fn instance_field(&mut self, offset: usize) -> clif::Value {
        let vm = self.context_field(offset_of!(JitInstance, vm));
        self.builder.ins().load(I64, TRUSTED, vm, offset as i32)
    }

    pub(super) fn force_begin(&mut self, suspension: Operand, site: SiteId) -> clif::Value {
        let state = self.load_field(suspension, 0);
        let suspension = self.operand(suspension);
        self.quickly_or_ask(helpers::force_begin, &[suspension], site, |this, done, ask| {
            this.require_objects(&[state], ask);
            let (is_cell, unforced) = (this.has_kind(state, Kind::Cell), this.builder.create_block());
            this.builder.ins().brif(is_cell, done, &[state.into()], unforced, []);
            this.builder.switch_to_block(unforced);
            let is_body = this.has_kind(state, Kind::Closure);
            this.require(is_body, ask);
            let running = this.instance_field(offset_of!(Vm, context.failures));
            this.builder.ins().store(TRUSTED, running, suspension, Value::FIELDS_OFFSET);
            this.builder.ins().jump(done, &[state.into()]);
        })
    }

    pub(super) fn force_finish(&mut self, suspension: Operand, result: Operand, site: SiteId) -> clif::Value {
        let (suspension, result) = (self.operand(suspension), self.operand(result));
        self.quickly_or_ask(helpers::force_finish, &[suspension, result], site, |this, done, ask| {
            this.require_objects(&[result], ask);
            let is_cell = this.has_kind(result, Kind::Cell);
            this.require(is_cell, ask);
            let start = this.instance_field(offset_of!(Vm, context.stretch_start));
            let end = this.allocation_pointer();
            for (low, high) in [(start, suspension), (suspension, end)] {
                let is_below = this.builder.ins().icmp(IntCC::UnsignedLessThan, low, high);
                this.require(is_below, ask);
            }
            this.builder.ins().store(TRUSTED, result, suspension, Value::FIELDS_OFFSET);
            this.builder.ins().jump(done, &[result.into()]);
        })
    }
}
