//! Finding a code point by its index in a String that is not ASCII.
//!
//! An instance keeps the code points around recent positions decoded, in *windows* that compiled code reads too. A
//! window is found by the String's address, so a collection empties them all. Filling one is quick: a flat String
//! is short, and a view's [`Buffer`] has a directory.

use std::ptr::NonNull;

use super::{Buffer, utf8};
use crate::{Value, Vm};

/// So near the start it is quicker to decode than to fill a window, which a String that is walked by `drop` would
/// use only once.
const NEAR_START: usize = 4;

/// The code points of `string` from `block * Window::POINTS` on.
#[derive(Clone, Copy)]
#[repr(C)]
pub struct Window {
    /// Zero if the window is empty.
    pub string: u64,
    pub block: usize,
    /// Each is a code point shifted by [`Window::CODE_SHIFT`], and its distance in bytes from `start`.
    pub entries: [u32; Window::POINTS],
    start: usize,
    end: usize,
}

impl Window {
    pub const POINTS: usize = 32;
    pub const CODE_SHIFT: u32 = 8;
}

type Table = [Window; 1 << Windows::BITS];

static EMPTY: Table =
    [Window { string: 0, block: 0, entries: [0; Window::POINTS], start: 0, end: 0 }; 1 << Windows::BITS];

/// The address of a direct-mapped cache of windows, which is shared and empty until one is needed.
#[repr(transparent)]
pub struct Windows(NonNull<Table>);

impl Windows {
    /// A window's slot is the top `BITS` of `(string + block)² * MIXER`. Squaring keeps two cursors that move in
    /// step from colliding time after time.
    pub const BITS: u32 = 5;
    pub const MIXER: u64 = 0x9e37_79b9_7f4a_7c15;

    pub(crate) fn new() -> Windows {
        Windows(NonNull::from(&EMPTY))
    }

    #[inline(always)]
    fn slot(string: Value, block: usize) -> usize {
        let sum = string.bits().wrapping_add(block as u64);
        (sum.wrapping_mul(sum).wrapping_mul(Windows::MIXER) >> (64 - Windows::BITS)) as usize
    }

    #[inline(always)]
    fn find(&self, string: Value, block: usize) -> Option<&Window> {
        // SAFETY: the table is static or owned.
        let window = &unsafe { self.0.as_ref() }[Windows::slot(string, block)];
        (window.string == string.bits() && window.block == block).then_some(window)
    }

    fn owned(&mut self) -> Option<&mut Table> {
        // SAFETY: any table but the static one is owned.
        if self.0 == NonNull::from(&EMPTY) { None } else { Some(unsafe { self.0.as_mut() }) }
    }

    pub(crate) fn clear(&mut self) {
        self.owned().into_iter().flatten().for_each(|window| window.string = 0);
    }

    /// `string` has a code point in `block`.
    fn fill(&mut self, string: Value, block: usize) -> &Window {
        let text = string.text();
        let (source, offset) = string.source();
        let start = match (block.checked_sub(1).map(|before| self.find(string, before)), Buffer::of(source)) {
            (None, _) => 0,
            (Some(Some(before)), _) => before.end,
            (_, Some(buffer)) => buffer.select(buffer.rank(offset) + block * Window::POINTS) - offset,
            (_, None) => utf8::skip(text.as_bytes(), block * Window::POINTS),
        };
        if self.owned().is_none() {
            self.0 = NonNull::from(Box::leak(Box::new(EMPTY)));
        }
        let window = &mut self.owned().expect("it has just been made")[Windows::slot(string, block)];
        let mut points = text[start..].char_indices();
        for (entry, (distance, point)) in window.entries.iter_mut().zip(&mut points) {
            *entry = u32::from(point) << Window::CODE_SHIFT | distance as u32;
        }
        (window.string, window.block, window.start, window.end) =
            (string.bits(), block, start, start + points.offset());
        window
    }

    /// The code point at an index in range, and its offset in bytes.
    #[inline(always)]
    fn read(&mut self, string: Value, index: usize) -> (u32, usize) {
        match self.find(string, index / Window::POINTS) {
            Some(window) => window.read(index),
            None => self.read_afresh(string, index),
        }
    }

    #[inline(never)]
    fn read_afresh(&mut self, string: Value, index: usize) -> (u32, usize) {
        if index < NEAR_START {
            let (offset, point) = string.text().char_indices().nth(index).expect("the index is in range");
            return (point.into(), offset);
        }
        self.fill(string, index / Window::POINTS).read(index)
    }
}

impl Window {
    #[inline(always)]
    fn read(&self, index: usize) -> (u32, usize) {
        let entry = self.entries[index % Window::POINTS];
        (entry >> Window::CODE_SHIFT, self.start + usize::from(entry as u8))
    }
}

impl Drop for Windows {
    fn drop(&mut self) {
        if let Some(table) = self.owned() {
            // SAFETY: it came from a box.
            drop(unsafe { Box::from_raw(table) });
        }
    }
}

impl Vm {
    /// For engines: the code point at `index`.
    ///
    /// # Safety
    /// `string` is a String, and `index` is less than its length.
    #[inline(always)]
    pub unsafe fn code_point(&mut self, string: Value, index: usize) -> u32 {
        if string.is_ascii() {
            // SAFETY: the caller's promise.
            return unsafe { *string.text().as_bytes().get_unchecked(index) }.into();
        }
        self.context.windows.read(string, index).0
    }

    /// The byte at which the code point `index` of a String starts, or the end of its text.
    #[inline]
    pub(crate) fn byte_offset(&mut self, string: Value, index: usize) -> usize {
        let size = string.size();
        match index < size.length() {
            false => size.bytes,
            true if size.is_ascii() => index,
            true => self.context.windows.read(string, index).1,
        }
    }
}
