//! The Rust functions that compiled code calls, each a [`Helper`].
//!
//! They run on the thread's own stack. None lets a panic escape, and one that fails has the script's
//! frames abandoned, so nothing ever unwinds through compiled code.

use std::panic::{self, AssertUnwindSafe};

use ctsc_runtime::{Builtin, Tag, Trap, TrapCode, Value, Vm};
use smallvec::SmallVec;

use super::context::{CodeContext, FieldCache};
use super::instance::JitInstance;
use super::note::{Fault, Reason};

/// Takes words of the calling code's choosing. Those that it does not pass hold anything.
pub type Helper = unsafe extern "C" fn(*mut CodeContext, u64, u64, u64, u64) -> u64;
pub const HELPER_WORDS: usize = 4;

/// Most host functions take no more than this.
const FEW_OPERANDS: usize = 3;

/// Runs `operation` on the instance, and settles its outcome for the code that waits.
///
/// # Safety
/// A trampoline has passed `context`.
#[inline(always)]
unsafe fn serve(context: *mut CodeContext, operation: impl FnOnce(&mut Vm) -> Result<Value, Trap>) -> u64 {
    let jit = context.cast::<JitInstance>();
    // SAFETY: the context starts a `JitInstance`, whose running call has lent it the instance.
    unsafe {
        let vm = &mut *(*jit).vm;
        (*jit).hand_back(vm);
        let outcome = panic::catch_unwind(AssertUnwindSafe(|| operation(vm)));
        match outcome.unwrap_or_else(|payload| Err(Trap::from_panic("the runtime", payload))) {
            Ok(value) => {
                (*jit).take_over(vm);
                value.bits()
            }
            Err(trap) => {
                (*jit).fail(trap);
                0
            }
        }
    }
}

impl JitInstance {
    /// # Safety
    /// The instance's code waits in a helper.
    #[inline]
    unsafe fn fail(&mut self, mut trap: Trap) {
        if trap.code != TrapCode::Pause {
            // SAFETY: waiting code leaves whole frames.
            unsafe { self.trace(&mut trap) };
        }
        self.trap = Some(trap);
        self.context.failed = true;
    }

    #[cold]
    unsafe fn trace(&self, trap: &mut Trap) {
        // SAFETY: as for `fail`.
        unsafe { self.frames() }.trace(trap);
    }
}

/// Defines helpers that take up to two words as values.
macro_rules! on_values {
    ($(fn $name:ident($vm:ident, $first:ident, $second:pat) $body:block)*) => {$(
        pub unsafe extern "C" fn $name(context: *mut CodeContext, first: u64, second: u64, _: u64, _: u64) -> u64 {
            // SAFETY: only trampolines call helpers, and the code passes values.
            unsafe {
                let ($first, $second) = (Value::from_bits(first), Value::from_bits(second));
                serve(context, |$vm| $body)
            }
        }
    )*};
}

on_values! {
    fn equal(vm, left, right) { vm.equal(left, right).map(Value::bool) }
    fn compare(vm, left, right) { vm.compare(left, right).map(Value::ordering) }
    fn force_begin(vm, suspension, _) { vm.force_begin(suspension) }
    fn force_finish(vm, suspension, result) { vm.force_finish(suspension, result) }
    fn has_field(vm, record, label) { Ok(Value::int(vm.record_field(record, label).is_some().into())) }
    fn own(vm, object, _) { vm.own(object) }
    fn find(vm, table, key) { vm.table_find(table, key) }
    fn field_slot(vm, record, label) { Ok(vm.field_slot(record, label)) }
    fn out_of_range(_vm, index, array) { Err(Trap::out_of_range(index.as_int(), array.fields().len())) }
    fn code_point(vm, string, index) { Ok(Value::int(vm.code_point(string, index.as_int() as usize).into())) }
    fn character(vm, code, _) {
        vm.string(char::from_u32(code.as_int() as u32).ok_or_else(unreachable)?.encode_utf8(&mut [0; 4]))
    }
    fn set_global(vm, index, value) {
        vm.set_global(index.as_int() as u32, value);
        Ok(value)
    }
    fn make_room(vm, bytes, _) {
        let bytes = bytes.bits() as usize;
        if vm.context.heap_next + bytes > vm.context.heap_limit {
            vm.collect_for(bytes)?;
        }
        Ok(Value::UNIT)
    }
}

/// Defines helpers that take an index, and the address and the number of their operands.
macro_rules! on_operands {
    ($(fn $name:ident($vm:ident, $index:pat, $operands:ident) $body:block)*) => {$(
        pub unsafe extern "C" fn $name(context: *mut CodeContext, index: u64, address: u64, count: u64, _: u64) -> u64 {
            let $index = index as u32;
            // SAFETY: the code has stored that many values there, and only trampolines call helpers.
            unsafe {
                let $operands = std::slice::from_raw_parts(address as *const Value, count as usize);
                serve(context, |$vm| $body)
            }
        }
    )*};
}

on_operands! {
    fn builtin(vm, index, operands) { vm.call_builtin(Builtin::ALL[index as usize], operands) }
    fn native(vm, index, operands) { vm.call_native(index, operands) }
    fn join(vm, _, parts) { vm.concatenate(parts) }
    fn update(vm, shape, operands) { vm.call_record_update(Tag(shape), operands) }
    fn host(vm, index, operands) {
        // If the host calls back, the stack that the operands are on may move.
        let (mut few, many);
        let operands = if operands.len() <= FEW_OPERANDS {
            // A loop of fixed length is unrolled, where a copy would call `memcpy`.
            few = [Value::UNIT; FEW_OPERANDS];
            (0..FEW_OPERANDS).for_each(|index| few[index] = operands.get(index).copied().unwrap_or(Value::UNIT));
            &few[..operands.len()]
        } else {
            many = SmallVec::<[Value; 12]>::from_slice(operands);
            &many[..]
        };
        let result = vm.call_host(index, operands)?;
        // The host may have ignored an error that left no nursery.
        if vm.context.heap_limit == 0 { Err(Trap::refused_memory()) } else { Ok(result) }
    }
}

pub unsafe extern "C" fn write(
    context: *mut CodeContext,
    builtin: u64,
    target: u64,
    first: u64,
    second: u64,
) -> u64 {
    // SAFETY: only trampolines call helpers, and the code passes values.
    unsafe {
        let operands = [Value::from_bits(first), Value::from_bits(second)];
        serve(context, |vm| vm.write(Builtin::ALL[builtin as usize], Value::from_bits(target), operands))
    }
}

/// Finds a field by its label, and remembers where it was.
pub unsafe extern "C" fn field(
    context: *mut CodeContext,
    record: u64,
    label: u64,
    cache: u64,
    _: u64,
) -> u64 {
    // SAFETY: only trampolines call helpers, and the code names one of the instance's caches.
    unsafe {
        let (record, label) = (Value::from_bits(record), Value::from_bits(label));
        serve(context, |vm| {
            if record.tag() == Tag::DYNAMIC_RECORD {
                return vm.record_field(record, label).ok_or_else(unreachable);
            }
            let index = vm.image().field_index(record, label).ok_or_else(unreachable)?;
            let found = FieldCache { shape: record.tag().0, offset: 8 * index as u32 };
            (*context).field_caches.add(cache as usize).write(found);
            Ok(record.field(index))
        })
    }
}

/// Serves a failed check or a trap, which the return address tells apart.
pub unsafe extern "C" fn slow_path(context: *mut CodeContext) -> u64 {
    let jit = context.cast::<JitInstance>();
    // SAFETY: only trampolines call helpers. The return address is on top of the script's stack, and code
    // that asks for a collection is at a safepoint.
    unsafe {
        serve(context, |vm| {
            match (*jit).frames().next().and_then(|(frame, _)| frame).map(|frame| frame.reason) {
                Some(Reason::Collect(roots)) => JitInstance::collect(jit, vm, roots)?,
                Some(Reason::Refuel(_)) => vm.refuel_or_pause()?,
                Some(Reason::GrowStack) => (*jit).grow_stack(vm.limits().stack)?,
                Some(Reason::Fail(Fault::Overflow)) => return Err(TrapCode::Overflow.into()),
                Some(Reason::Fail(Fault::DivideByZero)) => return Err(TrapCode::DivideByZero.into()),
                Some(Reason::Fail(Fault::Stack)) => return Err(TrapCode::Stack.into()),
                Some(Reason::Fail(Fault::Unreachable) | Reason::Call | Reason::Query) | None => {
                    return Err(unreachable());
                }
            }
            Ok(Value::UNIT)
        })
    }
}

fn unreachable() -> Trap {
    Trap::new(TrapCode::Panic, "the program reached a point that its types rule out; this is a fault in ctsc")
}
