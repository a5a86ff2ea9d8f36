//! The collections of scripts that `Vec` and the maps do not stand for.

use ctsc_runtime::{Collection, Packed};

use super::{
    Data, Mapping, Reader, Shape, TypeRef, Unread, Writer, Written,
    borrowed::sealed::{AsData, Borrowed},
};
use crate::engine::Error;

/// An `array.Array`, where a `Vec` is a `List`.
///
/// ```
/// use ctsc::{Array, Table};
///
/// let source = "import array
///     import table
///     pub fn sizes(xs: array.Array[Int]) = table.from_list([(\"xs\", array.length(xs))])";
/// let program = ctsc::Engine::new().compile("sizes.cts", source)?;
/// let sizes = program.function::<(Array<i64>,), Table<String, usize>>("sizes")?;
/// let sizes = sizes.call(&mut program.instantiate(Default::default())?, (vec![4, 5].into(),))?;
/// assert_eq!(sizes.0, [("xs".to_owned(), 2)]);
/// # Ok::<(), ctsc::Error>(())
/// ```
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Array<T>(pub Vec<T>);

/// A `table.Table`, where a `HashMap` is a `dict.Dict`. The entries are in the table's order, and of equal keys
/// the last value counts.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Table<K, V>(pub Vec<(K, V)>);

/// A `bytes.Bytes`, where a `Vec<u8>` is a list of Ints. A host function can also take it as a `&[u8]`.
#[derive(Clone, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct Bytes(pub Vec<u8>);

/// Makes a wrapper of a `Vec` easy to build and to read.
macro_rules! like_a_vec {
    ($([$($generics:ident),*] $wrapper:ty => $item:ty;)*) => {$(
        impl<$($generics),*> From<Vec<$item>> for $wrapper {
            fn from(items: Vec<$item>) -> Self {
                Self(items)
            }
        }

        impl<$($generics),*> FromIterator<$item> for $wrapper {
            fn from_iter<I: IntoIterator<Item = $item>>(items: I) -> Self {
                Self(items.into_iter().collect())
            }
        }

        impl<$($generics),*> IntoIterator for $wrapper {
            type Item = $item;
            type IntoIter = std::vec::IntoIter<$item>;

            fn into_iter(self) -> Self::IntoIter {
                self.0.into_iter()
            }
        }

        impl<$($generics),*> std::ops::Deref for $wrapper {
            type Target = [$item];

            fn deref(&self) -> &[$item] {
                &self.0
            }
        }
    )*};
}

like_a_vec! {
    [] Bytes => u8;
    [T] Array<T> => T;
    [K, V] Table<K, V> => (K, V);
}

impl<T: Data> Data for Array<T> {
    const SHAPE: Shape<Self> = Shape::standard("array", "Array", const { &[TypeRef::of::<T>()] });

    fn write<'heap>(self, writer: &mut Writer<'heap, '_>) -> Result<Written<'heap, Self>, Error> {
        writer.collection::<T>(Collection::Array, self.0).map(Written::new)
    }

    fn write_borrowed<'heap>(&self, writer: &mut Writer<'heap, '_>) -> Result<Written<'heap, Self>, Error> {
        writer.collection::<T>(Collection::Array, &self.0).map(Written::new)
    }

    fn read<'heap>(value: Unread<'heap, Self>, reader: &mut Reader<'heap, '_>) -> Result<Self, Error> {
        reader.values(value.0.fields().iter().copied())
    }
}

impl<T: Data> AsData<Array<T>> for &[T] {
    fn write_as(self, writer: &mut Writer<'_, '_>) -> Result<ctsc_runtime::Value, Error> {
        writer.collection::<T>(Collection::Array, self)
    }
}

impl<K: Data, V: Data> Data for Table<K, V> {
    const SHAPE: Shape<Self> =
        Shape::standard("table", "Table", const { &[TypeRef::of::<K>(), TypeRef::of::<V>()] });

    fn write<'heap>(self, writer: &mut Writer<'heap, '_>) -> Result<Written<'heap, Self>, Error> {
        writer.table::<K, V>(self.0).map(Written::new)
    }

    fn write_borrowed<'heap>(&self, writer: &mut Writer<'heap, '_>) -> Result<Written<'heap, Self>, Error> {
        writer.table::<K, V>(self.0.iter().map(|(key, value)| (key, value))).map(Written::new)
    }

    fn read<'heap>(value: Unread<'heap, Self>, reader: &mut Reader<'heap, '_>) -> Result<Self, Error> {
        reader.table(value.0)
    }
}

impl Data for Bytes {
    const SHAPE: Shape<Self> = Shape::standard("bytes", "Bytes", &[]);

    fn write_borrowed<'heap>(&self, writer: &mut Writer<'heap, '_>) -> Result<Written<'heap, Self>, Error> {
        writer.value::<Bytes>(&self.0[..]).map(Written::new)
    }

    fn read<'heap>(value: Unread<'heap, Self>, reader: &mut Reader<'heap, '_>) -> Result<Self, Error> {
        reader.bytes(value.0.as_packed()).map(Bytes)
    }
}

impl AsData<Bytes> for &[u8] {
    fn write_as(self, writer: &mut Writer<'_, '_>) -> Result<ctsc_runtime::Value, Error> {
        Ok(writer.heap.vm.packed(Packed::Bytes, self)?)
    }
}

impl Borrowed for &[u8] {
    type Owned = Bytes;
    type For<'a> = &'a [u8];

    #[inline]
    fn borrow<'a>(value: &'a ctsc_runtime::Value, reader: &mut Reader<'_, '_>) -> Result<&'a [u8], Error> {
        let bytes = value.as_packed();
        reader.heap.vm.charge_bytes(bytes.len())?;
        Ok(bytes)
    }
}

/// The [`Mapping`] of a `Vec<u8>`, or of any buffer that can be made from one, to [`Bytes`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct AsBytes;

impl<Buffer: AsRef<[u8]> + TryFrom<Vec<u8>>> Mapping<Buffer> for AsBytes {
    type Data = Bytes;

    fn to_script(buffer: &Buffer) -> Result<Bytes, Error> {
        Ok(Bytes(buffer.as_ref().to_vec()))
    }

    fn from_script(bytes: Bytes) -> Result<Buffer, Error> {
        let (length, target) = (bytes.len(), std::any::type_name::<Buffer>());
        Buffer::try_from(bytes.0)
            .map_err(|_| Error::host(format!("these {length} byte(s) are not a `{target}`")))
    }
}

/// The [`Mapping`] of a `Vec` to an [`Array`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct AsArray;

impl<T: Data + Clone> Mapping<Vec<T>> for AsArray {
    type Data = Array<T>;

    fn to_script(elements: &Vec<T>) -> Result<Array<T>, Error> {
        Ok(Array(elements.clone()))
    }

    fn from_script(array: Array<T>) -> Result<Vec<T>, Error> {
        Ok(array.0)
    }
}

/// The [`Mapping`] of a `HashMap`, a `BTreeMap` or any such map to a [`Table`].
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub struct AsTable;

impl<Map, K: Data, V: Data> Mapping<Map> for AsTable
where
    Map: Clone + IntoIterator<Item = (K, V)> + FromIterator<(K, V)>,
{
    type Data = Table<K, V>;

    fn to_script(map: &Map) -> Result<Table<K, V>, Error> {
        Ok(map.clone().into_iter().collect())
    }

    fn from_script(table: Table<K, V>) -> Result<Map, Error> {
        Ok(table.into_iter().collect())
    }
}
