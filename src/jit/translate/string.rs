//! Reading Strings, in the layout that the runtime's `string` module gives.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::{self as clif, InstBuilder, types::I64};
use ctsc_runtime::{Tag, Value, Vm, Window, Windows};

use super::{TRUSTED, Translator};
use crate::ir::{Measure, Operand, SiteId};
use crate::jit::helpers;

impl Translator<'_> {
    /// Gives a block for a String whose tag has any of `bits`, and goes on in a new one for any other.
    fn set_aside(&mut self, tag: clif::Value, bits: u32) -> clif::Block {
        let (aside, lacks) = (self.builder.create_block(), self.has_bits(tag, bits.into(), 0));
        self.require(lacks, aside);
        aside
    }

    /// Jumps to `done` with `result`, and goes on in `next`.
    fn give(&mut self, result: clif::Value, done: clif::Block, next: clif::Block) {
        self.builder.ins().jump(done, &[result.into()]);
        self.builder.switch_to_block(next);
    }

    pub(super) fn measure(&mut self, measure: Measure, string: Operand) -> clif::Value {
        let string = self.operand(string);
        if measure == Measure::Key {
            return self.string_key(string);
        }
        let (tag, done) = (self.object_tag(string), self.builder.create_block());
        let view = self.set_aside(tag, Tag::VIEW_BIT);
        let words = self.builder.ins().uload32(TRUSTED, string, Value::SIZE_OFFSET);
        let padded = self.builder.ins().ishl_imm_u(words, 3);
        let padding = self.builder.ins().uload8(I64, TRUSTED, string, Value::PADDING_OFFSET);
        let mut size = self.builder.ins().isub(padded, padding);
        if measure == Measure::Length {
            let continuations = self.builder.ins().uload8(I64, TRUSTED, string, Value::CONTINUATIONS_OFFSET);
            let doubled = self.builder.ins().iadd(continuations, continuations);
            size = self.builder.ins().isub(size, doubled);
        }
        self.give(size, done, view);

        let field =
            if measure == Measure::Length { Value::VIEW_LENGTH_OFFSET } else { Value::VIEW_BYTES_OFFSET };
        let size = self.builder.ins().load(I64, TRUSTED, string, field);
        self.give(size, done, done);
        self.builder.append_block_param(done, I64)
    }

    pub(super) fn string_key(&mut self, string: clif::Value) -> clif::Value {
        let first = self.builder.ins().load(I64, TRUSTED, string, Value::FIELDS_OFFSET);
        let swapped = self.builder.ins().bswap(first);
        let bytes = self.builder.ins().band_imm_s(swapped, !0xff);
        let length = self.builder.ins().uload8(I64, TRUSTED, string, Value::KEYED_LENGTH_OFFSET);
        let both = self.builder.ins().bor(bytes, length);
        self.builder.ins().ushr_imm_u(both, 1)
    }

    fn byte_at(&mut self, object: clif::Value, offset: clif::Value) -> clif::Value {
        let address = self.builder.ins().iadd(object, offset);
        self.builder.ins().uload8(I64, TRUSTED, address, Value::FIELDS_OFFSET)
    }

    /// What `ascii` makes of the code point at `index` in an ASCII String, or `any` of that in another.
    fn with_code_point(
        &mut self,
        string: Operand,
        index: Operand,
        ascii: impl Fn(&mut Self, clif::Value) -> clif::Value,
        any: impl FnOnce(&mut Self, clif::Value) -> clif::Value,
    ) -> clif::Value {
        self.bump_allocation_pointer();
        let (string, index) = (self.operand(string), self.untagged(index));
        let (tag, done) = (self.object_tag(string), self.builder.create_block());
        let unusual = self.set_aside(tag, Tag::VIEW_BIT | Tag::NOT_ASCII_BITS);
        let code = self.byte_at(string, index);
        let result = ascii(self, code);
        self.give(result, done, unusual);

        let not_ascii = self.set_aside(tag, Tag::NOT_ASCII_BITS);
        let [source, start] = [Value::VIEW_SOURCE_OFFSET, Value::VIEW_START_OFFSET]
            .map(|field| self.builder.ins().load(I64, TRUSTED, string, field));
        let first = self.builder.ins().iadd(source, start);
        let code = self.byte_at(first, index);
        let result = ascii(self, code);
        self.give(result, done, not_ascii);

        let code = self.code_point_in_window(string, index);
        let result = any(self, code);
        self.give(result, done, done);
        self.builder.append_block_param(done, I64)
    }

    fn code_point_in_window(&mut self, string: clif::Value, index: clif::Value) -> clif::Value {
        let block = self.builder.ins().ushr_imm_u(index, i64::from(Window::POINTS.ilog2()));
        let sum = self.builder.ins().iadd(string, block);
        let square = self.builder.ins().imul(sum, sum);
        let mixed = self.builder.ins().imul_imm_s(square, Windows::MIXER as i64);
        let slot = self.builder.ins().ushr_imm_u(mixed, i64::from(64 - Windows::BITS));
        let offset = self.builder.ins().imul_imm_s(slot, size_of::<Window>() as i64);
        let windows = self.instance_field(offset_of!(Vm, context.windows));
        let window = self.builder.ins().iadd(windows, offset);
        let keys = [(offset_of!(Window, string), string), (offset_of!(Window, block), block)];
        let [other_string, other_block] = keys.map(|(field, wanted)| {
            let found = self.builder.ins().load(I64, TRUSTED, window, field as i32);
            self.builder.ins().bxor(found, wanted)
        });
        let difference = self.builder.ins().bor(other_string, other_block);
        let hit = self.builder.ins().icmp_imm_s(IntCC::Equal, difference, 0);
        let decoded = |this: &mut Self| {
            let place = this.builder.ins().band_imm_u(index, Window::POINTS as i64 - 1);
            let offset = this.builder.ins().ishl_imm_u(place, 2);
            let address = this.builder.ins().iadd(window, offset);
            let entry = this.builder.ins().uload32(TRUSTED, address, offset_of!(Window, entries) as i32);
            this.builder.ins().ushr_imm_u(entry, i64::from(Window::CODE_SHIFT))
        };
        self.choose(hit, decoded, |this| {
            let index = this.builder.ins().iadd(index, index);
            let code = this.query(helpers::code_point, &[string, index], SiteId::NONE);
            this.builder.ins().ushr_imm_u(code, 1)
        })
    }

    pub(super) fn code_point(&mut self, string: Operand, index: Operand) -> clif::Value {
        let tagged = |this: &mut Self, code| this.builder.ins().iadd(code, code);
        self.with_code_point(string, index, tagged, tagged)
    }

    pub(super) fn character(&mut self, string: Operand, index: Operand, site: SiteId) -> clif::Value {
        let ascii = |this: &mut Self, code| {
            let (offset, first) =
                (this.builder.ins().ishl_imm_u(code, 4), this.word(Value::character(0).bits()));
            this.builder.ins().iadd(first, offset)
        };
        self.with_code_point(string, index, ascii, |this, code| {
            let is_ascii = this.builder.ins().icmp_imm_u(IntCC::UnsignedLessThan, code, 0x80);
            this.choose(
                is_ascii,
                |this| ascii(this, code),
                |this| {
                    let code = this.builder.ins().iadd(code, code);
                    this.cold_call(helpers::character, &[code], site)
                },
            )
        })
    }
}
