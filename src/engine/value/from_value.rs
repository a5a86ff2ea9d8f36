//! A [`Value`] as any `Deserialize` type.

use std::fmt;

use serde::{
    Deserializer,
    de::{self, DeserializeOwned, DeserializeSeed, Visitor},
    forward_to_deserialize_any,
};

use super::Value;
use crate::{diagnostic::Code, engine::Error, stack};

/// Converts a value to anything that has `Deserialize`. It reverses [`to_value`](crate::to_value), and also
/// reads what `json.parse` gives. A value that does not fit is a `type-mismatch` that says where.
///
/// ```
/// use std::collections::BTreeMap;
///
/// let program = ctsc::Engine::new().compile("ports.cts", "pub fn ports() = {http: [80, -1]}")?;
/// let ports = program.instantiate(Default::default())?.call("ports", vec![])?;
/// let error = ctsc::from_value::<BTreeMap<String, Vec<u16>>>(ports).unwrap_err();
/// assert_eq!(error.message(), "at `.http[1]`: invalid value: integer `-1`, expected u16");
/// # Ok::<(), ctsc::Error>(())
/// ```
pub fn from_value<T: DeserializeOwned>(value: Value) -> Result<T, Error> {
    T::deserialize(Source(value)).map_err(|mismatch| Error::new(Code::TypeMismatch, mismatch.to_string()))
}

#[derive(Debug)]
struct Mismatch {
    /// Innermost first.
    path: Vec<String>,
    message: String,
}

impl fmt::Display for Mismatch {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        if !self.path.is_empty() {
            write!(formatter, "at `{}`: ", self.path.iter().rev().map(String::as_str).collect::<String>())?;
        }
        formatter.write_str(&self.message)
    }
}

impl std::error::Error for Mismatch {}

impl de::Error for Mismatch {
    fn custom<T: fmt::Display>(message: T) -> Mismatch {
        Mismatch { path: Vec::new(), message: message.to_string() }
    }
}

fn part<'de, S: DeserializeSeed<'de>>(
    seed: S,
    value: Value,
    step: impl FnOnce() -> String,
) -> Result<S::Value, Mismatch> {
    stack::grow(|| seed.deserialize(Source(value))).map_err(|mut mismatch| {
        mismatch.path.push(step());
        mismatch
    })
}

struct Source(Value);

impl<'de> Deserializer<'de> for Source {
    type Error = Mismatch;

    fn deserialize_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Mismatch> {
        match self.0 {
            Value::Int(number) => visitor.visit_i64(number),
            Value::Float(number) => visitor.visit_f64(number),
            Value::Bool(truth) => visitor.visit_bool(truth),
            Value::String(text) => visitor.visit_string(text),
            Value::Bytes(bytes) => visitor.visit_byte_buf(bytes),
            Value::Opaque(opaque) => visitor.visit_string(opaque.to_string()),
            Value::Tuple(items) if items.is_empty() => visitor.visit_unit(),
            Value::Tuple(items)
            | Value::List(items)
            | Value::Array(items)
            | Value::Set(items)
            | Value::Heap(items)
            | Value::Queue(items) => visit_items(items, visitor),
            Value::Record(fields) => visit_entries(
                fields.into_iter().map(|(label, field)| (label.into(), field)).collect(),
                visitor,
            ),
            Value::Dict(entries) | Value::Table(entries) => visit_entries(entries, visitor),
            Value::Cell(name, mut fields) => match (name.as_str(), fields.len()) {
                ("Null", 0) => visitor.visit_unit(),
                ("None", 0) => visitor.visit_none(),
                ("Some", 1) => visitor.visit_some(Source(fields.remove(0))),
                (_, 0) => visitor.visit_string(name),
                (_, 1) => visit_entries(vec![(name.into(), fields.remove(0))], visitor),
                _ => visit_entries(vec![(name.into(), Value::Tuple(fields))], visitor),
            },
            Value::Kept(_) => {
                Err(de::Error::custom("a value that stays in its instance cannot be converted"))
            }
        }
    }

    fn deserialize_option<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Mismatch> {
        match self.0 {
            Value::Cell(name, fields) if matches!((&*name, fields.len()), ("Null" | "None", 0)) => {
                visitor.visit_none()
            }
            Value::Cell(name, mut fields) if name == "Some" && fields.len() == 1 => {
                visitor.visit_some(Source(fields.remove(0)))
            }
            other => visitor.visit_some(Source(other)),
        }
    }

    fn deserialize_newtype_struct<V: Visitor<'de>>(
        self,
        _: &'static str,
        visitor: V,
    ) -> Result<V::Value, Mismatch> {
        visitor.visit_newtype_struct(self)
    }

    fn deserialize_tuple<V: Visitor<'de>>(self, _: usize, visitor: V) -> Result<V::Value, Mismatch> {
        match self.0 {
            Value::Tuple(items) => visit_items(items, visitor),
            other => Source(other).deserialize_seq(visitor),
        }
    }

    fn deserialize_seq<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Mismatch> {
        match self.0 {
            Value::Bytes(bytes) => {
                visit_items(bytes.into_iter().map(|byte| Value::Int(byte.into())).collect(), visitor)
            }
            other => Source(other).deserialize_any(visitor),
        }
    }

    fn deserialize_enum<V: Visitor<'de>>(
        self,
        _: &'static str,
        _: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Mismatch> {
        match self.0 {
            Value::Cell(name, fields) => visitor.visit_enum(Variant(name, fields)),
            Value::String(name) => visitor.visit_enum(Variant(name, Vec::new())),
            Value::Record(fields) if fields.len() == 1 => {
                let (name, fields) = fields.into_iter().unzip();
                visitor.visit_enum(Variant(name, fields))
            }
            other => Source(other).deserialize_any(visitor),
        }
    }

    fn deserialize_ignored_any<V: Visitor<'de>>(self, visitor: V) -> Result<V::Value, Mismatch> {
        visitor.visit_unit()
    }

    forward_to_deserialize_any! {
        bool i8 i16 i32 i64 i128 u8 u16 u32 u64 u128 f32 f64 char str string bytes byte_buf
        unit unit_struct tuple_struct map struct identifier
    }
}

fn visit_items<'de, V: Visitor<'de>>(items: Vec<Value>, visitor: V) -> Result<V::Value, Mismatch> {
    let length = items.len();
    let mut items = Items(items.into_iter().enumerate());
    let value = visitor.visit_seq(&mut items)?;
    match items.0.len() {
        0 => Ok(value),
        _ => Err(de::Error::invalid_length(length, &"fewer elements")),
    }
}

struct Items(std::iter::Enumerate<std::vec::IntoIter<Value>>);

impl<'de> de::SeqAccess<'de> for Items {
    type Error = Mismatch;

    fn next_element_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>, Mismatch> {
        self.0.next().map(|(index, item)| part(seed, item, || format!("[{index}]"))).transpose()
    }

    fn size_hint(&self) -> Option<usize> {
        Some(self.0.len())
    }
}

fn visit_entries<'de, V: Visitor<'de>>(
    entries: Vec<(Value, Value)>,
    visitor: V,
) -> Result<V::Value, Mismatch> {
    visitor.visit_map(Entries { rest: entries.into_iter(), current: None })
}

struct Entries {
    rest: std::vec::IntoIter<(Value, Value)>,
    current: Option<(Value, Value)>,
}

impl<'de> de::MapAccess<'de> for Entries {
    type Error = Mismatch;

    fn next_key_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<Option<S::Value>, Mismatch> {
        self.current = self.rest.next();
        self.current.as_ref().map(|(key, _)| seed.deserialize(Source(key.clone()))).transpose()
    }

    fn next_value_seed<S: DeserializeSeed<'de>>(&mut self, seed: S) -> Result<S::Value, Mismatch> {
        let (key, value) = self.current.take().ok_or_else(|| de::Error::custom("a value has no key"))?;
        part(seed, value, || match key {
            Value::String(label) => format!(".{label}"),
            key => format!("[{key}]"),
        })
    }
}

/// A constructor's name and fields.
struct Variant(String, Vec<Value>);

impl Variant {
    fn contents(mut self) -> Source {
        Source(if self.1.len() == 1 { self.1.remove(0) } else { Value::Tuple(self.1) })
    }
}

impl<'de> de::EnumAccess<'de> for Variant {
    type Error = Mismatch;
    type Variant = Variant;

    fn variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<(S::Value, Variant), Mismatch> {
        Ok((seed.deserialize(Source(self.0.as_str().into()))?, self))
    }
}

impl<'de> de::VariantAccess<'de> for Variant {
    type Error = Mismatch;

    fn unit_variant(self) -> Result<(), Mismatch> {
        de::Deserialize::deserialize(self.contents())
    }

    fn newtype_variant_seed<S: DeserializeSeed<'de>>(self, seed: S) -> Result<S::Value, Mismatch> {
        stack::grow(|| seed.deserialize(self.contents()))
    }

    fn tuple_variant<V: Visitor<'de>>(self, length: usize, visitor: V) -> Result<V::Value, Mismatch> {
        self.contents().deserialize_tuple(length, visitor)
    }

    fn struct_variant<V: Visitor<'de>>(
        self,
        _: &'static [&'static str],
        visitor: V,
    ) -> Result<V::Value, Mismatch> {
        self.contents().deserialize_any(visitor)
    }
}
