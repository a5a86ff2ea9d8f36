//! The interpreter's stack: entering it, growing it, and walking it for roots and traces.
//!
//! A call from the host makes two frames. The first has one register, for the result, and links to
//! whichever frame was running the host function. The second returns to the `Exit` that starts the code.

use std::ptr::null_mut;

use super::{
    Bytecode, LINK_WORDS, Safepoint, pause,
    step::{Address, Frame, Handler, Register, Resume},
};
use crate::{Code, Context, PausedFrames, Region, Trap, TrapCode, Value, Vm, region::HUGE_PAGE};

const FIRST_STACK: usize = 2 << 10;
/// A larger stack is given back when the host's call ends.
const KEPT_STACK: usize = 256 << 10;
/// The native stack that each nested call is sure to have, and how much is added when it has not.
const NATIVE_RED_ZONE: usize = 64 << 10;
const NATIVE_SEGMENT: usize = 1 << 20;

const LINK_BYTES: usize = 8 * LINK_WORDS as usize;

/// Where `Exit` is: after the register that takes the result.
pub(super) const EXIT_OFFSET: usize = size_of::<Register>();

/// The uses of [`Context::engine`]: the instruction and frame that wait for the runtime, and the
/// start of the stack.
const PARKED_AT: usize = 0;
const PARKED_FRAME: usize = 1;
const STACK_START: usize = 2;

pub(crate) struct State {
    pub(super) stack: Region,
    /// The highest address at which a frame may start.
    pub(super) limit: usize,
    /// The address of [`Bytecode::entries`].
    pub(super) entries: usize,
    trap: Option<Trap>,
}

impl State {
    pub const NEW: State = State { stack: Region::EMPTY, limit: 0, entries: 0, trap: None };
}

/// Where a frame returns to, and its caller's frame.
///
/// # Safety
/// `frame` is on the stack.
#[inline(always)]
pub(super) unsafe fn link(frame: Frame) -> (Address, Frame) {
    // SAFETY: the caller's promise.
    unsafe { (frame.sub(1).cast::<Address>().read(), frame.sub(LINK_WORDS as usize).cast::<Frame>().read()) }
}

/// # Safety
/// `frame` is on the stack.
unsafe fn set_link(frame: Frame, back: Address, caller: Frame) {
    // SAFETY: the caller's promise.
    unsafe {
        frame.sub(1).cast::<Address>().write(back);
        frame.sub(LINK_WORDS as usize).cast::<Frame>().write(caller);
    }
}

#[inline(always)]
pub(super) fn park(vm: &mut Vm, at: Address, frame: Frame) {
    vm.context.engine[PARKED_AT] = at as usize;
    vm.context.engine[PARKED_FRAME] = frame as usize;
}

#[inline(always)]
pub(super) fn parked_frame(context: &Context) -> Frame {
    context.engine[PARKED_FRAME] as Frame
}

/// The parked frame and its callers, each with an address inside the instruction that it waits at.
fn walk(context: &Context) -> impl Iterator<Item = (Address, Frame)> + use<> {
    walk_from(context.engine[PARKED_AT] as Address, parked_frame(context), 0)
}

/// Likewise for frames that have been copied so far from where their links say they are.
pub(super) fn walk_from(
    at: Address,
    frame: Frame,
    distance: usize,
) -> impl Iterator<Item = (Address, Frame)> {
    let running = move |at, frame: Frame| (!frame.is_null()).then(|| (at, frame.wrapping_byte_add(distance)));
    std::iter::successors(running(at, frame), move |&(_, frame)| {
        // SAFETY: the first frame is on a stack, and so is each that it links to.
        let (back, caller) = unsafe { link(frame) };
        running(back.wrapping_sub(1), caller)
    })
}

/// Mends the links of frames that have been copied so far.
///
/// # Safety
/// `frame` is null, or the innermost of the copies.
pub(super) unsafe fn relink(mut frame: Frame, distance: usize) {
    while !frame.is_null() {
        // SAFETY: each frame is reached at its new address.
        unsafe {
            let (back, caller) = link(frame);
            let caller = if caller.is_null() { caller } else { caller.wrapping_byte_add(distance) };
            set_link(frame, back, caller);
            frame = caller;
        }
    }
}

#[inline(always)]
fn frame_at(vm: &Vm, depth: usize) -> Frame {
    (vm.interpreter.stack.start() + depth) as Frame
}

fn bytecode<'a>(vm: &Vm) -> &'a Bytecode {
    let code: &dyn std::any::Any = &*vm.shared().code;
    code.downcast_ref().expect("the interpreter runs the instance's own code")
}

/// The bytes that the stack limit allows above `frame`.
#[inline(always)]
pub(super) fn room(vm: &Vm, frame: Frame) -> usize {
    vm.limits().stack.saturating_sub(frame as usize - vm.interpreter.stack.start())
}

#[cold]
#[inline(never)]
pub(super) fn stop(at: Address, frame: Frame, vm: &mut Vm, mut trap: Trap) -> Resume {
    if trap.code == TrapCode::Pause {
        pause::mark(vm, Resume(at, frame));
        vm.interpreter.trap = Some(trap);
        return Resume(at, null_mut());
    }
    park(vm, at, frame);
    let code = bytecode(vm);
    for (at, _) in walk(&vm.context).take_while(|&(at, _)| code.offset(at) >= EXIT_OFFSET) {
        if trap.trace.len() < crate::MAX_TRACE {
            trap.push_frame(code.safepoint_at(at).site);
        } else {
            trap.omitted += 1;
        }
    }
    vm.interpreter.trap = Some(trap);
    Resume(at, null_mut())
}

#[cold]
#[inline(never)]
pub(super) fn fail(at: Address, frame: Frame, vm: &mut Vm, code: TrapCode) -> Resume {
    stop(at, frame, vm, code.into())
}

#[cold]
#[inline(never)]
pub(super) fn unreachable(at: Address, frame: Frame, vm: &mut Vm) -> Resume {
    stop(at, frame, vm, Trap::new(TrapCode::Panic, "the script reached code that its types rule out"))
}

/// Runs the instruction again once `remedy` has removed what stopped it.
#[inline(always)]
fn retry(at: Address, frame: Frame, vm: &mut Vm, remedy: impl FnOnce(&mut Vm) -> Result<(), Trap>) -> Resume {
    park(vm, at, frame);
    match remedy(vm) {
        Ok(()) => Resume(at, parked_frame(&vm.context)),
        Err(trap) => stop(at, frame, vm, trap),
    }
}

#[cold]
#[inline(never)]
pub(super) fn refuel(at: Address, frame: Frame, vm: &mut Vm, next: Resume) -> Resume {
    match vm.refuel_or_pause() {
        Ok(()) => next,
        Err(trap) if trap.code == TrapCode::Pause => stop(next.0, next.1, vm, trap),
        Err(trap) => stop(at, frame, vm, trap),
    }
}

#[cold]
#[inline(never)]
pub(super) fn collect(at: Address, frame: Frame, vm: &mut Vm, bytes: usize) -> Resume {
    retry(at, frame, vm, |vm| vm.collect_for(bytes))
}

#[cold]
#[inline(never)]
pub(super) fn grow_stack(at: Address, frame: Frame, vm: &mut Vm, callee: Frame) -> Resume {
    retry(at, frame, vm, |vm| bytecode(vm).grow(vm, callee as usize - vm.interpreter.stack.start()))
}

impl Bytecode {
    pub(super) fn offset(&self, at: Address) -> usize {
        at as usize - self.code.as_ptr() as usize
    }

    pub(super) fn safepoint_at(&self, at: Address) -> &Safepoint {
        self.last_up_to(&self.safepoints, at)
    }

    pub(super) fn last_up_to<'a>(&self, safepoints: &'a [Safepoint], at: Address) -> &'a Safepoint {
        let offset = self.offset(at);
        &safepoints[safepoints.partition_point(|safepoint| safepoint.offset as usize <= offset) - 1]
    }

    /// Lets a frame start `depth` bytes into the stack.
    #[inline(always)]
    pub(super) fn make_room(&self, vm: &mut Vm, depth: usize) -> Result<(), Trap> {
        self.set_limit(vm);
        if vm.interpreter.stack.start() + depth > vm.interpreter.limit {
            self.grow(vm, depth)
        } else {
            Ok(())
        }
    }

    /// Returns the stack that was there.
    pub(super) fn replace_stack(&self, vm: &mut Vm, stack: Region) -> Region {
        let former = std::mem::replace(&mut vm.interpreter.stack, stack);
        vm.context.engine[STACK_START] = vm.interpreter.stack.start();
        vm.interpreter.entries = self.entries.as_ptr() as usize;
        self.set_limit(vm);
        former
    }

    fn set_limit(&self, vm: &mut Vm) {
        let stack = &vm.interpreter.stack;
        vm.interpreter.limit =
            stack.start() + stack.bytes().saturating_sub(self.frame_bytes).min(vm.limits().stack);
    }

    /// Moves the stack to where a frame can start `depth` bytes in.
    #[cold]
    fn grow(&self, vm: &mut Vm, depth: usize) -> Result<(), Trap> {
        let limit = vm.limits().stack;
        if depth > limit {
            return Err(TrapCode::Stack.into());
        }
        let padded = |bytes: usize| bytes.min(limit).saturating_add(self.frame_bytes);
        let (needed, wanted) = (padded(2 * depth), padded(FIRST_STACK.max(8 * depth)));
        let stack = if wanted < HUGE_PAGE {
            Region::between(needed, wanted, Region::new)
        } else {
            Region::between(needed, padded(wanted.saturating_mul(16)), Region::with_huge_pages)
        };
        let stack = stack.ok_or_else(Trap::refused_memory)?;
        let former = self.replace_stack(vm, stack);
        let distance = vm.interpreter.stack.start().wrapping_sub(former.start());
        let used = former.bytes().min(depth + self.frame_bytes);
        former.move_into(&mut vm.interpreter.stack, used);

        if !parked_frame(&vm.context).is_null() {
            let frame = parked_frame(&vm.context).wrapping_byte_add(distance);
            vm.context.engine[PARKED_FRAME] = frame as usize;
            // SAFETY: the frames have been copied.
            unsafe { relink(frame, distance) };
        }
        Ok(())
    }

    #[inline(always)]
    fn enter(&self, vm: &mut Vm, function: u32, arguments: &[Value]) -> Result<Value, Trap> {
        let below = match parked_frame(&vm.context) as usize {
            0 => 0,
            outer => outer + self.frame_bytes - vm.interpreter.stack.start(),
        };
        let (host_depth, depth) = (below + LINK_BYTES, below + LINK_BYTES + 8 + LINK_BYTES);
        self.make_room(vm, depth)?;
        assert!(size_of_val(arguments) <= self.frame_bytes, "no function takes that many arguments");
        let outer_at = vm.context.engine[PARKED_AT] as Address;
        let next = Resume(self.entries[function as usize] as Address, frame_at(vm, depth));
        // SAFETY: the stack has room for both frames.
        unsafe {
            set_link(frame_at(vm, host_depth), outer_at.wrapping_add(1), parked_frame(&vm.context));
            set_link(next.1, self.code.as_ptr().add(EXIT_OFFSET), frame_at(vm, host_depth));
            frame_at(vm, host_depth).write(Value::UNIT);
            for (index, &argument) in arguments.iter().enumerate() {
                next.1.add(index).write(argument);
            }
            self.run(vm, next, host_depth)
        }
    }

    /// Runs until the host's frame, which is `host_depth` bytes into the stack, has its result.
    ///
    /// # Safety
    /// `next` is an instruction and its frame, which the host's frame is below.
    #[inline(always)]
    unsafe fn run(&self, vm: &mut Vm, mut next: Resume, host_depth: usize) -> Result<Value, Trap> {
        // SAFETY: the code is trusted to keep to its frames, and every instruction starts with its handler.
        let (result, (back, outer)) = unsafe {
            while !next.1.is_null() {
                next = next.0.cast::<Handler>().read_unaligned()(next.0, next.1, vm);
            }
            (frame_at(vm, host_depth).read(), link(frame_at(vm, host_depth)))
        };
        park(vm, back.wrapping_sub(1), outer);
        let result = match vm.interpreter.trap.take() {
            None => Ok(result),
            Some(trap) if trap.code == TrapCode::Pause => self.save(vm).and(Err(trap)),
            Some(trap) => Err(trap),
        };
        if outer.is_null() && vm.interpreter.stack.bytes() > KEPT_STACK + self.frame_bytes {
            vm.interpreter.stack = Region::EMPTY;
        }
        result
    }

    /// # Safety
    /// Each frame waits at the safepoint that its address is in, and nothing else is using it.
    pub(super) unsafe fn visit_frames(
        &self,
        frames: impl Iterator<Item = (Address, Frame)>,
        visit: &mut dyn FnMut(&mut Value),
    ) {
        // A deep stack waits at few places, over and over.
        let mut recent: [Option<(Address, &Safepoint)>; 16] = [None; 16];
        for (at, frame) in frames {
            let safepoint = match &mut recent[at as usize / 16 % 16] {
                Some((known, safepoint)) if *known == at => *safepoint,
                other => other.insert((at, self.safepoint_at(at))).1,
            };
            // SAFETY: the caller's promise.
            unsafe { self.visit_frame(safepoint, frame, visit) };
        }
    }

    /// # Safety
    /// The frame waits at that safepoint, and nothing else is using it.
    #[inline]
    pub(super) unsafe fn visit_frame(
        &self,
        safepoint: &Safepoint,
        frame: Frame,
        visit: &mut dyn FnMut(&mut Value),
    ) {
        for run in &self.root_runs[safepoint.roots.start as usize..safepoint.roots.end as usize] {
            // SAFETY: these registers of the frame hold values.
            run.clone().for_each(|register| visit(unsafe { &mut *frame.add(register as usize) }));
        }
    }
}

impl Code for Bytecode {
    fn call(&self, vm: &mut Vm, function: u32, arguments: &[Value]) -> Result<Value, Trap> {
        if vm.depth() > 1 {
            return stacker::maybe_grow(NATIVE_RED_ZONE, NATIVE_SEGMENT, || {
                self.enter(vm, function, arguments)
            });
        }
        self.enter(vm, function, arguments)
    }

    unsafe fn visit_roots(&self, context: &Context, visit: &mut dyn FnMut(&mut Value)) -> usize {
        // SAFETY: the caller's promise.
        unsafe { self.visit_frames(walk(context), visit) };
        (parked_frame(context) as usize).saturating_sub(context.engine[STACK_START])
    }

    unsafe fn resume(&self, vm: &mut Vm, reply: Value) -> Result<Value, Trap> {
        // SAFETY: the caller's promise. A task starts on an empty stack.
        unsafe { self.restore(vm, reply).and_then(|next| self.run(vm, next, LINK_BYTES)) }
    }

    unsafe fn visit_paused(&self, paused: &mut PausedFrames, visit: &mut dyn FnMut(&mut Value)) -> usize {
        // SAFETY: the caller's promise.
        unsafe { self.visit_saved(paused, visit) }
    }

    unsafe fn trace_paused(&self, paused: &mut PausedFrames, trap: &mut Trap) {
        // SAFETY: the caller's promise.
        unsafe { self.trace_saved(paused, trap) }
    }
}
