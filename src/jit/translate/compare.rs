//! `==` and `compare` on values of any kind. Most keys of tables are Strings or tuples that differ early,
//! and those are told apart without a call.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::I64;
use cranelift_codegen::ir::{self as clif, InstBuilder};
use ctsc_runtime::{Kind, Tag, Value};

use super::{TRUSTED, Translator};
use crate::ir::{Operand, SiteId};
use crate::jit::helpers;

type Pair = [clif::Value; 2];

impl Translator<'_> {
    fn load_both(&mut self, pair: Pair, offset: i32) -> Pair {
        pair.map(|object| self.builder.ins().load(I64, TRUSTED, object, offset))
    }

    /// Jumps to `target` with `arguments` if the words differ, and else goes on in a new block.
    fn leave_unless_same(&mut self, [left, right]: Pair, target: clif::Block, arguments: &[clif::BlockArg]) {
        let (same, next) = (self.builder.ins().icmp(IntCC::Equal, left, right), self.builder.create_block());
        self.builder.ins().brif(same, next, [], target, arguments);
        self.builder.switch_to_block(next);
    }

    fn answer(&mut self, done: clif::Block, answer: Value) {
        let answer = self.word(answer.bits());
        self.builder.ins().jump(done, &[answer.into()]);
    }

    pub(super) fn equal(&mut self, left: Operand, right: Operand, site: SiteId) -> clif::Value {
        let pair = [left, right].map(|operand| self.operand(operand));
        self.quickly_or_ask(helpers::equal, &pair, site, |this, done, ask| {
            this.require_objects(&pair, ask);
            let [unlike, no_string, differ] = [(); 3].map(|()| this.builder.create_block());
            let headers = this.load_both(pair, Value::HEADER_OFFSET);
            this.leave_unless_same(headers, unlike, &[]);
            let is_string = this.has_kind(pair[0], Kind::String);
            this.require(is_string, ask);
            let words = this.load_both(pair, Value::FIELDS_OFFSET);
            this.leave_unless_same(words, differ, &[]);
            let size = this.builder.ins().uload32(TRUSTED, pair[0], Value::SIZE_OFFSET);
            let [same, longer] = [(); 2].map(|()| this.builder.create_block());
            let is_one_word = this.builder.ins().icmp_imm_u(IntCC::Equal, size, Value::int(1).bits() as i64);
            this.builder.ins().brif(is_one_word, same, [], longer, []);
            this.builder.switch_to_block(longer);
            let is_two_words = this.builder.ins().icmp_imm_u(IntCC::Equal, size, Value::int(2).bits() as i64);
            this.require(is_two_words, ask);
            let words = this.load_both(pair, Value::FIELDS_OFFSET + 8);
            this.leave_unless_same(words, differ, &[]);
            this.builder.ins().jump(same, []);
            this.builder.switch_to_block(same);
            this.answer(done, Value::TRUE);

            this.builder.switch_to_block(unlike);
            let is_string = this.has_kind(pair[0], Kind::String);
            this.require(is_string, no_string);
            // A view may have the text of a flat String.
            let either = this.builder.ins().bor(headers[0], headers[1]);
            let are_flat = this.has_bits(either, i64::from(Tag::VIEW_BIT) << 32, 0);
            this.builder.ins().brif(are_flat, differ, [], ask, []);
            this.builder.switch_to_block(no_string);
            // Two cells of codata are an error, whatever their constructors.
            let kind = if this.program.module.codatatypes.is_empty() { Kind::Cell } else { Kind::Tuple };
            let is_plain = this.has_kind(pair[0], kind);
            this.builder.ins().brif(is_plain, differ, [], ask, []);
            this.builder.switch_to_block(differ);
            this.answer(done, Value::FALSE);
        })
    }

    pub(super) fn compare(&mut self, left: Operand, right: Operand, site: SiteId) -> clif::Value {
        let pair = [left, right].map(|operand| self.operand(operand));
        self.quickly_or_ask(helpers::compare, &pair, site, |this, done, ask| {
            this.require_objects(&pair, ask);
            let (no_string, differ) = (this.builder.create_block(), this.builder.create_block());
            for (object, otherwise) in pair.into_iter().zip([no_string, ask]) {
                let is_string = this.has_kind(object, Kind::String);
                this.require(is_string, otherwise);
            }
            let keys = pair.map(|string| this.string_key(string));
            this.leave_unless_same(keys, differ, &keys.map(Into::into));
            this.builder.ins().jump(ask, []);

            this.builder.switch_to_block(no_string);
            for object in pair {
                let is_tuple = this.has_kind(object, Kind::Tuple);
                this.require(is_tuple, ask);
            }
            for offset in [Value::FIELDS_OFFSET, Value::FIELDS_OFFSET + 8] {
                let fields = this.load_both(pair, offset);
                let both = this.builder.ins().bor(fields[0], fields[1]);
                let are_ints = this.has_bits(both, 1, 0);
                this.require(are_ints, ask);
                this.leave_unless_same(fields, differ, &fields.map(Into::into));
            }
            this.builder.ins().jump(ask, []);

            this.builder.switch_to_block(differ);
            let [left, right] = [(); 2].map(|()| this.builder.append_block_param(differ, I64));
            let [less, greater] = [Value::LESS, Value::GREATER].map(|answer| this.word(answer.bits()));
            let is_less = this.builder.ins().icmp(IntCC::SignedLessThan, left, right);
            let answer = this.builder.ins().select(is_less, less, greater);
            this.builder.ins().jump(done, &[answer.into()]);
        })
    }
}
