//! Builds a script's values. Allocation from Rust never collects, so nothing needs a root meanwhile.

use std::{any::TypeId, marker::PhantomData};

use ctsc_runtime::{Tag, Value};
use smallvec::SmallVec;

use super::{Brand, Data, Form, descend, layout::unknown_constructor, misdescribed};
use crate::{
    diagnostic::Code,
    engine::{Error, instance::Heap},
};

/// Copies one value in.
pub struct Writer<'heap, 'a> {
    pub(in crate::engine) heap: Heap<'a>,
    depth: usize,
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
    pub(in crate::engine) fn value<T: Data>(&mut self, value: T) -> Result<Value, Error> {
        if !matches!(T::SHAPE.0, Form::Declared(_) | Form::Any) {
            return Ok(value.write(self)?.0);
        }
        self.depth += 1;
        let written = descend(self.depth, || value.write(self));
        self.depth -= 1;
        Ok(written?.0)
    }

    pub(in crate::engine) fn values<T: Data>(
        &mut self,
        values: impl IntoIterator<Item = T>,
    ) -> Result<Vec<Value>, Error> {
        values.into_iter().map(|value| self.value(value)).collect()
    }

    pub(in crate::engine) fn list<T: Data>(&mut self, elements: Vec<T>) -> Result<Value, Error> {
        let elements = self.values(elements)?;
        Ok(self.heap.vm.list(&elements)?)
    }

    /// A cell with one field.
    pub(super) fn wrapped<T: Data>(&mut self, tag: Tag, field: T) -> Result<Value, Error> {
        let field = self.value(field)?;
        Ok(self.heap.vm.object(tag, &[field])?)
    }

    /// Copies in one field.
    #[inline]
    pub fn field<T: Data>(&mut self, value: T) -> Result<Field<'heap>, Error> {
        Ok(Field(self.value(value)?, TypeId::of::<T>(), PhantomData))
    }

    /// Builds the variant with this index, from fields of the types that it is described with.
    pub fn variant<T: Data>(
        &mut self,
        index: usize,
        fields: &[Field<'heap>],
    ) -> Result<Written<'heap, T>, Error> {
        let Form::Declared(declared) = T::SHAPE.0 else { return Err(misdescribed::<T>()) };
        let variant = declared.variants.get(index).ok_or_else(misdescribed::<T>)?;
        if !fields.iter().map(|field| field.1).eq(variant.fields.iter().map(|field| field.id)) {
            return Err(misdescribed::<T>());
        }
        let vm = &mut *self.heap.vm;
        let layout = &mut self.heap.layouts.variants(TypeId::of::<T>(), declared, vm.image())[index];
        let values: SmallVec<[Value; 8]> = if declared.is_record || !variant.labels.is_empty() {
            let shape = layout.shape.map_or_else(|| vm.shape(&layout.sorted_labels), Ok)?;
            layout.shape = shape.is_static().then_some(shape);
            let sorted: SmallVec<[Value; 8]> = layout.order.iter().map(|&index| fields[index].0).collect();
            let record = vm.record(shape, &sorted)?;
            if declared.is_record {
                return Ok(Written::new(record));
            }
            smallvec::smallvec![record]
        } else {
            fields.iter().map(|field| field.0).collect()
        };
        let tag = layout.tag.ok_or_else(|| unknown_constructor(variant.name, values.len()))?;
        Ok(Written::new(vm.object(tag, &values)?))
    }

    /// A dictionary of these entries. Of equal keys, one is kept.
    pub(in crate::engine) fn dict<K: Data, V: Data>(
        &mut self,
        entries: impl IntoIterator<Item = (K, V)>,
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
        members: impl IntoIterator<Item = T>,
    ) -> Result<Value, Error> {
        let tag =
            self.heap.layouts.collections(self.heap.vm.image()).set.ok_or_else(|| not_imported("set"))?;
        let table = self.dict(members.into_iter().map(|member| (member, ())))?;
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
