//! What each instance keeps for running compiled code, and calls from the host into that code.

use std::ptr::{self, NonNull};

use ctsc_runtime::{Kind, Tag, Trap, Value, Vm};

use super::context::{Context, FLOAT_REGISTERS, FieldCache, SAVED_REGISTERS};
use super::frames::Frames;
use super::link::Code;
use super::note::Passing;
use super::port::{self, RESULT_REGISTERS, WORD_ARGUMENTS};
use super::stack::Stack;

/// Compiled code, helpers and the collector all reach it while a call runs, so it is only ever held by a
/// raw pointer, and borrowed for moments in which none of the others runs.
#[repr(C)]
pub struct Machine {
    /// First, so that its address is the machine's.
    pub context: Context,
    pub code: *const Code,
    /// The instance, as the latest call from the host has borrowed it.
    pub vm: *mut Vm,
    pub stack: Stack,
    /// Why the running call is being abandoned.
    pub trap: Option<Trap>,
    /// The values in the context that a collection must keep.
    passing: Passing,
    overflow: Vec<u64>,
    field_caches: Vec<FieldCache>,
}

/// Owns a [`Machine`] on behalf of its instance.
struct Owner(NonNull<Machine>);

// SAFETY: a machine's pointers lead to its own memory and to code that any thread may run; `vm` is used
// only during a call, which borrows the instance.
unsafe impl Send for Owner {}

impl Drop for Owner {
    fn drop(&mut self) {
        // SAFETY: the pointer came from a box, and no call is running.
        drop(unsafe { Box::from_raw(self.0.as_ptr()) });
    }
}

impl Machine {
    #[cold]
    fn install(code: &Code, vm: &mut Vm) -> Result<*mut Machine, Trap> {
        let stack = Stack::new(code.largest_frame_bytes)?;
        let mut overflow = vec![0; code.most_parameters];
        let mut field_caches = vec![FieldCache::default(); code.field_caches];
        let first_closure = Tag::new(Kind::Closure, 0).0 as usize;
        let [pause, helper, query, query_keeping_floats] = port::trampolines();
        let context = Context {
            heap_limit: 0,
            stack_limit: 0,
            fuel: 0,
            functions: (code.functions.as_ptr() as usize).wrapping_sub(first_closure * size_of::<usize>()),
            stack_floor: 0,
            globals: vm.context.globals,
            field_caches: field_caches.as_mut_ptr(),
            overflow: overflow.as_mut_ptr(),
            result: 0,
            pause,
            helper,
            query,
            query_keeping_floats,
            next_object: 0,
            script_stack: stack.top(),
            native_stack: 0,
            failed: false,
            registers: [0; SAVED_REGISTERS],
            float_registers: [0; FLOAT_REGISTERS],
        };
        let passing = Passing::Arguments(0);
        let machine = Machine {
            context,
            code,
            vm: ptr::null_mut(),
            stack,
            trap: None,
            passing,
            overflow,
            field_caches,
        };
        let machine = NonNull::from(Box::leak(Box::new(machine)));
        vm.engine_state = Some(Box::new(Owner(machine)));
        vm.context.engine[0] = machine.as_ptr() as usize;
        Ok(machine.as_ptr())
    }

    /// Hands the heap and the fuel from the instance to compiled code.
    #[inline(always)]
    pub fn take_over(&mut self, vm: &Vm) {
        self.context.next_object = vm.context.heap_next + Value::POINTER_BITS as usize;
        self.context.heap_limit = vm.context.heap_limit + Value::POINTER_BITS as usize;
        self.context.fuel = vm.context.fuel;
    }

    #[inline(always)]
    pub fn hand_back(&self, vm: &mut Vm) {
        vm.context.heap_next = self.context.next_object - Value::POINTER_BITS as usize;
        vm.context.fuel = self.context.fuel;
    }

    #[inline(always)]
    fn argument(&mut self, index: usize) -> &mut u64 {
        match index.checked_sub(WORD_ARGUMENTS) {
            None => &mut self.context.registers[index],
            Some(index) => &mut self.overflow[index],
        }
    }

    /// A loop of fixed length is unrolled, where a copy of a few words would call `memcpy`.
    #[inline(always)]
    fn pass(&mut self, arguments: &[Value]) {
        for index in 0..WORD_ARGUMENTS {
            let Some(argument) = arguments.get(index) else { return };
            self.context.registers[index] = argument.bits();
        }
        for (slot, argument) in self.overflow.iter_mut().zip(&arguments[WORD_ARGUMENTS..]) {
            *slot = argument.bits();
        }
    }

    /// Collects, keeping the values that are `passing` in the context too.
    ///
    /// # Safety
    /// `machine` is that of `vm`, is not borrowed, and has no running code that is not at a safe point.
    #[cold]
    pub unsafe fn collect(machine: *mut Machine, vm: &mut Vm, passing: Passing) -> Result<(), Trap> {
        // SAFETY: the caller's promise.
        unsafe { (*machine).passing = passing };
        let result = vm.collect_for(0);
        // SAFETY: likewise.
        unsafe { (*machine).passing = Passing::Arguments(0) };
        result
    }
}

impl ctsc_runtime::Code for Code {
    fn call(&self, vm: &mut Vm, function: u32, arguments: &[Value]) -> Result<Value, Trap> {
        let machine = match vm.context.engine[0] {
            0 => Machine::install(self, vm)?,
            address => address as *mut Machine,
        };
        let function = self.functions[function as usize];
        let allowed = vm.limits().stack;
        // SAFETY: the machine lives as long as the instance. Any outer call waits in a helper, at a safe
        // point, and does not borrow it. The code is entered with the arguments that its function takes,
        // with room in the nursery and on the stack.
        unsafe {
            (*machine).pass(arguments);
            if vm.context.heap_limit == 0 || vm.context.heap_next > vm.context.heap_limit {
                Machine::collect(machine, vm, Passing::Arguments(arguments.len() as u32))?;
            }
            let Machine { stack, context, .. } = &mut *machine;
            stack.set_limit(context, allowed);
            if context.script_stack < context.stack_limit {
                stack.grow(context, allowed)?;
            }
            let outer_bytes = stack.top() - context.script_stack;
            (*machine).take_over(vm);
            let vm: *mut Vm = vm;
            let outer_vm = std::mem::replace(&mut (*machine).vm, vm);

            let result = port::enter(machine.cast(), function);

            let machine = &mut *machine;
            machine.vm = outer_vm;
            if outer_bytes == 0 {
                machine.stack.shrink();
            }
            machine.context.script_stack = machine.stack.top() - outer_bytes;
            if let Some(trap) = machine.trap.take() {
                machine.context.failed = false;
                return Err(trap);
            }
            machine.hand_back(&mut *vm);
            Ok(Value::from_bits(result))
        }
    }

    unsafe fn visit_roots(
        &self,
        context: &ctsc_runtime::Context,
        _young_only: bool,
        visit: &mut dyn FnMut(&mut Value),
    ) -> usize {
        // SAFETY: this is null or the instance's machine, which nothing borrows during a collection.
        let Some(machine) = (unsafe { (context.engine[0] as *mut Machine).as_mut() }) else { return 0 };
        let mut visit_word = |word: &mut u64| {
            let mut value = Value::from_bits(*word);
            visit(&mut value);
            *word = value.bits();
        };
        match machine.passing {
            Passing::Arguments(count) => {
                (0..count as usize).for_each(|index| visit_word(machine.argument(index)))
            }
            Passing::Results(count) => {
                for &register in &RESULT_REGISTERS[..count as usize] {
                    visit_word(&mut machine.context.registers[register]);
                }
            }
        }
        // SAFETY: all running code is at a safe point, so the stack holds whole frames.
        unsafe { Frames::new(self, machine.context.script_stack, machine.stack.top()) }.visit_roots(visit)
    }
}
