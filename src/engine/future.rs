//! A call as a future: a task that pauses where an async host function is pending, or when its turn is over.

use std::{
    any::Any,
    future::poll_fn,
    panic::{self, AssertUnwindSafe},
    pin::Pin,
    task::{self, Poll, Waker},
    time::Duration,
};

use ctsc_runtime::{TaskHandle, Trap, Turn, Value};

use super::{
    Data, Error, Instance,
    convert::Reader,
    dispatch::{self, Mode},
    host::sealed::HostResult,
    instance::Heap,
    task::{Outcome, Pause},
    timer::Alarm,
};

/// How long a script computes before it gives way to the executor.
const TURN: Duration = Duration::from_millis(1);

/// The future of an async host function, with its type erased.
pub(super) trait Wait: Send {
    /// When it is ready, its result is copied into the heap.
    fn poll(&mut self, waker: &Waker, heap: Heap<'_>) -> Poll<Result<Value, Trap>>;
}

pub(super) struct Waiting<F>(Pin<Box<F>>);

impl<F> Waiting<F> {
    #[inline]
    pub fn new(future: F) -> Self {
        Waiting(Box::pin(future))
    }
}

impl<F: Future<Output: HostResult> + Send> Wait for Waiting<F> {
    #[inline]
    fn poll(&mut self, waker: &Waker, heap: Heap<'_>) -> Poll<Result<Value, Trap>> {
        self.0.as_mut().poll(&mut task::Context::from_waker(waker)).map(|output| {
            match output.into_outcome().map_err(Error::into_trap)? {
                Pause(Outcome::Ready(result)) => dispatch::write(result, heap),
                Pause(Outcome::Pause(_)) => {
                    Err(Error::host("an async host function cannot pause").into_trap())
                }
            }
        })
    }
}

/// Runs a new task to its end, on the fuel and time that the instance has left.
pub(super) async fn finish<S: Any, R: Data>(
    instance: &mut Instance,
    state: &mut S,
    task: TaskHandle,
) -> Result<R, Error> {
    let mut call = Call { instance, task, wait: None, waker: None, alarm: None };
    poll_fn(|context| {
        let result = task::ready!(call.poll(context.waker(), state))?;
        Poll::Ready(Reader::new(call.instance.parts()).value(result))
    })
    .await
}

struct Call<'a> {
    instance: &'a mut Instance,
    task: TaskHandle,
    wait: Option<Box<dyn Wait>>,
    /// What a time-out or an interrupt wakes, once the call has had to wait.
    waker: Option<Waker>,
    alarm: Option<Alarm>,
}

impl Call<'_> {
    fn poll(&mut self, waker: &Waker, state: &mut dyn Any) -> Poll<Result<Value, Error>> {
        let reply = match &mut self.wait {
            None => Value::UNIT,
            Some(wait) => {
                let heap = self.instance.parts();
                let polled = panic::catch_unwind(AssertUnwindSafe(|| wait.poll(waker, heap)));
                match polled
                    .unwrap_or_else(|payload| Poll::Ready(Err(Trap::from_panic("a host function", payload))))
                {
                    Poll::Pending => return self.sleep(waker),
                    Poll::Ready(reply) => {
                        self.wait = None;
                        let checked =
                            reply.and_then(|reply| self.instance.parts().vm.check_stop().map(|()| reply));
                        checked.map_err(|trap| self.fail(trap))?
                    }
                }
            }
        };
        let mode = Mode::Async { waker, wait: &mut self.wait, calls: 0 };
        match self.instance.parts().resume(&self.task, reply, Turn::Time(TURN), state, mode)? {
            Some(result) => Poll::Ready(Ok(result)),
            None if self.wait.is_some() => self.sleep(waker),
            None => {
                waker.wake_by_ref();
                Poll::Pending
            }
        }
    }

    /// Leaves the call pending, unless its time is up or it has been interrupted.
    fn sleep(&mut self, waker: &Waker) -> Poll<Result<Value, Error>> {
        let deadline = self.instance.parts().vm.deadline();
        if deadline.is_none() && self.instance.interruptible().is_none() {
            return Poll::Pending;
        }
        if !self.waker.as_ref().is_some_and(|known| known.will_wake(waker)) {
            self.waker = Some(waker.clone());
            self.instance.interruptible().inspect(|handle| handle.set_waker(Some(waker.clone())));
            let timer = &self.instance.parts().program.timer;
            self.alarm = deadline.map(|deadline| timer.set(deadline, waker.clone())).transpose()?;
        }
        // Only now, so that an interrupt is either seen here or wakes the call.
        self.instance.parts().vm.check_stop().map_err(|trap| self.fail(trap))?;
        Poll::Pending
    }

    #[cold]
    fn fail(&mut self, trap: Trap) -> Error {
        let heap = self.instance.parts();
        heap.program.compiled.locate(heap.vm.fail_task(&self.task, trap))
    }
}

impl Drop for Call<'_> {
    fn drop(&mut self) {
        if self.waker.is_some() {
            self.instance.interruptible().inspect(|handle| handle.set_waker(None));
        }
    }
}
