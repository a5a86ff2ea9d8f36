//! Reading Strings, in the layout that the runtime's `string` module gives.

use cranelift_codegen::ir::{self as clif, InstBuilder, types::I64};
use ctsc_runtime::Value;

use super::{TRUSTED, Translator};
use crate::ir::{Measure, Operand};

impl Translator<'_> {
    pub(super) fn measure(&mut self, measure: Measure, string: Operand) -> clif::Value {
        let string = self.operand(string);
        if measure == Measure::Key {
            return self.string_key(string);
        }
        let words = self.builder.ins().uload32(TRUSTED, string, Value::SIZE_OFFSET);
        let padded = self.builder.ins().ishl_imm_u(words, 3);
        let padding = self.builder.ins().uload8(I64, TRUSTED, string, Value::PADDING_OFFSET);
        let bytes = self.builder.ins().isub(padded, padding);
        if measure == Measure::Bytes {
            return bytes;
        }
        let not_ascii = self.builder.ins().sload8(I64, TRUSTED, string, Value::NOT_ASCII_OFFSET);
        self.builder.ins().bor(bytes, not_ascii)
    }

    pub(super) fn string_key(&mut self, string: clif::Value) -> clif::Value {
        let first = self.builder.ins().load(I64, TRUSTED, string, Value::FIELDS_OFFSET);
        let swapped = self.builder.ins().bswap(first);
        let bytes = self.builder.ins().band_imm_s(swapped, !0xff);
        let length = self.builder.ins().uload8(I64, TRUSTED, string, Value::KEYED_LENGTH_OFFSET);
        let both = self.builder.ins().bor(bytes, length);
        self.builder.ins().ushr_imm_u(both, 1)
    }

    pub(super) fn character(&mut self, string: Operand, index: Operand) -> clif::Value {
        let (string, index) = (self.operand(string), self.untagged(index));
        let address = self.builder.ins().iadd(string, index);
        let code = self.builder.ins().uload8(I64, TRUSTED, address, Value::FIELDS_OFFSET);
        let (offset, first) = (self.builder.ins().ishl_imm_u(code, 4), self.word(Value::character(0).bits()));
        self.builder.ins().iadd(first, offset)
    }
}
