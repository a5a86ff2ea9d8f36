//! Pages for code, which are never writable and executable at once.

use std::ptr;

/// Unmapped on drop.
pub struct ExecutableMemory {
    address: usize,
    length: usize,
}

impl ExecutableMemory {
    /// A copy of `code` that can run, or `None` if the system refuses.
    pub fn new(code: &[u8]) -> Option<ExecutableMemory> {
        let length = code.len().max(1);
        let flags = libc::MAP_PRIVATE | libc::MAP_ANON;
        // SAFETY: a new anonymous mapping, at an address of the system's choice, overlaps nothing.
        let start =
            unsafe { libc::mmap(ptr::null_mut(), length, libc::PROT_READ | libc::PROT_WRITE, flags, -1, 0) };
        if start == libc::MAP_FAILED {
            return None;
        }
        let memory = ExecutableMemory { address: start as usize, length };
        // SAFETY: the mapping is new, writable and long enough.
        let status = unsafe {
            code.as_ptr().copy_to_nonoverlapping(start.cast(), code.len());
            libc::mprotect(start, length, libc::PROT_READ | libc::PROT_EXEC)
        };
        (status == 0).then_some(memory)
    }

    pub fn address(&self) -> usize {
        self.address
    }

    pub fn length(&self) -> usize {
        self.length
    }
}

impl Drop for ExecutableMemory {
    fn drop(&mut self) {
        // SAFETY: this is the mapping that `new` made, and running code borrows its owner.
        unsafe { libc::munmap(self.address as *mut _, self.length) };
    }
}
