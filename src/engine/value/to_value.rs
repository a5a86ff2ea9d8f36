//! Any `Serialize` type as a [`Value`].

use std::fmt;

use serde::{Serialize, Serializer, ser};

use super::{
    Value,
    any_format::{JSON_NUMBER, from_entries, json_number},
};
use crate::{diagnostic::Code, engine::Error, stack};

/// Converts anything that has `Serialize`, to the values that `#[derive(Data)]` would give: a struct with
/// named fields is a record, a variant is a constructor, and an `Option` is one too. A map is a record if all its
/// keys are strings, and else a `Dict`. A newtype is what it holds.
///
/// ```
/// let ports = std::collections::BTreeMap::from([("http", Some(80)), ("tls", None)]);
/// assert_eq!(ctsc::to_value(&ports)?.to_string(), "{http: Some(80), tls: None}");
/// # Ok::<(), ctsc::Error>(())
/// ```
pub fn to_value<T: Serialize + ?Sized>(value: &T) -> Result<Value, Error> {
    converted(value).map_err(|failure| failure.0)
}

fn converted<T: Serialize + ?Sized>(value: &T) -> Result<Value, Failure> {
    stack::grow(|| value.serialize(Builder))
}

#[derive(Debug)]
struct Failure(Error);

impl fmt::Display for Failure {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(self.0.message())
    }
}

impl std::error::Error for Failure {}

impl ser::Error for Failure {
    fn custom<T: fmt::Display>(message: T) -> Failure {
        Failure(Error::host(message.to_string()))
    }
}

struct Builder;

/// The parts of a value so far. Only maps and structs have keys.
struct Parts {
    /// Of the variant, or else of the type.
    name: &'static str,
    keys: Vec<Value>,
    values: Vec<Value>,
}

fn parts(name: &'static str) -> Result<Parts, Failure> {
    Ok(Parts { name, keys: Vec::new(), values: Vec::new() })
}

fn cell(name: &str, fields: Vec<Value>) -> Result<Value, Failure> {
    Ok(Value::Cell(name.to_owned(), fields))
}

macro_rules! integers {
    ($($method:ident $integer:ty),*) => {$(
        fn $method(self, number: $integer) -> Result<Value, Failure> {
            let overflow = |_| Failure(Error::new(Code::Overflow, format!("{number} does not fit in an Int")));
            i64::try_from(number).map(Value::Int).map_err(overflow)
        }
    )*};
}

macro_rules! scalars {
    ($($method:ident $scalar:ty => $variant:ident),*) => {$(
        fn $method(self, scalar: $scalar) -> Result<Value, Failure> {
            Ok(Value::$variant(scalar.into()))
        }
    )*};
}

impl Serializer for Builder {
    type Ok = Value;
    type Error = Failure;
    type SerializeSeq = Parts;
    type SerializeTuple = Parts;
    type SerializeTupleStruct = Parts;
    type SerializeTupleVariant = Parts;
    type SerializeMap = Parts;
    type SerializeStruct = Parts;
    type SerializeStructVariant = Parts;

    integers!(serialize_i128 i128, serialize_u64 u64, serialize_u128 u128);
    scalars! {
        serialize_i8 i8 => Int, serialize_i16 i16 => Int, serialize_i32 i32 => Int, serialize_i64 i64 => Int,
        serialize_u8 u8 => Int, serialize_u16 u16 => Int, serialize_u32 u32 => Int,
        serialize_f32 f32 => Float, serialize_f64 f64 => Float, serialize_bool bool => Bool,
        serialize_char char => String, serialize_str &str => String
    }

    fn serialize_bytes(self, bytes: &[u8]) -> Result<Value, Failure> {
        Ok(Value::Bytes(bytes.to_vec()))
    }

    fn serialize_none(self) -> Result<Value, Failure> {
        cell("None", Vec::new())
    }

    fn serialize_some<T: Serialize + ?Sized>(self, inner: &T) -> Result<Value, Failure> {
        cell("Some", vec![converted(inner)?])
    }

    fn serialize_unit(self) -> Result<Value, Failure> {
        Ok(Value::Tuple(Vec::new()))
    }

    fn serialize_unit_struct(self, _: &'static str) -> Result<Value, Failure> {
        self.serialize_unit()
    }

    fn serialize_unit_variant(self, _: &'static str, _: u32, name: &'static str) -> Result<Value, Failure> {
        cell(name, Vec::new())
    }

    fn serialize_newtype_struct<T: Serialize + ?Sized>(
        self,
        _: &'static str,
        inner: &T,
    ) -> Result<Value, Failure> {
        converted(inner)
    }

    fn serialize_newtype_variant<T: Serialize + ?Sized>(
        self,
        _: &'static str,
        _: u32,
        name: &'static str,
        inner: &T,
    ) -> Result<Value, Failure> {
        cell(name, vec![converted(inner)?])
    }

    fn serialize_seq(self, _: Option<usize>) -> Result<Parts, Failure> {
        parts("")
    }

    fn serialize_tuple(self, _: usize) -> Result<Parts, Failure> {
        parts("")
    }

    fn serialize_tuple_struct(self, name: &'static str, _: usize) -> Result<Parts, Failure> {
        parts(name)
    }

    fn serialize_tuple_variant(
        self,
        _: &'static str,
        _: u32,
        name: &'static str,
        _: usize,
    ) -> Result<Parts, Failure> {
        parts(name)
    }

    fn serialize_map(self, _: Option<usize>) -> Result<Parts, Failure> {
        parts("")
    }

    fn serialize_struct(self, name: &'static str, _: usize) -> Result<Parts, Failure> {
        parts(name)
    }

    fn serialize_struct_variant(
        self,
        _: &'static str,
        _: u32,
        name: &'static str,
        _: usize,
    ) -> Result<Parts, Failure> {
        parts(name)
    }
}

impl Parts {
    /// No tuple has one component, so a list stands for that.
    fn tuple(self) -> Result<Value, Failure> {
        Ok(if self.values.len() == 1 { Value::List(self.values) } else { Value::Tuple(self.values) })
    }

    fn map(self) -> Result<Value, Failure> {
        if let (JSON_NUMBER, [Value::String(digits)]) = (self.name, &self.values[..]) {
            return json_number::<serde::de::value::Error>(digits).map_err(ser::Error::custom);
        }
        Ok(from_entries(self.keys.into_iter().zip(self.values).collect()))
    }
}

/// Implements one of `serde`'s traits for compound values, from how to end one.
macro_rules! compounds {
    ($($compound:ident $method:ident($($label:ident)?) |$parts:ident| $end:expr;)*) => {$(
        impl ser::$compound for Parts {
            type Ok = Value;
            type Error = Failure;

            fn $method<T: Serialize + ?Sized>(&mut self, $($label: &'static str,)? part: &T) -> Result<(), Failure> {
                $(self.keys.push($label.into());)?
                converted(part).map(|part| self.values.push(part))
            }

            fn end(self) -> Result<Value, Failure> {
                let $parts = self;
                $end
            }
        }
    )*};
}

compounds! {
    SerializeSeq serialize_element() |parts| Ok(Value::List(parts.values));
    SerializeTuple serialize_element() |parts| parts.tuple();
    SerializeTupleStruct serialize_field() |parts| parts.tuple();
    SerializeTupleVariant serialize_field() |parts| cell(parts.name, parts.values);
    SerializeStruct serialize_field(label) |parts| parts.map();
    SerializeStructVariant serialize_field(label) |parts| cell(parts.name, vec![parts.map()?]);
}

impl ser::SerializeMap for Parts {
    type Ok = Value;
    type Error = Failure;

    fn serialize_key<T: Serialize + ?Sized>(&mut self, key: &T) -> Result<(), Failure> {
        converted(key).map(|key| self.keys.push(key))
    }

    fn serialize_value<T: Serialize + ?Sized>(&mut self, value: &T) -> Result<(), Failure> {
        converted(value).map(|value| self.values.push(value))
    }

    fn end(self) -> Result<Value, Failure> {
        self.map()
    }
}
