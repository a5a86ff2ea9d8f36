//! What an operation sees while it runs: its operands, its frame, and the ways to go on.

use std::{
    marker::PhantomData,
    sync::atomic::{Ordering, compiler_fence},
};

use super::{LINK_WORDS, frames};
use crate::{Trap, TrapCode, Value, Vm};

pub(super) type Address = *const u8;
/// Points at register 0.
pub(super) type Frame = *mut Value;
pub(super) type Handler = unsafe fn(Address, Frame, &mut Vm) -> Resume;

pub(super) const HANDLER_BYTES: usize = size_of::<Handler>();

/// Where the driving loop goes on. A null frame ends it.
#[derive(Clone, Copy)]
pub(super) struct Resume(pub Address, pub Frame);

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
#[repr(transparent)]
pub struct Register(pub u16);

/// The distance of a jump from the start of its instruction.
#[derive(Clone, Copy)]
#[repr(transparent)]
pub(super) struct Target(pub i32);

/// A count and then that many items.
#[derive(Clone, Copy)]
pub(super) struct List<T> {
    items: *const T,
    pub count: usize,
}

impl<T: Copy> List<T> {
    /// # Safety
    /// `index` is less than the count.
    #[inline(always)]
    pub unsafe fn get(self, index: usize) -> T {
        // SAFETY: the caller's promise.
        unsafe { self.items.add(index).read_unaligned() }
    }

    #[inline(always)]
    pub fn iter(self) -> impl Iterator<Item = T> {
        // SAFETY: the indices are in range.
        (0..self.count).map(move |index| unsafe { self.get(index) })
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Format {
    Register,
    Target,
    /// A `u32`.
    Number,
    /// A `u64`, most often a value.
    Word,
    Registers,
    Targets,
    Words,
}

pub(super) trait Decode: Sized {
    const FORMAT: Format;

    /// # Safety
    /// `at` points to an operand of this format.
    #[inline(always)]
    unsafe fn decode(at: &mut Address) -> Self {
        // SAFETY: the caller's promise.
        unsafe {
            let operand = at.cast::<Self>().read_unaligned();
            *at = at.add(size_of::<Self>());
            operand
        }
    }
}

macro_rules! formats {
    ($($item:ty: $format:ident $(, $list:ident)?;)*) => {$(
        impl Decode for $item {
            const FORMAT: Format = Format::$format;
        }

        $(impl Decode for List<$item> {
            const FORMAT: Format = Format::$list;

            #[inline(always)]
            unsafe fn decode(at: &mut Address) -> Self {
                // SAFETY: the caller's promise.
                let count = unsafe { u32::decode(at) } as usize;
                let items = at.cast();
                *at = at.wrapping_add(count * size_of::<$item>());
                List { items, count }
            }
        })?
    )*};
}

formats! {
    Register: Register, Registers;
    Target: Target, Targets;
    u32: Number;
    Value: Word, Words;
}

/// An operation, or a sequence of them that runs without dispatch in between.
pub(super) trait Run {
    /// # Safety
    /// `at` is an instruction that `Self` stands for, and `frame` is a frame of its function.
    unsafe fn run(at: Address, frame: Frame, vm: &mut Vm) -> Resume;
}

/// Runs whichever instruction is there.
pub(super) struct Dispatch;

impl Run for Dispatch {
    #[inline(always)]
    unsafe fn run(at: Address, frame: Frame, vm: &mut Vm) -> Resume {
        // Debug assertions take the addresses of locals, which keeps calls from becoming jumps.
        if cfg!(all(threaded, not(debug_assertions))) {
            // SAFETY: every instruction starts with its handler.
            unsafe { at.cast::<Handler>().read_unaligned()(at, frame, vm) }
        } else {
            Resume(at, frame)
        }
    }
}

/// A running instruction, which falls through to `Then`.
///
/// Its methods rely on the promise made to [`Run::run`], which is the only place that makes one. For
/// the call that ends a handler to become a jump, the handler must not lend out a local variable: work
/// that needs one goes in [`Step::slowly`].
pub(super) struct Step<'a, Then> {
    pub at: Address,
    pub end: Address,
    pub frame: Frame,
    pub vm: &'a mut Vm,
    pub then: PhantomData<Then>,
}

impl<Then: Run> Step<'_, Then> {
    #[inline(always)]
    pub fn get(&self, register: Register) -> Value {
        // SAFETY: a function's registers lie within its frame.
        unsafe { self.frame.add(register.0 as usize).read() }
    }

    #[inline(always)]
    pub fn set(&self, register: Register, value: Value) {
        // SAFETY: a function's registers lie within its frame.
        unsafe { self.frame.add(register.0 as usize).write(value) }
    }

    /// An Int's word, which is twice the number.
    #[inline(always)]
    pub fn word(&self, register: Register) -> i64 {
        self.get(register).bits() as i64
    }

    #[inline(always)]
    pub fn float(&self, register: Register) -> f64 {
        f64::from_bits(self.get(register).bits())
    }

    #[inline(always)]
    pub fn next(self) -> Resume {
        // SAFETY: the assembler chose `Then` for the instruction that follows.
        unsafe { Then::run(self.end, self.frame, self.vm) }
    }

    #[inline(always)]
    pub fn give(self, to: Register, value: Value) -> Resume {
        self.set(to, value);
        self.next()
    }

    #[inline(always)]
    pub fn give_word(self, to: Register, word: i64) -> Resume {
        self.give(to, Value::raw(word as u64))
    }

    #[inline(always)]
    pub fn give_float(self, to: Register, x: f64) -> Resume {
        self.give(to, Value::raw(x.to_bits()))
    }

    #[inline(always)]
    pub fn give_checked(self, to: Register, word: Option<i64>) -> Resume {
        match word {
            Some(word) => self.give_word(to, word),
            None => self.fail(TrapCode::Overflow),
        }
    }

    #[inline(always)]
    pub fn address(&self, target: Target) -> Address {
        self.at.wrapping_offset(target.0 as isize)
    }

    /// Where the function of a closure starts.
    #[inline(always)]
    pub fn entry(&self, closure: Value) -> Address {
        let entries = self.vm.interpreter.entries as *const Address;
        // SAFETY: a closure names a function of this code, and each has an entry.
        unsafe { entries.add(closure.object_tag().index() as usize).read() }
    }

    #[inline(always)]
    pub fn go(self, address: Address) -> Resume {
        // SAFETY: operations pass the start of an instruction that expects this frame.
        unsafe { Dispatch::run(address, self.frame, self.vm) }
    }

    #[inline(always)]
    pub fn jump(self, target: Target) -> Resume {
        let address = self.address(target);
        self.go(address)
    }

    #[inline(always)]
    pub fn jump_if(self, condition: bool, target: Target) -> Resume {
        if condition {
            // Keeps this a branch. A conditional move would make all later operands wait for the test.
            compiler_fence(Ordering::SeqCst);
            self.jump(target)
        } else {
            self.next()
        }
    }

    #[inline(always)]
    pub fn loop_if(self, condition: bool, target: Target) -> Resume {
        let (address, frame) = (self.address(target), self.frame);
        if condition { self.go_metered(address, frame) } else { self.next() }
    }

    /// Takes a unit of fuel, and goes to the start of a function or a loop in `frame`.
    #[inline(always)]
    pub fn go_metered(mut self, address: Address, frame: Frame) -> Resume {
        self.vm.context.fuel = self.vm.context.fuel.wrapping_sub(1);
        if self.vm.context.fuel < 0 {
            return frames::refuel(self.at, self.frame, self.vm, Resume(address, frame));
        }
        self.frame = frame;
        self.go(address)
    }

    /// Starts a function in a frame at register `base`, which `pass` fills with the arguments.
    #[inline(always)]
    pub fn call(self, base: Register, entry: Address, pass: impl FnOnce(&Self, Frame)) -> Resume {
        let callee = self.frame.wrapping_add(base.0 as usize);
        if callee as usize > self.vm.interpreter.limit {
            return frames::grow_stack(self.at, self.frame, self.vm, callee);
        }
        pass(&self, callee);
        // SAFETY: `base` leaves room for the link, and the stack has room for a frame past its limit.
        unsafe {
            callee.sub(LINK_WORDS as usize).cast::<Frame>().write(self.frame);
            callee.sub(1).cast::<Address>().write(self.end);
        }
        self.go_metered(entry, callee)
    }

    #[inline(always)]
    pub fn call_with<const N: usize>(
        self,
        base: Register,
        entry: Address,
        arguments: [Register; N],
    ) -> Resume {
        self.call(base, entry, |step, callee| step.copy(arguments, callee))
    }

    /// Stores registers one after the other, in a frame or an object that has room for them.
    #[inline(always)]
    pub fn copy(&self, registers: impl IntoIterator<Item = Register>, to: *mut Value) {
        for (index, register) in registers.into_iter().enumerate() {
            // SAFETY: see above.
            unsafe { to.add(index).write(self.get(register)) };
        }
    }

    /// Returns. A call ends with the registers for its results, the first one last.
    #[inline(always)]
    pub fn leave(mut self, results: impl IntoIterator<Item = Register>) -> Resume {
        // SAFETY: every frame has a link to a call that takes as many results as its function gives.
        let back = unsafe {
            let (back, caller) = frames::link(self.frame);
            for (index, result) in results.into_iter().enumerate() {
                let to = back.cast::<Register>().sub(1 + index).read_unaligned();
                caller.add(to.0 as usize).write(self.get(result));
            }
            self.frame = caller;
            back
        };
        self.go(back)
    }

    /// Makes an object of `words` fields, which `fill` writes.
    #[inline(always)]
    pub fn allocate(
        self,
        to: Register,
        header: u64,
        words: usize,
        fill: impl FnOnce(&Self, *mut Value),
    ) -> Resume {
        let object = self.vm.context.heap_next as *mut u64;
        let next = object as usize + 8 + 8 * words;
        if next > self.vm.context.heap_limit {
            return frames::collect(self.at, self.frame, self.vm, 8 + 8 * words);
        }
        self.vm.context.heap_next = next;
        // SAFETY: the nursery has room for the object.
        unsafe { object.write(header) };
        fill(&self, object.wrapping_add(1).cast());
        self.give(to, Value::from_object(object))
    }

    #[inline(always)]
    pub fn construct<const N: usize>(self, to: Register, header: Value, fields: [Register; N]) -> Resume {
        self.allocate(to, header.bits(), N, |step, object| step.copy(fields, object))
    }

    #[inline(always)]
    pub fn fail(self, code: TrapCode) -> Resume {
        frames::fail(self.at, self.frame, self.vm, code)
    }

    /// Leaves the work to the rest of the runtime, which may collect or run other functions. The driving
    /// loop then goes on with the next instruction.
    #[inline(always)]
    pub fn slowly(self, to: Register, work: impl FnOnce(Step<Dispatch>) -> Result<Value, Trap>) -> Resume {
        let Step { at, end, frame, vm, .. } = self;
        frames::park(vm, at, frame);
        let result = work(Step { at, end, frame, vm, then: PhantomData });
        let frame = frames::parked_frame(&vm.context);
        match result {
            Ok(value) => {
                Step::<Dispatch> { at, end, frame, vm, then: PhantomData }.set(to, value);
                Resume(end, frame)
            }
            Err(trap) => frames::stop(at, frame, vm, trap),
        }
    }

    /// Hands `work` a copy of some registers, since the stack may move while it runs.
    #[inline(always)]
    pub fn slowly_with(
        self,
        to: Register,
        registers: List<Register>,
        work: impl FnOnce(&mut Vm, &[Value]) -> Result<Value, Trap>,
    ) -> Resume {
        self.slowly(to, |step| {
            let mut few = [Value::UNIT; 6];
            let many: Vec<Value>;
            let values = match few.get_mut(..registers.count) {
                Some(few) => {
                    step.copy(registers.iter(), few.as_mut_ptr());
                    &*few
                }
                None => {
                    many = registers.iter().map(|register| step.get(register)).collect();
                    &many
                }
            };
            work(step.vm, values)
        })
    }
}
