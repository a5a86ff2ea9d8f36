//! Tests and switches.

use cranelift_codegen::ir::condcodes::{FloatCC, IntCC};
use cranelift_codegen::ir::types::{I8, I32, I64};
use cranelift_codegen::ir::{self as clif, InstBuilder, JumpTableData};
use ctsc_runtime::{Kind, Tag, Value};

use super::{TRUSTED, Translator};
use crate::ir::{self, BlockId, Class, Comparison, Operand, Others, SiteId, Test};
use crate::jit::helpers;
use crate::jit::note::{Fault, Note};

/// Up to so many comparisons are faster than a jump through a table.
const MAX_COMPARISONS: usize = 4;
/// A table is used if it needs at most so many entries for each case.
const MAX_ENTRIES_PER_CASE: u64 = 6;

/// Set in a constructor without fields, and clear in a pointer.
const IMMEDIATE_BIT: i64 = (Value::IMMEDIATE_BITS ^ Value::POINTER_BITS) as i64;

type Case = (i64, clif::Block);

impl Translator<'_> {
    pub(super) fn branch(&mut self, test: Test, yes: BlockId, no: BlockId, site: SiteId) {
        let choice = self.flow.choice(self.function, test, yes, no);
        if let Some(choice) = &choice {
            self.prepare_jump(choice.target, self.function[yes].site);
        }
        let condition = match test {
            Test::Int(comparison, left, right) => {
                let (left, right) = (self.operand(left), self.operand(right));
                let code = match comparison {
                    Comparison::Equal => IntCC::Equal,
                    Comparison::Less => IntCC::SignedLessThan,
                    Comparison::LessOrEqual => IntCC::SignedLessThanOrEqual,
                };
                self.builder.ins().icmp(code, left, right)
            }
            Test::Float(comparison, left, right) => {
                let (left, right) = (self.operand(left), self.operand(right));
                let code = match comparison {
                    Comparison::Equal => FloatCC::Equal,
                    Comparison::Less => FloatCC::LessThan,
                    Comparison::LessOrEqual => FloatCC::LessThanOrEqual,
                };
                self.builder.ins().fcmp(code, left, right)
            }
            Test::HasField(record, label) => {
                let (record, label) = (self.operand(record), self.label(label));
                self.query(helpers::has_field, &[record, label], site)
            }
            Test::HasShape(record, shape) => {
                let record = self.operand(record);
                self.has_tag(record, self.program.linked.shapes[shape.index()])
            }
            Test::Is(class, value) => {
                let value = self.operand(value);
                let (yes, no) = (self.edge(yes), self.edge(no));
                return self.branch_on_class(class, value, yes, no);
            }
        };
        if let Some(choice) = choice {
            let mut passed = Vec::new();
            for (&if_so, &if_not) in choice.if_so.iter().zip(choice.if_not) {
                let mut value = self.operand(if_so);
                if if_so != if_not {
                    let other = self.operand(if_not);
                    value = self.builder.ins().select(condition, value, other);
                }
                passed.push(value.into());
            }
            return self.join(choice.target, passed);
        }
        let (yes, no) = (self.edge(yes), self.edge(no));
        self.builder.ins().brif(condition, yes, [], no, []);
    }

    fn go_to(&mut self, target: clif::Block) {
        self.builder.ins().jump(target, []);
    }

    /// Goes on in a new block if `condition` holds.
    pub(super) fn require(&mut self, condition: clif::Value, otherwise: clif::Block) {
        let next = self.builder.create_block();
        self.builder.ins().brif(condition, next, [], otherwise, []);
        self.builder.switch_to_block(next);
    }

    /// Goes on in a new block unless `condition` holds.
    pub(super) fn leave_if(&mut self, condition: clif::Value, target: clif::Block) {
        let next = self.builder.create_block();
        self.builder.ins().brif(condition, target, [], next, []);
        self.builder.switch_to_block(next);
    }

    /// Whether the bits of `mask` in `word` are `bits`.
    pub(super) fn has_bits(&mut self, word: clif::Value, mask: i64, bits: u64) -> clif::Value {
        let difference = if bits == 0 { word } else { self.builder.ins().iadd_imm_s(word, -(bits as i64)) };
        let low = self.builder.ins().band_imm_s(difference, mask);
        self.builder.ins().icmp_imm_s(IntCC::Equal, low, 0)
    }

    pub(super) fn is_pointer(&mut self, word: clif::Value) -> clif::Value {
        self.has_bits(word, 7, Value::POINTER_BITS)
    }

    pub(super) fn require_objects(&mut self, words: &[clif::Value], otherwise: clif::Block) {
        for &word in words {
            let is_pointer = self.is_pointer(word);
            self.require(is_pointer, otherwise);
        }
    }

    pub(super) fn object_tag(&mut self, object: clif::Value) -> clif::Value {
        self.builder.ins().load(I32, TRUSTED, object, Value::TAG_OFFSET)
    }

    pub(super) fn has_kind(&mut self, object: clif::Value, kind: Kind) -> clif::Value {
        let found = self.builder.ins().load(I8, TRUSTED, object, Value::KIND_OFFSET);
        self.builder.ins().icmp_imm_u(IntCC::Equal, found, kind as i64)
    }

    pub(super) fn has_tag(&mut self, object: clif::Value, tag: Tag) -> clif::Value {
        let found = self.object_tag(object);
        self.builder.ins().icmp_imm_u(IntCC::Equal, found, i64::from(tag.0))
    }

    fn branch_on_class(&mut self, class: Class, value: clif::Value, yes: clif::Block, no: clif::Block) {
        let without_object = match class {
            Class::Int | Class::Immediate => Some(self.has_bits(value, 1, 0)),
            Class::Float => Some(self.has_bits(value, 3, Value::FLOAT_BITS)),
            _ => None,
        };
        if let Some(holds) = without_object {
            self.leave_if(holds, yes);
        }
        if !matches!(class, Class::Int | Class::Immediate) {
            let is_pointer = self.is_pointer(value);
            self.require(is_pointer, no);
        }
        let holds = match class {
            Class::Int => return self.go_to(no),
            Class::Immediate => self.has_bits(value, 7, Value::IMMEDIATE_BITS),
            Class::Float => self.has_tag(value, Tag::FLOAT),
            Class::String => self.has_kind(value, Kind::String),
            Class::Tuple(components) => self.has_tag(value, Tag::tuple(components as usize)),
            Class::Record => self.has_kind(value, Kind::Record),
            Class::Collection(kind) => self.has_tag(value, kind.tag()),
            Class::Packed(sort) => self.has_tag(value, sort.tag()),
            Class::Host(index) => self.has_tag(value, Tag::new(Kind::Host, index)),
            Class::Suspension(None) => self.has_kind(value, Kind::Suspension),
            Class::Suspension(Some(index)) => self.has_tag(value, Tag::new(Kind::Suspension, index)),
            Class::Function(arity) => {
                let is_closure = self.has_kind(value, Kind::Closure);
                self.require(is_closure, no);
                let tag = self.builder.ins().uload32(TRUSTED, value, Value::TAG_OFFSET);
                let function = self.builder.ins().band_imm_u(tag, i64::from(Tag::INDEX_LIMIT));
                let offset = self.builder.ins().ishl_imm_u(function, 2);
                let arities = self.word(self.program.linked.image.arities.as_ptr() as u64);
                let address = self.builder.ins().iadd(arities, offset);
                let found = self.builder.ins().load(I32, TRUSTED, address, 0);
                self.builder.ins().icmp_imm_u(IntCC::Equal, found, i64::from(arity))
            }
        };
        self.builder.ins().brif(holds, yes, [], no, []);
    }

    pub(super) fn switch_int(&mut self, value: Operand, cases: &[(i64, BlockId)], default: BlockId) {
        let value = self.operand(value);
        let cases: Vec<_> = cases.iter().map(|&(number, target)| (number << 1, self.edge(target))).collect();
        let default = self.edge(default);
        self.dispatch(value, 1, &cases, Some(default));
    }

    pub(super) fn switch(
        &mut self,
        value: Operand,
        cases: &[(ir::Tag, BlockId)],
        default: Option<(Others, BlockId)>,
    ) {
        let value = self.operand(value);
        let (mut immediates, mut cells) = (Vec::new(), Vec::new());
        for &(tag, target) in cases {
            match self.program.module.has_fields(tag) {
                true => cells.push((i64::from(tag.0), self.edge(target))),
                false => immediates.push((Value::immediate(Tag(tag.0)).bits() as i64, self.edge(target))),
            }
        }
        let nothing = Others { immediates: false, cells: false, non_constructors: false };
        let others = default.map_or(nothing, |(others, _)| others);
        let default = default.map(|(_, target)| self.edge(target));
        if cells.is_empty() {
            return self.dispatch(value, 3, &immediates, default);
        }

        let other_word = default.filter(|_| others.immediates || others.non_constructors);
        let other_object =
            default.filter(|_| others.cells || others.non_constructors || other_word.is_none());
        if !immediates.is_empty() || other_word.is_some() {
            let is_pointer = match others.non_constructors {
                true => self.is_pointer(value),
                false => self.has_bits(value, IMMEDIATE_BIT, 0),
            };
            let only_word = sole_target(&immediates, other_word);
            let only_object = sole_target(&cells, other_object);
            let words = only_word.unwrap_or_else(|| self.builder.create_block());
            let objects = only_object.unwrap_or_else(|| self.builder.create_block());
            self.builder.ins().brif(is_pointer, objects, [], words, []);
            if only_word.is_none() {
                self.builder.switch_to_block(words);
                self.dispatch(value, 3, &immediates, other_word);
            }
            if only_object.is_some() {
                return;
            }
            self.builder.switch_to_block(objects);
        }
        let tag = self.object_tag(value);
        self.dispatch(tag, 0, &cells, other_object);
    }

    /// Jumps by `key`. The cases are sorted, and differ by multiples of `1 << shift`. Without a default,
    /// they are all that can arrive.
    fn dispatch(&mut self, key: clif::Value, shift: u32, cases: &[Case], default: Option<clif::Block>) {
        let Some(fallback) = default.or(cases.last().map(|case| case.1)) else {
            return self.fail(Fault::Unreachable, SiteId::NONE);
        };
        let distinct: Vec<Case> = cases.iter().copied().filter(|case| case.1 != fallback).collect();
        if distinct.len() <= MAX_COMPARISONS {
            let Some((&(last_constant, last_target), earlier)) = distinct.split_last() else {
                return self.go_to(fallback);
            };
            for &(constant, target) in earlier {
                let matches = self.builder.ins().icmp_imm_s(IntCC::Equal, key, constant);
                self.leave_if(matches, target);
            }
            let matches = self.builder.ins().icmp_imm_s(IntCC::Equal, key, last_constant);
            self.builder.ins().brif(matches, last_target, [], fallback, []);
            return;
        }

        let first = cases[0].0;
        let index_of = |constant: i64| constant.abs_diff(first) >> shift;
        let last_index = index_of(cases[cases.len() - 1].0);
        if last_index >= MAX_ENTRIES_PER_CASE * cases.len() as u64 {
            let (lower, upper) = cases.split_at(cases.len() / 2);
            let lower_block = self.builder.create_block();
            let is_lower = self.builder.ins().icmp_imm_s(IntCC::SignedLessThan, key, upper[0].0);
            self.leave_if(is_lower, lower_block);
            self.dispatch(key, shift, upper, default);
            self.builder.switch_to_block(lower_block);
            return self.dispatch(key, shift, lower, default);
        }

        // Rotating makes a word with the wrong low bits too large.
        let mut index = self.builder.ins().iadd_imm_s(key, first.wrapping_neg());
        if shift > 0 {
            index = self.builder.ins().rotr_imm_u(index, i64::from(shift));
        }
        if let Some(default) = default {
            let in_range =
                self.builder.ins().icmp_imm_u(IntCC::UnsignedLessThanOrEqual, index, last_index as i64);
            self.require(in_range, default);
        }
        if self.builder.func.dfg.value_type(index) == I64 {
            index = self.builder.ins().ireduce(I32, index);
        }
        let mut targets = vec![fallback; last_index as usize + 1];
        for &(constant, target) in cases {
            targets[index_of(constant) as usize] = target;
        }
        let flow = &mut self.builder.func.dfg;
        let entries: Vec<_> = targets.into_iter().map(|target| flow.block_call(target, &[])).collect();
        let table = JumpTableData::new(flow.block_call(fallback, &[]), &entries);
        let table = self.builder.create_jump_table(table);
        let note = Note::Table { entries: entries.len() as u32 + 1 };
        self.noted(note, |this| this.builder.ins().br_table(index, table));
    }
}

/// The block that all of `cases` and `default` lead to, if there is just one.
fn sole_target(cases: &[Case], default: Option<clif::Block>) -> Option<clif::Block> {
    let mut targets = cases.iter().map(|case| case.1).chain(default);
    targets.next().filter(|&first| targets.all(|target| target == first))
}
