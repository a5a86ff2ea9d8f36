//! Calls that pause, and that the host resumes.

use std::{any::Any, fmt, marker::PhantomData, sync::Arc};

use ctsc_runtime::{TaskHandle, Turn, Value};

use super::{
    Data, Error, Instance,
    convert::{Reader, TypeRef, Writer},
    dispatch::Mode,
    instance::Heap,
    interface::is_same_type,
    program::Shared,
};
use crate::diagnostic::Code;

/// A call that runs in turns, from [`Function::start`](crate::Function::start). An instance can have any number.
///
/// A turn ends when the function returns, when it calls a host function that gives a [`Pause`], or when it has
/// used [its slice of fuel](Task::set_slice). Dropping a task cancels it.
///
/// ```
/// use ctsc::{Pause, Step};
///
/// let mut engine = ctsc::Engine::new();
/// engine.register("ask", |question: String| Pause::<i64>::with(question))?;
/// let program = engine.compile("area.cts", r#"pub fn area() = ask("width?") * ask("height?")"#)?;
/// let mut instance = program.instantiate(ctsc::Limits::default())?;
///
/// let mut task = program.function::<(), i64>("area")?.start(&mut instance, ())?;
/// assert_eq!(task.resume(&mut instance, ())?, Step::Paused);
/// assert_eq!(task.request::<String>().unwrap(), "width?");
/// assert_eq!(task.resume(&mut instance, 6)?, Step::Paused);
/// assert_eq!(task.resume(&mut instance, 7)?, Step::Done(42));
/// # Ok::<(), ctsc::Error>(())
/// ```
pub struct Task<R> {
    /// `None` once it has ended.
    handle: Option<TaskHandle>,
    program: Arc<Shared>,
    turn: Turn,
    pausing: Option<Pausing>,
    result: PhantomData<fn() -> R>,
}

/// How a turn of a [`Task`] has ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[must_use]
pub enum Step<R> {
    /// The function has returned.
    Done(R),
    /// A host function has paused it. Resume it with that function's result.
    Paused,
    /// It has used its slice of fuel, or needs a cell of codata that a paused task is computing. Resume it with `()`.
    Preempted,
}

/// The result of a host function that pauses the [`Task`] that called it. To the script the function returns a
/// `Reply`, which the host gives to [`Task::resume`].
///
/// Outside a task, and in a call back from a host function, pausing is the error `host`.
#[must_use]
pub struct Pause<Reply>(pub(super) Outcome<Reply>);

pub(super) enum Outcome<Reply> {
    Ready(Reply),
    Pause(Option<Request>),
}

type Request = Box<dyn Any + Send + Sync>;

/// The host function that has paused a task.
pub(super) struct Pausing {
    pub function: u32,
    pub request: Option<Request>,
}

impl<Reply> Pause<Reply> {
    /// Pauses.
    #[inline]
    pub fn new() -> Self {
        Pause(Outcome::Pause(None))
    }

    /// Pauses, with something for the host to read in [`Task::request`].
    pub fn with(request: impl Any + Send + Sync) -> Self {
        Pause(Outcome::Pause(Some(Box::new(request))))
    }

    /// Does not pause, since the reply is known already.
    #[inline]
    pub fn ready(reply: Reply) -> Self {
        Pause(Outcome::Ready(reply))
    }
}

impl<Reply> Default for Pause<Reply> {
    fn default() -> Self {
        Pause::new()
    }
}

impl<R: Data> Task<R> {
    pub(super) fn new(handle: TaskHandle, heap: &Heap<'_>) -> Self {
        let program = heap.program.clone();
        Task { handle: Some(handle), program, turn: Turn::Endless, pausing: None, result: PhantomData }
    }

    /// Runs the task for one turn, which has the instance's full fuel and time.
    ///
    /// After [`Step::Paused`], `reply` is the result of the host function that paused it; otherwise it is `()`. A
    /// reply that does not fit, or another instance, is an error that leaves the task as it was. Any other ends it.
    #[inline]
    pub fn resume<Reply: Data>(&mut self, instance: &mut Instance, reply: Reply) -> Result<Step<R>, Error> {
        self.resume_with(instance, &mut (), reply)
    }

    /// As [`resume`](Task::resume), lending `state` to the host functions that ask for it in this turn.
    #[inline]
    pub fn resume_with<S: Any, Reply: Data>(
        &mut self,
        instance: &mut Instance,
        state: &mut S,
        reply: Reply,
    ) -> Result<Step<R>, Error> {
        let mut heap = instance.heap();
        let handle = match &self.handle {
            Some(handle) if heap.vm.owns(handle) => handle,
            _ => return Err(self.cannot_resume()),
        };
        let functions = &self.program.interface.functions;
        let expected = self
            .pausing
            .as_ref()
            .map_or(TypeRef::of::<()>(), |pausing| functions[pausing.function as usize].result);
        if expected.id != TypeRef::of::<Reply>().id {
            self.require_reply(TypeRef::of::<Reply>(), expected)?;
        }
        let reply: Value = Writer::new(heap.reborrow()).value::<Reply>(reply)?;
        self.pausing = None;
        match heap.resume(handle, reply, self.turn, state, Mode::Task(&mut self.pausing)).transpose() {
            None if self.pausing.is_some() => Ok(Step::Paused),
            None => Ok(Step::Preempted),
            Some(result) => {
                (self.handle, self.pausing) = (None, None);
                Reader::new(heap).value(result?).map(Step::Done)
            }
        }
    }
}

impl<R> Task<R> {
    /// Ends each turn after about this much fuel, or with `None` never, as at first. A built-in operation or a host
    /// function that is running finishes first.
    pub fn set_slice(&mut self, fuel: impl Into<Option<u64>>) {
        self.turn = fuel.into().map_or(Turn::Endless, Turn::Fuel);
    }

    /// The name of the host function that has paused the task, if one has.
    pub fn paused_in(&self) -> Option<&str> {
        Some(&self.program.interface.function_names[self.pausing.as_ref()?.function as usize])
    }

    /// What that function gave to [`Pause::with`], if it is a `T`.
    pub fn request<T: Any>(&self) -> Option<&T> {
        self.pausing.as_ref()?.request.as_ref()?.downcast_ref()
    }

    /// As [`request`](Task::request), moving it out.
    pub fn take_request<T: Any>(&mut self) -> Option<T> {
        let request = self.pausing.as_mut()?.request.take_if(|request| request.is::<T>())?;
        request.downcast().ok().map(|request| *request)
    }

    /// Whether it has returned, or stopped with an error.
    pub fn is_finished(&self) -> bool {
        self.handle.is_none()
    }

    #[cold]
    fn cannot_resume(&self) -> Error {
        Error::host(if self.is_finished() {
            "the task has ended"
        } else {
            "the task belongs to another instance"
        })
    }

    /// Several Rust types have one CTS type.
    fn require_reply(&self, given: TypeRef, expected: TypeRef) -> Result<(), Error> {
        if is_same_type(given, expected)? {
            return Ok(());
        }
        let interface = &self.program.interface;
        let (given, expected) = (interface.written(given), interface.written(expected));
        let waiter = self.paused_in().map_or("the task".to_owned(), |name| format!("`{name}`"));
        Err(Error::new(
            Code::TypeMismatch,
            format!("{waiter} waits for a `{expected}`, but the reply is a `{given}`"),
        ))
    }
}

impl<R> fmt::Debug for Task<R> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        let mut task = formatter.debug_struct("Task");
        task.field("paused_in", &self.paused_in())
            .field("is_finished", &self.is_finished())
            .finish_non_exhaustive()
    }
}

impl<Reply> fmt::Debug for Pause<Reply> {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(if matches!(self.0, Outcome::Ready(_)) { "<ready>" } else { "<pause>" })
    }
}
