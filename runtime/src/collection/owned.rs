//! Knowing that nobody else is looking.
//!
//! A collection, record or tuple has an *owned* bit in its header. A write that finds it set happens in
//! place. Otherwise it copies that one object, owns the copy, and *shares* the children, which now have
//! two parents: it clears their bits. So a bit is believed only on a path from a variable through owned
//! objects, and sharing a root gives up its whole tree at once.
//!
//! The compiler shares a value wherever a second name for it could see a write. Rust code has one rule to
//! keep, and the constructors of [`Vm`] keep it: whatever goes into a new object or a handle is shared.

use rustc_hash::FxHashSet;

use crate::{Kind, Tag, Trap, TrapCode, Value, Vm, value::header_holds_values};

impl Value {
    /// The low bit of a header, at [`Value::HEADER_OFFSET`].
    pub const OWNED: u64 = 1;

    /// Takes an object.
    #[inline(always)]
    pub(crate) fn is_owned(self) -> bool {
        self.header() & Value::OWNED != 0
    }

    /// Makes the next write to this value copy it. Takes any value.
    #[inline(always)]
    pub(crate) fn share(self) {
        // The image is never owned, and so never written here.
        if self.is_pointer() && self.is_owned() {
            // SAFETY: an owned object is in its instance's heap.
            unsafe { self.object().write(self.header() & !Value::OWNED) };
        }
    }
}

impl Vm {
    /// For engines: a collection, record or tuple that can be written in place, and equals `object`.
    /// Its parts keep their places.
    #[inline]
    pub fn own(&mut self, object: Value) -> Result<Value, Trap> {
        assert!(
            object.has_kind(Kind::Array) || object.has_kind(Kind::Record) || object.has_kind(Kind::Tuple)
        );
        if object.is_owned() { Ok(object) } else { self.copy_shared(object) }
    }

    #[inline(never)]
    fn copy_shared(&mut self, object: Value) -> Result<Value, Trap> {
        let copy = self.successor(object, object.words().len(), |to| to.copy_from_slice(object.words()));
        self.heap.request_due_collection(&mut self.context);
        copy
    }

    /// A new owned object to take the place of `former`, from whose words `fill` makes its own.
    pub(super) fn successor(
        &mut self,
        former: Value,
        words: usize,
        fill: impl FnOnce(&mut [Value]),
    ) -> Result<Value, Trap> {
        let successor = self.owned_object(former.object_tag(), words, fill)?;
        if !former.is_owned() {
            self.heap.count_copy(8 * words);
            successor.words().iter().for_each(|child| child.share());
        }
        Ok(successor)
    }

    /// A new owned object. `fill` gets its words, which are zeros, and may write only values of this heap.
    #[inline]
    pub(crate) fn owned_object(
        &mut self,
        tag: Tag,
        words: usize,
        fill: impl FnOnce(&mut [Value]),
    ) -> Result<Value, Trap> {
        let object = self.filled_object(tag, words, Value::int(0))?;
        // SAFETY: the object is new, and has that many words.
        fill(unsafe { std::slice::from_raw_parts_mut(object.slot(0), words) });
        self.heap.remember_all(object.words());
        Ok(object)
    }

    /// A new owned object with `word` throughout. The caller sees to the write barrier.
    #[inline]
    pub(super) fn filled_object(&mut self, tag: Tag, words: usize, word: Value) -> Result<Value, Trap> {
        /// Filling a block at a time notices a time-out.
        const BLOCK: usize = 1 << 16;
        // Until it is filled it passes for a Float, whose words the collector does not read.
        let object = self.allocate_anywhere(Tag::FLOAT, words)?;
        for start in (0..words).step_by(BLOCK) {
            let count = BLOCK.min(words - start);
            self.charge_bytes(8 * count)?;
            // SAFETY: the object is new, and has these words.
            (start..start + count).for_each(|index| unsafe { object.slot(index).write(word) });
        }
        // SAFETY: as above.
        unsafe { object.object().write(tag.header(words) | Value::OWNED) };
        Ok(object)
    }

    /// Stores into an owned object.
    #[inline(always)]
    pub(crate) fn store(&mut self, object: Value, index: usize, value: Value) {
        debug_assert!(object.is_owned() && index < object.words().len());
        // SAFETY: callers name a word of the object, and nobody else is looking.
        unsafe { object.slot(index).write(value) };
        if value.is_pointer() {
            self.heap.remember_store(object.slot(index), value);
        }
    }

    /// Proves that nothing else reaches an object that is about to be written in place. The caller's frame
    /// must have let go of it. A large heap is searched only now and then.
    pub(super) fn audit(&mut self, object: Value) -> Result<(), Trap> {
        /// The objects that each write may visit, on average.
        const ALLOWANCE: usize = 256;
        self.builtins.audit_debt = self.builtins.audit_debt.saturating_sub(ALLOWANCE);
        if !object.is_owned() || self.builtins.audit_debt > 0 {
            return Ok(());
        }
        let (mut pending, mut seen) = (Vec::new(), FxHashSet::default());
        self.roots.for_each(&self.context, |root| pending.push(root));
        while let Some(value) = pending.pop() {
            self.builtins.audit_debt += 1;
            if value == object {
                return Err(Trap::new(
                    TrapCode::Panic,
                    "internal error: a write could be seen through another name",
                ));
            }
            if value.is_pointer() && header_holds_values(value.header()) && seen.insert(value) {
                pending.extend(value.words());
            }
        }
        Ok(())
    }
}
