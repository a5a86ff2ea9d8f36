//! Writes in place, for the operations that make them. The usual case calls nothing.

use std::marker::PhantomData;

use super::{
    frames,
    step::{Address, Dispatch, Frame, Register, Resume, Run, Step},
};
use crate::{Builtin, STORE_ENTRY_BYTES, Trap, Value, Vm};

/// The registers of a write's result, its object and what it stores. Aligned, so that it is passed as a word.
#[derive(Clone, Copy)]
#[repr(align(8))]
pub(super) struct Operands(pub Register, pub Register, pub Register);

impl<Then: Run> Step<'_, Then> {
    /// Goes on with the word that has the element at `index`, unless the array has none.
    #[inline(always)]
    pub fn within(self, array: Register, index: Value, rest: impl FnOnce(Self, usize) -> Resume) -> Resume {
        let length = self.get(array).word(0);
        if index.bits() < length.bits() {
            return rest(self, 1 + (index.bits() >> 1) as usize);
        }
        out_of_range(self.at, self.frame, self.vm, index, length)
    }

    /// Stores into an owned object, unless the write barrier has no room.
    #[inline(always)]
    fn try_store(&mut self, object: Value, word: usize, value: Value) -> bool {
        let context = &mut self.vm.context;
        if context.needs_barrier(object, value) {
            if context.heap_next + STORE_ENTRY_BYTES > context.heap_limit {
                return false;
            }
            // SAFETY: the object is old, and the nursery has room.
            unsafe { context.list_store(object.slot(word)) };
        }
        // SAFETY: the code names a word of the object, and nobody else is looking.
        unsafe { object.slot(word).write(value) };
        true
    }

    #[inline(always)]
    pub fn store(mut self, operands: Operands, word: usize) -> Resume {
        let (object, value) = (self.get(operands.1), self.get(operands.2));
        if object.is_owned() && self.try_store(object, word, value) {
            return self.give(operands.0, object);
        }
        store_slowly(self.at, self.frame, self.vm, self.end, operands, word)
    }

    #[inline(always)]
    pub fn push(mut self, operands: Operands) -> Resume {
        let (sequence, value) = (self.get(operands.1), self.get(operands.2));
        let end = sequence.count();
        if sequence.has_room(1) && self.try_store(sequence, 1 + end, value) {
            // SAFETY: as above.
            unsafe { sequence.slot(0).write(Value::int(end as i64 + 1)) };
            return self.give(operands.0, sequence);
        }
        push_slowly(self.at, self.frame, self.vm, self.end, operands)
    }

    #[inline(always)]
    pub fn own(self, to: Register, object: Register) -> Resume {
        let value = self.get(object);
        if value.is_owned() {
            return self.give(to, value);
        }
        own_slowly(self.at, self.frame, self.vm, self.end, Operands(to, object, object))
    }
}

#[cold]
#[inline(never)]
fn out_of_range(at: Address, frame: Frame, vm: &mut Vm, index: Value, length: Value) -> Resume {
    frames::stop(at, frame, vm, Trap::out_of_range(index.as_int(), length.as_int() as usize))
}

/// Does a write at a safepoint, which is where the garbage of earlier copies is collected.
#[inline(always)]
fn slowly(
    step: Step<Dispatch>,
    Operands(to, object, value): Operands,
    write: impl FnOnce(&mut Vm, Value, Value) -> Result<Value, Trap>,
) -> Resume {
    step.slowly(to, |step| {
        let operands = [step.get(object), step.get(value)];
        let Step { vm, .. } = step;
        vm.heap.collection_due |= vm.context.heap_next + STORE_ENTRY_BYTES > vm.context.heap_limit;
        vm.at_safepoint(&operands, |vm, operands| write(vm, operands[0], operands[1]))
    })
}

#[cold]
#[inline(never)]
fn store_slowly(
    at: Address,
    frame: Frame,
    vm: &mut Vm,
    end: Address,
    operands: Operands,
    word: usize,
) -> Resume {
    slowly(Step { at, end, frame, vm, then: PhantomData }, operands, |vm, object, value| {
        let object = vm.own(object)?;
        vm.store(object, word, value);
        Ok(object)
    })
}

#[cold]
#[inline(never)]
fn push_slowly(at: Address, frame: Frame, vm: &mut Vm, end: Address, operands: Operands) -> Resume {
    let step = Step { at, end, frame, vm, then: PhantomData };
    slowly(step, operands, |vm, sequence, value| vm.write(Builtin::ArrayPush, sequence, [value; 2]))
}

#[cold]
#[inline(never)]
fn own_slowly(at: Address, frame: Frame, vm: &mut Vm, end: Address, operands: Operands) -> Resume {
    slowly(Step { at, end, frame, vm, then: PhantomData }, operands, |vm, object, _| vm.own(object))
}
