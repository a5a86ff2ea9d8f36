//! Making Strings: from text, by joining, and as parts of others.

use std::ops::Range;

use super::Vm;
use crate::{
    Kind, Tag, Trap, Value,
    string::{Buffer, LONG_BYTES, Size, VIEW_WORDS, string_words},
};

/// Up to this length a loop copies faster than a call of `memcpy`.
const SHORT_WORDS: usize = 4;

/// A part of a String shares its text only if that keeps at most so many times its own size alive.
const MOST_RETAINED: usize = 4;

/// A String that has outgrown its buffer gets this fraction of its size as spare room, and any other that is
/// appended to gets the second.
const SPARE_FRACTIONS: [usize; 2] = [2, 8];

/// Where the rest of a new String goes.
struct Cursor(*mut u8);

impl Cursor {
    /// # Safety
    /// There is room for `text`.
    #[inline(always)]
    unsafe fn write(&mut self, text: &str) {
        // SAFETY: the caller's promise.
        unsafe {
            text.as_ptr().copy_to_nonoverlapping(self.0, text.len());
            self.0 = self.0.add(text.len());
        }
    }

    /// # Safety
    /// There is room for the text of `string`, in a buffer or in the latest object.
    #[inline(always)]
    unsafe fn copy(&mut self, string: Value) {
        let words = string.words();
        // SAFETY: the caller's promise. A view has more words. The padding is zeros, which at worst land in
        // the buffer's slack or the nursery's margin.
        unsafe {
            if words.len() > SHORT_WORDS {
                return self.write(string.text());
            }
            for (index, &word) in words.iter().enumerate().take(SHORT_WORDS) {
                self.0.cast::<Value>().add(index).write_unaligned(word);
            }
            self.0 = self.0.add(string.size().bytes);
        }
    }

    /// # Safety
    /// As for [`Cursor::copy`]. Each part is a String or an Int.
    #[inline(always)]
    unsafe fn copy_parts(&mut self, parts: &[Value]) {
        for &part in parts {
            // SAFETY: the caller's promise.
            unsafe { if part.is_int() { self.write_decimal(part.as_int()) } else { self.copy(part) } }
        }
    }

    /// # Safety
    /// There is room for it.
    #[inline(always)]
    unsafe fn write_decimal(&mut self, number: i64) {
        let length = decimal_length(number);
        // SAFETY: the caller's promise. A digit overwrites the sign of a number that has none.
        unsafe {
            self.0.write(b'-');
            self.0 = self.0.add(length);
            let mut rest = number.unsigned_abs();
            for back in 1..=length - usize::from(number < 0) {
                self.0.sub(back).write(b'0' + (rest % 10) as u8);
                rest /= 10;
            }
        }
    }
}

/// The length of what `show` writes.
#[inline(always)]
fn decimal_length(number: i64) -> usize {
    usize::from(number < 0) + 1 + number.unsigned_abs().checked_ilog10().unwrap_or(0) as usize
}

/// `None` unless each part is a String or an Int.
#[inline(always)]
fn joined_size(parts: &[Value]) -> Option<Size> {
    parts.iter().try_fold(Size::default(), |size, part| match part.is_int() {
        true => Some(size + Size::ascii(decimal_length(part.as_int()))),
        false => part.has_kind(Kind::String).then(|| size + part.size()),
    })
}

/// The buffer whose text ends where that of `string` does.
#[inline(always)]
fn buffer_ending_with(string: Value) -> Option<Buffer> {
    let (source, start) = string.source();
    Buffer::of(source).filter(|buffer| buffer.end() == start + string.size().bytes)
}

impl Vm {
    /// A new String, after which `spare` bytes can be appended in place.
    ///
    /// # Safety
    /// `write` writes text of that size.
    #[inline(always)]
    unsafe fn make_string(
        &mut self,
        size: Size,
        spare: usize,
        write: impl FnOnce(&mut Cursor),
    ) -> Result<Value, Trap> {
        if size.bytes >= LONG_BYTES && (spare > 0 || !size.is_ascii()) {
            let buffer = self.empty_buffer(size, spare)?;
            // SAFETY: the caller's promise.
            return unsafe { self.extend_buffer(buffer, Size::default(), size, write) };
        }
        let words = string_words(size.bytes);
        let string = self.allocate(Tag::flat_string(size), words)?;
        self.charge_bytes(size.bytes)?;
        // SAFETY: the String is new and has that many words.
        unsafe { string.slot(words - 1).write(Value::raw(0)) };
        write(&mut Cursor(string.slot(0).cast()));
        Ok(string)
    }

    #[inline(never)]
    fn empty_buffer(&mut self, size: Size, spare: usize) -> Result<Buffer, Trap> {
        let capacity = size.bytes.saturating_add(spare);
        let (tag, words) = Buffer::layout(capacity, !size.is_ascii());
        // SAFETY: the object has just been made so.
        self.allocate(tag, words).map(|object| unsafe { Buffer::new(object, capacity) })
    }

    /// The view of the last text in `buffer`, which has the size `kept`, and of `more` after it.
    ///
    /// # Safety
    /// The buffer has room for `more`, `write` writes text of that size, and the whole is long.
    #[inline(always)]
    unsafe fn extend_buffer(
        &mut self,
        buffer: Buffer,
        kept: Size,
        more: Size,
        write: impl FnOnce(&mut Cursor),
    ) -> Result<Value, Trap> {
        let (start, size) = (buffer.end() - kept.bytes, kept + more);
        self.charge_bytes(more.bytes)?;
        let view = self.allocate(Tag::view(size.is_ascii()), VIEW_WORDS)?;
        write(&mut Cursor(buffer.free()));
        // SAFETY: the caller's promise.
        unsafe {
            buffer.extend(more.bytes);
            Ok(view.point_at(buffer.0, start, size))
        }
    }

    #[inline]
    pub fn string(&mut self, text: &str) -> Result<Value, Trap> {
        if let &[code] = text.as_bytes() {
            return Ok(Value::character(code));
        }
        // SAFETY: that is the size of the text.
        unsafe { self.make_string(Size::of(text), 0, |cursor| cursor.write(text)) }
    }

    /// Those bytes of a String, which start and end between code points.
    #[inline]
    pub(crate) fn substring(&mut self, string: Value, range: Range<usize>) -> Result<Value, Trap> {
        let text = &string.text()[range.clone()];
        let (source, start) = string.source();
        if text.len() == string.size().bytes {
            return Ok(string);
        }
        if text.len() < LONG_BYTES.max(size_of_val(source.words()) / MOST_RETAINED) {
            return self.string(text);
        }
        let (start, mut size) = (start + range.start, Size::ascii(text.len()));
        if let Some(buffer) = Buffer::of(source).filter(|_| !string.is_ascii()) {
            size.continuations = size.bytes - (buffer.rank(start + size.bytes) - buffer.rank(start));
        }
        let view = self.allocate(Tag::view(size.is_ascii()), VIEW_WORDS)?;
        // SAFETY: the view is new, and the text is long.
        Ok(unsafe { view.point_at(source, start, size) })
    }

    /// Joins what `print` would write for each part: `++` and interpolation. This is for engines, and is a
    /// safepoint.
    #[inline]
    pub fn concatenate(&mut self, parts: &[Value]) -> Result<Value, Trap> {
        self.at_safepoint(parts, |vm, parts| vm.repeating(parts, Vm::join))
    }

    fn join(&mut self, mut parts: &[Value]) -> Result<Value, Trap> {
        let mut kept = Size::default();
        let mut first = Value::UNIT;
        while let [string, rest @ ..] = parts
            && kept.bytes == 0
            && string.has_kind(Kind::String)
        {
            (first, kept, parts) = (*string, string.size(), rest);
        }
        let Some(more) = joined_size(parts) else { return self.join_shown(first, parts) };
        if kept.bytes == 0 {
            // SAFETY: that is the size of the parts.
            return unsafe { self.make_string(more, 0, |cursor| cursor.copy_parts(parts)) };
        }
        if more.bytes == 0 {
            return Ok(first);
        }
        let buffer = buffer_ending_with(first);
        if let Some(buffer) = buffer.filter(|buffer| buffer.has_room(more)) {
            // SAFETY: likewise, and a view is long.
            return unsafe { self.extend_buffer(buffer, kept, more, |cursor| cursor.copy_parts(parts)) };
        }
        // Copying what is no longer than the rest takes no more than amortised time.
        let size = kept + more;
        let spare = if size.bytes >= LONG_BYTES && kept.bytes > more.bytes {
            self.spare_room(size, buffer.is_some())
        } else {
            0
        };
        // SAFETY: that is the size of them all.
        unsafe {
            self.make_string(size, spare, |cursor| {
                cursor.copy(first);
                cursor.copy_parts(parts);
            })
        }
    }

    /// Near the memory limit there is less, so that a String can be about as long as without any.
    fn spare_room(&self, size: Size, has_outgrown: bool) -> usize {
        let unclaimed = (self.heap.limit / 2).saturating_sub(self.heap.settled_bytes() / 2 + size.bytes);
        let wanted = size.bytes / SPARE_FRACTIONS[usize::from(!has_outgrown)];
        wanted.min(unclaimed.max(size.bytes / 64))
    }

    /// `first` is a String that comes before the parts, or else `()`.
    #[inline(never)]
    fn join_shown(&mut self, first: Value, parts: &[Value]) -> Result<Value, Trap> {
        let mut text = String::new();
        for &part in parts {
            self.display_into(&mut text, part)?;
        }
        let shown = self.string(&text)?;
        if first == Value::UNIT { Ok(shown) } else { self.join(&[first, shown]) }
    }

    /// The Strings of a list, with `separator` between them.
    pub(crate) fn join_list(&mut self, parts: Value, separator: Value) -> Result<Value, Trap> {
        let mut size = Size::default();
        for (index, part) in parts.elements().enumerate() {
            self.charge(1)?;
            size = size + part.size() + if index > 0 { separator.size() } else { Size::default() };
        }
        self.check_memory(size.bytes)?;
        // SAFETY: that is the size of them all.
        unsafe {
            self.make_string(size, 0, |cursor| {
                for (index, part) in parts.elements().enumerate() {
                    if index > 0 {
                        cursor.copy(separator);
                    }
                    cursor.copy(part);
                }
            })
        }
    }
}
