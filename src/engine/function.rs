//! Typed handles to a script's functions.

use std::{any::Any, fmt, marker::PhantomData, sync::Arc};

use ctsc_runtime::{Handle, TaskHandle, Value};

use super::{
    Caller, Data, Error, Instance, Task,
    convert::{Form, Reader, Shape, Source, TypeRef, Unread, Writer, Written},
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

/// A tuple that stands for the arguments `A`, with an [`AsData`](crate::AsData) value for each.
pub trait AsArguments<A>: sealed::AsArguments<A> {}

impl<A, S: sealed::AsArguments<A>> AsArguments<A> for S {}

pub(super) mod sealed {
    use super::*;

    pub trait Arguments: AsArguments<Self> + Sized + 'static {
        const TYPES: &'static [TypeRef];
    }

    pub trait AsArguments<A> {
        /// Calls `then` with `callee` followed by the arguments.
        fn write<T>(
            self,
            callee: Value,
            heap: &mut Heap<'_>,
            then: impl FnOnce(&mut Heap<'_>, &[Value]) -> Result<T, Error>,
        ) -> Result<T, Error>;
    }
}

/// Applies a macro to each supported list of parameters. Each has two names for types, and its index.
macro_rules! for_each_arity {
    ($apply:ident) => {
        $apply!();
        $apply!(A ForA 0);
        $apply!(A ForA 0 B ForB 1);
        $apply!(A ForA 0 B ForB 1 C ForC 2);
        $apply!(A ForA 0 B ForB 1 C ForC 2 D ForD 3);
        $apply!(A ForA 0 B ForB 1 C ForC 2 D ForD 3 E ForE 4);
        $apply!(A ForA 0 B ForB 1 C ForC 2 D ForD 3 E ForE 4 F ForF 5);
        $apply!(A ForA 0 B ForB 1 C ForC 2 D ForD 3 E ForE 4 F ForF 5 G ForG 6);
        $apply!(A ForA 0 B ForB 1 C ForC 2 D ForD 3 E ForE 4 F ForF 5 G ForG 6 H ForH 7);
        $apply!(A ForA 0 B ForB 1 C ForC 2 D ForD 3 E ForE 4 F ForF 5 G ForG 6 H ForH 7 I ForI 8);
        $apply!(A ForA 0 B ForB 1 C ForC 2 D ForD 3 E ForE 4 F ForF 5 G ForG 6 H ForH 7 I ForI 8 J ForJ 9);
        $apply!(A ForA 0 B ForB 1 C ForC 2 D ForD 3 E ForE 4 F ForF 5 G ForG 6 H ForH 7 I ForI 8 J ForJ 9 K ForK 10);
        $apply!(A ForA 0 B ForB 1 C ForC 2 D ForD 3 E ForE 4 F ForF 5 G ForG 6 H ForH 7 I ForI 8 J ForJ 9 K ForK 10 L ForL 11);
    };
}
pub(super) use for_each_arity;

macro_rules! arguments {
    ($($parameter:ident $source:ident $index:tt)*) => {
        impl<$($parameter: Data),*> Arguments for ($($parameter,)*) {}

        impl<$($parameter: Data),*> sealed::Arguments for ($($parameter,)*) {
            const TYPES: &'static [TypeRef] = &[$(TypeRef::of::<$parameter>()),*];
        }

        impl<$($parameter: Data, $source: Source<$parameter>),*> sealed::AsArguments<($($parameter,)*)> for ($($source,)*) {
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
        }
    };
}

for_each_arity!(arguments);

impl<A: Arguments, R: Data> Function<A, R> {
    /// `closure` must be static, and have the type that `A` and `R` describe.
    pub(super) fn exported(program: Arc<Shared>, closure: Value) -> Self {
        Function { target: Target::Static(program, closure), signature: PhantomData }
    }

    /// Calls the function. A call from an [`Instance`] starts with full fuel and time; a call
    /// back from a [`Context`](crate::Context) shares those, and the lent state, with the call that it is in.
    ///
    /// Using it with an instance that it does not belong to is a `host` error.
    #[inline]
    pub fn call(&self, caller: &mut impl Caller, arguments: A) -> Result<R, Error> {
        self.call_borrowed(caller, arguments)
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

    /// As [`call`](Function::call), with arguments that may be borrowed. They are copied straight into the
    /// script's heap.
    ///
    /// ```
    /// let source = "pub fn label(name: String, scores: List[Int]) = name ++ show(scores)";
    /// let program = ctsc::Engine::new().compile("label.cts", source)?;
    /// let label = program.function::<(String, Vec<i64>), String>("label")?;
    /// let scores = vec![1, 2, 3];
    /// let mut instance = program.instantiate(ctsc::Limits::default())?;
    /// assert_eq!(label.call_borrowed(&mut instance, ("Ada", &scores[1..]))?, "Ada[2, 3]");
    /// # Ok::<(), ctsc::Error>(())
    /// ```
    #[inline]
    pub fn call_borrowed(
        &self,
        caller: &mut impl Caller,
        arguments: impl AsArguments<A>,
    ) -> Result<R, Error> {
        let (heap, state) = caller.enter();
        self.invoke(heap, state.unwrap_or(&mut ()), arguments)
    }

    /// As [`call_with`](Function::call_with), with arguments that may be borrowed.
    #[inline]
    pub fn call_borrowed_with<S: Any>(
        &self,
        caller: &mut impl Caller,
        state: &mut S,
        arguments: impl AsArguments<A>,
    ) -> Result<R, Error> {
        self.invoke(caller.enter().0, state, arguments)
    }

    /// Calls the function, which may reach [async host functions](crate::Engine::register_async).
    ///
    /// The future works with any executor, and a script that computes gives way to it about every millisecond.
    /// Fuel and time are those of one call, and the time includes waiting. Dropping the future cancels the call,
    /// and the instance works on.
    pub async fn call_async(&self, instance: &mut Instance, arguments: A) -> Result<R, Error> {
        self.call_async_with(instance, &mut (), arguments).await
    }

    /// As [`call_async`](Function::call_async), lending `state` to the host functions that ask for it.
    pub async fn call_async_with<S: Any>(
        &self,
        instance: &mut Instance,
        state: &mut S,
        arguments: A,
    ) -> Result<R, Error> {
        let task = self.start_task(&mut instance.heap(), arguments)?;
        super::future::finish(instance, state, task).await
    }

    /// Makes a [`Task`] of a call. Nothing runs until it is first resumed.
    pub fn start(&self, caller: &mut impl Caller, arguments: A) -> Result<Task<R>, Error> {
        let (mut heap, _) = caller.enter();
        let handle = self.start_task(&mut heap, arguments)?;
        Ok(Task::new(handle, &heap))
    }

    fn start_task(
        &self,
        heap: &mut Heap<'_>,
        arguments: impl sealed::AsArguments<A>,
    ) -> Result<TaskHandle, Error> {
        let closure = self.target.closure(heap)?;
        arguments
            .write(closure, heap, |heap, values| Ok(heap.vm.start_task(closure.tag().index(), values)?))
    }

    #[inline]
    fn invoke(
        &self,
        mut heap: Heap<'_>,
        state: &mut dyn Any,
        arguments: impl sealed::AsArguments<A>,
    ) -> Result<R, Error> {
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
            Target::Static(program, closure) if Arc::ptr_eq(program, heap.program) => Ok(*closure),
            Target::Static(..) => {
                Err(Error::host("the function belongs to another program than this instance"))
            }
            Target::Kept(handle) => kept_value(handle, heap),
        }
    }
}

impl<A: Arguments, R: Data> Data for Function<A, R> {
    const SHAPE: Shape<Self> = Shape::new(Form::Function(A::TYPES, TypeRef::of::<R>()));

    fn write_borrowed<'heap>(&self, writer: &mut Writer<'heap, '_>) -> Result<Written<'heap, Self>, Error> {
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
