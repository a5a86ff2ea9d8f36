//! Copies a script's values out of its heap.

use std::{any::TypeId, marker::PhantomData};

use ctsc_runtime::{Trap, TrapCode, Value};

use super::{Brand, Data, Form, descend, misdescribed};
use crate::engine::{Error, instance::Heap};

const MAX_PLAIN_BYTES: usize = 64 << 20;

/// Copies one value out, within the limits.
pub struct Reader<'heap, 'a> {
    pub(in crate::engine) heap: Heap<'a>,
    depth: usize,
    /// The size of the copy so far. A small value with shared parts can unfold to a huge one.
    bytes: usize,
    /// Whether the copy must be one that can move to another heap, and worth moving.
    plain: bool,
    brand: Brand<'heap, ()>,
}

/// A script's value, of the CTS type of `T`.
pub struct Unread<'heap, T>(pub(in crate::engine) Value, Brand<'heap, T>);

/// A struct or an enum whose variant is known.
pub struct Opened<'heap, T> {
    variant: usize,
    /// The cell, or the record that holds labelled fields.
    holder: Value,
    brand: Brand<'heap, T>,
}

impl<T> Unread<'_, T> {
    pub(super) fn new(value: Value) -> Self {
        Unread(value, PhantomData)
    }
}

impl<T> Opened<'_, T> {
    /// Its index among the described variants.
    pub fn variant(&self) -> usize {
        self.variant
    }
}

impl<'heap, 'a> Reader<'heap, 'a> {
    #[inline]
    pub(in crate::engine) fn new(heap: Heap<'a>) -> Self {
        Reader { heap, depth: 0, bytes: 0, plain: false, brand: PhantomData }
    }

    /// Refuses a value that holds a function or codata, or that is very large.
    #[cfg(feature = "cli")]
    pub(in crate::engine) fn plain(heap: Heap<'a>) -> Self {
        Reader { plain: true, ..Reader::new(heap) }
    }

    /// `value` must have the CTS type of `T`.
    #[inline]
    pub(in crate::engine) fn value<T: Data>(&mut self, value: Value) -> Result<T, Error> {
        let value = Unread::new(value);
        if !T::SHAPE.0.may_recur() {
            return T::read(value, self);
        }
        self.depth += 1;
        let read = descend(self.depth, || T::read(value, self));
        self.depth -= 1;
        read
    }

    pub(in crate::engine) fn values<T: Data, C: FromIterator<T>>(
        &mut self,
        values: impl IntoIterator<Item = Value>,
    ) -> Result<C, Error> {
        values.into_iter().map(|value| self.pay(size_of::<T>()).and_then(|()| self.value(value))).collect()
    }

    pub(in crate::engine) fn entries<K: Data, V: Data, C: FromIterator<(K, V)>>(
        &mut self,
        dict: Value,
    ) -> Result<C, Error> {
        let contents = self.heap.vm.dict_contents(dict, true)?;
        self.pairs(&contents)
    }

    pub(in crate::engine) fn table<K: Data, V: Data, C: FromIterator<(K, V)>>(
        &mut self,
        table: Value,
    ) -> Result<C, Error> {
        let contents = self.heap.vm.contents(table)?;
        self.pairs(&contents)
    }

    fn pairs<K: Data, V: Data, C: FromIterator<(K, V)>>(&mut self, contents: &[Value]) -> Result<C, Error> {
        self.pay(contents.len() / 2 * size_of::<(K, V)>())?;
        contents.chunks_exact(2).map(|entry| Ok((self.value(entry[0])?, self.value(entry[1])?))).collect()
    }

    pub(in crate::engine) fn members<T: Data, C: FromIterator<T>>(&mut self, set: Value) -> Result<C, Error> {
        let members = self.heap.vm.dict_contents(set.field(0), false)?;
        self.values(members)
    }

    pub(in crate::engine) fn text(&mut self, text: &str) -> Result<String, Error> {
        self.pay(text.len())?;
        Ok(text.to_owned())
    }

    pub(in crate::engine) fn bytes(&mut self, bytes: &[u8]) -> Result<Vec<u8>, Error> {
        self.pay(bytes.len())?;
        Ok(bytes.to_vec())
    }

    pub(in crate::engine) fn keep(&mut self, value: Value) -> Result<ctsc_runtime::Handle, Error> {
        const HANDLE_BYTES: usize = 48;
        self.pay(if self.plain { usize::MAX } else { HANDLE_BYTES })?;
        Ok(self.heap.vm.keep(value))
    }

    /// Counts part of the copy against the instance's limits.
    #[inline]
    fn pay(&mut self, bytes: usize) -> Result<(), Error> {
        self.bytes = self.bytes.saturating_add(bytes);
        let limit = if self.plain { Some(MAX_PLAIN_BYTES) } else { self.heap.vm.limits().memory };
        if limit.is_some_and(|limit| self.bytes > limit) {
            return Err(Trap::from(TrapCode::Memory).into());
        }
        self.heap.vm.charge(1)?;
        Ok(self.heap.vm.charge_bytes(bytes)?)
    }

    /// Copies out what a transparent type holds, which must be described as an `Inner`.
    #[inline]
    pub fn transparent<T: Data, Inner: Data>(&mut self, value: Unread<'heap, T>) -> Result<Inner, Error> {
        if T::SHAPE.1 != Some(TypeId::of::<Inner>()) {
            return Err(misdescribed::<T>());
        }
        Inner::read(Unread::new(value.0), self)
    }

    /// Finds out which variant a struct or an enum is.
    #[inline]
    pub fn open<T: Data>(&mut self, value: Unread<'heap, T>) -> Result<Opened<'heap, T>, Error> {
        let Form::Declared(declared) = T::SHAPE.0 else { return Err(misdescribed::<T>()) };
        self.pay(size_of::<T>())?;
        if declared.is_record {
            return Ok(Opened { variant: 0, holder: value.0, brand: PhantomData });
        }
        let layouts = self.heap.layouts.variants(TypeId::of::<T>(), declared, self.heap.vm.image());
        let tag = Some(value.0.tag());
        let variant = layouts.iter().position(|layout| layout.tag == tag).ok_or_else(misdescribed::<T>)?;
        let holder = if declared.variants[variant].labels.is_empty() { value.0 } else { value.0.field(0) };
        Ok(Opened { variant, holder, brand: PhantomData })
    }

    /// Copies out the field with this index, which must be described as an `F`.
    #[inline]
    pub fn field<T: Data, F: Data>(&mut self, opened: &Opened<'heap, T>, index: usize) -> Result<F, Error> {
        let Form::Declared(declared) = T::SHAPE.0 else { return Err(misdescribed::<T>()) };
        let variant = &declared.variants[opened.variant];
        if variant.fields.get(index).is_none_or(|field| field.id != TypeId::of::<F>()) {
            return Err(misdescribed::<T>());
        }
        let field = match variant.labels.get(index) {
            Some(label) => {
                self.heap.vm.record_field_named(opened.holder, label).ok_or_else(misdescribed::<T>)?
            }
            None => opened.holder.field(index),
        };
        self.value(field)
    }
}
