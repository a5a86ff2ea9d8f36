//! Conversions of the standard library's containers.

use std::{
    collections::{BTreeMap, BTreeSet, HashMap, HashSet},
    hash::{BuildHasher, Hash},
};

use ctsc_runtime::{Tag, Value};

use super::{Data, Form, Reader, Shape, TypeRef, Unread, Writer, Written};
use crate::engine::Error;

/// Implements [`Data`] from a shape and two expressions over raw values. The first is given both the value and
/// a reference to it.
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
            fn write_borrowed<'heap>(&self, $writer: &mut Writer<'heap, '_>) -> Result<Written<'heap, Self>, Error> {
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

impl<T: Data> Data for Box<T> {
    const SHAPE: Shape<Self> = Shape::new(T::SHAPE.0);

    fn write<'heap>(self, writer: &mut Writer<'heap, '_>) -> Result<Written<'heap, Self>, Error> {
        Ok(Written::new(T::write(*self, writer)?.0))
    }

    fn write_borrowed<'heap>(&self, writer: &mut Writer<'heap, '_>) -> Result<Written<'heap, Self>, Error> {
        Ok(Written::new(T::write_borrowed(self, writer)?.0))
    }

    fn read<'heap>(value: Unread<'heap, Self>, reader: &mut Reader<'heap, '_>) -> Result<Self, Error> {
        T::read(Unread::new(value.0), reader).map(Box::new)
    }
}

conversion! {
    [T: Data] Option<T> = Shape::standard("prelude", "Option", types![T]);
    |option, writer| match option {
        Some(inner) => writer.wrapped::<T>(Tag::SOME, inner)?,
        None => Value::NONE,
    };
    |value, reader| value.fields().first().map(|&inner| reader.value(inner)).transpose();
}

conversion! {
    [T: Data, E: Data] Result<T, E> = Shape::standard("prelude", "Result", types![T, E]);
    |result, writer| match result {
        Ok(inner) => writer.wrapped::<T>(Tag::OK, inner)?,
        Err(inner) => writer.wrapped::<E>(Tag::ERR, inner)?,
    };
    |value, reader| match value.tag() {
        Tag::OK => reader.value(value.field(0)).map(Ok),
        _ => reader.value(value.field(0)).map(Err),
    };
}

conversion! {
    [T: Data] Vec<T> = Shape::standard("prelude", "List", types![T]);
    |elements, writer| writer.list::<T>(elements)?;
    |value, reader| reader.values(value.elements());
}

conversion! {
    [K: Data + Ord, V: Data] BTreeMap<K, V> = Shape::standard("dict", "Dict", types![K, V]);
    |entries, writer| writer.dict::<K, V>(entries)?;
    |value, reader| reader.entries(value);
}

conversion! {
    [K: Data + Eq + Hash, V: Data, S: BuildHasher + Default + 'static] HashMap<K, V, S> =
        Shape::standard("dict", "Dict", types![K, V]);
    |entries, writer| writer.dict::<K, V>(entries)?;
    |value, reader| reader.entries(value);
}

conversion! {
    [T: Data + Ord] BTreeSet<T> = Shape::standard("set", "Set", types![T]);
    |members, writer| writer.set::<T>(members)?;
    |value, reader| reader.members(value);
}

conversion! {
    [T: Data + Eq + Hash, S: BuildHasher + Default + 'static] HashSet<T, S> = Shape::standard("set", "Set", types![T]);
    |members, writer| writer.set::<T>(members)?;
    |value, reader| reader.members(value);
}

conversion! {
    [] () = Shape::new(Form::Tuple(&[]));
    |(), _writer| Value::UNIT;
    |_value, _reader| Ok(());
}

macro_rules! tuples {
    ($(($($component:ident $name:ident $index:tt)*))*) => {$(
        conversion! {
            [$($component: Data),*] ($($component),*) = Shape::new(Form::Tuple(types![$($component),*]));
            |($($name),*), writer| {
                let components = [$(writer.value::<$component>($name)?),*];
                writer.heap.vm.tuple(&components)?
            };
            |value, reader| Ok(($(reader.value(value.field($index))?),*));
        }
    )*};
}

tuples! {
    (A a 0 B b 1)
    (A a 0 B b 1 C c 2)
    (A a 0 B b 1 C c 2 D d 3)
    (A a 0 B b 1 C c 2 D d 3 E e 4)
    (A a 0 B b 1 C c 2 D d 3 E e 4 F f 5)
    (A a 0 B b 1 C c 2 D d 3 E e 4 F f 5 G g 6)
    (A a 0 B b 1 C c 2 D d 3 E e 4 F f 5 G g 6 H h 7)
}
