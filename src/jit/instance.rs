//! What each instance keeps for running compiled code, and calls from the host into that code.

use std::ptr::{self, NonNull};

use ctsc_runtime::{PausedFrames, Trap, TrapCode, Value, Vm};

use super::context::{CodeContext, FieldCache};
use super::frames::Frames;
use super::link::Code;
use super::note::ContextRoots;
use super::port::{SAVED_FLOAT_REGISTERS, SAVED_REGISTERS, WORD_ARGUMENTS};
use super::stack::Stack;

/// Compiled code, helpers and the collector all reach it while a call runs, so it is only ever held by a
/// raw pointer, and borrowed for moments in which none of the others runs.
#[repr(C)]
pub struct JitInstance {
    /// First, so that its address is that of the whole.
    pub context: CodeContext,
    pub code: *const Code,
    /// The instance, as the latest call from the host has borrowed it.
    pub vm: *mut Vm,
    pub stack: Stack,
    /// Why the running call is being abandoned.
    pub trap: Option<Trap>,
    /// The values in the context that a collection must keep.
    context_roots: ContextRoots,
    pub overflow: Vec<u64>,
    field_caches: Vec<FieldCache>,
}

/// Owns a [`JitInstance`] on behalf of its instance.
struct Owner(NonNull<JitInstance>);

// SAFETY: its pointers lead to its own memory and to code that any thread may run; `vm` is used
// only during a call, which borrows the instance.
unsafe impl Send for Owner {}

impl Drop for Owner {
    fn drop(&mut self) {
        // SAFETY: the pointer came from a box, and no call is running.
        drop(unsafe { Box::from_raw(self.0.as_ptr()) });
    }
}

impl JitInstance {
    /// From the context to the address of the running [`Vm`], which starts with its own context.
    pub const VM_OFFSET: usize = std::mem::offset_of!(JitInstance, vm);

    #[cold]
    fn install(code: &Code, vm: &mut Vm) -> Result<*mut JitInstance, Trap> {
        let stack = Stack::new(code.largest_frame_bytes)?;
        let mut overflow = vec![0; code.most_parameters];
        let mut field_caches = vec![FieldCache::default(); code.field_caches];
        let context = CodeContext {
            heap_limit: 0,
            stack_limit: 0,
            fuel: 0,
            stack_floor: 0,
            globals: vm.context.globals,
            field_caches: field_caches.as_mut_ptr(),
            overflow: overflow.as_mut_ptr(),
            result: 0,
            slow_path: code.mode.trampolines().slow_path as usize,
            next_object: 0,
            script_stack: stack.top(),
            native_stack: 0,
            failed: false,
            arguments: [0; WORD_ARGUMENTS],
            registers: [0; SAVED_REGISTERS],
            float_registers: [0; SAVED_FLOAT_REGISTERS],
        };
        let jit = JitInstance {
            context,
            code,
            vm: ptr::null_mut(),
            stack,
            trap: None,
            context_roots: ContextRoots::default(),
            overflow,
            field_caches,
        };
        let jit = NonNull::from(Box::leak(Box::new(jit)));
        vm.engine_state = Some(Box::new(Owner(jit)));
        vm.context.engine[0] = jit.as_ptr() as usize;
        Ok(jit.as_ptr())
    }

    /// Hands the heap and the fuel from the instance to compiled code.
    #[inline(always)]
    pub fn take_over(&mut self, vm: &Vm) {
        self.context.next_object = vm.context.heap_next + Value::POINTER_BITS as usize;
        // Once Rust code has overflowed the nursery, the next check must fail.
        let limit = if vm.collection_is_due() { 0 } else { vm.context.heap_limit };
        self.context.heap_limit = limit + Value::POINTER_BITS as usize;
        self.context.fuel = vm.context.fuel;
    }

    #[inline(always)]
    pub fn hand_back(&self, vm: &mut Vm) {
        vm.context.heap_next = self.context.next_object - Value::POINTER_BITS as usize;
        vm.context.fuel = self.context.fuel;
    }

    /// # Safety
    /// No code of this instance runs while the frames are used; any that waits does so in a helper.
    pub unsafe fn frames<'a>(&self) -> Frames<'a> {
        // SAFETY: waiting code leaves whole frames, and the instance keeps its code alive.
        unsafe { Frames::new(&*self.code, self.context.script_stack, self.stack.top()) }
    }

    /// # Safety
    /// As for [`JitInstance::frames`].
    #[cold]
    pub unsafe fn grow_stack(&mut self, allowed: usize) -> Result<(), Trap> {
        let before = self.context.script_stack;
        self.stack.grow(&mut self.context, allowed)?;
        if self.context.script_stack != before {
            // SAFETY: the caller's promise.
            unsafe { self.frames() }.relocate();
        }
        Ok(())
    }

    /// A loop of fixed length is unrolled, where a copy of a few words would call `memcpy`.
    #[inline(always)]
    fn pass(&mut self, arguments: &[Value]) {
        for index in 0..WORD_ARGUMENTS {
            let Some(argument) = arguments.get(index) else { return };
            self.context.arguments[index] = argument.bits();
        }
        for (slot, argument) in self.overflow.iter_mut().zip(&arguments[WORD_ARGUMENTS..]) {
            *slot = argument.bits();
        }
    }

    /// Collects, keeping the `roots` in the context too.
    ///
    /// # Safety
    /// `jit` is that of `vm`, is not borrowed, and has no running code that is not at a safepoint.
    #[cold]
    pub unsafe fn collect(jit: *mut JitInstance, vm: &mut Vm, roots: ContextRoots) -> Result<(), Trap> {
        // SAFETY: the caller's promise.
        unsafe { (*jit).context_roots = roots };
        let result = vm.collect_for(0);
        // SAFETY: likewise.
        unsafe { (*jit).context_roots = ContextRoots::default() };
        result
    }
}

impl Code {
    /// Runs compiled code until it leaves the stack with the `outer_bytes` of other calls.
    ///
    /// # Safety
    /// `jit` is that of `vm`, is not borrowed, and is ready for the trampoline.
    #[inline(always)]
    unsafe fn run(
        &self,
        jit: *mut JitInstance,
        vm: &mut Vm,
        trampoline: unsafe extern "C" fn(*mut CodeContext, usize) -> u64,
        word: usize,
        outer_bytes: usize,
    ) -> Result<Value, Trap> {
        // SAFETY: the caller's promise.
        unsafe {
            (*jit).take_over(vm);
            let vm: *mut Vm = vm;
            let outer_vm = std::mem::replace(&mut (*jit).vm, vm);

            let result = trampoline(jit.cast(), word);

            let jit = &mut *jit;
            jit.vm = outer_vm;
            let trap = match jit.trap.take() {
                Some(trap) if trap.code == TrapCode::Pause => {
                    jit.save(self, (*vm).paused_frames()).err().or(Some(trap))
                }
                other => other,
            };
            if outer_bytes == 0 {
                jit.stack.shrink();
            }
            jit.context.script_stack = jit.stack.top() - outer_bytes;
            if let Some(trap) = trap {
                jit.context.failed = false;
                return Err(trap);
            }
            jit.hand_back(&mut *vm);
            Ok(Value::from_bits(result))
        }
    }
}

impl ctsc_runtime::Code for Code {
    fn call(&self, vm: &mut Vm, function: u32, arguments: &[Value]) -> Result<Value, Trap> {
        let jit = match vm.context.engine[0] {
            0 => JitInstance::install(self, vm)?,
            address => address as *mut JitInstance,
        };
        let function = self.functions[function as usize];
        let allowed = vm.limits().stack;
        // SAFETY: `jit` lives as long as the instance. Any outer call waits in a helper, at a safe
        // point, and does not borrow it. The code is entered with the arguments that its function takes,
        // with room in the nursery and on the stack.
        unsafe {
            (*jit).pass(arguments);
            if vm.context.heap_limit == 0 || vm.context.heap_next > vm.context.heap_limit {
                JitInstance::collect(jit, vm, ContextRoots::arguments(arguments.len() as u32))?;
            }
            (*jit).stack.set_limit(&mut (*jit).context, allowed);
            if (*jit).context.script_stack < (*jit).context.stack_limit {
                (*jit).grow_stack(allowed)?;
            }
            let outer_bytes = (*jit).stack.top() - (*jit).context.script_stack;
            self.run(jit, vm, self.mode.trampolines().enter, function, outer_bytes)
        }
    }

    unsafe fn resume(&self, vm: &mut Vm, reply: Value) -> Result<Value, Trap> {
        let (jit, allowed) = (vm.context.engine[0] as *mut JitInstance, vm.limits().stack);
        let (trampolines, paused) = (self.mode.trampolines(), vm.paused_frames());
        let resume = if paused.is_preempted { trampolines.resume_check } else { trampolines.resume };
        // SAFETY: the caller's promise. The task has run before, so `jit` is there.
        unsafe {
            (*jit).restore(self, paused)?;
            (*jit).stack.set_limit(&mut (*jit).context, allowed);
            self.run(jit, vm, resume, reply.bits() as usize, 0)
        }
    }

    unsafe fn visit_paused(&self, paused: &mut PausedFrames, visit: &mut dyn FnMut(&mut Value)) -> usize {
        // SAFETY: the caller's promise.
        unsafe { self.visit_saved(paused, visit) }
    }

    unsafe fn trace_paused(&self, paused: &mut PausedFrames, trap: &mut Trap) {
        // SAFETY: the caller's promise.
        unsafe { self.saved_frames(paused) }.trace(trap);
    }

    unsafe fn visit_roots(
        &self,
        context: &ctsc_runtime::Context,
        visit: &mut dyn FnMut(&mut Value),
    ) -> usize {
        // SAFETY: this is null or the instance's `JitInstance`, which nothing borrows during a collection.
        let Some(jit) = (unsafe { (context.engine[0] as *mut JitInstance).as_mut() }) else { return 0 };
        let mut visit_word = |word: &mut u64| {
            // SAFETY: only the words that hold values are visited.
            let mut value = unsafe { Value::from_bits(*word) };
            visit(&mut value);
            *word = value.bits();
        };
        let ContextRoots { registers, arguments, overflow } = jit.context_roots;
        let saved = jit.context.registers.iter_mut().enumerate();
        saved.filter(|(index, _)| registers >> index & 1 != 0).for_each(|(_, word)| visit_word(word));
        jit.context.arguments[..arguments.into()].iter_mut().for_each(&mut visit_word);
        jit.overflow[..overflow as usize].iter_mut().for_each(visit_word);
        // SAFETY: all running code is at a safepoint.
        unsafe { jit.frames() }.visit_roots(visit)
    }
}
