//! What the simplifier knows of collections and of writes, which still mean copies.
//!
//! No rule here makes an object live after a write to it: that would turn the write into a real copy.

use super::{facts::Knowledge, simplify::Simplifier, *};

/// How many writes a read looks back through.
const LOOK_BACK: usize = 12;
/// The widest record or tuple that is built afresh in place of a write to one that was just built.
const MAX_REBUILT: usize = 12;
const MAX_COUNT: i64 = ctsc_runtime::MAX_OBJECT_WORDS as i64;

impl Simplifier<'_> {
    /// Makes the operation cheaper, or finds the operand that it comes to.
    pub(super) fn rewrite_access(&mut self, op: &mut Op, knowledge: &mut Knowledge) -> Option<Operand> {
        if let Op::Element(array, slot) | Op::Take(array, slot) | Op::Store { object: array, slot, .. } = op
            && slot.is_checked
        {
            slot.is_checked = !self.is_within(*array, slot.number);
        }
        match *op {
            Op::Count(collection) => {
                *knowledge = Knowledge::Int((0, MAX_COUNT));
                self.look_back(collection, Slot::COUNT, Op::Count)
            }
            Op::Load(container @ (Container::Record | Container::Tuple), object, index) => {
                self.look_back(object, Slot::of_field(index), |earlier| Op::Load(container, earlier, index))
            }
            Op::Element(collection, slot) if !slot.is_checked => {
                self.look_back(collection, slot, |earlier| Op::Element(earlier, slot))
            }
            Op::FieldSlot { record, label, .. } => {
                self.module.slot_of(self.record_shape(record)?, label).map(Operand::Int)
            }
            Op::Find(table, key) => match *self.definition(table)? {
                Op::Own(earlier) | Op::Store { object: earlier, .. } => {
                    self.available(&Op::Find(earlier, key))
                }
                _ => None,
            },
            Op::Own(object) => self.small_object(object).map(|_| object),
            Op::Take(object, slot) => Some(self.small_object(object)?.1[(slot.constant()? + 1) as usize]),
            Op::Store { object, slot, value, .. } => {
                let (layout, mut fields) = self.small_object(object)?;
                fields[(slot.constant()? + 1) as usize] = value;
                *op = Op::Allocate(layout, fields);
                None
            }
            _ => None,
        }
    }

    fn small_object(&self, object: Operand) -> Option<(Layout, Vec<Operand>)> {
        let (layout, fields) = self.object(object).filter(|(_, fields)| fields.len() <= MAX_REBUILT)?;
        matches!(layout, Layout::Record(_) | Layout::Tuple).then(|| (layout, fields.to_vec()))
    }

    /// Whether the index is known to be in range. If it is not, it will be once the operation has checked it.
    fn is_within(&mut self, array: Operand, index: Operand) -> bool {
        let length = self.compute(Op::Count(array), Repr::Immediate);
        let tests = [
            Test::Int(Comparison::LessOrEqual, Operand::Int(0), index),
            Test::Int(Comparison::Less, index, length),
        ];
        let holds =
            tests.iter().all(|&test| self.facts.answer(test, self.function, self.module) == Some(true));
        tests.into_iter().for_each(|test| self.facts.assume(test, true));
        holds
    }

    /// What a slot holds, if it was written or read on the way to this version of the object.
    fn look_back(&self, mut object: Operand, wanted: Slot, read: impl Fn(Operand) -> Op) -> Option<Operand> {
        for _ in 0..LOOK_BACK {
            object = match *self.definition(object)? {
                Op::Own(earlier) => earlier,
                // A second name for a stored object would share it.
                Op::Store { slot, value, .. } if slot.number == wanted.number => {
                    let is_number = self.function.repr(value) == Repr::Immediate
                        || matches!(self.definition(value), Some(Op::BoxFloat(_)));
                    return is_number.then_some(value);
                }
                // A computed slot is never a collection's count, but may be a record's first field.
                Op::Store { object: earlier, slot, .. }
                    if matches!(read(earlier), Op::Count(_)) && slot.constant().is_none() =>
                {
                    earlier
                }
                Op::Store { object: earlier, slot, .. }
                    if slot.constant().and(wanted.constant()).is_some() =>
                {
                    earlier
                }
                _ => return None,
            };
            if let Some(found) = self.available(&read(object)) {
                return Some(found);
            }
        }
        None
    }
}
