//! The layout of Strings, which lets code measure and compare them without a call.
//!
//! | form | is | used for |
//! |---|---|---|
//! | flat | UTF-8, padded with zeros to at least a word | every short String, and most long ones that are ASCII |
//! | view | its first eight bytes, the object that has its text, where in that, its bytes, its code points | the other long ones |
//!
//! A view's text is in a flat ASCII String or in a [`Buffer`]. So a part of a long String need not be copied, nor
//! a long String that is appended to.
//!
//! A String's *key* is an Int made of its first seven bytes and then its length, counted up to 8. Strings
//! with different keys are ordered as the keys are, and a String of under 8 bytes shares its key with no other.

mod buffer;
mod positions;
#[cfg(test)]
mod tests;
mod utf8;

use std::{cmp::Ordering, slice};

pub use self::positions::{Window, Windows};
pub(crate) use self::{buffer::Buffer, utf8::Size};
use crate::value::{Kind, Tag, Value};

/// The length from which Strings can share a key.
pub const KEYED_BYTES: usize = 8;

/// The length from which a String can be a view, and must be unless it is ASCII.
pub(crate) const LONG_BYTES: usize = 256;

/// The words of a view.
pub(crate) const VIEW_WORDS: usize = 5;
pub(crate) const VIEW_SOURCE: usize = 1;
/// In bytes from the source's first field.
const VIEW_START: usize = 2;
/// Both are Ints.
const VIEW_BYTES: usize = 3;
const VIEW_LENGTH: usize = 4;

/// The Strings of one ASCII character, which are never allocated.
static CHARACTERS: [[u64; 2]; 128] = {
    let mut table = [[0; 2]; 128];
    let mut code = 0;
    while code < table.len() {
        table[code] = [Tag::flat_string(Size::ascii(1)).header(1), (code as u64).to_le()];
        code += 1;
    }
    table
};

/// The key of a String with this text.
pub fn string_key(text: &str) -> i64 {
    let mut bytes = [0; 8];
    bytes.iter_mut().zip(text.bytes()).for_each(|(slot, byte)| *slot = byte);
    key(u64::from_ne_bytes(bytes), Tag::flat_string(Size::ascii(text.len()))).as_int()
}

#[inline(always)]
fn key(first_word: u64, tag: Tag) -> Value {
    Value::raw((u64::from_be(first_word) & !0xff | u64::from((tag.0 >> 8) as u8)) >> 1)
}

/// How many words follow the header of a flat String of that many bytes.
#[inline(always)]
pub(crate) const fn string_words(bytes: usize) -> usize {
    if bytes == 0 { 1 } else { bytes.div_ceil(8) }
}

/// The header and the one word of the String of a code point.
#[inline]
pub(crate) fn character_object(code: u32) -> [u64; 2] {
    let mut bytes = [0; 8];
    let length = char::from_u32(code).unwrap_or_default().encode_utf8(&mut bytes).len();
    [Tag::flat_string(Size { bytes: length, continuations: length - 1 }).header(1), u64::from_ne_bytes(bytes)]
}

/// Whether an object that holds no values otherwise has one at [`VIEW_SOURCE`].
#[inline(always)]
pub(crate) fn header_is_view(header: u64) -> bool {
    (header >> 32) as u32 & !Tag::NOT_ASCII_BITS == Tag::view(true).0
}

impl Tag {
    /// In a String's tag: it is a view.
    pub const VIEW_BIT: u32 = 0x80;
    /// In a String's tag: one of these is set unless it is ASCII.
    pub const NOT_ASCII_BITS: u32 = 0xff << 16;

    /// `size` is short or ASCII.
    #[inline(always)]
    pub(crate) const fn flat_string(size: Size) -> Tag {
        let padding = string_words(size.bytes).wrapping_mul(8).wrapping_sub(size.bytes);
        let keyed = if size.bytes < KEYED_BYTES { size.bytes } else { KEYED_BYTES };
        Tag::new(
            Kind::String,
            u32::from_le_bytes([2 * padding as u8, 4 * keyed as u8, size.continuations as u8, 0]),
        )
    }

    #[inline(always)]
    pub(crate) const fn view(is_ascii: bool) -> Tag {
        Tag::new(
            Kind::String,
            u32::from_le_bytes([Tag::VIEW_BIT as u8, 4 * KEYED_BYTES as u8, !is_ascii as u8, 0]),
        )
    }
}

impl Value {
    /// Offsets from a String's word to three bytes: if it is flat, the count of padding bytes, doubled; the length
    /// that the key holds, times four; and if it is flat, the count of UTF-8's continuation bytes.
    pub const PADDING_OFFSET: i32 = Value::TAG_OFFSET;
    pub const KEYED_LENGTH_OFFSET: i32 = Value::TAG_OFFSET + 1;
    pub const CONTINUATIONS_OFFSET: i32 = Value::TAG_OFFSET + 2;
    /// Offsets from a view's word to its fields.
    pub const VIEW_SOURCE_OFFSET: i32 = Value::FIELDS_OFFSET + 8 * VIEW_SOURCE as i32;
    pub const VIEW_START_OFFSET: i32 = Value::FIELDS_OFFSET + 8 * VIEW_START as i32;
    pub const VIEW_BYTES_OFFSET: i32 = Value::FIELDS_OFFSET + 8 * VIEW_BYTES as i32;
    pub const VIEW_LENGTH_OFFSET: i32 = Value::FIELDS_OFFSET + 8 * VIEW_LENGTH as i32;

    /// The String of an ASCII character. Those of consecutive codes are 16 bytes apart.
    #[inline(always)]
    pub fn character(code: u8) -> Value {
        Value::from_object(CHARACTERS[usize::from(code & 0x7f)].as_ptr().cast_mut())
    }

    #[inline(always)]
    pub fn as_str(&self) -> &str {
        assert!(self.has_kind(Kind::String));
        self.text()
    }

    #[inline(always)]
    pub(crate) fn is_view(self) -> bool {
        self.object_tag().0 & Tag::VIEW_BIT != 0
    }

    /// The object that has this String's text, and how many bytes after that object's header the text starts.
    #[inline(always)]
    pub(crate) fn source(self) -> (Value, usize) {
        if self.is_view() {
            (self.word(VIEW_SOURCE), self.word(VIEW_START).bits() as usize)
        } else {
            (self, 0)
        }
    }

    /// Writes the fields of a view.
    ///
    /// # Safety
    /// This is a new object with a view's header, and `source` has long text of that size at `start`.
    #[inline(always)]
    pub(crate) unsafe fn point_at(self, source: Value, start: usize, size: Size) -> Value {
        // SAFETY: the caller's promise.
        unsafe {
            let first = source.slot(0).byte_add(start).read_unaligned();
            let (bytes, length) = (Value::int(size.bytes as i64), Value::int(size.length() as i64));
            self.slot(0).cast::<[Value; VIEW_WORDS]>().write([
                first,
                source,
                Value::raw(start as u64),
                bytes,
                length,
            ]);
        }
        self
    }

    #[inline(always)]
    pub(crate) fn size(self) -> Size {
        if self.is_view() {
            let [bytes, length] = [VIEW_BYTES, VIEW_LENGTH].map(|field| self.word(field).as_int() as usize);
            return Size { bytes, continuations: bytes - length };
        }
        let [padding, _, continuations, _] = self.object_tag().0.to_le_bytes();
        Size {
            bytes: size_of_val(self.words()) - usize::from(padding / 2),
            continuations: continuations.into(),
        }
    }

    /// [`Value::as_str`], for callers that know the kind, and drop the text before the next safepoint.
    #[inline(always)]
    pub(crate) fn text<'a>(self) -> &'a str {
        let (source, start) = self.source();
        // SAFETY: a String is made from a `str` of that length, whose bytes are never changed.
        unsafe {
            str::from_utf8_unchecked(slice::from_raw_parts(
                source.slot(0).byte_add(start).cast(),
                self.size().bytes,
            ))
        }
    }

    /// Whether this String has only ASCII characters; in constant time.
    #[inline(always)]
    pub(crate) fn is_ascii(self) -> bool {
        self.object_tag().0 & Tag::NOT_ASCII_BITS == 0
    }

    #[inline(always)]
    pub(crate) fn string_key(self) -> Value {
        key(self.word(0).bits(), self.object_tag())
    }

    /// Whether two values are equal, if they are Strings whose first words tell.
    #[inline(always)]
    pub(crate) fn equal_by_first_word(self, other: Value) -> Option<bool> {
        if !(self.has_kind(Kind::String) && other.has_kind(Kind::String)) {
            return None;
        }
        let starts_alike = self.word(0) == other.word(0);
        (!starts_alike || self.words().len() == 1).then(|| starts_alike && self.header() == other.header())
    }

    /// Orders two Strings by code point.
    #[inline(always)]
    pub(crate) fn order_strings(self, other: Value) -> Ordering {
        if self.is_view() || other.is_view() {
            return self.text().cmp(other.text());
        }
        let number = |word: &Value| u64::from_be(word.bits());
        match self.words().iter().zip(other.words()).find(|(left, right)| left != right) {
            Some((left, right)) => number(left).cmp(&number(right)),
            None => self.size().bytes.cmp(&other.size().bytes),
        }
    }
}
