//! The layout of Strings, which lets code measure and compare short ones without a call.
//!
//! A String's *key* is an Int made of its first seven bytes and then its length, counted up to 8. Strings
//! with different keys are ordered as the keys are, and a String of under 8 bytes shares its key with no other.

use std::{cmp::Ordering, slice};

use crate::value::{Kind, Tag, Value};

/// The length from which Strings can share a key.
pub const KEYED_BYTES: usize = 8;

/// The Strings of one ASCII character, which are never allocated.
static CHARACTERS: [[u64; 2]; 128] = {
    let mut table = [[0; 2]; 128];
    let mut code = 0;
    while code < table.len() {
        table[code] = [Tag::string(1, true).header(1), (code as u64).to_le()];
        code += 1;
    }
    table
};

/// The key of a String with this text.
pub fn string_key(text: &str) -> i64 {
    let mut bytes = [0; 8];
    bytes.iter_mut().zip(text.bytes()).for_each(|(slot, byte)| *slot = byte);
    key(u64::from_ne_bytes(bytes), Tag::string(text.len(), true)).as_int()
}

#[inline(always)]
fn key(first_word: u64, tag: Tag) -> Value {
    Value::raw((u64::from_be(first_word) & !0xff | u64::from((tag.0 >> 8) as u8)) >> 1)
}

/// How many words follow the header of a String of that many bytes.
#[inline(always)]
pub(crate) const fn string_words(bytes: usize) -> usize {
    if bytes == 0 { 1 } else { bytes.div_ceil(8) }
}

impl Tag {
    #[inline(always)]
    pub(crate) const fn string(bytes: usize, ascii: bool) -> Tag {
        let padding = string_words(bytes).wrapping_mul(8).wrapping_sub(bytes);
        let keyed = if bytes < KEYED_BYTES { bytes } else { KEYED_BYTES };
        Tag::new(
            Kind::String,
            u32::from_le_bytes([2 * padding as u8, 4 * keyed as u8, 0xfe * !ascii as u8, 0]),
        )
    }
}

impl Value {
    /// Offsets from a String's word to three bytes: the count of padding bytes, doubled; the length that
    /// the key holds, times four; and 0 if the text is ASCII, else -2.
    pub const PADDING_OFFSET: i32 = Value::TAG_OFFSET;
    pub const KEYED_LENGTH_OFFSET: i32 = Value::TAG_OFFSET + 1;
    pub const NOT_ASCII_OFFSET: i32 = Value::TAG_OFFSET + 2;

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

    /// [`Value::as_str`], for callers that know the kind, and drop the text before the next safepoint.
    #[inline(always)]
    pub(crate) fn text<'a>(self) -> &'a str {
        let length = size_of_val(self.words()) - usize::from(self.object_tag().0 as u8 / 2);
        // SAFETY: a String is made from a `str` of that length and never changed.
        unsafe { str::from_utf8_unchecked(slice::from_raw_parts(self.slot(0).cast(), length)) }
    }

    /// Whether this String has only ASCII characters; in constant time.
    #[inline(always)]
    pub fn is_ascii(self) -> bool {
        (self.tag().0 >> 16) as u8 == 0
    }

    #[inline(always)]
    pub(crate) fn string_key(self) -> Value {
        key(self.word(0).bits(), self.object_tag())
    }

    /// Orders two Strings by code point.
    #[inline(always)]
    pub(crate) fn order_strings(self, other: Value) -> Ordering {
        let number = |word: &Value| u64::from_be(word.bits());
        match self.words().iter().zip(other.words()).find(|(left, right)| left != right) {
            Some((left, right)) => number(left).cmp(&number(right)),
            None => self.text().len().cmp(&other.text().len()),
        }
    }
}
