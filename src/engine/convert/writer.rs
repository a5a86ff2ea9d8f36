//! Builds a script's values. Allocation from Rust never collects, so nothing needs a root meanwhile.

use std::{any::TypeId, marker::PhantomData};

use ctsc_runtime::{Collection, Tag, Value};

use super::{Brand, Data, Form, Source, layout::unknown_constructor, misdescribed};
use crate::{
    diagnostic::Code,
    engine::{Error, instance::Heap},
};

/// Copies one value in.
pub struct Writer<'heap, 'a> {
    pub(in crate::engine) heap: Heap<'a>,
    pub(super) depth: usize,
    brand: Brand<'heap, ()>,
}

/// A script's value, of the CTS type of `T`.
pub struct Written<'heap, T>(pub(in crate::engine) Value, Brand<'heap, T>);

/// A [`Written`] value on its way into a struct or an enum.
pub struct Field<'heap>(Value, TypeId, Brand<'heap, ()>);

impl<T> Written<'_, T> {
    #[inline]
    pub(in crate::engine) fn new(value: Value) -> Self {
        Written(value, PhantomData)
    }
}

impl<'heap, 'a> Writer<'heap, 'a> {
    #[inline]
    pub(in crate::engine) fn new(heap: Heap<'a>) -> Self {
        Writer { heap, depth: 0, brand: PhantomData }
    }

    #[inline]
    pub(in crate::engine) fn value<T: Data>(&mut self, value: impl Source<T>) -> Result<Value, Error> {
        value.write_as(self)
    }

    pub(in crate::engine) fn values<T: Data>(
        &mut self,
        values: impl IntoIterator<Item: Source<T>>,
    ) -> Result<Vec<Value>, Error> {
        let values = values.into_iter();
        let mut written = Vec::with_capacity(values.size_hint().0);
        for value in values {
            written.push(value.write_as(self)?);
        }
        Ok(written)
    }

    pub(in crate::engine) fn list<T: Data>(
        &mut self,
        elements: impl IntoIterator<Item: Source<T>>,
    ) -> Result<Value, Error> {
        let elements = self.values(elements)?;
        Ok(self.heap.vm.list(&elements)?)
    }

    /// An array, a heap or a queue.
    pub(in crate::engine) fn collection<T: Data>(
        &mut self,
        kind: Collection,
        elements: impl IntoIterator<Item: Source<T>>,
    ) -> Result<Value, Error> {
        let elements = self.values(elements)?;
        Ok(self.heap.vm.collection(kind, &elements)?)
    }

    pub(in crate::engine) fn table<K: Data, V: Data>(
        &mut self,
        entries: impl IntoIterator<Item = (impl Source<K>, impl Source<V>)>,
    ) -> Result<Value, Error> {
        let mut contents = Vec::new();
        for (key, value) in entries {
            contents.extend([self.value(key)?, self.value(value)?]);
        }
        Ok(self.heap.vm.collection(Collection::Table, &contents)?)
    }

    /// A cell with one field.
    pub(super) fn wrapped<T: Data>(&mut self, tag: Tag, field: impl Source<T>) -> Result<Value, Error> {
        let field = self.value(field)?;
        Ok(self.heap.vm.object(tag, &[field])?)
    }

    /// Copies in one field.
    #[inline]
    pub fn field<T: Data>(&mut self, value: T) -> Result<Field<'heap>, Error> {
        Ok(Field(self.value::<T>(value)?, TypeId::of::<T>(), PhantomData))
    }

    /// Likewise.
    #[inline]
    pub fn borrowed_field<T: Data>(&mut self, value: &T) -> Result<Field<'heap>, Error> {
        Ok(Field(self.value::<T>(value)?, TypeId::of::<T>(), PhantomData))
    }

    /// Builds a transparent type, from the field that it is described as.
    #[inline]
    pub fn transparent<T: Data>(&mut self, field: Field<'heap>) -> Result<Written<'heap, T>, Error> {
        if T::SHAPE.1 == Some(field.1) { Ok(Written::new(field.0)) } else { Err(misdescribed::<T>()) }
    }

    /// Builds the variant with this index, from fields of the types that it is described with.
    #[inline]
    pub fn variant<T: Data, const FIELDS: usize>(
        &mut self,
        index: usize,
        fields: &[Field<'heap>; FIELDS],
    ) -> Result<Written<'heap, T>, Error> {
        let Form::Declared(declared) = T::SHAPE.0 else { return Err(misdescribed::<T>()) };
        let variant = declared.variants.get(index).ok_or_else(misdescribed::<T>)?;
        if !fields.iter().map(|field| field.1).eq(variant.fields.iter().map(|field| field.id)) {
            return Err(misdescribed::<T>());
        }
        let vm = &mut *self.heap.vm;
        let layout = &mut self.heap.layouts.variants(TypeId::of::<T>(), declared, vm.image())[index];
        let known = layout.tag;
        let tag = || known.ok_or_else(|| unknown_constructor(variant.name, variant.arity()));
        if !declared.is_record && variant.labels.is_empty() {
            return Ok(Written::new(vm.object(tag()?, &fields.each_ref().map(|field| field.0))?));
        }
        let shape = layout.shape.map_or_else(|| vm.shape(&layout.sorted_labels), Ok)?;
        layout.shape = shape.is_static().then_some(shape);
        let sorted: [Value; FIELDS] = std::array::from_fn(|position| fields[layout.order[position]].0);
        let record = vm.record(shape, &sorted)?;
        Ok(Written::new(if declared.is_record { record } else { vm.object(tag()?, &[record])? }))
    }

    /// A dictionary of these entries. Of equal keys, one is kept.
    pub(in crate::engine) fn dict<K: Data, V: Data>(
        &mut self,
        entries: impl IntoIterator<Item = (impl Source<K>, impl Source<V>)>,
    ) -> Result<Value, Error> {
        let entries = entries.into_iter().map(|(key, value)| Ok((self.value(key)?, self.value(value)?)));
        let entries = entries.collect::<Result<_, Error>>()?;
        let tags = self.heap.layouts.collections(self.heap.vm.image());
        let (empty, node) = tags.empty.zip(tags.node).ok_or_else(|| not_imported("dict"))?;
        let entries = self.sorted(entries)?;
        self.balanced_tree(&entries, empty, node)
    }

    pub(in crate::engine) fn set<T: Data>(
        &mut self,
        members: impl IntoIterator<Item: Source<T>>,
    ) -> Result<Value, Error> {
        let tag =
            self.heap.layouts.collections(self.heap.vm.image()).set.ok_or_else(|| not_imported("set"))?;
        let table = self.dict::<T, ()>(members.into_iter().map(|member| (member, ())))?;
        Ok(self.heap.vm.object(tag, &[table])?)
    }

    /// A merge sort, since a comparison can fail and the standard one cannot stop.
    fn sorted(&mut self, mut entries: Vec<(Value, Value)>) -> Result<Vec<(Value, Value)>, Error> {
        if entries.len() < 2 {
            return Ok(entries);
        }
        let later = entries.split_off(entries.len() / 2);
        let (earlier, later) = (self.sorted(entries)?, self.sorted(later)?);
        let (mut earlier, mut later) = (&earlier[..], &later[..]);
        let mut merged = Vec::with_capacity(earlier.len() + later.len());
        while let (Some(&first), Some(&second)) = (earlier.first(), later.first()) {
            let order = self.heap.vm.compare(first.0, second.0)?;
            merged.push(if order.is_lt() { first } else { second });
            earlier = &earlier[usize::from(order.is_le())..];
            later = &later[usize::from(order.is_ge())..];
        }
        merged.extend(earlier.iter().chain(later));
        Ok(merged)
    }

    /// The nodes are those of the `dict` module: left, key, value, right, size.
    fn balanced_tree(&mut self, entries: &[(Value, Value)], empty: Tag, node: Tag) -> Result<Value, Error> {
        let (before, from_middle) = entries.split_at(entries.len() / 2);
        let Some((&(key, value), after)) = from_middle.split_first() else {
            return Ok(Value::immediate(empty));
        };
        let (left, right) =
            (self.balanced_tree(before, empty, node)?, self.balanced_tree(after, empty, node)?);
        Ok(self.heap.vm.object(node, &[left, key, value, right, Value::int(entries.len() as i64)])?)
    }
}

fn not_imported(module: &str) -> Error {
    Error::new(
        Code::TypeMismatch,
        format!("the program does not import `{module}`, so it has no such values"),
    )
}
