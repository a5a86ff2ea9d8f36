//! Rust closures as functions that scripts call.

use std::{any::Any, sync::Arc};

use ctsc_runtime::{Trap, Value, Vm};

use super::{
    Context, Data, Error,
    convert::{Borrowed, Layouts, Reader, TypeRef, Writer},
    function::for_each_arity,
    instance::Heap,
    program::Shared,
};

/// What a host function can return.
///
/// Any [`Data`] value goes to the script; that includes a `Result` whose error is `Data`, which the script
/// gets as `Ok` or `Err`. An `Err` of a `Result<T, ctsc::Error>`, or of a
/// `Result<T, Box<dyn std::error::Error + Send + Sync>>`, stops the script instead.
#[diagnostic::on_unimplemented(
    message = "a host function cannot return `{Self}`",
    note = "return a `ctsc::Data` value, or a `Result<_, ctsc::Error>`, as made by `.map_err(ctsc::Error::host)`"
)]
pub trait HostResult: sealed::HostResult {}

/// A closure that [`Engine::register`](crate::Engine::register) or one of its variants accepts. `A` is the
/// tuple of the arguments that scripts pass, and `Extra` tells what it takes before them.
pub trait HostFunction<Extra, A>: sealed::HostFunction<Extra, A> {}

pub(super) mod sealed {
    use super::*;

    pub trait HostResult {
        type Value: Data;

        fn into_result(self) -> Result<Self::Value, Error>;
    }

    pub trait HostFunction<Extra, A>: Send + Sync + 'static {
        type Result: HostResult;

        const PARAMETERS: &'static [TypeRef];

        /// The arguments must have the CTS types of `PARAMETERS`.
        fn apply(&self, context: &mut Context<'_>, arguments: &[Value]) -> Result<Self::Result, Error>;
    }
}

impl<T: sealed::HostResult> HostResult for T {}

impl<T: sealed::HostFunction<Extra, A>, Extra, A> HostFunction<Extra, A> for T {}

impl<T: Data> sealed::HostResult for T {
    type Value = T;

    #[inline]
    fn into_result(self) -> Result<T, Error> {
        Ok(self)
    }
}

impl<T: Data> sealed::HostResult for Result<T, Error> {
    type Value = T;

    #[inline]
    fn into_result(self) -> Result<T, Error> {
        self
    }
}

impl<T: Data> sealed::HostResult for Result<T, Box<dyn std::error::Error + Send + Sync>> {
    type Value = T;

    fn into_result(self) -> Result<T, Error> {
        self.map_err(|cause| cause.downcast::<Error>().map_or_else(Error::host, |error| *error))
    }
}

// The first bound on a closure lets its parameters be inferred, and the second keeps it from storing what they
// borrow. One that has the context could make the collector move that, so it gets copies.
macro_rules! host_functions {
    ($($parameter:ident $_source:ident $index:tt)*) => {
        impl<Closure, R: HostResult, $($parameter: Borrowed),*> sealed::HostFunction<(), ($($parameter,)*)> for Closure
        where
            Closure: Fn($($parameter),*) -> R + Send + Sync + 'static,
            Closure: for<'a> Fn($($parameter::For<'a>),*) -> R,
        {
            type Result = R;

            const PARAMETERS: &'static [TypeRef] = &[$(TypeRef::of::<$parameter::Owned>()),*];

            #[inline]
            fn apply(&self, context: &mut Context<'_>, _arguments: &[Value]) -> Result<R, Error> {
                fn call<R, $($parameter),*>(function: impl Fn($($parameter),*) -> R, _arguments: ($($parameter,)*)) -> R {
                    function($(_arguments.$index),*)
                }
                let mut _reader = Reader::new(context.heap.reborrow());
                let arguments = ($($parameter::borrow(&_arguments[$index], &mut _reader)?,)*);
                Ok(call::<R, $($parameter::For<'_>),*>(self, arguments))
            }
        }

        impl<Closure, S: Any, R: HostResult, $($parameter: Borrowed),*> sealed::HostFunction<(S,), ($($parameter,)*)> for Closure
        where
            Closure: Fn(&mut S, $($parameter),*) -> R + Send + Sync + 'static,
            Closure: for<'a> Fn(&mut S, $($parameter::For<'a>),*) -> R,
        {
            type Result = R;

            const PARAMETERS: &'static [TypeRef] = &[$(TypeRef::of::<$parameter::Owned>()),*];

            #[inline]
            fn apply(&self, context: &mut Context<'_>, _arguments: &[Value]) -> Result<R, Error> {
                fn call<S, R, $($parameter),*>(
                    function: impl Fn(&mut S, $($parameter),*) -> R,
                    state: &mut S,
                    _arguments: ($($parameter,)*),
                ) -> R {
                    function(state, $(_arguments.$index),*)
                }
                let mut _reader = Reader::new(context.heap.reborrow());
                let arguments = ($($parameter::borrow(&_arguments[$index], &mut _reader)?,)*);
                Ok(call::<S, R, $($parameter::For<'_>),*>(self, context.state()?, arguments))
            }
        }

        impl<Closure, R: HostResult, $($parameter: Data),*> sealed::HostFunction<Context<'static>, ($($parameter,)*)> for Closure
        where
            Closure: Fn(&mut Context<'_>, $($parameter),*) -> R + Send + Sync + 'static,
        {
            type Result = R;

            const PARAMETERS: &'static [TypeRef] = &[$(TypeRef::of::<$parameter>()),*];

            #[inline]
            fn apply(&self, context: &mut Context<'_>, _arguments: &[Value]) -> Result<R, Error> {
                let mut _reader = Reader::new(context.heap.reborrow());
                let _arguments = ($(_reader.value::<$parameter>(_arguments[$index])?,)*);
                Ok(self(context, $(_arguments.$index),*))
            }
        }
    };
}

for_each_arity!(host_functions);

type Body = dyn Fn(Context<'_>, &[Value]) -> Result<Value, Error> + Send + Sync;

/// A host function with its Rust types erased.
#[derive(Clone)]
pub(super) struct Registered {
    pub parameters: &'static [TypeRef],
    pub result: TypeRef,
    body: Arc<Body>,
}

impl Registered {
    pub fn new<Extra, A, F: HostFunction<Extra, A>>(function: F) -> Registered {
        use sealed::HostResult;

        let body = move |mut context: Context<'_>, values: &[Value]| {
            let result = function.apply(&mut context, values)?.into_result()?;
            Writer::new(context.heap).value::<<F::Result as HostResult>::Value>(result)
        };
        let result = TypeRef::of::<<F::Result as HostResult>::Value>();
        Registered { parameters: F::PARAMETERS, result, body: Arc::new(body) }
    }

    /// A function that no declaration stands for, and that works on the heap directly.
    #[cfg(feature = "cli")]
    pub fn raw(
        body: impl Fn(Context<'_>, &[Value]) -> Result<Value, Error> + Send + Sync + 'static,
    ) -> Registered {
        Registered { parameters: &[], result: TypeRef::of::<super::Value>(), body: Arc::new(body) }
    }
}

/// Serves a script's calls of host functions, for the length of one call from the host.
pub(super) struct Dispatcher<'a> {
    pub program: &'a Shared,
    pub layouts: &'a mut Layouts,
    pub state: &'a mut dyn Any,
}

impl ctsc_runtime::Host for Dispatcher<'_> {
    fn call(&mut self, index: u32, vm: &mut Vm, arguments: &[Value]) -> Result<Value, Trap> {
        let heap = Heap { vm, program: self.program, layouts: self.layouts };
        let function = &self.program.interface.functions[index as usize];
        (function.body)(Context { heap, state: self.state }, arguments).map_err(Error::into_trap)
    }
}
