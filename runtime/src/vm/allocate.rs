//! Making values from Rust. None of this collects, so nothing needs to be rooted meanwhile.

use super::Vm;
use crate::{
    heap::HostObject,
    trap::{Trap, TrapCode},
    value::{Kind, MAX_OBJECT_WORDS, Tag, Value},
};

impl Vm {
    /// An object whose words must all be written before the next safe point, if it is still reachable then.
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

    pub fn array(&mut self, elements: &[Value]) -> Result<Value, Trap> {
        self.charge_bytes(size_of_val(elements))?;
        self.object(Tag::ARRAY, elements)
    }

    /// An array of the first `length` elements, with no copy in between. Any that are missing are `()`.
    pub fn array_from(
        &mut self,
        length: usize,
        mut elements: impl Iterator<Item = Value>,
    ) -> Result<Value, Trap> {
        let array = self.allocate(Tag::ARRAY, length)?;
        self.charge_bytes(8 * length)?;
        for index in 0..length {
            // SAFETY: the array is new and has that many elements.
            unsafe { array.slot(index).write(elements.next().unwrap_or(Value::UNIT)) };
        }
        Ok(array)
    }

    #[inline]
    pub fn float(&mut self, x: f64) -> Result<Value, Trap> {
        match Value::small_float(x) {
            Some(small) => Ok(small),
            None => self.object(Tag::FLOAT, &[Value::from_bits(x.to_bits())]),
        }
    }

    /// Wraps an object of the host's type `host_type`. It is dropped some time after it becomes unreachable.
    pub fn host_object(&mut self, host_type: u32, object: HostObject) -> Result<Value, Trap> {
        let object = Box::new(object);
        let address = Value::from_bits(&raw const *object as u64);
        let owner = self.object(Tag::new(Kind::Host, host_type), &[address])?;
        self.heap.external_bytes += self.roots.adopt(owner, object);
        Ok(owner)
    }
}

impl Value {
    pub fn as_host_object<'a>(self) -> &'a HostObject {
        debug_assert!(self.has_kind(Kind::Host));
        // SAFETY: the field is the address of a box that lives as long as this object does.
        unsafe { &*(self.field(0).bits() as *const HostObject) }
    }
}
