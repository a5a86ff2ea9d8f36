//! How a command ends when the system refuses memory to code that cannot do without it.

use std::alloc::{GlobalAlloc, Layout, System};

/// The system's allocator, for a command and not for a host.
///
/// Rust aborts when an ordinary allocation fails. Once one has been refused, this turns such an abort into
/// the error `memory` and its exit status. Code that asked with `try_reserve` goes on as ever.
pub struct ReportingAllocator;

// SAFETY: every request goes to `System` as it came, and its answer comes back as it was.
unsafe impl GlobalAlloc for ReportingAllocator {
    #[inline]
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are those that `System` needs.
        noted(unsafe { System.alloc(layout) })
    }

    #[inline]
    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: as for `alloc`.
        noted(unsafe { System.alloc_zeroed(layout) })
    }

    #[inline]
    unsafe fn realloc(&self, block: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: as for `alloc`, and `block` came from `System`.
        noted(unsafe { System.realloc(block, layout, size) })
    }

    #[inline]
    unsafe fn dealloc(&self, block: *mut u8, layout: Layout) {
        // SAFETY: as for `realloc`.
        unsafe { System.dealloc(block, layout) }
    }
}

#[inline]
fn noted(block: *mut u8) -> *mut u8 {
    #[cfg(unix)]
    if block.is_null() {
        // SAFETY: the handler calls only what a signal's handler may.
        unsafe { libc::signal(libc::SIGABRT, report as *const () as libc::sighandler_t) };
    }
    block
}

#[cfg(unix)]
extern "C" fn report(_: libc::c_int) {
    const MESSAGE: &str = "error[memory]: the system has no more memory to give\n";
    // SAFETY: the message is that long, and neither call allocates or takes a lock.
    unsafe {
        libc::write(libc::STDERR_FILENO, MESSAGE.as_ptr().cast(), MESSAGE.len());
        libc::_exit(3)
    }
}
