//! Making Strings.

use super::Vm;
use crate::{Kind, Tag, Trap, Value, string::string_words};

/// Up to this length a loop copies faster than a call of `memcpy`.
const SHORT_WORDS: usize = 4;

/// Where the rest of a new String goes.
struct Cursor(*mut u8);

impl Cursor {
    /// # Safety
    /// The new String has room for `text`.
    #[inline(always)]
    unsafe fn write(&mut self, text: &str) {
        // SAFETY: the caller's promise.
        unsafe {
            text.as_ptr().copy_to_nonoverlapping(self.0, text.len());
            self.0 = self.0.add(text.len());
        }
    }

    /// # Safety
    /// The new String has room for the text of `string`, and is the latest object.
    #[inline(always)]
    unsafe fn copy(&mut self, string: Value) {
        let (words, text) = (string.words(), string.text());
        // SAFETY: the caller's promise. The padding is zeros, which at worst land in the nursery's margin.
        unsafe {
            if words.len() > SHORT_WORDS {
                return self.write(text);
            }
            for (index, &word) in words.iter().enumerate().take(SHORT_WORDS) {
                self.0.cast::<Value>().add(index).write_unaligned(word);
            }
            self.0 = self.0.add(text.len());
        }
    }
}

/// The length of what `show` writes.
#[inline(always)]
fn decimal_length(number: i64) -> usize {
    usize::from(number < 0) + 1 + number.unsigned_abs().checked_ilog10().unwrap_or(0) as usize
}

impl Vm {
    /// A String whose text has yet to be written.
    #[inline(always)]
    fn blank_string(&mut self, length: usize, ascii: bool) -> Result<(Value, Cursor), Trap> {
        let words = string_words(length);
        let string = self.allocate(Tag::string(length, ascii), words)?;
        self.charge_bytes(length)?;
        // SAFETY: the String is new and has that many words.
        unsafe { string.slot(words - 1).write(Value::raw(0)) };
        Ok((string, Cursor(string.slot(0).cast())))
    }

    #[inline]
    pub fn string(&mut self, text: &str) -> Result<Value, Trap> {
        if let &[code] = text.as_bytes() {
            return Ok(Value::character(code));
        }
        let (string, mut cursor) = self.blank_string(text.len(), text.is_ascii())?;
        // SAFETY: it was made for this text.
        unsafe { cursor.write(text) };
        Ok(string)
    }

    /// Joins what `print` would write for each part: `++` and interpolation. This is for engines, and is a
    /// safepoint.
    pub fn concatenate(&mut self, parts: &[Value]) -> Result<Value, Trap> {
        self.at_safepoint(parts, |vm, parts| vm.repeating(parts, Vm::join))
    }

    fn join(&mut self, parts: &[Value]) -> Result<Value, Trap> {
        let (mut length, mut ascii) = (0_usize, true);
        for part in parts {
            if part.is_int() {
                length += decimal_length(part.as_int());
            } else if part.has_kind(Kind::String) {
                length += part.text().len();
                ascii &= part.is_ascii();
            } else {
                return self.join_shown(parts);
            }
        }
        let (string, mut cursor) = self.blank_string(length, ascii)?;
        for &part in parts {
            // SAFETY: it was made for these parts, and nothing has been allocated since.
            unsafe {
                match part.is_int() {
                    true => cursor.write(itoa::Buffer::new().format(part.as_int())),
                    false => cursor.copy(part),
                }
            }
        }
        Ok(string)
    }

    #[inline(never)]
    fn join_shown(&mut self, parts: &[Value]) -> Result<Value, Trap> {
        let mut text = String::new();
        for &part in parts {
            self.display_into(&mut text, part)?;
        }
        self.string(&text)
    }

    /// The Strings of a list, with `separator` between them.
    pub(crate) fn join_list(&mut self, parts: Value, separator: Value) -> Result<Value, Trap> {
        let (mut length, mut ascii, mut gaps) = (0_usize, true, 0_usize);
        for (index, part) in parts.elements().enumerate() {
            self.charge(1)?;
            (length, gaps) = (length.saturating_add(part.text().len()), index);
            ascii &= part.is_ascii();
        }
        let length = length.saturating_add(gaps.saturating_mul(separator.text().len()));
        self.check_memory(length)?;
        let (string, mut cursor) = self.blank_string(length, ascii && (gaps == 0 || separator.is_ascii()))?;
        for (index, part) in parts.elements().enumerate() {
            // SAFETY: it was made for these parts, and nothing has been allocated since.
            unsafe {
                if index > 0 {
                    cursor.copy(separator);
                }
                cursor.copy(part);
            }
        }
        Ok(string)
    }
}
