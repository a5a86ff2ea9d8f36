//! Making values from Rust. None of this collects, so nothing needs to be rooted meanwhile.

use super::Vm;
use crate::{
    heap::{HostObject, LARGE_OBJECT},
    trap::{Trap, TrapCode},
    value::{Kind, MAX_OBJECT_WORDS, Tag, Value},
};

impl Vm {
    /// An object whose words must all be written before the next safepoint, if it is still reachable then.
    #[inline(always)]
    pub(crate) fn allocate(&mut self, tag: Tag, words: usize) -> Result<Value, Trap> {
        if words > MAX_OBJECT_WORDS {
            return Err(Trap::new(TrapCode::Memory, "a value cannot be larger than 16 GiB"));
        }
        let bytes = 8 + 8 * words;
        if self.context.heap_next + bytes > self.context.heap_limit {
            self.overflow(bytes)?;
        }
        let object = self.context.heap_next as *mut u64;
        self.context.heap_next += bytes;
        // SAFETY: the nursery has room for the object.
        unsafe { object.write(tag.header(words)) };
        Ok(Value::from_object(object))
    }

    /// As [`Vm::allocate`], but a large object may be old, so that filling it needs the write barrier.
    #[inline]
    pub(crate) fn allocate_anywhere(&mut self, tag: Tag, words: usize) -> Result<Value, Trap> {
        if (LARGE_OBJECT / 8..=MAX_OBJECT_WORDS).contains(&words) {
            self.check_memory(8 + 8 * words)?;
            if let Some(address) = self.heap.allocate_old(&mut self.context, 8 + 8 * words) {
                // SAFETY: the old generation has room for the object.
                unsafe { (address as *mut u64).write(tag.header(words)) };
                return Ok(Value::from_object(address as *mut u64));
            }
        }
        self.allocate(tag, words)
    }

    #[cold]
    fn overflow(&mut self, bytes: usize) -> Result<(), Trap> {
        let result = self.check_memory(bytes).and_then(|()| self.heap.extend(&mut self.context, bytes));
        self.heap.collection_due |= result.is_err();
        result
    }

    /// A cell, tuple, closure, suspension or record of a static shape. A cell or tuple without fields is
    /// an immediate.
    #[inline]
    pub fn object(&mut self, tag: Tag, fields: &[Value]) -> Result<Value, Trap> {
        assert!(tag.kind() <= Kind::Suspension && tag != Tag::DYNAMIC_RECORD);
        fields.iter().for_each(|field| field.share());
        self.object_of_words(tag, fields)
    }

    #[inline]
    pub(crate) fn object_of_words(&mut self, tag: Tag, fields: &[Value]) -> Result<Value, Trap> {
        if fields.is_empty() && tag.kind() <= Kind::Tuple {
            return Ok(Value::immediate(tag));
        }
        let object = self.allocate(tag, fields.len())?;
        // SAFETY: the object is new and has that many fields.
        unsafe { fields.as_ptr().copy_to_nonoverlapping(object.slot(0), fields.len()) };
        Ok(object)
    }

    #[inline]
    pub fn cell(&mut self, constructor: u32, fields: &[Value]) -> Result<Value, Trap> {
        self.object(Tag(constructor), fields)
    }

    #[inline]
    pub fn tuple(&mut self, components: &[Value]) -> Result<Value, Trap> {
        self.object(Tag::tuple(components.len()), components)
    }

    #[inline]
    pub fn cons(&mut self, head: Value, tail: Value) -> Result<Value, Trap> {
        self.object(Tag::CONS, &[head, tail])
    }

    pub fn list(&mut self, elements: &[Value]) -> Result<Value, Trap> {
        self.charge(elements.len())?;
        elements.iter().try_rfold(Value::NIL, |tail, &head| self.cons(head, tail))
    }

    #[inline]
    pub fn float(&mut self, x: f64) -> Result<Value, Trap> {
        match Value::small_float(x) {
            Some(small) => Ok(small),
            None => self.object_of_words(Tag::FLOAT, &[Value::raw(x.to_bits())]),
        }
    }

    /// Wraps an object of the host's type `host_type`. It is dropped some time after it becomes unreachable.
    pub fn host_object(&mut self, host_type: u32, object: HostObject) -> Result<Value, Trap> {
        let object = Box::new(object);
        let address = Value::raw(&raw const *object as u64);
        let owner = self.object_of_words(Tag::new(Kind::Host, host_type), &[address])?;
        self.heap.external_bytes += self.roots.adopt(owner, object);
        Ok(owner)
    }

    /// Replaces a field that caches something, in an object that is not of the image. An Int needs no barrier.
    pub fn overwrite_with_int(&mut self, object: Value, index: usize, number: i64) {
        let field = std::ptr::from_ref(&object.fields()[index]).cast_mut();
        // SAFETY: it is a field of an object in this instance's heap.
        unsafe { field.write(Value::int(number)) }
    }
}

impl Value {
    pub fn as_host_object(&self) -> &HostObject {
        assert!(self.has_kind(Kind::Host));
        // SAFETY: the field is the address of a box that lives as long as this object does.
        unsafe { &*(self.word(0).bits() as *const HostObject) }
    }
}
