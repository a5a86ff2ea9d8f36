//! Typed handles to a script's functions.

use std::{any::Any, fmt, marker::PhantomData, sync::Arc};

use ctsc_runtime::{Handle, Value};

use super::{
    Caller, Data, Error,
    convert::{Form, Reader, Shape, TypeRef, Unread, Writer, Written},
    handles::kept_value,
    instance::Heap,
    program::Shared,
};

/// A script's function that takes the tuple of arguments `A` and returns `R`.
///
/// One comes from [`Program::function`](crate::Program::function), and then works with every instance of
/// that program; or from a script, as a result or as the argument of a host function, and then works with
/// that instance. Its type is checked when it is obtained, not on each call, and it keeps alive what it needs.
///
/// ```
/// use ctsc::Function;
///
/// let source = "pub fn adder(n: Int) -> fn(Int) -> Int = fn(x) => x + n";
/// let program = ctsc::Engine::new().compile("adder.cts", source)?;
/// let mut instance = program.instantiate(ctsc::Limits::default())?;
/// let adder = program.function::<(i64,), Function<(i64,), i64>>("adder")?;
/// let add_two = adder.call(&mut instance, (2,))?;
/// assert_eq!(add_two.call(&mut instance, (40,))?, 42);
/// # Ok::<(), ctsc::Error>(())
/// ```
pub struct Function<A, R> {
    target: Target,
    signature: Invariant<(A, R)>,
}

type Invariant<T> = PhantomData<fn(T) -> T>;

#[derive(Clone)]
enum Target {
    /// A closure outside every heap, which its program owns.
    Static(Arc<Shared>, Value),
    Kept(Handle),
}

/// The arguments of a [`Function`]: a tuple of up to twelve [`Data`] values, such as `()` or `(i64,)`.
pub trait Arguments: sealed::Arguments {}

pub(super) mod sealed {
    use super::*;

    pub trait Arguments: Sized + 'static {
        const TYPES: &'static [TypeRef];

        /// Calls `then` with `callee` followed by the arguments.
        fn write<T>(
            self,
            callee: Value,
            heap: &mut Heap<'_>,
            then: impl FnOnce(&mut Heap<'_>, &[Value]) -> Result<T, Error>,
        ) -> Result<T, Error>;

        /// The values must have the CTS types of `TYPES`.
        fn read(values: &[Value], heap: Heap<'_>) -> Result<Self, Error>;
    }
}

/// Applies a macro to each supported list of parameters.
macro_rules! for_each_arity {
    ($apply:ident) => {
        $apply!();
        $apply!(A 0);
        $apply!(A 0 B 1);
        $apply!(A 0 B 1 C 2);
        $apply!(A 0 B 1 C 2 D 3);
        $apply!(A 0 B 1 C 2 D 3 E 4);
        $apply!(A 0 B 1 C 2 D 3 E 4 F 5);
        $apply!(A 0 B 1 C 2 D 3 E 4 F 5 G 6);
        $apply!(A 0 B 1 C 2 D 3 E 4 F 5 G 6 H 7);
        $apply!(A 0 B 1 C 2 D 3 E 4 F 5 G 6 H 7 I 8);
        $apply!(A 0 B 1 C 2 D 3 E 4 F 5 G 6 H 7 I 8 J 9);
        $apply!(A 0 B 1 C 2 D 3 E 4 F 5 G 6 H 7 I 8 J 9 K 10);
        $apply!(A 0 B 1 C 2 D 3 E 4 F 5 G 6 H 7 I 8 J 9 K 10 L 11);
    };
}
pub(super) use for_each_arity;

macro_rules! arguments {
    ($($parameter:ident $index:tt)*) => {
        impl<$($parameter: Data),*> Arguments for ($($parameter,)*) {}

        impl<$($parameter: Data),*> sealed::Arguments for ($($parameter,)*) {
            const TYPES: &'static [TypeRef] = &[$(TypeRef::of::<$parameter>()),*];

            #[inline]
            fn write<T>(
                self,
                callee: Value,
                heap: &mut Heap<'_>,
                then: impl FnOnce(&mut Heap<'_>, &[Value]) -> Result<T, Error>,
            ) -> Result<T, Error> {
                let values = [callee, $(Writer::new(heap.reborrow()).value(self.$index)?),*];
                then(heap, &values)
            }

            #[inline]
            fn read(_values: &[Value], heap: Heap<'_>) -> Result<Self, Error> {
                let mut _reader = Reader::new(heap);
                Ok(($(_reader.value::<$parameter>(_values[$index])?,)*))
            }
        }
    };
}

for_each_arity!(arguments);

impl<A: Arguments, R: Data> Function<A, R> {
    /// `closure` must be static, and have the type that `A` and `R` describe.
    pub(super) fn exported(program: Arc<Shared>, closure: Value) -> Self {
        Function { target: Target::Static(program, closure), signature: PhantomData }
    }

    /// Calls the function. A call from an [`Instance`](crate::Instance) starts with full fuel and time; a call
    /// back from a [`Context`](crate::Context) shares those, and the lent state, with the call that it is in.
    ///
    /// Using it with an instance that it does not belong to is a `host` error.
    #[inline]
    pub fn call(&self, caller: &mut impl Caller, arguments: A) -> Result<R, Error> {
        let (heap, state) = caller.enter();
        self.invoke(heap, state.unwrap_or(&mut ()), arguments)
    }

    /// As [`call`](Function::call), lending `state` to the host functions that ask for it; see
    /// [`Engine::register_with_state`](crate::Engine::register_with_state).
    #[inline]
    pub fn call_with<S: Any>(
        &self,
        caller: &mut impl Caller,
        state: &mut S,
        arguments: A,
    ) -> Result<R, Error> {
        self.invoke(caller.enter().0, state, arguments)
    }

    #[inline]
    fn invoke(&self, mut heap: Heap<'_>, state: &mut dyn Any, arguments: A) -> Result<R, Error> {
        let closure = self.target.closure(&heap)?;
        let result = arguments.write(closure, &mut heap, |heap, values| {
            heap.run(state, |vm, host| vm.call(closure.tag().index(), values, host))
        })?;
        Reader::new(heap).value(result)
    }
}

impl Target {
    #[inline]
    fn closure(&self, heap: &Heap<'_>) -> Result<Value, Error> {
        match self {
            Target::Static(program, closure) if std::ptr::eq(&**program, heap.program) => Ok(*closure),
            Target::Static(..) => {
                Err(Error::host("the function belongs to another program than this instance"))
            }
            Target::Kept(handle) => kept_value(handle, heap),
        }
    }
}

impl<A: Arguments, R: Data> Data for Function<A, R> {
    const SHAPE: Shape<Self> = Shape::new(Form::Function(A::TYPES, TypeRef::of::<R>()));

    fn write<'heap>(self, writer: &mut Writer<'heap, '_>) -> Result<Written<'heap, Self>, Error> {
        self.target.closure(&writer.heap).map(Written::new)
    }

    fn read<'heap>(value: Unread<'heap, Self>, reader: &mut Reader<'heap, '_>) -> Result<Self, Error> {
        Ok(Function { target: Target::Kept(reader.keep(value.0)?), signature: PhantomData })
    }
}

impl<A, R> Clone for Function<A, R> {
    fn clone(&self) -> Self {
        Function { target: self.target.clone(), signature: PhantomData }
    }
}

impl<A, R> fmt::Debug for Function<A, R> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("<fn>")
    }
}
