//! Making and reading objects.
//!
//! An object is written at the allocation pointer without asking. The heap is checked later, at the next
//! call, return or loop header, for all that the path has allocated.

use std::mem::offset_of;

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{F64, I32, I64};
use cranelift_codegen::ir::{self as clif, InstBuilder, MemFlagsData};
use ctsc_runtime::{Tag, Value};

use super::{TRUSTED, Translator};
use crate::ir::{GlobalId, LabelId, Layout, Operand, ShapeId, SiteId};
use crate::jit::context::{CodeContext, FieldCache};
use crate::jit::helpers;
use crate::jit::note::HEAP_SLACK;

const BOXED_FLOAT_BYTES: u32 = 16;

fn field_offset(index: usize) -> i32 {
    Value::FIELDS_OFFSET + 8 * index as i32
}

impl Translator<'_> {
    /// Makes sure that the current instruction can allocate so many bytes.
    pub(super) fn make_room(&mut self, bytes: u32, site: SiteId) {
        if bytes > HEAP_SLACK {
            let safepoint = self.spill_all(site);
            let bytes = self.word(bytes.into());
            self.call_helper(helpers::make_room, &[bytes], safepoint);
            self.facts.unchecked_bytes = 0;
            return;
        }
        if self.facts.unchecked_bytes + bytes > HEAP_SLACK {
            self.check_heap_now(site);
        }
        self.facts.unchecked_bytes += bytes;
    }

    /// Writes the header of an object. Gives a base, and the offset from it to the object.
    fn begin_object(&mut self, header: u64, words: usize) -> (clif::Value, i32) {
        let (base, offset) = self.unbumped.unwrap_or_else(|| (self.allocation_pointer(), 0));
        self.unbumped = Some((base, offset + 8 + 8 * words as u32));
        let header = self.word(header);
        self.builder.ins().store(TRUSTED, header, base, offset as i32 + Value::HEADER_OFFSET);
        (base, offset as i32)
    }

    pub(super) fn allocate(&mut self, tag: Tag, owned: u64, fields: &[Operand], site: SiteId) -> clif::Value {
        self.make_room(8 + 8 * fields.len() as u32, site);
        let (base, offset) = self.begin_object(tag.header(fields.len()) | owned, fields.len());
        for (index, &field) in fields.iter().enumerate() {
            let value = self.operand(field);
            self.builder.ins().store(TRUSTED, value, base, offset + field_offset(index));
        }
        if offset == 0 { base } else { self.builder.ins().iadd_imm_s(base, i64::from(offset)) }
    }

    pub(super) fn fill(&mut self, cell: Operand, index: Operand, value: Operand) {
        // An old object must never point past the allocation pointer, even after an error.
        self.bump_allocation_pointer();
        let (address, offset) = self.element_address(cell, index);
        let value = self.operand(value);
        self.builder.ins().store(TRUSTED, value, address, offset);
    }

    fn element_address(&mut self, object: Operand, index: Operand) -> (clif::Value, i32) {
        let object = self.operand(object);
        if let Operand::Int(index @ 0..0x100_0000) = index {
            return (object, field_offset(index as usize));
        }
        let index = self.operand(index);
        let offset = self.builder.ins().ishl_imm_u(index, 2);
        (self.builder.ins().iadd(object, offset), Value::FIELDS_OFFSET)
    }

    pub(super) fn load_field(&mut self, object: Operand, index: u32) -> clif::Value {
        let (address, offset) = self.element_address(object, Operand::Int(index.into()));
        self.builder.ins().load(I64, TRUSTED, address, offset)
    }

    pub(super) fn box_float(&mut self, float: Operand, site: SiteId) -> clif::Value {
        self.make_room(BOXED_FLOAT_BYTES, site);
        self.bump_allocation_pointer();
        let float = self.operand(float);
        let bits = self.builder.ins().bitcast(I64, MemFlagsData::new(), float);
        let biased = self.builder.ins().iadd_imm_s(bits, Value::FLOAT_BIAS as i64);
        let word = self.builder.ins().rotl_imm_u(biased, i64::from(Value::FLOAT_ROTATION));
        let fits = self.has_bits(word, 3, Value::FLOAT_BITS);
        let boxed = |this: &mut Self| {
            let (object, _) = this.begin_object(Tag::FLOAT.header(1), 1);
            this.builder.ins().store(TRUSTED, float, object, Value::FIELDS_OFFSET);
            this.bump_allocation_pointer();
            object
        };
        self.choose(fits, |_| word, boxed)
    }

    pub(super) fn unbox_float(&mut self, word: Operand) -> clif::Value {
        let word = self.operand(word);
        let is_small = self.builder.ins().band_imm_u(word, (Value::FLOAT_BITS ^ Value::POINTER_BITS) as i64);
        let small = |this: &mut Self| {
            let biased = this.builder.ins().rotr_imm_u(word, i64::from(Value::FLOAT_ROTATION));
            let bits = this.builder.ins().iadd_imm_s(biased, -(Value::FLOAT_BIAS as i64));
            this.builder.ins().bitcast(F64, MemFlagsData::new(), bits)
        };
        self.choose(is_small, small, |this| this.builder.ins().load(F64, TRUSTED, word, Value::FIELDS_OFFSET))
    }

    pub(super) fn label(&mut self, label: LabelId) -> clif::Value {
        self.word(self.program.linked.labels[label.index()].bits())
    }

    /// Each instance remembers, for each such instruction, the last shape and the field's place in it.
    pub(super) fn labelled_field(&mut self, record: Operand, label: LabelId, site: SiteId) -> clif::Value {
        self.bump_allocation_pointer();
        let index = self.next_cache;
        self.next_cache += 1;
        let part = |offset: usize| (index as usize * size_of::<FieldCache>() + offset) as i32;
        let record = self.operand(record);
        let caches = self.context_field(offset_of!(CodeContext, field_caches));
        let shape = self.object_tag(record);
        let cached = self.builder.ins().load(I32, TRUSTED, caches, part(offset_of!(FieldCache, shape)));
        let hit = self.builder.ins().icmp(IntCC::Equal, shape, cached);
        let known = |this: &mut Self| {
            let offset = this.builder.ins().uload32(TRUSTED, caches, part(offset_of!(FieldCache, offset)));
            let address = this.builder.ins().iadd(record, offset);
            this.builder.ins().load(I64, TRUSTED, address, Value::FIELDS_OFFSET)
        };
        self.choose(hit, known, |this| {
            let words = [record, this.label(label), this.word(index.into())];
            this.query(helpers::field, &words, site)
        })
    }

    pub(super) fn update(
        &mut self,
        record: Operand,
        labels: ShapeId,
        values: &[Operand],
        site: SiteId,
    ) -> clif::Value {
        let shape = self.program.linked.tag(Layout::Record(labels), values.len());
        self.call_runtime(helpers::update, shape.0, &[&[record], values].concat(), site)
    }

    pub(super) fn global(&mut self, global: GlobalId) -> clif::Value {
        let globals = self.context_field(offset_of!(CodeContext, globals));
        self.builder.ins().load(I64, TRUSTED, globals, 8 * global.0 as i32)
    }
}
