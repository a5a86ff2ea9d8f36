//! Records whose labels are known only at run time.
//!
//! A set of labels that the image has a shape for always gets that shape. Any other set is an array in the
//! heap, which records share and the collector frees, so an instance keeps no table that could grow.

use smallvec::SmallVec;

use super::Vm;
use crate::{
    trap::Trap,
    value::{Tag, Value},
};

type Values = SmallVec<[Value; 16]>;

/// A set of labels. Unless it is static, it is good only until the next safepoint.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shape {
    tag: Tag,
    /// For a shape that is not static, the array of labels, or else a large record that has them.
    labels: Value,
}

impl Shape {
    pub fn is_static(self) -> bool {
        self.tag != Tag::DYNAMIC_RECORD
    }

    pub(crate) fn of(record: Value) -> Shape {
        let tag = record.object_tag();
        let labels = match tag {
            _ if record.spine().is_some() => record,
            Tag::DYNAMIC_RECORD => record.word(record.fields().len()),
            _ => Value::UNIT,
        };
        Shape { tag, labels }
    }
}

impl Vm {
    /// The shape with these labels, which are in strictly ascending order.
    pub fn shape(&mut self, labels: &[&str]) -> Result<Shape, Trap> {
        let mut strings = Vec::new();
        strings.try_reserve_exact(labels.len())?;
        for label in labels {
            strings.push(match self.image().find_string(label) {
                Some(known) => known,
                None => self.string(label)?,
            });
        }
        self.shape_of_strings(&strings)
    }

    /// As [`Vm::shape`], for labels that are Strings already.
    pub fn shape_of_strings(&mut self, labels: &[Value]) -> Result<Shape, Trap> {
        debug_assert!(labels.is_sorted_by(|a, b| a.as_str() < b.as_str()));
        self.charge(labels.len())?;
        let image = self.image();
        let interned =
            || labels.iter().map(|label| image.find_string(label.as_str())).collect::<Option<Values>>();
        match image.find_shape(labels).or_else(|| image.find_shape(&interned()?)) {
            Some(tag) => Ok(Shape { tag, labels: Value::UNIT }),
            None => {
                Ok(Shape { tag: Tag::DYNAMIC_RECORD, labels: self.object_of_words(Tag::LABELS, labels)? })
            }
        }
    }

    /// A record with one field for each of the shape's labels, in their order.
    #[inline]
    pub fn record(&mut self, shape: Shape, fields: &[Value]) -> Result<Value, Trap> {
        if shape.is_static() {
            return self.object(shape.tag, fields);
        }
        fields.iter().for_each(|field| field.share());
        let labels = match shape.labels.spine() {
            Some(spine) => self.object_of_words(Tag::LABELS, shape.labels.flattened(spine).0)?,
            None => shape.labels,
        };
        let record = self.allocate(shape.tag, fields.len() + 1)?;
        // SAFETY: the record is new, and has a word for each field and one more.
        unsafe {
            fields.as_ptr().copy_to_nonoverlapping(record.slot(0), fields.len());
            record.slot(fields.len()).write(labels);
        }
        Ok(record)
    }

    /// The field `label`, which may be any String.
    #[inline]
    pub fn record_field(&self, record: Value, label: Value) -> Option<Value> {
        let inline = self.image().field_index(record, label).map(|index| record.word(index));
        inline.or_else(|| record.spine().and_then(|_| record.field_in_tree(label.as_str())))
    }

    /// For engines: where a record has a field, counted as the slots of a collection are, from its second word.
    #[inline(never)]
    pub fn field_slot(&self, record: Value, label: Value) -> Value {
        Value::int(self.image().field_index(record, label).unwrap_or(0) as i64 - 1)
    }

    pub fn record_field_named(&self, record: Value, label: &str) -> Option<Value> {
        let index = self.image().inline_labels(record).binary_search_by(|known| known.as_str().cmp(label));
        index.map_or_else(|_| record.field_in_tree(label), |index| Some(record.word(index)))
    }

    /// `{..base, label: field, …}`, where the labels are Strings in strictly ascending order.
    pub fn record_update(&mut self, base: Value, labels: &[Value], fields: &[Value]) -> Result<Value, Trap> {
        if base.has_kind(crate::Kind::Record) && base.spine().is_some() {
            base.share();
            let mut changes = labels.iter().zip(fields);
            return changes
                .try_fold(base, |record, (&label, &field)| self.record_with(record, label, Some(field)));
        }
        self.charge_bytes(size_of_val(base.fields()))?;
        let image = &self.shared().image;
        let indices: Option<SmallVec<[usize; 8]>> =
            labels.iter().map(|&label| image.field_index(base, label)).collect();
        if let Some(indices) = indices {
            let record = self.record(Shape::of(base), base.fields())?;
            for (index, &field) in indices.into_iter().zip(fields) {
                field.share();
                // SAFETY: the record is new, and has the fields that `base` has.
                unsafe { record.slot(index).write(field) };
            }
            return Ok(record);
        }
        let (mut all_labels, mut all_fields) = (Values::new(), Values::new());
        for all in [&mut all_labels, &mut all_fields] {
            all.try_reserve(base.fields().len() + fields.len()).map_err(|_| Trap::refused_memory())?;
        }
        let mut kept = image.labels(base).iter().zip(base.fields()).peekable();
        for (&label, &field) in labels.iter().zip(fields) {
            while let Some((&earlier, &field)) = kept.next_if(|(known, _)| known.as_str() < label.as_str()) {
                all_labels.push(earlier);
                all_fields.push(field);
            }
            kept.next_if(|(known, _)| known.as_str() == label.as_str());
            all_labels.push(label);
            all_fields.push(field);
        }
        for (&label, &field) in kept {
            all_labels.push(label);
            all_fields.push(field);
        }
        let shape = self.shape_of_strings(&all_labels)?;
        self.record(shape, &all_fields)
    }

    /// For engines, and a safepoint: `operands` is the base, then a field for each label of a static shape.
    pub fn call_record_update(&mut self, shape: Tag, operands: &[Value]) -> Result<Value, Trap> {
        let labels = self.shared().image.shape_labels(shape);
        let update = |vm: &mut Vm, operands: &[Value]| vm.record_update(operands[0], labels, &operands[1..]);
        self.at_safepoint(operands, |vm, operands| vm.repeating(operands, update))
    }
}
