//! The frames of a paused task.
//!
//! A task that a host function has paused has no value in a register. One that has used up its turn waits in a
//! check of its fuel, and its words start with all that the context holds for it.

use std::mem::MaybeUninit;

use ctsc_runtime::{PausedFrames, Trap, Value};

use super::frames::Frames;
use super::instance::JitInstance;
use super::link::Code;
use super::note::Reason;
use super::port::{SAVED_REGISTERS, WORD_ARGUMENTS};
use super::stack::Stack;

const WORD: usize = size_of::<u64>();

/// The use of [`PausedFrames::marks`]: how many words come before the frames.
const CONTEXT_WORDS: usize = 0;

impl JitInstance {
    /// Roots can be in all but the last.
    fn context_words(&mut self) -> [&mut [u64]; 4] {
        let context = &mut self.context;
        [&mut context.registers, &mut context.arguments, &mut self.overflow, &mut context.float_registers]
    }

    /// Takes the frames of the code that has just been left off the stack.
    #[inline]
    pub fn save(&mut self, code: &Code, paused: &mut PausedFrames) -> Result<(), Trap> {
        let start = self.context.script_stack;
        let bytes = self.stack.top() - start;
        let copied_words = if bytes <= PausedFrames::MOST_COPIED { bytes / WORD } else { 0 };
        if paused.is_preempted {
            let parts = self.context_words();
            paused.reset(parts.iter().map(|part| part.len()).sum::<usize>() + copied_words)?;
            parts.iter().for_each(|part| paused.words.extend(part.iter().copied().map(MaybeUninit::new)));
        } else {
            paused.reset(copied_words)?;
        }
        paused.marks[CONTEXT_WORDS] = paused.words.len();
        if copied_words == 0 {
            let mut stack = std::mem::replace(&mut self.stack, Stack::new(code.largest_frame_bytes)?);
            stack.release_below(start);
            paused.stack = Some((Box::new(stack), bytes));
        } else {
            // SAFETY: that much of the stack is in use.
            paused.words.extend_from_slice(unsafe { std::slice::from_raw_parts(start as _, copied_words) });
        }
        Ok(())
    }

    /// Puts frames back on the stack, which is empty.
    ///
    /// # Safety
    /// [`JitInstance::save`] has taken them.
    #[inline]
    pub unsafe fn restore(&mut self, code: &Code, paused: &mut PausedFrames) -> Result<(), Trap> {
        let (saved, frames) = paused.words.split_at(paused.marks[CONTEXT_WORDS]);
        if paused.is_preempted {
            // SAFETY: these words were copied from the context.
            let words = saved.iter().map(|word| unsafe { word.assume_init() });
            self.context_words().into_iter().flatten().zip(words).for_each(|(slot, word)| *slot = word);
        }
        if let Some((stack, bytes)) = paused.stack.take() {
            self.stack = *stack.downcast().expect("the JIT's tasks have its stacks");
            self.context.script_stack = self.stack.top() - bytes;
            return Ok(());
        }
        self.stack.reserve(size_of_val(frames))?;
        self.context.script_stack = self.stack.top() - size_of_val(frames);
        // SAFETY: the stack has room for them, and they are whole frames.
        unsafe {
            frames.as_ptr().copy_to_nonoverlapping(self.context.script_stack as _, frames.len());
            if code.mode.is_plain() {
                self.frames().relocate();
            }
        }
        Ok(())
    }
}

impl Code {
    /// # Safety
    /// [`JitInstance::save`] has taken the frames, which stay where they are while the result is used.
    pub(super) unsafe fn saved_frames(&self, paused: &mut PausedFrames) -> Frames<'_> {
        let (start, top) = match &paused.stack {
            Some((stack, bytes)) => {
                let top = stack.downcast_ref::<Stack>().expect("the JIT's tasks have its stacks").top();
                (top - bytes, top)
            }
            None => {
                let frames = paused.words[paused.marks[CONTEXT_WORDS]..].as_mut_ptr_range();
                (frames.start as usize, frames.end as usize)
            }
        };
        // SAFETY: the caller's promise.
        unsafe { Frames::new(self, start, top) }
    }

    /// # Safety
    /// [`JitInstance::save`] has taken the frames.
    pub(super) unsafe fn visit_saved(
        &self,
        paused: &mut PausedFrames,
        visit: &mut dyn FnMut(&mut Value),
    ) -> usize {
        // SAFETY: the caller's promise. The innermost frame says which of the context's words are values.
        unsafe {
            if paused.is_preempted
                && let Some((Some(frame), _)) = self.saved_frames(paused).next()
                && let Reason::Refuel(roots) = frame.reason
            {
                let registers = (0..SAVED_REGISTERS).filter(|index| roots.registers >> index & 1 != 0);
                let arguments = (SAVED_REGISTERS..).take(roots.arguments.into());
                let overflow = (SAVED_REGISTERS + WORD_ARGUMENTS..).take(roots.overflow as usize);
                for index in registers.chain(arguments).chain(overflow) {
                    visit(&mut *paused.words[index].as_mut_ptr().cast());
                }
            }
            self.saved_frames(paused).visit_roots(visit)
        }
    }
}
