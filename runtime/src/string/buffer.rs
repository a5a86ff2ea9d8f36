//! The object that holds the text of views. Text is only ever added at its end, which no view can see.
//!
//! ```text
//! header | end | limit | text … spare room | one word of slack | directory
//! ```
//!
//! A buffer that may hold more than ASCII has a directory: for each block of its text, how many code points start
//! before that block. So no position takes more than a binary search and a scan of one block to find.

use std::slice;

use super::utf8;
use crate::value::{Kind, Tag, Value};

const BLOCK_BYTES: usize = 128;

/// Offsets are in bytes after the header, as a view's start is.
#[derive(Clone, Copy)]
pub(crate) struct Buffer(pub Value);

impl Buffer {
    /// Where the text starts.
    pub const START: usize = 16;
    /// No flat String has so much padding.
    const TAG: Tag = Tag::new(Kind::String, 0x40);

    /// The tag and the words of a buffer with room for `capacity` bytes.
    pub fn layout(capacity: usize, has_directory: bool) -> (Tag, usize) {
        let directory = if has_directory { capacity / BLOCK_BYTES + 1 } else { 0 };
        (Buffer::TAG, Buffer::START / 8 + capacity.div_ceil(8) + 1 + directory)
    }

    /// An empty buffer.
    ///
    /// # Safety
    /// `object` is new, and has the [`Buffer::layout`] for `capacity`.
    pub unsafe fn new(object: Value, capacity: usize) -> Buffer {
        let buffer = Buffer(object);
        // SAFETY: the caller's promise.
        unsafe {
            object.slot(0).cast::<[usize; 2]>().write([Buffer::START, Buffer::START + capacity]);
            if let Some(directory) = buffer.directory() {
                directory.write(0);
            }
        }
        buffer
    }

    /// A view's source, unless that is a flat String.
    #[inline(always)]
    pub fn of(source: Value) -> Option<Buffer> {
        (source.object_tag() == Buffer::TAG).then_some(Buffer(source))
    }

    /// Where the text ends.
    #[inline(always)]
    pub fn end(self) -> usize {
        self.0.word(0).bits() as usize
    }

    #[inline(always)]
    fn limit(self) -> usize {
        self.0.word(1).bits() as usize
    }

    #[inline(always)]
    fn directory(self) -> Option<*mut usize> {
        let first = self.limit().div_ceil(8) + 1;
        (first < self.0.words().len()).then(|| self.0.slot(first).cast())
    }

    #[inline(always)]
    pub fn has_room(self, more: utf8::Size) -> bool {
        more.bytes <= self.limit() - self.end() && (more.is_ascii() || self.directory().is_some())
    }

    /// Where more text goes. Up to a word past the room that there is may be overwritten.
    #[inline(always)]
    pub fn free(self) -> *mut u8 {
        self.0.slot(0).cast::<u8>().wrapping_add(self.end())
    }

    /// Takes in the text that was written at [`Buffer::free`].
    ///
    /// # Safety
    /// There was room for it, and it is `bytes` of UTF-8.
    #[inline(always)]
    pub unsafe fn extend(self, bytes: usize) {
        let before = self.end() - Buffer::START;
        // SAFETY: the caller's promise. The directory has an entry for each block that fits, and one more.
        unsafe {
            self.0.slot(0).cast::<usize>().write(self.end() + bytes);
            let Some(directory) = self.directory() else { return };
            for block in before / BLOCK_BYTES..(before + bytes) / BLOCK_BYTES {
                let starts =
                    BLOCK_BYTES - utf8::continuations(&self.text()[block * BLOCK_BYTES..][..BLOCK_BYTES]);
                directory.add(block + 1).write(directory.add(block).read() + starts);
            }
        }
    }

    #[inline(always)]
    fn text<'a>(self) -> &'a [u8] {
        // SAFETY: that much has been written.
        unsafe {
            slice::from_raw_parts(self.0.slot(0).byte_add(Buffer::START).cast(), self.end() - Buffer::START)
        }
    }

    fn counts<'a>(self) -> &'a [usize] {
        let directory = self.directory().expect("text that is not ASCII has a directory");
        // SAFETY: `extend` has written an entry for each block that has been started.
        unsafe { slice::from_raw_parts(directory, self.text().len() / BLOCK_BYTES + 1) }
    }

    /// How many code points come before `offset`. The buffer has a directory.
    pub fn rank(self, offset: usize) -> usize {
        let before = &self.text()[..offset - Buffer::START];
        let block = before.len() / BLOCK_BYTES;
        let rest = &before[block * BLOCK_BYTES..];
        self.counts()[block] + rest.len() - utf8::continuations(rest)
    }

    /// The offset of the code point that has that rank.
    pub fn select(self, rank: usize) -> usize {
        let block = self.counts().partition_point(|&before| before <= rank) - 1;
        let start = block * BLOCK_BYTES;
        Buffer::START + start + utf8::skip(&self.text()[start..], rank - self.counts()[block])
    }
}
