//! Rust closures as functions that scripts call.

use std::any::Any;

use ctsc_runtime::Value;

use super::{
    Context, Data, Error, Pause,
    convert::{Borrowed, Reader, TypeRef},
    function::for_each_arity,
};

/// What a host function can return.
///
/// Any [`Data`] value goes to the script; that includes a `Result` whose error is `Data`, which the script
/// gets as `Ok` or `Err`. An `Err` of a `Result<T, ctsc::Error>`, or of a
/// `Result<T, Box<dyn std::error::Error + Send + Sync>>`, stops the script instead. A [`Pause`], alone or in
/// a `Result<_, ctsc::Error>`, pauses it.
#[diagnostic::on_unimplemented(
    message = "a host function cannot return `{Self}`",
    note = "return a `ctsc::Data` value, or a `Result<_, ctsc::Error>`, as made by `.map_err(ctsc::Error::host)`"
)]
pub trait HostResult: sealed::HostResult {}

/// A closure that [`Engine::register`](crate::Engine::register) or one of its variants accepts. `A` is the
/// tuple of the arguments that scripts pass, and `Extra` tells what it takes before them.
pub trait HostFunction<Extra, A>: sealed::HostFunction<Extra, A, Result: HostResult> {}

/// A closure that [`Engine::register_async`](crate::Engine::register_async) accepts: it returns a future of a
/// [`HostResult`] that is `Send` and borrows nothing.
pub trait AsyncHostFunction<Extra, A>:
    sealed::HostFunction<Extra, A, Result: Future<Output: HostResult> + Send + 'static>
{
}

pub(super) mod sealed {
    use super::*;

    pub trait HostResult {
        type Value: Data;

        fn into_outcome(self) -> Result<Pause<Self::Value>, Error>;
    }

    pub trait HostFunction<Extra, A>: Send + Sync + 'static {
        type Result;

        const PARAMETERS: &'static [TypeRef];

        /// The arguments must have the CTS types of `PARAMETERS`.
        fn apply(&self, context: &mut Context<'_>, arguments: &[Value]) -> Result<Self::Result, Error>;
    }
}

impl<T: sealed::HostResult> HostResult for T {}

impl<T: sealed::HostFunction<Extra, A, Result: HostResult>, Extra, A> HostFunction<Extra, A> for T {}

impl<T, Extra, A> AsyncHostFunction<Extra, A> for T where
    T: sealed::HostFunction<Extra, A, Result: Future<Output: HostResult> + Send + 'static>
{
}

impl<T: Data> sealed::HostResult for T {
    type Value = T;

    #[inline]
    fn into_outcome(self) -> Result<Pause<T>, Error> {
        Ok(Pause::ready(self))
    }
}

impl<T: Data> sealed::HostResult for Result<T, Error> {
    type Value = T;

    #[inline]
    fn into_outcome(self) -> Result<Pause<T>, Error> {
        self.map(Pause::ready)
    }
}

impl<T: Data> sealed::HostResult for Result<T, Box<dyn std::error::Error + Send + Sync>> {
    type Value = T;

    fn into_outcome(self) -> Result<Pause<T>, Error> {
        self.map(Pause::ready)
            .map_err(|cause| cause.downcast::<Error>().map_or_else(Error::host, |error| *error))
    }
}

impl<T: Data> sealed::HostResult for Pause<T> {
    type Value = T;

    #[inline]
    fn into_outcome(self) -> Result<Pause<T>, Error> {
        Ok(self)
    }
}

impl<T: Data> sealed::HostResult for Result<Pause<T>, Error> {
    type Value = T;

    #[inline]
    fn into_outcome(self) -> Result<Pause<T>, Error> {
        self
    }
}

// The first bound on a closure lets its parameters be inferred, and the second keeps it from storing what they
// borrow. One that has the context could make the collector move that, so it gets copies.
macro_rules! host_functions {
    ($($parameter:ident $_source:ident $index:tt)*) => {
        impl<Closure, R, $($parameter: Borrowed),*> sealed::HostFunction<(), ($($parameter,)*)> for Closure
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

        impl<Closure, S: Any, R, $($parameter: Borrowed),*> sealed::HostFunction<(S,), ($($parameter,)*)> for Closure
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

        impl<Closure, R, $($parameter: Data),*> sealed::HostFunction<Context<'static>, ($($parameter,)*)> for Closure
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
