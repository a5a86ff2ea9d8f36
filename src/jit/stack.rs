//! The script's own stack. It starts small and moves when it grows, so an idle instance costs little.

use ctsc_runtime::{Region, Trap, TrapCode};

use super::context::CodeContext;
use super::port;

const FIRST_DEPTH: usize = 16 << 10;
/// A stack up to this deep is kept from one call to the next.
const KEPT_DEPTH: usize = 1 << 20;
/// No system has more, and it keeps arithmetic on addresses in range.
const MAX_DEPTH: usize = 1 << 46;

/// A signal's handler runs on whatever stack the thread is using.
const SIGNAL_HANDLER_BYTES: usize = 64 << 10;
/// Past a check, there can be the frame of the function that is called and that of a leaf.
const UNCHECKED_FRAMES: usize = 2;

const VALGRIND_STACK_REGISTER: usize = 0x1501;
const VALGRIND_STACK_DEREGISTER: usize = 0x1502;

/// Valgrind must be told of a stack, or it takes a switch to one nearby for a huge frame.
struct Memory {
    region: Region,
    valgrind_id: usize,
}

impl Memory {
    fn new(region: Option<Region>) -> Result<Memory, Trap> {
        let region = region.ok_or_else(Trap::refused_memory)?;
        let valgrind_id = port::ask_valgrind(VALGRIND_STACK_REGISTER, region.start(), region.end());
        Ok(Memory { region, valgrind_id })
    }
}

impl Drop for Memory {
    fn drop(&mut self) {
        port::ask_valgrind(VALGRIND_STACK_DEREGISTER, self.valgrind_id, 0);
    }
}

pub struct Stack {
    memory: Memory,
    /// What lies below the limit.
    slack: usize,
}

impl Stack {
    pub fn new(largest_frame_bytes: usize) -> Result<Stack, Trap> {
        let slack = SIGNAL_HANDLER_BYTES + UNCHECKED_FRAMES * largest_frame_bytes;
        Ok(Stack { memory: Memory::new(Region::new(FIRST_DEPTH + slack))?, slack })
    }

    #[inline]
    pub fn top(&self) -> usize {
        self.memory.region.end()
    }

    #[inline]
    fn depth(&self) -> usize {
        self.memory.region.bytes() - self.slack
    }

    #[inline]
    pub fn set_limit(&self, context: &mut CodeContext, allowed: usize) {
        context.stack_limit = self.top() - self.depth().min(allowed);
        context.stack_floor = self.top().wrapping_sub(allowed.min(MAX_DEPTH));
    }

    /// Makes the stack reach past [`CodeContext::script_stack`], which it changes.
    #[cold]
    pub fn grow(&mut self, context: &mut CodeContext, allowed: usize) -> Result<(), Trap> {
        let used = self.top() - context.script_stack;
        if used > allowed {
            return Err(TrapCode::Stack.into());
        }
        if used > self.depth() {
            let region = if used < KEPT_DEPTH {
                Region::new(KEPT_DEPTH + self.slack)
            } else {
                let most = allowed.min(MAX_DEPTH) + self.slack;
                Region::between(most.min(2 * used + self.slack), most, Region::with_huge_pages)
            };
            let memory = Memory::new(region).map_err(|_| {
                Trap::new(TrapCode::Stack, "the system refused to give the recursion more stack")
            })?;
            let moved = memory.region.end() - used;
            // SAFETY: the regions are distinct, and each has `used` bytes below its end.
            unsafe { (context.script_stack as *const u8).copy_to_nonoverlapping(moved as *mut u8, used) };
            context.script_stack = moved;
            self.memory = memory;
        }
        self.set_limit(context, allowed);
        Ok(())
    }

    /// Makes room for that many bytes, up to [`KEPT_DEPTH`]. The stack is empty.
    #[inline]
    pub fn reserve(&mut self, bytes: usize) -> Result<(), Trap> {
        assert!(bytes <= KEPT_DEPTH);
        if bytes > self.depth() {
            self.memory = Memory::new(Region::new(KEPT_DEPTH + self.slack))?;
        }
        Ok(())
    }

    /// Gives the pages below an address back to the system.
    pub fn release_below(&mut self, address: usize) {
        self.memory.region.release(0, address - self.memory.region.start());
    }

    /// Gives back the memory of a deep recursion. The stack is empty.
    #[inline]
    pub fn shrink(&mut self) {
        if self.depth() > 2 * KEPT_DEPTH {
            self.replace_with_small();
        }
    }

    #[cold]
    fn replace_with_small(&mut self) {
        if let Ok(memory) = Memory::new(Region::new(KEPT_DEPTH + self.slack)) {
            self.memory = memory;
        }
    }
}
