//! Conversions of the standard library's containers.

use std::{
    collections::{BTreeMap, BTreeSet, HashMap, HashSet},
    hash::{BuildHasher, Hash},
};

use ctsc_runtime::{Tag, Value};

use super::{Data, Form, Reader, Shape, TypeRef, Unread, Writer, Written};
use crate::engine::Error;

/// Implements [`Data`] from a shape and two expressions over raw values.
macro_rules! conversion {
    (
        [$($generics:tt)*] $ty:ty = $shape:expr;
        |$this:pat_param, $writer:ident| $write:expr;
        |$value:ident, $reader:ident| $read:expr;
    ) => {
        impl<$($generics)*> Data for $ty {
            const SHAPE: Shape<Self> = $shape;

            #[inline]
            fn write<'heap>(self, $writer: &mut Writer<'heap, '_>) -> Result<Written<'heap, Self>, Error> {
                let $this = self;
                Ok(Written::new($write))
            }

            #[inline]
            fn read<'heap>(value: Unread<'heap, Self>, $reader: &mut Reader<'heap, '_>) -> Result<Self, Error> {
                let $value = value.0;
                $read
            }
        }
    };
}

macro_rules! types {
    ($($ty:ty),*) => { const { &[$(TypeRef::of::<$ty>()),*] } };
}

conversion! {
    [T: Data] Box<T> = Shape::new(T::SHAPE.0);
    |boxed, writer| T::write(*boxed, writer)?.0;
    |value, reader| T::read(Unread::new(value), reader).map(Box::new);
}

conversion! {
    [T: Data] Option<T> = Shape::standard("prelude", "Option", types![T]);
    |option, writer| option.map_or(Ok(Value::NONE), |inner| writer.wrapped(Tag::SOME, inner))?;
    |value, reader| value.fields().first().map(|&inner| reader.value(inner)).transpose();
}

conversion! {
    [T: Data, E: Data] Result<T, E> = Shape::standard("prelude", "Result", types![T, E]);
    |result, writer| match result {
        Ok(inner) => writer.wrapped(Tag::OK, inner)?,
        Err(inner) => writer.wrapped(Tag::ERR, inner)?,
    };
    |value, reader| match value.tag() {
        Tag::OK => reader.value(value.field(0)).map(Ok),
        _ => reader.value(value.field(0)).map(Err),
    };
}

conversion! {
    [T: Data] Vec<T> = Shape::standard("prelude", "List", types![T]);
    |elements, writer| writer.list(elements)?;
    |value, reader| reader.values(value.elements());
}

conversion! {
    [K: Data + Ord, V: Data] BTreeMap<K, V> = Shape::standard("dict", "Dict", types![K, V]);
    |entries, writer| writer.dict(entries)?;
    |value, reader| reader.entries(value);
}

conversion! {
    [K: Data + Eq + Hash, V: Data, S: BuildHasher + Default + 'static] HashMap<K, V, S> =
        Shape::standard("dict", "Dict", types![K, V]);
    |entries, writer| writer.dict(entries)?;
    |value, reader| reader.entries(value);
}

conversion! {
    [T: Data + Ord] BTreeSet<T> = Shape::standard("set", "Set", types![T]);
    |members, writer| writer.set(members)?;
    |value, reader| reader.members(value);
}

conversion! {
    [T: Data + Eq + Hash, S: BuildHasher + Default + 'static] HashSet<T, S> = Shape::standard("set", "Set", types![T]);
    |members, writer| writer.set(members)?;
    |value, reader| reader.members(value);
}

conversion! {
    [] () = Shape::new(Form::Tuple(&[]));
    |(), _writer| Value::UNIT;
    |_value, _reader| Ok(());
}

macro_rules! tuples {
    ($(($($component:ident $index:tt)*))*) => {$(
        conversion! {
            [$($component: Data),*] ($($component),*) = Shape::new(Form::Tuple(types![$($component),*]));
            |tuple, writer| {
                let components = [$(writer.value(tuple.$index)?),*];
                writer.heap.vm.tuple(&components)?
            };
            |value, reader| Ok(($(reader.value(value.field($index))?),*));
        }
    )*};
}

tuples! {
    (A 0 B 1)
    (A 0 B 1 C 2)
    (A 0 B 1 C 2 D 3)
    (A 0 B 1 C 2 D 3 E 4)
    (A 0 B 1 C 2 D 3 E 4 F 5)
    (A 0 B 1 C 2 D 3 E 4 F 5 G 6)
    (A 0 B 1 C 2 D 3 E 4 F 5 G 6 H 7)
}
