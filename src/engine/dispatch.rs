//! Serves a script's calls of host functions, for the length of one call or turn.

use std::{
    any::Any,
    sync::Arc,
    task::{Poll, Waker},
};

use ctsc_runtime::{Trap, Value, Vm};

use super::{
    Context, Data, Error,
    convert::{Layouts, TypeRef, Writer},
    future::{Wait, Waiting},
    host::sealed::{HostFunction, HostResult},
    instance::Heap,
    program::Shared,
    task::{Outcome, Pause, Pausing},
};

/// A host function may take long for its one unit of fuel, so an async call looks at the clock this often.
const CALLS_PER_LOOK: u32 = 16;

pub(super) struct Dispatcher<'a> {
    pub program: &'a Arc<Shared>,
    pub layouts: &'a mut Layouts,
    pub state: &'a mut dyn Any,
    pub mode: Mode<'a>,
}

/// How the script was called, with a place for what makes it pause.
pub(super) enum Mode<'a> {
    Plain,
    Task(&'a mut Option<Pausing>),
    Async { waker: &'a Waker, wait: &'a mut Option<Box<dyn Wait>>, calls: u32 },
}

/// It is given its own index.
type Body = dyn Fn(&mut Dispatcher<'_>, u32, &mut Vm, &[Value]) -> Result<Value, Trap> + Send + Sync;

/// A host function with its Rust types erased.
#[derive(Clone)]
pub(super) struct Registered {
    pub parameters: &'static [TypeRef],
    pub result: TypeRef,
    body: Arc<Body>,
}

impl Registered {
    pub fn new<Extra, A, F: HostFunction<Extra, A, Result: HostResult>>(function: F) -> Registered {
        let body = move |host: &mut Dispatcher<'_>, index, vm: &mut Vm, arguments: &[Value]| {
            let result = function.apply(&mut host.context(vm), arguments).and_then(HostResult::into_outcome);
            match result.map_err(Error::into_trap)? {
                Pause(Outcome::Ready(result)) => write(result, host.context(vm).heap),
                Pause(Outcome::Pause(request)) => Err(host.pause(vm, Pausing { function: index, request })),
            }
        };
        let result = TypeRef::of::<<F::Result as HostResult>::Value>();
        Registered { parameters: F::PARAMETERS, result, body: Arc::new(body) }
    }

    pub fn asynchronous<Extra, A, F>(function: F) -> Registered
    where
        F: HostFunction<Extra, A, Result: Future<Output: HostResult> + Send + 'static>,
    {
        let body = move |host: &mut Dispatcher<'_>, index, vm: &mut Vm, arguments: &[Value]| {
            let Dispatcher { program, layouts, state, mode: Mode::Async { waker, wait, .. } } = host else {
                return Err(host.refuse(vm, index, "is async", "`call_async`"));
            };
            let mut context = Context { heap: Heap { vm, program, layouts }, state: *state };
            let mut future = Waiting::new(function.apply(&mut context, arguments).map_err(Error::into_trap)?);
            match future.poll(waker, context.heap) {
                Poll::Ready(result) => result,
                Poll::Pending => {
                    **wait = Some(Box::new(future));
                    Err(vm.pause())
                }
            }
        };
        let result = TypeRef::of::<<<F::Result as Future>::Output as HostResult>::Value>();
        Registered { parameters: F::PARAMETERS, result, body: Arc::new(body) }
    }

    /// A function that no declaration stands for, and that works on the heap directly.
    #[cfg(feature = "cli")]
    pub fn raw(
        function: impl Fn(Context<'_>, &[Value]) -> Result<Value, Error> + Send + Sync + 'static,
    ) -> Registered {
        let body = move |host: &mut Dispatcher<'_>, _, vm: &mut Vm, arguments: &[Value]| {
            function(host.context(vm), arguments).map_err(Error::into_trap)
        };
        Registered { parameters: &[], result: TypeRef::of::<super::Value>(), body: Arc::new(body) }
    }
}

#[inline]
pub(super) fn write<T: Data>(result: T, heap: Heap<'_>) -> Result<Value, Trap> {
    Writer::new(heap).value::<T>(result).map_err(Error::into_trap)
}

impl Dispatcher<'_> {
    #[inline]
    fn context<'a>(&'a mut self, vm: &'a mut Vm) -> Context<'a> {
        Context { heap: Heap { vm, program: self.program, layouts: self.layouts }, state: self.state }
    }

    #[inline]
    fn pause(&mut self, vm: &mut Vm, pausing: Pausing) -> Trap {
        let Mode::Task(slot) = &mut self.mode else {
            return self.refuse(vm, pausing.function, "pauses the script", "`Function::start`");
        };
        **slot = Some(pausing);
        vm.pause()
    }

    #[cold]
    fn refuse(&self, vm: &Vm, function: u32, nature: &str, way: &str) -> Trap {
        let name = &self.program.interface.function_names[function as usize];
        Error::host(match vm.depth() {
            1 => format!("`{name}` {nature}, so the host must run this script with {way}"),
            _ => format!("`{name}` {nature}, which cannot be inside a call back from a host function"),
        })
        .into_trap()
    }
}

impl ctsc_runtime::Host for Dispatcher<'_> {
    #[inline]
    fn call(&mut self, index: u32, vm: &mut Vm, arguments: &[Value]) -> Result<Value, Trap> {
        if let Mode::Async { calls, .. } = &mut self.mode {
            *calls = calls.wrapping_add(1);
            if calls.is_multiple_of(CALLS_PER_LOOK) {
                vm.look_at_turn();
            }
        }
        let program = self.program;
        (program.interface.functions[index as usize].body)(self, index, vm, arguments)
    }
}
