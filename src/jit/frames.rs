//! Walks the script's stack, for roots and for traces.
//!
//! A frame is a return address and the words above it, whose number the code's table gives for that
//! address. A return address outside the code is where the host called in, and has no words.

use ctsc_runtime::{Site, Trap, Value};

use super::link::Code;
use super::note::{Frame, TRACKED_SLOTS};
use crate::ir::SiteId;

const WORD: usize = size_of::<usize>();

/// Recursions cycle through a few return addresses, which a table of this size remembers.
const RECENT_FRAMES: usize = 32;

/// Gives each frame's description, or `None` for a call by the host, and the address of its words.
pub struct Frames<'a> {
    code: &'a Code,
    pointer: usize,
    top: usize,
    recent: [(usize, Option<&'a Frame>); RECENT_FRAMES],
}

impl<'a> Frames<'a> {
    /// # Safety
    /// From `pointer` up to `top` there are whole frames of `code`, for as long as this is used.
    pub unsafe fn new(code: &'a Code, pointer: usize, top: usize) -> Frames<'a> {
        Frames { code, pointer, top, recent: [(0, None); RECENT_FRAMES] }
    }

    /// Returns the bytes of stack that it walked.
    pub fn visit_roots(self, visit: &mut dyn FnMut(&mut Value)) -> usize {
        let bytes = self.top - self.pointer;
        for (frame, words) in self {
            let Some(frame) = frame else { continue };
            let slots = (words as *mut Value).wrapping_add(frame.first_slot as usize);
            // SAFETY: the frame's description says that the slot is in it and holds a value.
            let mut visit_slot = |slot: u32| visit(unsafe { &mut *slots.add(slot as usize) });
            let mut live = frame.place.live;
            while live != 0 {
                visit_slot(live.trailing_zeros());
                live &= live - 1;
            }
            (TRACKED_SLOTS..TRACKED_SLOTS + frame.untracked_slots).for_each(visit_slot);
        }
        bytes
    }

    /// Adds the frames of the host's latest call to `trap`.
    pub fn trace(self, trap: &mut Trap) {
        let sites = self.map_while(|(frame, _)| Some(frame?.place.site));
        sites.filter(|&site| site != SiteId::NONE).for_each(|site| trap.push_frame(Site(site.0)));
    }
}

impl<'a> Iterator for Frames<'a> {
    type Item = (Option<&'a Frame>, usize);

    #[inline]
    fn next(&mut self) -> Option<Self::Item> {
        if self.pointer >= self.top {
            return None;
        }
        // SAFETY: by the contract of `new`, a return address is here.
        let address = unsafe { (self.pointer as *const usize).read() };
        let recent = &mut self.recent[address % RECENT_FRAMES];
        if recent.0 != address {
            *recent = (address, self.code.frame_at(address));
        }
        let words = self.pointer + WORD;
        self.pointer = words + WORD * recent.1.map_or(0, |frame| frame.size as usize);
        Some((recent.1, words))
    }
}

impl Code {
    pub(super) fn frame_at(&self, return_address: usize) -> Option<&Frame> {
        self.frames.get(&return_address.wrapping_sub(self.memory.address()))
    }
}
