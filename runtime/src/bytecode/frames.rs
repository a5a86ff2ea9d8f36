//! The interpreter's stack: entering it, growing it, and walking it for roots and traces.
//!
//! A call from the host makes two frames. The first has one register, for the result, and links to
//! whichever frame was running the host function. The second returns to the `Exit` that starts the code.

use std::ptr::null_mut;

use super::{
    Bytecode, LINK_WORDS, Safepoint,
    step::{Address, Frame, Handler, Register, Resume},
};
use crate::{Code, Context, Region, Trap, TrapCode, Value, Vm, region::HUGE_PAGE};

const FIRST_STACK: usize = 2 << 10;
/// A larger stack is given back when the host's call ends.
const KEPT_STACK: usize = 256 << 10;
/// The native stack that each nested call is sure to have, and how much is added when it has not.
const NATIVE_RED_ZONE: usize = 64 << 10;
const NATIVE_SEGMENT: usize = 1 << 20;

/// Where `Exit` is: after the register that takes the result.
pub(super) const EXIT_OFFSET: usize = size_of::<Register>();

/// The uses of [`Context::engine`]: the instruction and frame that wait for the runtime, and the
/// start of the stack.
const PARKED_AT: usize = 0;
const PARKED_FRAME: usize = 1;
const STACK_START: usize = 2;

pub(crate) struct State {
    stack: Region,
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
    let first = (context.engine[PARKED_AT] as Address, parked_frame(context));
    let running = |place: (Address, Frame)| (!place.1.is_null()).then_some(place);
    std::iter::successors(running(first), move |&(_, frame)| {
        // SAFETY: the parked frame is on the stack, and so is each that it links to.
        let (back, caller) = unsafe { link(frame) };
        running((back.wrapping_sub(1), caller))
    })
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
pub(super) fn refuel(at: Address, frame: Frame, vm: &mut Vm) -> Resume {
    // The retry takes its unit a second time.
    retry(at, frame, vm, |vm| vm.refuel().map(|()| vm.context.fuel += 1))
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
    fn offset(&self, at: Address) -> usize {
        at as usize - self.code.as_ptr() as usize
    }

    fn safepoint_at(&self, at: Address) -> &Safepoint {
        let offset = self.offset(at);
        &self.safepoints[self.safepoints.partition_point(|place| place.offset as usize <= offset) - 1]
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
        let former = std::mem::replace(&mut vm.interpreter.stack, stack);
        let distance = vm.interpreter.stack.start().wrapping_sub(former.start());
        let moved = |frame: Frame| if frame.is_null() { frame } else { frame.wrapping_byte_add(distance) };
        let used = former.bytes().min(depth + self.frame_bytes);
        former.move_into(&mut vm.interpreter.stack, used);

        let mut frame = moved(parked_frame(&vm.context));
        vm.context.engine[PARKED_FRAME] = frame as usize;
        while !frame.is_null() {
            // SAFETY: the frames have been copied, and each is reached at its new address.
            unsafe {
                let (back, caller) = link(frame);
                set_link(frame, back, moved(caller));
                frame = moved(caller);
            }
        }
        vm.context.engine[STACK_START] = vm.interpreter.stack.start();
        vm.interpreter.entries = self.entries.as_ptr() as usize;
        self.set_limit(vm);
        Ok(())
    }

    #[inline(always)]
    fn enter(&self, vm: &mut Vm, function: u32, arguments: &[Value]) -> Result<Value, Trap> {
        const LINK_BYTES: usize = 8 * LINK_WORDS as usize;
        let below = match parked_frame(&vm.context) as usize {
            0 => 0,
            outer => outer + self.frame_bytes - vm.interpreter.stack.start(),
        };
        let (host_depth, depth) = (below + LINK_BYTES, below + LINK_BYTES + 8 + LINK_BYTES);
        self.set_limit(vm);
        if vm.interpreter.stack.start() + depth > vm.interpreter.limit {
            self.grow(vm, depth)?;
        }
        assert!(size_of_val(arguments) <= self.frame_bytes, "no function takes that many arguments");
        let frame_at = |vm: &Vm, depth: usize| (vm.interpreter.stack.start() + depth) as Frame;
        let outer_at = vm.context.engine[PARKED_AT] as Address;
        let mut next = Resume(self.entries[function as usize] as Address, frame_at(vm, depth));
        // SAFETY: the stack has room for both frames. The code is trusted to keep to its frames, and
        // every instruction starts with its handler.
        let (result, outer) = unsafe {
            set_link(frame_at(vm, host_depth), outer_at.wrapping_add(1), parked_frame(&vm.context));
            set_link(next.1, self.code.as_ptr().add(EXIT_OFFSET), frame_at(vm, host_depth));
            frame_at(vm, host_depth).write(Value::UNIT);
            for (index, &argument) in arguments.iter().enumerate() {
                next.1.add(index).write(argument);
            }
            while !next.1.is_null() {
                next = next.0.cast::<Handler>().read_unaligned()(next.0, next.1, vm);
            }
            (frame_at(vm, host_depth).read(), link(frame_at(vm, host_depth)).1)
        };
        park(vm, outer_at, outer);
        if outer.is_null() && vm.interpreter.stack.bytes() > KEPT_STACK + self.frame_bytes {
            vm.interpreter.stack = Region::EMPTY;
        }
        vm.interpreter.trap.take().map_or(Ok(result), Err)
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
        // A deep stack waits at few places, over and over.
        let mut recent: [Option<(Address, &Safepoint)>; 16] = [None; 16];
        for (at, frame) in walk(context) {
            let place = match &mut recent[at as usize / 16 % 16] {
                Some((known, place)) if *known == at => *place,
                other => other.insert((at, self.safepoint_at(at))).1,
            };
            for run in &self.root_runs[place.roots.start as usize..place.roots.end as usize] {
                // SAFETY: these registers of the frame hold values, and nothing else is using them.
                run.clone().for_each(|register| visit(unsafe { &mut *frame.add(register as usize) }));
            }
        }
        (parked_frame(context) as usize).saturating_sub(context.engine[STACK_START])
    }
}
