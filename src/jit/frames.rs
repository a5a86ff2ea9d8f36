//! Walks the script's stack, for roots and for traces.
//!
//! A frame is a *frame record* and the words above it. The record is a return address, and in plain code a saved
//! frame pointer before that. The code's table gives the number of words for each return address; one outside
//! the code is where the host called in, and has none.

use ctsc_runtime::{Site, Trap, Value};

use super::link::Code;
use super::note::{FrameDescriptor, TRACKED_SLOTS};
use crate::ir::SiteId;

const WORD: usize = size_of::<usize>();

/// Recursions cycle through a few return addresses, which a table of this size remembers.
const RECENT_FRAMES: usize = 32;

/// Gives each frame's description, or `None` for a call by the host, and the address of its words.
pub struct Frames<'a> {
    code: &'a Code,
    pointer: usize,
    top: usize,
    record_bytes: usize,
    recent: [(usize, Option<&'a FrameDescriptor>); RECENT_FRAMES],
}

impl<'a> Frames<'a> {
    /// # Safety
    /// From `pointer` up to `top` there are whole frames of `code`, for as long as this is used.
    pub unsafe fn new(code: &'a Code, pointer: usize, top: usize) -> Frames<'a> {
        let record_bytes = if code.mode.is_plain() { 2 * WORD } else { WORD };
        Frames { code, pointer, top, record_bytes, recent: [(0, None); RECENT_FRAMES] }
    }

    /// Returns the bytes of stack that it walked.
    pub fn visit_roots(self, visit: &mut dyn FnMut(&mut Value)) -> usize {
        let bytes = self.top - self.pointer;
        for (frame, words) in self {
            let Some(frame) = frame else { continue };
            let slots = (words as *mut Value).wrapping_add(frame.layout.first_slot as usize);
            // SAFETY: the frame's description says that the slot is in it and holds a value.
            let mut visit_slot = |slot: u32| visit(unsafe { &mut *slots.add(slot as usize) });
            let mut live = frame.safepoint.live;
            while live != 0 {
                visit_slot(live.trailing_zeros());
                live &= live - 1;
            }
            (TRACKED_SLOTS..TRACKED_SLOTS + frame.layout.untracked_slots).for_each(visit_slot);
        }
        bytes
    }

    /// Mends frames that have been moved. Their only pointers into the stack are the saved frame pointers.
    pub fn relocate(mut self) {
        if !self.code.mode.is_plain() {
            return;
        }
        while let Some((frame, words)) = self.next() {
            if frame.is_some() {
                // SAFETY: the record below the words starts with the address of the next record.
                unsafe { ((words - self.record_bytes) as *mut usize).write(self.pointer) };
            }
        }
    }

    /// Adds the frames of the host's latest call to `trap`.
    pub fn trace(self, trap: &mut Trap) {
        let sites = self.map_while(|(frame, _)| Some(frame?.safepoint.site));
        sites.filter(|&site| site != SiteId::NONE).for_each(|site| trap.push_frame(Site(site.0)));
    }
}

impl<'a> Iterator for Frames<'a> {
    type Item = (Option<&'a FrameDescriptor>, usize);

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        if self.pointer >= self.top {
            return None;
        }
        let words = self.pointer + self.record_bytes;
        // SAFETY: by the contract of `new`, a record is here, and it ends with a return address.
        let address = unsafe { ((words - WORD) as *const usize).read() };
        let recent = &mut self.recent[address % RECENT_FRAMES];
        if recent.0 != address {
            *recent = (address, self.code.frame_at(address));
        }
        self.pointer = words + WORD * recent.1.map_or(0, |frame| frame.layout.size as usize);
        Some((recent.1, words))
    }
}

impl Code {
    fn frame_at(&self, return_address: usize) -> Option<&FrameDescriptor> {
        self.frames.get(&return_address.wrapping_sub(self.memory.address()))
    }
}
