//! The layout of packed values: their length in bytes, and then the bytes, padded with zeros to a word.

use std::slice;

use super::Vm;
use crate::{Kind, Packed, Tag, Trap, Value};

impl Packed {
    pub const fn tag(self) -> Tag {
        Tag::new(Kind::Packed, self as u32)
    }
}

impl Vm {
    /// For a sort other than `Bytes`, the bytes must be those of a value of that sort.
    pub fn packed(&mut self, sort: Packed, bytes: &[u8]) -> Result<Value, Trap> {
        let words = 1 + bytes.len().div_ceil(8);
        let object = self.allocate(sort.tag(), words)?;
        self.charge_bytes(bytes.len())?;
        // SAFETY: the object is new, and has a word for the length and room for the bytes after it.
        unsafe {
            object.slot(words - 1).write(Value::raw(0));
            object.slot(0).write(Value::int(bytes.len() as i64));
            bytes.as_ptr().copy_to_nonoverlapping(object.slot(1).cast(), bytes.len());
        }
        Ok(object)
    }
}

impl Value {
    #[inline]
    pub fn as_packed(&self) -> &[u8] {
        assert!(self.has_kind(Kind::Packed));
        self.packed_bytes()
    }

    /// [`Value::as_packed`], for callers that know the kind, and drop the bytes before the next safepoint.
    #[inline]
    pub(crate) fn packed_bytes<'a>(self) -> &'a [u8] {
        // SAFETY: `Vm::packed` wrote that many bytes there, and they are never changed.
        unsafe { slice::from_raw_parts(self.slot(1).cast(), self.word(0).as_int() as usize) }
    }
}
