//! Borrowed values, which cross with no copy on the Rust side.

use ctsc_runtime::Value;

use super::{Data, Reader, Writer, descend};
use crate::engine::Error;

/// What a script can be given where it expects a `T`: a `T` or a `&T`, a `&str` for a `String`, and a slice
/// for a `Vec`. See [`Function::call_borrowed`](crate::Function::call_borrowed).
pub trait AsData<T>: sealed::AsData<T> {}

impl<T, S: sealed::AsData<T>> AsData<T> for S {}

pub(super) mod sealed {
    use super::*;

    pub trait AsData<T> {
        /// Gives a value of the CTS type of `T`.
        fn write_as(self, writer: &mut Writer<'_, '_>) -> Result<Value, Error>;
    }

    /// The type of a host function's parameter, which may point into the script's heap.
    pub trait Borrowed {
        type Owned: Data;
        type For<'a>;

        /// `value` must have the CTS type of `Owned`, and must not move while the result is in use.
        fn borrow<'a>(value: &'a Value, reader: &mut Reader<'_, '_>) -> Result<Self::For<'a>, Error>;
    }
}

impl<T: Data> sealed::AsData<T> for T {
    #[inline]
    fn write_as(self, writer: &mut Writer<'_, '_>) -> Result<Value, Error> {
        nested::<T>(writer, |writer| Ok(self.write(writer)?.0))
    }
}

impl<T: Data> sealed::AsData<T> for &T {
    #[inline]
    fn write_as(self, writer: &mut Writer<'_, '_>) -> Result<Value, Error> {
        nested::<T>(writer, |writer| Ok(self.write_borrowed(writer)?.0))
    }
}

impl sealed::AsData<String> for &str {
    fn write_as(self, writer: &mut Writer<'_, '_>) -> Result<Value, Error> {
        Ok(writer.heap.vm.string(self)?)
    }
}

impl<T: Data> sealed::AsData<Vec<T>> for &[T] {
    fn write_as(self, writer: &mut Writer<'_, '_>) -> Result<Value, Error> {
        writer.list::<T>(self)
    }
}

impl sealed::AsData<Vec<String>> for &[&str] {
    fn write_as(self, writer: &mut Writer<'_, '_>) -> Result<Value, Error> {
        writer.list::<String>(self.iter().copied())
    }
}

#[inline]
fn nested<'heap, 'a, T: Data>(
    writer: &mut Writer<'heap, 'a>,
    write: impl FnOnce(&mut Writer<'heap, 'a>) -> Result<Value, Error>,
) -> Result<Value, Error> {
    if !T::SHAPE.0.may_recur() {
        return write(writer);
    }
    writer.depth += 1;
    let written = descend(writer.depth, || write(writer));
    writer.depth -= 1;
    written
}

impl<T: Data> sealed::Borrowed for T {
    type Owned = T;
    type For<'a> = T;

    #[inline]
    fn borrow(value: &Value, reader: &mut Reader<'_, '_>) -> Result<T, Error> {
        reader.value(*value)
    }
}

impl sealed::Borrowed for &str {
    type Owned = String;
    type For<'a> = &'a str;

    #[inline]
    fn borrow<'a>(value: &'a Value, reader: &mut Reader<'_, '_>) -> Result<&'a str, Error> {
        let text = value.as_str();
        reader.heap.vm.charge_bytes(text.len())?;
        Ok(text)
    }
}
