//! A running copy of a program, with its own heap and limits.

use std::{any::Any, io::Write, sync::Arc, time::Duration};

use ctsc_runtime::Vm;

use super::{Error, Program, Value, convert::Layouts, program::Shared};
use crate::diagnostic::Code;

/// What an instance may use. By default only its stack is limited, to 1 GiB.
///
/// A script that passes a limit stops with the error of that name. Give a script that you do not trust a
/// memory limit, and fuel or a time-out.
///
/// ```
/// use std::time::Duration;
///
/// let program = ctsc::Engine::new().compile("spin.cts", "pub fn spin() -> Int = spin()")?;
/// let limits = ctsc::Limits::default().memory(16 << 20).timeout(Duration::from_millis(10));
/// let spin = program.function::<(), i64>("spin")?;
/// assert_eq!(spin.call(&mut program.instantiate(limits)?, ()).unwrap_err().code(), "timeout");
/// # Ok::<(), ctsc::Error>(())
/// ```
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[must_use]
pub struct Limits(pub(crate) ctsc_runtime::Limits);

impl Limits {
    /// The work that each call from the host may do. A unit is about one function call, one round of a
    /// loop, or one element that a built-in operation handles.
    pub fn fuel(self, units: u64) -> Limits {
        Limits(ctsc_runtime::Limits { fuel: Some(units), ..self.0 })
    }

    /// The bytes that the script's live values may take, and likewise a value copied out to the host.
    pub fn memory(self, bytes: usize) -> Limits {
        Limits(ctsc_runtime::Limits { memory: Some(bytes), ..self.0 })
    }

    /// The bytes that unfinished calls may take. The script's stack is apart from the thread's.
    pub fn stack(self, bytes: usize) -> Limits {
        Limits(ctsc_runtime::Limits { stack: bytes, ..self.0 })
    }

    /// How long each call from the host may take. A host function that is running is not cut short.
    pub fn timeout(self, duration: Duration) -> Limits {
        Limits(ctsc_runtime::Limits { timeout: Some(duration), ..self.0 })
    }
}

/// A [`Program`]'s constants and heap. It can move between threads, and works on after any error.
pub struct Instance {
    vm: Box<Vm>,
    program: Arc<Shared>,
    layouts: Layouts,
}

/// Stops an instance's script from another thread; see [`Instance::interrupt_handle`].
#[derive(Clone, Debug)]
pub struct InterruptHandle(ctsc_runtime::Interrupt);

/// What a host function made with [`Engine::register_with_context`](crate::Engine::register_with_context)
/// can reach: the instance that called it, to call back into, and the state lent to the running call.
pub struct Context<'a> {
    pub(super) heap: Heap<'a>,
    pub(super) state: &'a mut dyn Any,
}

/// An instance, borrowed in parts.
pub struct Heap<'a> {
    pub(super) vm: &'a mut Vm,
    pub(super) program: &'a Shared,
    pub(super) layouts: &'a mut Layouts,
}

/// Something that can call a [`Function`](crate::Function): an [`Instance`], or the [`Context`] of a host
/// function.
pub trait Caller: sealed::Caller {}

pub(super) mod sealed {
    pub trait Caller {
        /// The instance, and the state that is lent to it already.
        fn enter(&mut self) -> (super::Heap<'_>, Option<&mut dyn std::any::Any>);
    }
}

impl Instance {
    pub(super) fn start(
        program: &Program,
        limits: Limits,
        configure: impl FnOnce(&mut Vm),
        state: &mut dyn Any,
    ) -> Result<Instance, Error> {
        let program = program.0.clone();
        let mut vm = Box::new(program.compiled.start(limits.0));
        configure(&mut vm);
        let mut instance = Instance { vm, program, layouts: Layouts::default() };
        if let Some(initialiser) = instance.program.compiled.initialiser {
            instance.heap().run(state, |vm, host| vm.call(initialiser, &[], host))?;
        }
        Ok(instance)
    }

    #[inline]
    pub(super) fn heap(&mut self) -> Heap<'_> {
        self.vm.restart_limits();
        Heap { vm: &mut self.vm, program: &self.program, layouts: &mut self.layouts }
    }

    /// Calls a `pub` function by name, for a host that learns its type only at run time. The arguments are
    /// checked against that type on each call; a [`Function`](crate::Function) is faster.
    ///
    /// ```
    /// use ctsc::Value;
    ///
    /// let program = ctsc::Engine::new().compile("twice.cts", "pub fn twice(n: Int) = (n, n)")?;
    /// let mut instance = program.instantiate(ctsc::Limits::default())?;
    /// assert_eq!(instance.call("twice", vec![Value::Int(4)])?.to_string(), "(4, 4)");
    /// assert_eq!(instance.call("twice", vec!["four".into()]).unwrap_err().code(), "type-mismatch");
    /// # Ok::<(), ctsc::Error>(())
    /// ```
    pub fn call(&mut self, name: &str, arguments: Vec<Value>) -> Result<Value, Error> {
        self.call_with(&mut (), name, arguments)
    }

    /// As [`call`](Instance::call), lending `state` to the host functions that ask for it.
    pub fn call_with<S: Any>(
        &mut self,
        state: &mut S,
        name: &str,
        arguments: Vec<Value>,
    ) -> Result<Value, Error> {
        super::dynamic::call(self.heap(), state, name, arguments)
    }

    /// Sets the limits for the calls to come.
    pub fn set_limits(&mut self, limits: Limits) {
        self.vm.set_limits(limits.0);
    }

    /// The fuel that the last call left unused, if fuel is limited.
    pub fn fuel_left(&self) -> Option<u64> {
        self.vm.fuel_left()
    }

    /// Sends what this instance prints to `output`, instead of where the engine sends it.
    pub fn set_output(&mut self, output: impl Write + Send + 'static) {
        self.vm.set_output(Box::new(output));
    }

    /// A handle with which another thread can stop this instance's script.
    ///
    /// ```
    /// let program = ctsc::Engine::new().compile("spin.cts", "pub fn spin() -> Int = spin()")?;
    /// let mut instance = program.instantiate(ctsc::Limits::default())?;
    /// let handle = instance.interrupt_handle();
    /// std::thread::spawn(move || handle.interrupt());
    /// let stopped = program.function::<(), i64>("spin")?.call(&mut instance, ());
    /// assert_eq!(stopped.unwrap_err().code(), "interrupt");
    /// # Ok::<(), ctsc::Error>(())
    /// ```
    pub fn interrupt_handle(&mut self) -> InterruptHandle {
        InterruptHandle(self.vm.interrupt())
    }

    /// Frees whatever is unreachable now, dropping such [`Object`](crate::Object)s. This also happens by
    /// itself as the script allocates.
    pub fn collect_garbage(&mut self) -> Result<(), Error> {
        Ok(self.vm.collect()?)
    }
}

impl std::fmt::Debug for Instance {
    fn fmt(&self, formatter: &mut std::fmt::Formatter<'_>) -> std::fmt::Result {
        formatter.debug_struct("Instance").field("limits", &self.vm.limits()).finish_non_exhaustive()
    }
}

impl InterruptHandle {
    /// Stops the running call, or the next one if none is running, with the error `interrupt`.
    pub fn interrupt(&self) {
        self.0.request();
    }
}

impl Context<'_> {
    /// The state that the running call was lent. It is a `host` error if that is not an `S`.
    #[inline]
    pub fn state<S: Any>(&mut self) -> Result<&mut S, Error> {
        self.state.downcast_mut().ok_or_else(|| {
            let state = std::any::type_name::<S>();
            Error::new(Code::Host, format!("a host function needs a `{state}`; lend one with `call_with`"))
        })
    }
}

impl Heap<'_> {
    #[inline]
    pub(super) fn reborrow(&mut self) -> Heap<'_> {
        Heap { vm: self.vm, program: self.program, layouts: self.layouts }
    }

    /// Runs script code, with the host's functions at its service.
    #[inline]
    pub(super) fn run(
        &mut self,
        state: &mut dyn Any,
        call: impl FnOnce(&mut Vm, &mut dyn ctsc_runtime::Host) -> Result<ctsc_runtime::Value, ctsc_runtime::Trap>,
    ) -> Result<ctsc_runtime::Value, Error> {
        let mut host = super::host::Dispatcher { program: self.program, layouts: self.layouts, state };
        // A host and a script that call each other nest on the thread's own stack.
        let result = match self.vm.depth() {
            0 => call(self.vm, &mut host),
            _ => crate::stack::grow(|| call(self.vm, &mut host)),
        };
        result.map_err(|trap| self.program.compiled.locate(trap))
    }
}

impl Caller for Instance {}

impl sealed::Caller for Instance {
    #[inline]
    fn enter(&mut self) -> (Heap<'_>, Option<&mut dyn Any>) {
        (self.heap(), None)
    }
}

impl Caller for Context<'_> {}

impl sealed::Caller for Context<'_> {
    #[inline]
    fn enter(&mut self) -> (Heap<'_>, Option<&mut dyn Any>) {
        (self.heap.reborrow(), Some(self.state))
    }
}
