//! Telling the parts of an object apart.

use rustc_hash::FxHashMap;

use super::*;

/// Which part of its object an operation reads or writes.
#[derive(Clone, Copy, Default, PartialEq, Eq, PartialOrd, Ord)]
pub(super) enum Step {
    #[default]
    Any,
    Fixed(i64),
    Label(LabelId),
    /// The element at an index that is not a constant.
    Index(Value),
    /// A table's value for that key.
    Key(Operand),
}

impl Step {
    pub fn may_be(self, other: Step) -> bool {
        match (self, other) {
            (Step::Fixed(_), Step::Fixed(_)) | (Step::Label(_), Step::Label(_)) => self == other,
            _ => true,
        }
    }

    /// Whether it means the same in every turn of a loop.
    pub fn is_constant(self) -> bool {
        matches!(self, Step::Fixed(_) | Step::Label(_))
    }
}

/// What the computed slots of one function stand for.
pub(super) struct Steps(FxHashMap<Value, Step>);

impl Steps {
    pub fn new(function: &Function) -> Steps {
        let instructions = function.blocks.iter().flat_map(|block| &block.instructions);
        let slots = instructions.filter_map(|Instruction { results, op, .. }| match *op {
            Op::FieldSlot { label, .. } => Some((results[0], Step::Label(label))),
            Op::Find(_, key) => Some((results[0], Step::Key(key))),
            _ => None,
        });
        Steps(slots.collect())
    }

    pub fn of_slot(&self, slot: Slot) -> Step {
        match slot.number {
            Operand::Value(value) => self.0.get(&value).copied().unwrap_or(Step::Index(value)),
            _ => slot.constant().map_or(Step::Any, Step::Fixed),
        }
    }

    /// The part that a [load](Op::loaded) reads, or that a store writes.
    pub fn of(&self, op: &Op) -> Step {
        match *op {
            Op::Load(_, _, index) => self.of_slot(Slot::of_field(index)),
            Op::Field { label, .. } => Step::Label(label),
            Op::Element(_, slot) | Op::Take(_, slot) | Op::Store { slot, .. } => self.of_slot(slot),
            _ => Step::Any,
        }
    }
}

impl Op {
    /// The record, tuple or collection that it reads a part of.
    pub(super) fn loaded(&self) -> Option<Value> {
        match *self {
            Op::Load(Container::Record | Container::Tuple, object, _)
            | Op::Field { record: object, .. }
            | Op::Element(object, _)
            | Op::Take(object, _) => object.value(),
            _ => None,
        }
    }
}
