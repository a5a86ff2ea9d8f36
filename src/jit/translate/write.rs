//! Reading collections, and writing them and records in place.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{I32, I64};
use cranelift_codegen::ir::{self as clif, InstBuilder};
use ctsc_runtime::{Builtin, Context, STORE_ENTRY_BYTES, Value};

use super::{TRUSTED, Translator};
use crate::ir::{Form, LabelId, Layout, Operand, Repr, ShapeId, SiteId, Slot};
use crate::jit::helpers;
use crate::jit::instance::JitInstance;

/// A base, and an offset from it.
type Address = (clif::Value, i32);

#[derive(Clone, Copy)]
enum Barrier {
    ForPointer,
    /// Few Floats have a box.
    ForBoxedFloat,
}

impl Translator<'_> {
    fn slot_address(&mut self, object: clif::Value, number: Operand) -> Address {
        if let Operand::Int(number @ -1..0x100_0000) = number {
            return (object, Value::SLOTS_OFFSET + 8 * number as i32);
        }
        let number = self.operand(number);
        self.address_of(object, number)
    }

    fn address_of(&mut self, object: clif::Value, number: clif::Value) -> Address {
        let offset = self.builder.ins().ishl_imm_u(number, 2);
        (self.builder.ins().iadd(object, offset), Value::SLOTS_OFFSET)
    }

    fn count(&mut self, collection: clif::Value) -> clif::Value {
        self.builder.ins().load(I64, TRUSTED, collection, Value::FIELDS_OFFSET)
    }

    fn check_bounds(&mut self, array: clif::Value, slot: Slot, site: SiteId) {
        if slot.is_checked {
            let (index, length) = (self.operand(slot.number), self.count(array));
            let is_outside = self.builder.ins().icmp(IntCC::UnsignedGreaterThanOrEqual, index, length);
            self.fail_with(is_outside, helpers::out_of_range, &[index, array], site);
        }
    }

    pub(super) fn element(&mut self, collection: Operand, slot: Slot, site: SiteId) -> clif::Value {
        let collection = self.operand(collection);
        self.check_bounds(collection, slot, site);
        let (base, offset) = self.slot_address(collection, slot.number);
        self.builder.ins().load(I64, TRUSTED, base, offset)
    }

    /// The count of an object's words, doubled, and its owned bit.
    fn size_word(&mut self, object: clif::Value) -> clif::Value {
        self.builder.ins().load(I32, TRUSTED, object, Value::SIZE_OFFSET)
    }

    fn owned_bit(&mut self, size_word: clif::Value) -> clif::Value {
        self.builder.ins().band_imm_u(size_word, Value::OWNED as i64)
    }

    pub(super) fn own(&mut self, object: Operand, site: SiteId) -> clif::Value {
        self.bump_allocation_pointer();
        let object = self.operand(object);
        let size_word = self.size_word(object);
        let is_owned = self.owned_bit(size_word);
        self.choose(is_owned, |_| object, |this| this.cold_call(helpers::own, &[object], site))
    }

    pub(super) fn share(&mut self, value: Operand, unless_owned: Option<Operand>) {
        let (value, clear, done) = (self.operand(value), self.cold_block(), self.builder.create_block());
        if let Some(parent) = unless_owned {
            let parent = self.operand(parent);
            let size_word = self.size_word(parent);
            let is_owned = self.owned_bit(size_word);
            self.leave_if(is_owned, done);
        }
        let is_pointer = self.is_pointer(value);
        self.require(is_pointer, done);
        // The image is never owned, and must not be written.
        let size_word = self.size_word(value);
        let is_owned = self.owned_bit(size_word);
        self.builder.ins().brif(is_owned, clear, [], done, []);
        self.builder.switch_to_block(clear);
        let shared = self.builder.ins().bxor_imm_u(size_word, Value::OWNED as i64);
        self.builder.ins().store(TRUSTED, shared, value, Value::SIZE_OFFSET);
        self.builder.ins().jump(done, []);
        self.builder.switch_to_block(done);
    }

    /// Makes room for the write barrier, and says how likely storing `value` is to need one.
    fn prepare_barrier(&mut self, value: Operand, site: SiteId) -> Option<Barrier> {
        let may_be_young = value.value().filter(|&value| self.function[value] == Repr::Tagged);
        if may_be_young.is_some() {
            self.make_room(STORE_ENTRY_BYTES as u32, site);
        }
        // An old object must never point past the allocation pointer, even after an error.
        self.bump_allocation_pointer();
        may_be_young.map(|value| match self.function.forms.get(&value) {
            Some(Form::Float) => Barrier::ForBoxedFloat,
            _ => Barrier::ForPointer,
        })
    }

    /// Adds the slot to the store list if it is in an old object and now points to one that is not.
    fn barrier(&mut self, kind: Barrier, object: clif::Value, (base, offset): Address, value: clif::Value) {
        let (inspect, done) = (self.builder.create_block(), self.builder.create_block());
        match kind {
            Barrier::ForPointer => {
                let is_pointer = self.is_pointer(value);
                self.builder.ins().brif(is_pointer, inspect, [], done, []);
            }
            Barrier::ForBoxedFloat => {
                let is_small =
                    self.builder.ins().band_imm_u(value, (Value::FLOAT_BITS ^ Value::POINTER_BITS) as i64);
                self.builder.ins().brif(is_small, done, [], inspect, []);
                self.builder.set_cold_block(inspect);
            }
        }
        self.builder.switch_to_block(inspect);
        let heap = self.context_field(JitInstance::VM_OFFSET);
        let [start, bytes] = [offset_of!(Context, old_start), offset_of!(Context, old_bytes)]
            .map(|field| self.builder.ins().load(I64, TRUSTED, heap, field as i32));
        for (pointer, condition) in
            [(value, IntCC::UnsignedGreaterThanOrEqual), (object, IntCC::UnsignedLessThan)]
        {
            let distance = self.builder.ins().isub(pointer, start);
            let matters = self.builder.ins().icmp(condition, distance, bytes);
            let next = if let Barrier::ForBoxedFloat = kind {
                self.cold_block()
            } else {
                self.builder.create_block()
            };
            self.builder.ins().brif(matters, next, [], done, []);
            self.builder.switch_to_block(next);
        }
        let (next, list) = (self.allocation_pointer(), offset_of!(Context, store_list) as i32);
        let slot = self.builder.ins().iadd_imm_s(base, i64::from(offset));
        let previous = self.builder.ins().load(I64, TRUSTED, heap, list);
        self.builder.ins().store(TRUSTED, slot, next, Value::HEADER_OFFSET);
        self.builder.ins().store(TRUSTED, previous, next, Value::FIELDS_OFFSET);
        let entry = self.builder.ins().iadd_imm_s(next, i64::from(Value::HEADER_OFFSET));
        self.builder.ins().store(TRUSTED, entry, heap, list);
        self.unbumped = Some((next, STORE_ENTRY_BYTES as u32));
        self.bump_allocation_pointer();
        self.builder.ins().jump(done, []);
        self.builder.switch_to_block(done);
    }

    pub(super) fn store(
        &mut self,
        object: Operand,
        slot: Slot,
        value: Operand,
        is_owned: bool,
        site: SiteId,
    ) -> clif::Value {
        let barrier = self.prepare_barrier(value, site);
        let former = self.operand(object);
        self.check_bounds(former, slot, site);
        let object = if is_owned { former } else { self.own(object, site) };
        let (address, value) = (self.slot_address(object, slot.number), self.operand(value));
        self.builder.ins().store(TRUSTED, value, address.0, address.1);
        if let Some(kind) = barrier {
            self.barrier(kind, object, address, value);
        }
        object
    }

    pub(super) fn push(&mut self, sequence: Operand, value: Operand, site: SiteId) -> clif::Value {
        let barrier = self.prepare_barrier(value, site);
        let [sequence, value] = [sequence, value].map(|operand| self.operand(operand));
        let (grow, done) = (self.cold_block(), self.builder.create_block());
        let size_word = self.size_word(sequence);
        let is_owned = self.owned_bit(size_word);
        self.require(is_owned, grow);
        // The count takes a word, so two more must fit than there are. The owned bit breaks the tie.
        let (end, size) = (self.count(sequence), self.builder.ins().uextend(I64, size_word));
        let needed = self.builder.ins().iadd_imm_s(end, Value::int(2).bits() as i64);
        let has_room = self.builder.ins().icmp(IntCC::UnsignedLessThan, needed, size);
        self.require(has_room, grow);
        let (address, longer) =
            (self.address_of(sequence, end), self.builder.ins().iadd_imm_s(end, Value::int(1).bits() as i64));
        self.builder.ins().store(TRUSTED, value, address.0, address.1);
        self.builder.ins().store(TRUSTED, longer, sequence, Value::FIELDS_OFFSET);
        if let Some(kind) = barrier {
            self.barrier(kind, sequence, address, value);
        }
        self.builder.ins().jump(done, &[sequence.into()]);

        self.builder.switch_to_block(grow);
        let builtin = self.word(Builtin::ArrayPush as u64);
        let grown = self.cold_call(helpers::write, &[builtin, sequence, value, value], site);
        self.builder.ins().jump(done, &[grown.into()]);
        self.builder.switch_to_block(done);
        self.builder.append_block_param(done, I64)
    }

    pub(super) fn write(
        &mut self,
        builtin: Builtin,
        target: Operand,
        operands: &[Operand],
        site: SiteId,
    ) -> clif::Value {
        self.bump_allocation_pointer();
        let padded = |index: usize| operands.get(index).copied().unwrap_or(target);
        let [target, first, second] = [target, padded(0), padded(1)].map(|operand| self.operand(operand));
        let builtin = self.word(builtin as u64);
        self.cold_call(helpers::write, &[builtin, target, first, second], site)
    }

    /// Guesses that the record has no more labels than its type names.
    pub(super) fn field_slot(
        &mut self,
        record: Operand,
        label: LabelId,
        likely: ShapeId,
        site: SiteId,
    ) -> clif::Value {
        self.bump_allocation_pointer();
        let record = self.operand(record);
        let ask = |this: &mut Self| {
            let label = this.label(label);
            this.query(helpers::field_slot, &[record, label], site)
        };
        let Some(slot) = self.program.module.slot_of(likely, label) else { return ask(self) };
        let is_likely = self.has_tag(record, self.program.linked.tag(Layout::Record(likely), 0));
        self.choose(is_likely, |this| this.word(Value::int(slot).bits()), ask)
    }
}
