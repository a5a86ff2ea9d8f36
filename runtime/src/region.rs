//! Blocks of memory that the system commits as they are touched, and may refuse.

use std::alloc::{self, Layout};

/// A multiple of the page size of every supported system.
const PAGE: usize = 64 << 10;
/// Smaller regions come from the allocator, which needs no system call.
const MAPPED_FROM: usize = 128 << 10;
pub(crate) const HUGE_PAGE: usize = 2 << 20;

/// Uninitialised memory, aligned to 16 bytes.
pub struct Region {
    start: usize,
    bytes: usize,
    /// What was obtained, which is more when `start` had to be aligned.
    block: (usize, usize),
}

impl Region {
    pub const EMPTY: Region = Region { start: 0, bytes: 0, block: (0, 0) };

    pub fn new(bytes: usize) -> Option<Region> {
        let bytes = bytes.max(1).checked_next_multiple_of(if is_mapped(bytes) { PAGE } else { 16 })?;
        let start = obtain(bytes)?;
        Some(Region { start, bytes, block: (start, bytes) })
    }

    /// For memory that is filled densely, where a fault for each small page would cost more than using it.
    pub fn with_huge_pages(bytes: usize) -> Option<Region> {
        if bytes < HUGE_PAGE {
            return Region::new(bytes);
        }
        let mut region = Region::new(bytes.checked_add(HUGE_PAGE)?)?;
        region.start = region.start.next_multiple_of(HUGE_PAGE);
        region.bytes -= HUGE_PAGE;
        #[cfg(target_os = "linux")]
        // SAFETY: advice on pages of this region, which changes nothing that can be read.
        unsafe {
            libc::madvise(region.start as *mut _, region.bytes, libc::MADV_HUGEPAGE);
        }
        Some(region)
    }

    /// A region of `wanted` bytes or, if the system refuses, a smaller one of at least `needed`.
    pub fn between(needed: usize, wanted: usize, make: fn(usize) -> Option<Region>) -> Option<Region> {
        let smaller = |&bytes: &usize| (bytes > needed).then(|| needed.max(bytes / 2));
        std::iter::successors(Some(wanted.max(needed)), smaller).find_map(make)
    }

    #[inline(always)]
    pub fn start(&self) -> usize {
        self.start
    }

    #[inline(always)]
    pub fn end(&self) -> usize {
        self.start + self.bytes
    }

    #[inline(always)]
    pub fn bytes(&self) -> usize {
        self.bytes
    }

    /// Gives the whole pages between two offsets back to the system. Their contents are lost.
    pub fn release(&mut self, from: usize, up_to: usize) {
        let (from, up_to) = (from.next_multiple_of(PAGE), up_to.min(self.bytes) / PAGE * PAGE);
        if is_mapped(self.block.1) && from < up_to {
            #[cfg(unix)]
            // SAFETY: the pages lie inside this region's own mapping.
            unsafe {
                libc::madvise((self.start + from) as *mut _, up_to - from, libc::MADV_DONTNEED);
            }
        }
    }

    /// Copies the first `bytes` to `target`, releasing them on the way so that they are not held twice.
    pub(crate) fn move_into(mut self, target: &mut Region, bytes: usize) {
        assert!(bytes <= self.bytes && bytes <= target.bytes);
        for offset in (0..bytes).step_by(HUGE_PAGE) {
            let (from, to) = ((self.start + offset) as *const u8, (target.start + offset) as *mut u8);
            // SAFETY: the regions are distinct, and both are long enough.
            unsafe { from.copy_to_nonoverlapping(to, HUGE_PAGE.min(bytes - offset)) };
            self.release(offset, offset + HUGE_PAGE);
        }
    }
}

fn is_mapped(bytes: usize) -> bool {
    cfg!(unix) && bytes >= MAPPED_FROM
}

fn obtain(bytes: usize) -> Option<usize> {
    #[cfg(unix)]
    if is_mapped(bytes) {
        let access = libc::PROT_READ | libc::PROT_WRITE;
        let flags = libc::MAP_PRIVATE | libc::MAP_ANON | libc::MAP_NORESERVE;
        // SAFETY: a new anonymous mapping overlaps nothing.
        let start = unsafe { libc::mmap(std::ptr::null_mut(), bytes, access, flags, -1, 0) };
        return (start != libc::MAP_FAILED).then_some(start as usize);
    }
    // SAFETY: `bytes` is not zero.
    let start = unsafe { alloc::alloc(Layout::from_size_align(bytes, 16).ok()?) };
    (!start.is_null()).then_some(start as usize)
}

impl Drop for Region {
    fn drop(&mut self) {
        let (start, bytes) = self.block;
        if is_mapped(bytes) {
            #[cfg(unix)]
            // SAFETY: this is the mapping that `obtain` made.
            unsafe {
                libc::munmap(start as *mut _, bytes);
            }
        } else if bytes > 0 {
            // SAFETY: this is the block that `obtain` allocated, with the same layout.
            unsafe { alloc::dealloc(start as *mut u8, Layout::from_size_align_unchecked(bytes, 16)) }
        }
    }
}
