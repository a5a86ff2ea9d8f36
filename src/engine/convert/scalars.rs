//! Conversions of numbers, truth values and text.

use ctsc_runtime::Value;

use super::{Data, Form, Reader, Shape, Unread, Writer, Written};
use crate::{diagnostic::Code, engine::Error};

#[cold]
fn out_of_range(number: impl std::fmt::Display, target: &str) -> Error {
    Error::new(Code::Overflow, format!("{number} does not fit in {target}"))
}

macro_rules! integers {
    ($($integer:ident)*) => {$(
        impl Data for $integer {
            const SHAPE: Shape<Self> = Shape::new(Form::Int);

            #[inline]
            fn write_borrowed<'heap>(&self, _: &mut Writer<'heap, '_>) -> Result<Written<'heap, Self>, Error> {
                let value = i64::try_from(*self).ok().and_then(Value::checked_int);
                value.map(Written::new).ok_or_else(|| out_of_range(self, "an Int"))
            }

            #[inline]
            fn read<'heap>(value: Unread<'heap, Self>, _: &mut Reader<'heap, '_>) -> Result<Self, Error> {
                let number = value.0.as_int();
                Self::try_from(number).map_err(|_| out_of_range(number, concat!("the host's `", stringify!($integer), "`")))
            }
        }
    )*};
}

integers!(i8 i16 i32 i64 i128 isize u8 u16 u32 u64 u128 usize);

macro_rules! floats {
    ($($float:ident)*) => {$(
        impl Data for $float {
            const SHAPE: Shape<Self> = Shape::new(Form::Float);

            #[inline]
            fn write_borrowed<'heap>(&self, writer: &mut Writer<'heap, '_>) -> Result<Written<'heap, Self>, Error> {
                Ok(Written::new(writer.heap.vm.float((*self).into())?))
            }

            #[inline]
            fn read<'heap>(value: Unread<'heap, Self>, _: &mut Reader<'heap, '_>) -> Result<Self, Error> {
                Ok(value.0.as_float() as Self)
            }
        }
    )*};
}

floats!(f32 f64);

impl Data for bool {
    const SHAPE: Shape<Self> = Shape::standard("prelude", "Bool", &[]);

    #[inline]
    fn write_borrowed<'heap>(&self, _: &mut Writer<'heap, '_>) -> Result<Written<'heap, Self>, Error> {
        Ok(Written::new(Value::bool(*self)))
    }

    #[inline]
    fn read<'heap>(value: Unread<'heap, Self>, _: &mut Reader<'heap, '_>) -> Result<Self, Error> {
        Ok(value.0 == Value::TRUE)
    }
}

impl Data for String {
    const SHAPE: Shape<Self> = Shape::new(Form::String);

    fn write_borrowed<'heap>(&self, writer: &mut Writer<'heap, '_>) -> Result<Written<'heap, Self>, Error> {
        Ok(Written::new(writer.heap.vm.string(self)?))
    }

    fn read<'heap>(value: Unread<'heap, Self>, reader: &mut Reader<'heap, '_>) -> Result<Self, Error> {
        reader.text(value.0.as_str())
    }
}
