//! The frames of a paused task.
//!
//! A task that has used up its turn waits at the start of a function or a loop, where the emitter has said which
//! registers are live. Any other waits in a `CallHost`.

use std::mem::MaybeUninit;

use super::{
    Bytecode,
    frames::{self, EXIT_OFFSET},
    step::{Address, Decode, Frame, HANDLER_BYTES, List, Register, Resume},
};
use crate::{PausedFrames, Region, Trap, Value, Vm};

/// The uses of [`PausedFrames::marks`]: the instruction and the frame that wait, and where the stack started then.
const AT: usize = 0;
const FRAME: usize = 1;
const STACK_START: usize = 2;

/// Notes where the running task is pausing.
pub(super) fn mark(vm: &mut Vm, Resume(at, frame): Resume) {
    let start = vm.interpreter.stack.start();
    vm.paused_frames().marks = [at as usize, frame as usize, start];
}

/// Like [`frames::walk`], wherever the frames are now.
fn walk(paused: &mut PausedFrames) -> impl Iterator<Item = (Address, Frame)> + use<> {
    let distance = match paused.stack {
        Some(_) => 0,
        None => (paused.words.as_mut_ptr() as usize).wrapping_sub(paused.marks[STACK_START]),
    };
    frames::walk_from(paused.marks[AT] as Address, paused.marks[FRAME] as Frame, distance)
}

impl Bytecode {
    /// Takes the frames that [`mark`] has noted off the stack.
    #[inline]
    pub(super) fn save(&self, vm: &mut Vm) -> Result<(), Trap> {
        let marks = vm.paused_frames().marks;
        let function = self.entries.partition_point(|&entry| entry <= marks[AT]) - 1;
        let words = (marks[FRAME] - marks[STACK_START]) / 8 + self.frame_words[function] as usize;
        if 8 * words > PausedFrames::MOST_COPIED {
            let mut stack = std::mem::replace(&mut vm.interpreter.stack, Region::EMPTY);
            stack.release(8 * words, usize::MAX);
            vm.paused_frames().stack = Some((Box::new(stack), 8 * words));
            return vm.paused_frames().reset(0);
        }
        let paused = vm.paused_frames();
        paused.reset(words)?;
        // SAFETY: the frames take that much of the stack.
        paused.words.extend_from_slice(unsafe { std::slice::from_raw_parts(marks[STACK_START] as _, words) });
        Ok(())
    }

    /// Puts the running task's frames back on the stack, which is empty, and tells where it goes on.
    ///
    /// # Safety
    /// [`Bytecode::save`] has taken them.
    #[inline]
    pub(super) unsafe fn restore(&self, vm: &mut Vm, reply: Value) -> Result<Resume, Trap> {
        let marks = vm.paused_frames().marks;
        let depth = marks[FRAME] - marks[STACK_START];
        if let Some((stack, _)) = vm.paused_frames().stack.take() {
            self.replace_stack(vm, *stack.downcast().expect("the interpreter's stack is a region"));
        } else {
            self.make_room(vm, depth)?;
            let start = vm.interpreter.stack.start();
            let words = &vm.paused_frames().words;
            // SAFETY: the stack has room for a frame at `depth`, and the words are whole frames.
            unsafe {
                words.as_ptr().copy_to_nonoverlapping(start as *mut MaybeUninit<u64>, words.len());
                if start != marks[STACK_START] {
                    frames::relink((start + depth) as Frame, start.wrapping_sub(marks[STACK_START]));
                }
            }
        }
        let (mut at, frame) = (marks[AT] as Address, (vm.interpreter.stack.start() + depth) as Frame);
        if !vm.paused_frames().is_preempted {
            // SAFETY: these are the operands of `CallHost`, the first of which is a register of the frame.
            unsafe {
                at = at.add(HANDLER_BYTES);
                let (to, _, _) =
                    (Register::decode(&mut at), u32::decode(&mut at), List::<Register>::decode(&mut at));
                frame.add(to.0 as usize).write(reply);
            }
        }
        Ok(Resume(at, frame))
    }

    /// # Safety
    /// [`Bytecode::save`] has taken the frames.
    pub(super) unsafe fn visit_saved(
        &self,
        paused: &mut PausedFrames,
        visit: &mut dyn FnMut(&mut Value),
    ) -> usize {
        let mut frames = walk(paused);
        // SAFETY: the caller's promise.
        unsafe {
            if paused.is_preempted
                && let Some((at, frame)) = frames.next()
            {
                self.visit_frame(self.last_up_to(&self.starts, at), frame, visit);
            }
            self.visit_frames(frames, visit);
        }
        paused.marks[FRAME] - paused.marks[STACK_START]
    }

    /// # Safety
    /// [`Bytecode::save`] has taken the frames.
    pub(super) unsafe fn trace_saved(&self, paused: &mut PausedFrames, trap: &mut Trap) {
        let mut frames = walk(paused).take_while(|&(at, _)| self.offset(at) >= EXIT_OFFSET);
        if paused.is_preempted
            && let Some((at, _)) = frames.next()
        {
            trap.push_frame(self.last_up_to(&self.starts, at).site);
        }
        frames.for_each(|(at, _)| trap.push_frame(self.safepoint_at(at).site));
    }
}
