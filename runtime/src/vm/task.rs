//! Calls that can pause, and go on later.
//!
//! A task runs on the instance's one stack. No Rust frame is ever on that stack, so to pause, the engine
//! copies the script's frames away and leaves as it does for a trap, with [`TrapCode::Pause`]. That can happen
//! in a host function and where code checks its fuel, but not in a call back from a host function.

use std::{
    any::Any,
    mem::{self, MaybeUninit},
    sync::{Arc, Mutex, PoisonError},
};

use super::{Arguments, Code, Host, Turn, Vm};
use crate::{Trap, TrapCode, Value};

/// The frames of a task that is not running, in a form that its engine chooses.
#[derive(Default)]
pub struct PausedFrames {
    pub words: Vec<MaybeUninit<u64>>,
    /// A stack of more than [`PausedFrames::MOST_COPIED`] bytes goes with the task, so that a pause takes
    /// constant time. This is that stack, and how many of its bytes are in use.
    pub stack: Option<(Box<dyn Any + Send>, usize)>,
    pub marks: [usize; 3],
    /// Whether it waits in a check of its fuel, and not in a host function.
    pub is_preempted: bool,
}

impl PausedFrames {
    pub const MOST_COPIED: usize = 64 << 10;

    /// Empties `words`, and makes room for about that many.
    #[inline]
    pub fn reset(&mut self, words: usize) -> Result<(), Trap> {
        self.words.clear();
        if !(words..4 * words + 64).contains(&self.words.capacity()) {
            self.words = Vec::new();
            self.words.try_reserve_exact(words)?;
        }
        Ok(())
    }
}

/// A task of one instance. Dropping it, on any thread, frees the task by that instance's next collection.
pub struct TaskHandle {
    index: u32,
    dropped: Arc<Mutex<Vec<u32>>>,
}

impl Drop for TaskHandle {
    fn drop(&mut self) {
        self.dropped.lock().unwrap_or_else(PoisonError::into_inner).push(self.index);
    }
}

#[derive(Clone, Copy, Default, PartialEq, Eq)]
enum Status {
    /// Its words are the arguments of this function.
    New(u32),
    Paused,
    Running,
    #[default]
    Ended,
}

#[derive(Default)]
struct Slot {
    frames: PausedFrames,
    status: Status,
    /// What it counts as against the memory limit.
    bytes: usize,
    /// Tells apart the tasks that have had this slot.
    generation: u16,
    /// Whether it is in [`Tasks::recent`].
    is_recent: bool,
}

#[derive(Default)]
pub(crate) struct Tasks {
    slots: Vec<Slot>,
    free: Vec<u32>,
    /// Those that have run since the last collection. No other can point to a young object.
    recent: Vec<u32>,
    running: Option<u32>,
    /// Whether that one is an async call, during which no other task gets a turn.
    is_exclusive: bool,
    /// Also tells this instance's handles from those of others.
    dropped: Option<Arc<Mutex<Vec<u32>>>>,
    /// Kept from one pause to the next, which then allocates nothing.
    signal: Option<Trap>,
}

impl Slot {
    fn visit(&mut self, code: &dyn Code, visit: &mut dyn FnMut(&mut Value)) -> usize {
        match self.status {
            Status::New(_) => self.arguments().iter_mut().for_each(visit),
            // SAFETY: this code has paused the task.
            Status::Paused => return unsafe { code.visit_paused(&mut self.frames, visit) },
            Status::Running | Status::Ended => {}
        }
        0
    }

    fn arguments(&mut self) -> &mut [Value] {
        let words = &mut self.frames.words;
        // SAFETY: the words of a new task are values.
        unsafe { std::slice::from_raw_parts_mut(words.as_mut_ptr().cast(), words.len()) }
    }

    /// Returns the bytes that no longer count.
    fn end(&mut self) -> usize {
        (self.status, self.frames) = Default::default();
        mem::take(&mut self.bytes)
    }
}

impl Tasks {
    /// Frees the tasks whose handles are gone. Returns the bytes that no longer count.
    pub fn sweep(&mut self) -> usize {
        let Some(dropped) = &self.dropped else { return 0 };
        let mut bytes = 0;
        for index in dropped.lock().unwrap_or_else(PoisonError::into_inner).drain(..) {
            let slot = &mut self.slots[index as usize];
            bytes += slot.end();
            slot.generation = slot.generation.wrapping_add(1);
            self.free.push(index);
        }
        bytes
    }

    /// Visits the roots in each task once, or with `skip_old` in those that may point to young objects.
    /// Returns the size of the deepest stack among them.
    pub fn visit(&mut self, code: &dyn Code, skip_old: bool, visit: &mut dyn FnMut(&mut Value)) -> usize {
        let mut deepest = if skip_old { 0 } else { self.visit_all(code, visit) };
        for index in self.recent.drain(..) {
            let slot = &mut self.slots[index as usize];
            slot.is_recent = false;
            if skip_old {
                deepest = deepest.max(slot.visit(code, visit));
            }
        }
        deepest
    }

    /// Likewise for all of them, outside a collection.
    pub fn visit_all(&mut self, code: &dyn Code, visit: &mut dyn FnMut(&mut Value)) -> usize {
        self.slots.iter_mut().map(|slot| slot.visit(code, visit)).max().unwrap_or(0)
    }

    /// What [`Context::failures`](super::Context) holds while this task runs, and so what it leaves in the
    /// suspensions that it is forcing. It is negative.
    fn mark(&self, index: u32) -> Value {
        Value::int(!(i64::from(self.slots[index as usize].generation) << u32::BITS | i64::from(index)))
    }
}

impl Vm {
    /// A task that will call `function`. Nothing runs yet, and this is no safepoint.
    pub fn start_task(&mut self, function: u32, arguments: &[Value]) -> Result<TaskHandle, Trap> {
        let tasks = &mut self.roots.tasks;
        self.heap.external_bytes -= tasks.sweep();
        if tasks.free.is_empty() {
            let index = u32::try_from(tasks.slots.len()).map_err(|_| TrapCode::Memory)?;
            tasks.slots.try_reserve(1)?;
            tasks.slots.push(Slot::default());
            tasks.free.push(index);
        }
        let index = tasks.free.pop().expect("a slot is free");
        let handle = TaskHandle { index, dropped: tasks.dropped.get_or_insert_default().clone() };
        let words = arguments.iter().map(|argument| MaybeUninit::new(argument.bits()));
        tasks.slots[index as usize].frames.words.extend(words);
        self.shelve(index, Status::New(function)).map(|()| handle)
    }

    /// Whether this instance has started the task.
    #[inline]
    pub fn owns(&self, task: &TaskHandle) -> bool {
        self.roots.tasks.dropped.as_ref().is_some_and(|dropped| Arc::ptr_eq(dropped, &task.dropped))
    }

    /// Runs a task for one turn, as [`Vm::call`] runs a function. Gives `None` if it has paused; otherwise it
    /// has ended. `reply` is the result of the host function that has paused it, if one has.
    ///
    /// # Panics
    /// If the task has ended or is another instance's, or if a call is running.
    #[inline]
    pub fn resume(
        &mut self,
        task: &TaskHandle,
        reply: Value,
        turn: Turn,
        host: &mut dyn Host,
    ) -> Result<Option<Value>, Trap> {
        assert!(self.owns(task) && self.depth == 0);
        let index = task.index;
        assert!(self.roots.tasks.slots[index as usize].status != Status::Ended);
        self.roots.tasks.running = Some(index);
        self.roots.tasks.is_exclusive = matches!(turn, Turn::Time(_));
        let failures = mem::replace(&mut self.context.failures, self.roots.tasks.mark(index));
        self.begin_turn(turn);
        let outer = self.lend_host(host);
        let result = self.run_task(index, reply);
        self.take_host_back(outer);
        self.begin_turn(Turn::Endless);
        self.context.failures = failures;
        self.roots.tasks.running = None;
        let mut result = match result {
            Err(signal) if signal.code == TrapCode::Pause => {
                self.roots.tasks.signal = Some(signal);
                self.shelve(index, Status::Paused).map(|()| None)
            }
            ended => ended.map(Some),
        };
        if self.output.is_pending() {
            let flushed = self.flush_output();
            result = result.and_then(|value| flushed.map(|()| value));
        }
        match result {
            Ok(None) => {}
            Ok(Some(_)) => self.heap.external_bytes -= self.roots.tasks.slots[index as usize].end(),
            Err(trap) => return Err(self.fail_task(task, trap)),
        }
        result
    }

    #[inline]
    fn run_task(&mut self, index: u32, mut reply: Value) -> Result<Value, Trap> {
        let context = &self.context;
        if self.heap.collection_due || context.heap_next > context.heap_limit || context.heap_limit == 0 {
            reply = self.collect_keeping(&[reply], false)?[0];
        }
        let code = &self.shared().code;
        let slot = &mut self.roots.tasks.slots[index as usize];
        match mem::replace(&mut slot.status, Status::Running) {
            Status::New(function) => {
                let arguments = Arguments::from_slice(slot.arguments());
                code.call(self, function, &arguments)
            }
            // SAFETY: this code has paused the task, no call is running, and the nursery has room.
            _ => unsafe { code.resume(self, reply) },
        }
    }

    /// Ends a task with `trap`, which gets the calls that it was paused in as its trace.
    #[cold]
    pub fn fail_task(&mut self, task: &TaskHandle, mut trap: Trap) -> Trap {
        assert!(self.owns(task) && self.depth == 0);
        let code = &self.shared().code;
        let slot = &mut self.roots.tasks.slots[task.index as usize];
        if slot.status == Status::Paused {
            // SAFETY: this code has paused the task.
            unsafe { code.trace_paused(&mut slot.frames, &mut trap) };
        }
        self.heap.external_bytes -= slot.end();
        trap
    }

    /// Leaves a task to the collector, and counts its frames against the memory limit.
    #[inline]
    fn shelve(&mut self, index: u32, status: Status) -> Result<(), Trap> {
        let tasks = &mut self.roots.tasks;
        let slot = &mut tasks.slots[index as usize];
        slot.status = status;
        if !mem::replace(&mut slot.is_recent, true) {
            tasks.recent.push(index);
        }
        let stack_bytes = slot.frames.stack.as_ref().map_or(0, |(_, bytes)| *bytes);
        let bytes = size_of::<Slot>() + size_of::<u64>() * slot.frames.words.capacity() + stack_bytes;
        let before = mem::replace(&mut slot.bytes, bytes);
        self.heap.external_bytes = self.heap.external_bytes - before + bytes;
        if bytes > before && self.heap.settled_bytes() > self.heap.limit {
            // Some of that may be garbage, which the next safepoint finds out.
            self.heap.collection_due = true;
            self.heap.external_bytes -= tasks.sweep();
            if self.heap.external_bytes > self.heap.limit {
                return Err(TrapCode::Memory.into());
            }
        }
        Ok(())
    }

    /// The trap with which a host function pauses the task that has called it.
    ///
    /// # Panics
    /// Outside a task, or in a call back from a host function.
    #[inline]
    pub fn pause(&mut self) -> Trap {
        self.signal(false)
    }

    /// For engines, at a safepoint: [`Vm::refuel`], which also pauses a task whose turn is over.
    #[cold]
    pub fn refuel_or_pause(&mut self) -> Result<(), Trap> {
        self.refuel()?;
        if self.must_give_way() { Err(self.signal(true)) } else { Ok(()) }
    }

    #[inline]
    fn signal(&mut self, is_preempted: bool) -> Trap {
        assert!(self.depth == 1);
        self.paused_frames().is_preempted = is_preempted;
        self.roots.tasks.signal.take().unwrap_or_else(|| TrapCode::Pause.into())
    }

    /// For engines: where the running task's frames come from, and where they go when it pauses.
    #[inline]
    pub fn paused_frames(&mut self) -> &mut PausedFrames {
        let tasks = &mut self.roots.tasks;
        &mut tasks.slots[tasks.running.expect("a task is running") as usize].frames
    }

    pub(super) fn may_wait_for_tasks(&self) -> bool {
        self.depth == 1 && self.roots.tasks.running.is_some() && !self.roots.tasks.is_exclusive
    }

    /// Whether the task that has left this mark in a suspension is paused, and may yet finish forcing it.
    pub(super) fn is_mark_of_paused_task(&mut self, mark: Value) -> bool {
        let tasks = &mut self.roots.tasks;
        self.heap.external_bytes -= tasks.sweep();
        let index = !mark.as_int() as u32;
        tasks.slots.get(index as usize).is_some_and(|slot| slot.status == Status::Paused)
            && tasks.mark(index) == mark
    }
}
