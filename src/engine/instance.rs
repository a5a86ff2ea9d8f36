//! A running copy of a program, with its own heap and limits.

use std::{
    any::Any,
    io::Write,
    sync::{Arc, Mutex, PoisonError},
    task::Waker,
};

use ctsc_runtime::{TaskHandle, Turn, Vm};

use super::{
    Error, Limits, Program, Value,
    convert::Layouts,
    dispatch::{Dispatcher, Mode},
    program::Shared,
};
use crate::diagnostic::Code;

/// A [`Program`]'s constants and heap. It can move between threads, and works on after any error.
pub struct Instance {
    vm: Box<Vm>,
    program: Arc<Shared>,
    layouts: Layouts,
    interrupt: Option<InterruptHandle>,
}

/// Stops an instance's script from another thread; see [`Instance::interrupt_handle`]. A `default` one is for
/// [`CompileLimits::interrupt`](crate::CompileLimits::interrupt).
#[derive(Clone, Debug, Default)]
pub struct InterruptHandle {
    pub(super) flag: ctsc_runtime::Interrupt,
    /// That of an async call that is waiting.
    waker: Arc<Mutex<Option<Waker>>>,
}

/// What a host function made with [`Engine::register_with_context`](crate::Engine::register_with_context)
/// can reach: the instance that called it, to call back into, and the state lent to the running call.
pub struct Context<'a> {
    pub(super) heap: Heap<'a>,
    pub(super) state: &'a mut dyn Any,
}

/// An instance, borrowed in parts.
pub struct Heap<'a> {
    pub(super) vm: &'a mut Vm,
    pub(super) program: &'a Arc<Shared>,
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
    /// An instance whose constants have not been evaluated yet.
    pub(super) fn new(program: &Program, limits: Limits, configure: impl FnOnce(&mut Vm)) -> Instance {
        let program = program.0.clone();
        let mut vm = Box::new(program.compiled.start(limits.0));
        configure(&mut vm);
        Instance { vm, program, layouts: Layouts::default(), interrupt: None }
    }

    pub(super) fn initialised(mut self, state: &mut dyn Any) -> Result<Instance, Error> {
        if let Some(initialiser) = self.program.compiled.initialiser {
            self.heap().run(state, |vm, host| vm.call(initialiser, &[], host))?;
        }
        Ok(self)
    }

    /// Begins a call from the host, with full fuel and time.
    #[inline]
    pub(super) fn heap(&mut self) -> Heap<'_> {
        self.vm.restart_limits();
        self.parts()
    }

    #[inline]
    pub(super) fn parts(&mut self) -> Heap<'_> {
        Heap { vm: &mut self.vm, program: &self.program, layouts: &mut self.layouts }
    }

    /// The handle, if the host has asked for one.
    pub(super) fn interruptible(&self) -> Option<&InterruptHandle> {
        self.interrupt.as_ref()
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

    /// As [`call`](Instance::call), in the way of [`Function::call_async`](crate::Function::call_async).
    pub async fn call_async(&mut self, name: &str, arguments: Vec<Value>) -> Result<Value, Error> {
        self.call_async_with(&mut (), name, arguments).await
    }

    /// As [`call_async`](Instance::call_async), lending `state` to the host functions that ask for it.
    pub async fn call_async_with<S: Any>(
        &mut self,
        state: &mut S,
        name: &str,
        arguments: Vec<Value>,
    ) -> Result<Value, Error> {
        let task = super::dynamic::start(self.heap(), name, arguments)?;
        super::future::finish(self, state, task).await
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
        let new = || InterruptHandle { flag: self.vm.interrupt(), waker: Arc::default() };
        self.interrupt.get_or_insert_with(new).clone()
    }

    /// For tests: from now on collects at every allocation, and overwrites what is freed.
    #[doc(hidden)]
    pub fn stress_collector(&mut self) {
        self.vm.stress_collector();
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
    /// Stops the running call, or the next one if none is running, with the error `interrupt`. That ends
    /// the wait of an async call too.
    pub fn interrupt(&self) {
        self.flag.request();
        let waker = self.waker.lock().unwrap_or_else(PoisonError::into_inner).clone();
        waker.into_iter().for_each(Waker::wake);
    }

    pub(super) fn set_waker(&self, waker: Option<Waker>) {
        // The former one is dropped after the lock is released.
        let former =
            std::mem::replace(&mut *self.waker.lock().unwrap_or_else(PoisonError::into_inner), waker);
        drop(former);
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
        let mut host = Dispatcher { program: self.program, layouts: self.layouts, state, mode: Mode::Plain };
        // A host and a script that call each other nest on the thread's own stack.
        let result = match self.vm.depth() {
            0 => call(self.vm, &mut host),
            _ => crate::stack::grow(|| call(self.vm, &mut host)),
        };
        result.map_err(|trap| self.program.compiled.locate(trap))
    }

    /// Runs a task for one turn. Gives `None` if it has paused.
    #[inline]
    pub(super) fn resume<'a>(
        &'a mut self,
        task: &TaskHandle,
        reply: ctsc_runtime::Value,
        turn: Turn,
        state: &'a mut dyn Any,
        mode: Mode<'a>,
    ) -> Result<Option<ctsc_runtime::Value>, Error> {
        let mut host = Dispatcher { program: self.program, layouts: self.layouts, state, mode };
        self.vm.resume(task, reply, turn, &mut host).map_err(|trap| self.program.compiled.locate(trap))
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
