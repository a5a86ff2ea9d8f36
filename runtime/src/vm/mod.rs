//! An instance of a program, and the calls between it, its engine and its host.
//!
//! # Safepoints
//!
//! Objects move only inside [`Vm::call`], [`Vm::call_closure`], [`Vm::call_builtin`], [`Vm::call_host`],
//! [`Vm::call_native`], [`Vm::resume`], [`Vm::collect_for`] and [`Vm::collect`]. Each keeps its own arguments alive. Any
//! other [`Value`] survives one only in a [`Handle`], a global, or a frame that [`Code::visit_roots`]
//! reports. Everything else, allocation included, leaves objects where they are.

mod allocate;
mod codata;
mod limits;
mod output;
mod packed;
mod record;
mod task;
mod text;

use std::{
    any::Any,
    panic::{self, AssertUnwindSafe},
    ptr::NonNull,
    sync::Arc,
};

use smallvec::SmallVec;

pub(crate) use self::task::Tasks;
use self::{limits::Meter, output::Output};
pub use self::{
    limits::{Interrupt, Limits, Turn},
    record::Shape,
    task::{PausedFrames, TaskHandle},
};
use crate::{
    builtin::Builtin,
    heap::{Handle, Heap, Roots, Statistics},
    image::Image,
    string::Windows,
    trap::{Trap, TrapCode},
    value::Value,
};

/// How many calls from the host into the script may be running at once, one inside the other.
pub const MAX_REENTRY: u32 = 200;

type Arguments = SmallVec<[Value; 8]>;

/// A compiled program, shared by its instances.
pub struct Executable {
    pub image: Arc<Image>,
    pub code: Box<dyn Code>,
    pub natives: Vec<Native>,
}

/// An operation that the compiler supplies, such as a test of a function's type.
pub type Native = Box<dyn Fn(&mut Vm, &[Value]) -> Result<Value, Trap> + Send + Sync>;

/// A program's functions, in the form that one engine runs.
pub trait Code: Any + Send + Sync {
    /// Runs a function whose parameters and result are all [`Value`]s; for that of a closure, the closure
    /// comes first. It may be entered again from a host function. It adds its frames to a trap's trace.
    fn call(&self, vm: &mut Vm, function: u32, arguments: &[Value]) -> Result<Value, Trap>;

    /// Visits, exactly once, each live value in the frames of all running calls, and returns the size of
    /// the stack that it walked.
    ///
    /// # Safety
    /// `context` belongs to an instance of this code that is at a safepoint, or not running.
    unsafe fn visit_roots(&self, context: &Context, visit: &mut dyn FnMut(&mut Value)) -> usize;

    /// Goes on with the task in [`Vm::paused_frames`]. An engine puts frames there, in place of adding them to
    /// the trace, when the trap is [`TrapCode::Pause`]. One that never does need not have these three methods.
    ///
    /// # Safety
    /// This code has paused the task, no other call is running, and the nursery has room.
    unsafe fn resume(&self, _: &mut Vm, _reply: Value) -> Result<Value, Trap> {
        unreachable!("this engine pauses no task")
    }

    /// As [`Code::visit_roots`], for a paused task.
    ///
    /// # Safety
    /// This code has paused it.
    unsafe fn visit_paused(&self, _: &mut PausedFrames, _visit: &mut dyn FnMut(&mut Value)) -> usize {
        unreachable!("this engine pauses no task")
    }

    /// Adds the frames of a paused task to a trace.
    ///
    /// # Safety
    /// This code has paused it.
    unsafe fn trace_paused(&self, _: &mut PausedFrames, _: &mut Trap) {
        unreachable!("this engine pauses no task")
    }
}

/// The host's functions, lent for one call.
pub trait Host {
    /// The arguments are good until `vm` is called again.
    fn call(&mut self, index: u32, vm: &mut Vm, arguments: &[Value]) -> Result<Value, Trap>;
}

/// For programs that have no host functions.
pub struct NoHost;

impl Host for NoHost {
    fn call(&mut self, _: u32, _: &mut Vm, _: &[Value]) -> Result<Value, Trap> {
        Err(Trap::new(TrapCode::Host, "host functions cannot be called here"))
    }
}

/// The state that engines read and write directly.
#[repr(C)]
pub struct Context {
    /// Where the next object goes. If it would end past `heap_limit`, call [`Vm::collect_for`]. Both are
    /// zero while there is no nursery; otherwise [`ALLOCATION_MARGIN`](crate::ALLOCATION_MARGIN) applies.
    pub heap_next: usize,
    pub heap_limit: usize,
    /// Subtract work from this, and call [`Vm::refuel`] when it is negative.
    pub fuel: i64,
    /// The address of the array of constants, which never moves. Write with [`Vm::set_global`].
    pub globals: usize,
    /// All objects from here up to `heap_next` are young, so a store into one needs no barrier.
    pub stretch_start: usize,
    /// How many calls have ended in a trap. A suspension holds this while its body runs. In a task it is
    /// that task's own negative number instead.
    pub failures: Value,
    /// Where the old generation lies. A store of a pointer from outside it into an object inside it needs
    /// an entry of [`STORE_ENTRY_BYTES`](crate::STORE_ENTRY_BYTES) in the store list.
    pub old_start: usize,
    pub old_bytes: usize,
    /// The address of the latest entry, or zero.
    pub store_list: usize,
    /// For the engine to find its frames by. Zero at first.
    pub engine: [usize; 4],
    pub windows: Windows,
}

#[repr(C)]
pub struct Vm {
    pub context: Context,
    /// Whether the `io` module may be used.
    pub io_granted: bool,
    /// Narrows that to some of its parts.
    pub io_grants: Option<Arc<crate::Grants>>,
    /// Whatever the engine keeps between calls, such as its stack.
    pub engine_state: Option<Box<dyn Any + Send>>,
    /// A static closure that takes nothing and gives `()`, with which tasks wait for each other.
    pub idle_closure: Option<Value>,
    /// Whatever natives keep between calls.
    pub extension: Option<Box<dyn Any + Send>>,
    pub(crate) builtins: crate::builtin::State,
    pub(crate) heap: Heap,
    pub(crate) roots: Roots,
    pub(crate) interpreter: crate::bytecode::State,
    limits: Limits,
    meter: Meter,
    output: Output,
    host: Option<NonNull<dyn Host>>,
    depth: u32,
    /// Whether the running operation will be tried again if it finds no memory.
    repeatable: bool,
}

// SAFETY: `host` is set only during a call, which borrows the instance. All else is owned and `Send`.
unsafe impl Send for Vm {}

impl Vm {
    /// Takes no memory for a heap or a stack until they are needed. Output goes to standard output.
    ///
    /// # Safety
    /// This one promise covers all that the caller then does with the instance:
    ///
    /// - The code was compiled from a program that checks, and is given values of the types that it declares.
    /// - A value that the instance makes, and whatever is borrowed from it, is not used after the next
    ///   safepoint, after the instance is dropped, or with another instance.
    /// - Only the engine writes to [`Vm::context`], as that describes.
    pub unsafe fn new(executable: Arc<Executable>, limits: Limits) -> Vm {
        let mut roots = Roots::new(executable);
        let globals = roots.globals.as_mut_ptr() as usize;
        let mut vm = Vm {
            context: Context {
                heap_next: 0,
                heap_limit: 0,
                fuel: 0,
                globals,
                stretch_start: 0,
                failures: Value::int(0),
                old_start: 0,
                old_bytes: 0,
                store_list: 0,
                engine: [0; 4],
                windows: Windows::new(),
            },
            io_granted: false,
            io_grants: None,
            engine_state: None,
            idle_closure: None,
            extension: None,
            builtins: Default::default(),
            heap: Heap::new(limits.memory.unwrap_or(usize::MAX)),
            roots,
            interpreter: crate::bytecode::State::NEW,
            limits,
            meter: Meter::default(),
            output: Output::default(),
            host: None,
            depth: 0,
            repeatable: false,
        };
        vm.restart_limits();
        vm
    }

    #[inline]
    pub fn executable(&self) -> &Arc<Executable> {
        &self.roots.executable
    }

    #[inline]
    pub fn image(&self) -> &Image {
        &self.roots.executable.image
    }

    /// The executable, without borrowing `self`. It must not be kept beyond the current method.
    #[inline(always)]
    pub(crate) fn shared<'a>(&self) -> &'a Executable {
        // SAFETY: the instance owns a reference to its executable, and never replaces it.
        unsafe { &*Arc::as_ptr(&self.roots.executable) }
    }

    /// How many calls from the host are running.
    #[inline]
    pub fn depth(&self) -> u32 {
        self.depth
    }

    /// Runs a function. It draws on the fuel and time left since [`Vm::restart_limits`].
    #[inline(always)]
    pub fn call(&mut self, function: u32, arguments: &[Value], host: &mut dyn Host) -> Result<Value, Trap> {
        if self.depth == MAX_REENTRY {
            return Err(reentered_too_deep());
        }
        let outer = self.lend_host(host);
        let code = &self.shared().code;
        let result = self.at_safepoint(arguments, |vm, arguments| code.call(vm, function, arguments));
        self.take_host_back(outer);
        if result.is_err() || self.depth > 0 || self.output.is_pending() {
            return self.finish_call(result);
        }
        result
    }

    fn finish_call(&mut self, result: Result<Value, Trap>) -> Result<Value, Trap> {
        if result.is_err() && self.context.failures.as_int() >= 0 {
            self.context.failures = Value::int(self.context.failures.as_int() + 1);
        }
        if self.must_give_way() {
            self.end_turn();
        }
        if self.depth == 0 && self.output.is_pending() {
            let flushed = self.flush_output();
            return result.and_then(|value| flushed.map(|()| value));
        }
        result
    }

    /// Begins a call. [`Vm::take_host_back`] must follow, with the result, before the borrow of `host` ends.
    #[inline(always)]
    fn lend_host(&mut self, host: &mut dyn Host) -> Option<NonNull<dyn Host>> {
        // SAFETY: only the lifetime changes, and the pointer is removed before `host` is given back.
        let host = unsafe { std::mem::transmute::<NonNull<dyn Host + '_>, NonNull<dyn Host>>(host.into()) };
        self.depth += 1;
        self.host.replace(host)
    }

    #[inline(always)]
    fn take_host_back(&mut self, outer: Option<NonNull<dyn Host>>) {
        self.depth -= 1;
        self.host = outer;
    }

    pub fn call_closure(
        &mut self,
        closure: Value,
        arguments: &[Value],
        host: &mut dyn Host,
    ) -> Result<Value, Trap> {
        let mut all = Arguments::new();
        all.push(closure);
        all.extend_from_slice(arguments);
        self.call(closure.tag().index(), &all, host)
    }

    /// For engines.
    pub fn call_builtin(&mut self, builtin: Builtin, arguments: &[Value]) -> Result<Value, Trap> {
        if let (Builtin::ArrayRepeat, [_, count]) = (builtin, arguments) {
            self.heap.expect(&self.context, (count.as_int().max(0) as usize).saturating_mul(8));
        }
        self.at_safepoint(arguments, |vm, arguments| {
            let attempt = |vm: &mut Vm, arguments: &[Value]| {
                guarded("a built-in operation", || builtin.call(vm, arguments))
            };
            if builtin.has_effect() { attempt(vm, arguments) } else { vm.repeating(arguments, attempt) }
        })
    }

    /// For engines.
    #[inline]
    pub fn call_host(&mut self, index: u32, arguments: &[Value]) -> Result<Value, Trap> {
        let Some(mut host) = self.host else { return NoHost.call(index, self, arguments) };
        // What the script printed comes before what the host prints.
        if self.output.is_pending() {
            self.flush_output()?;
        }
        let result = self.at_safepoint(arguments, |vm, arguments| {
            // SAFETY: `call` still borrows this host, and a call from inside it brings a host of its own.
            guarded("a host function", || unsafe { host.as_mut() }.call(index, vm, arguments))
        })?;
        if self.limits.timeout.is_some() {
            self.check_clock()?;
        }
        Ok(result)
    }

    /// For engines.
    pub fn call_native(&mut self, index: u32, arguments: &[Value]) -> Result<Value, Trap> {
        let native = &self.shared().natives[index as usize];
        self.at_safepoint(arguments, |vm, arguments| guarded("a type test", || native(vm, arguments)))
    }

    #[inline(always)]
    pub(crate) fn at_safepoint(
        &mut self,
        arguments: &[Value],
        operation: impl FnOnce(&mut Vm, &[Value]) -> Result<Value, Trap>,
    ) -> Result<Value, Trap> {
        let moved;
        let arguments = if self.heap.collection_due {
            moved = self.collect_keeping(arguments, false)?;
            &moved
        } else {
            arguments
        };
        operation(self, arguments)
    }

    /// Runs an operation without effects. If garbage left it no room, collects and runs it again.
    #[inline(always)]
    pub(crate) fn repeating(
        &mut self,
        arguments: &[Value],
        operation: impl Fn(&mut Vm, &[Value]) -> Result<Value, Trap>,
    ) -> Result<Value, Trap> {
        self.repeatable = true;
        let mut result = operation(self, arguments);
        if result.as_ref().is_err_and(|trap| trap.code == TrapCode::Memory) {
            result = self.collect_keeping(arguments, true).and_then(|moved| operation(self, &moved));
        }
        self.repeatable = false;
        result
    }

    #[cold]
    fn collect_keeping(&mut self, values: &[Value], thorough: bool) -> Result<Arguments, Trap> {
        self.roots.arguments.extend_from_slice(values);
        let result = self.heap.collect(&mut self.context, &mut self.roots, 0, thorough);
        let moved = self.roots.arguments.drain(..).collect();
        result.map(|()| moved)
    }

    /// For engines: collects, after which `bytes` fit below [`Context::heap_limit`].
    pub fn collect_for(&mut self, bytes: usize) -> Result<(), Trap> {
        self.heap.collect(&mut self.context, &mut self.roots, bytes, false)
    }

    /// For engines: whether Rust code has allocated past the nursery, so that the next safepoint should collect.
    #[inline]
    pub fn collection_is_due(&self) -> bool {
        self.heap.collection_due
    }

    /// Frees everything that is unreachable, host objects included.
    pub fn collect(&mut self) -> Result<(), Trap> {
        self.heap.collect(&mut self.context, &mut self.roots, 0, true)
    }

    /// From now on collects at every allocation, unless the stack is deep, and poisons what it frees.
    pub fn stress_collector(&mut self) {
        self.heap.stressed = true;
        self.context.heap_limit = self.context.heap_next;
    }

    pub fn statistics(&self) -> Statistics {
        self.heap.statistics(&self.context)
    }

    pub fn global(&self, index: u32) -> Value {
        self.roots.globals[index as usize]
    }

    pub fn set_global(&mut self, index: u32, value: Value) {
        self.roots.globals[index as usize] = value;
        self.roots.globals_changed = true;
    }

    pub fn keep(&mut self, value: Value) -> Handle {
        value.share();
        self.roots.keep(value)
    }

    /// The value of a handle, unless another instance made it.
    pub fn kept(&self, handle: &Handle) -> Option<Value> {
        self.roots.kept(handle)
    }
}

#[cold]
fn reentered_too_deep() -> Trap {
    Trap::new(TrapCode::Stack, format!("the host and the script have called each other {MAX_REENTRY} deep"))
}

/// A panic must not unwind through an engine's frames.
#[inline(always)]
fn guarded(culprit: &str, operation: impl FnOnce() -> Result<Value, Trap>) -> Result<Value, Trap> {
    panic::catch_unwind(AssertUnwindSafe(operation))
        .unwrap_or_else(|payload| Err(Trap::from_panic(culprit, payload)))
}
