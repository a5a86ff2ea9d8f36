//! [`Value`] in any format that `serde` has.

use std::{collections::BTreeMap, fmt};

use serde::{
    Deserialize, Deserializer, Serialize, Serializer,
    de::{self, DeserializeSeed, MapAccess, SeqAccess, Visitor},
    ser,
};

use super::Value;
use crate::stack;

/// With its feature `arbitrary_precision`, `serde_json` passes a number as a map from this key to its digits.
pub(super) const JSON_NUMBER: &str = "$serde_json::private::Number";

/// A constructor is written as `serde` writes an enum's variant, except that `Null` and `None` are nulls
/// and `Some` is its field.
impl Serialize for Value {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        stack::grow(|| match self {
            Value::Int(number) => serializer.serialize_i64(*number),
            Value::Float(number) => serializer.serialize_f64(*number),
            Value::Bool(truth) => serializer.serialize_bool(*truth),
            Value::String(text) => serializer.serialize_str(text),
            Value::Tuple(items) if items.is_empty() => serializer.serialize_unit(),
            Value::Tuple(items)
            | Value::List(items)
            | Value::Array(items)
            | Value::Set(items)
            | Value::Heap(items)
            | Value::Queue(items) => serializer.collect_seq(items),
            Value::Bytes(bytes) => serializer.serialize_bytes(bytes),
            Value::Opaque(opaque) => serializer.collect_str(opaque),
            Value::Record(fields) => serializer.collect_map(fields),
            Value::Dict(entries) | Value::Table(entries) => {
                serializer.collect_map(entries.iter().map(|(key, value)| (key, value)))
            }
            Value::Cell(name, fields) => match (name.as_str(), &fields[..]) {
                ("Null" | "None", []) => serializer.serialize_none(),
                ("Some", [field]) => serializer.serialize_some(field),
                (_, []) => serializer.serialize_str(name),
                (_, [field]) => serializer.collect_map([(name, field)]),
                (_, fields) => serializer.collect_map([(name, fields)]),
            },
            Value::Kept(_) => {
                Err(ser::Error::custom("a value that stays in its instance cannot be serialised"))
            }
        })
    }
}

/// Gives what `json.parse` would, except that a whole number beyond Int is always a Float. A map with a key
/// that is not a string is a `Dict`.
impl<'de> Deserialize<'de> for Value {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Value, D::Error> {
        Noting(&mut Passing::Otherwise).deserialize(deserializer)
    }
}

struct AnyValue<'a>(&'a mut Passing);

impl<'de> Visitor<'de> for AnyValue<'_> {
    type Value = Value;

    fn expecting(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str("a value that a script can hold")
    }

    fn visit_bool<E: de::Error>(self, truth: bool) -> Result<Value, E> {
        Ok(Value::Bool(truth))
    }

    fn visit_i64<E: de::Error>(self, number: i64) -> Result<Value, E> {
        Ok(ctsc_runtime::Value::checked_int(number)
            .map_or(Value::Float(number as f64), |_| Value::Int(number)))
    }

    fn visit_u64<E: de::Error>(self, number: u64) -> Result<Value, E> {
        i64::try_from(number).map_or(Ok(Value::Float(number as f64)), |number| self.visit_i64(number))
    }

    fn visit_i128<E: de::Error>(self, number: i128) -> Result<Value, E> {
        i64::try_from(number).map_or(Ok(Value::Float(number as f64)), |number| self.visit_i64(number))
    }

    fn visit_u128<E: de::Error>(self, number: u128) -> Result<Value, E> {
        i64::try_from(number).map_or(Ok(Value::Float(number as f64)), |number| self.visit_i64(number))
    }

    fn visit_f64<E: de::Error>(self, number: f64) -> Result<Value, E> {
        Ok(Value::Float(number))
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Value, E> {
        Ok(text.into())
    }

    fn visit_borrowed_str<E: de::Error>(self, text: &'de str) -> Result<Value, E> {
        *self.0 = Passing::Borrowed;
        Ok(text.into())
    }

    fn visit_string<E: de::Error>(self, text: String) -> Result<Value, E> {
        *self.0 = Passing::Owned;
        Ok(text.into())
    }

    fn visit_bytes<E: de::Error>(self, bytes: &[u8]) -> Result<Value, E> {
        Ok(Value::Bytes(bytes.to_vec()))
    }

    fn visit_unit<E: de::Error>(self) -> Result<Value, E> {
        Ok(Value::Cell("Null".to_owned(), Vec::new()))
    }

    fn visit_none<E: de::Error>(self) -> Result<Value, E> {
        self.visit_unit()
    }

    fn visit_some<D: Deserializer<'de>>(self, deserializer: D) -> Result<Value, D::Error> {
        Value::deserialize(deserializer)
    }

    fn visit_seq<A: SeqAccess<'de>>(self, sequence: A) -> Result<Value, A::Error> {
        Vec::deserialize(de::value::SeqAccessDeserializer::new(sequence)).map(Value::List)
    }

    fn visit_newtype_struct<D: Deserializer<'de>>(self, deserializer: D) -> Result<Value, D::Error> {
        Value::deserialize(deserializer)
    }

    fn visit_enum<A: de::EnumAccess<'de>>(self, data: A) -> Result<Value, A::Error> {
        let (name, variant) = data.variant()?;
        Ok(Value::Cell(name, vec![de::VariantAccess::newtype_variant(variant)?]))
    }

    fn visit_map<A: MapAccess<'de>>(self, mut map: A) -> Result<Value, A::Error> {
        let mut entries = Vec::new();
        let mut key_passing = Passing::Otherwise;
        while let Some(key) = map.next_key_seed(Noting(&mut key_passing))? {
            let mut passing = Passing::Otherwise;
            let value = map.next_value_seed(Noting(&mut passing))?;
            // A document may have that key too, but then its parts are never passed in these two ways.
            if let (Value::String(key), Value::String(digits)) = (&key, &value)
                && (key.as_str(), key_passing, passing) == (JSON_NUMBER, Passing::Borrowed, Passing::Owned)
            {
                return json_number(digits);
            }
            entries.push((key, value));
        }
        Ok(from_entries(entries))
    }
}

/// What `serde_json` gives for these digits without `arbitrary_precision`.
pub(super) fn json_number<E: de::Error>(digits: &str) -> Result<Value, E> {
    match (digits.parse(), digits.parse::<f64>()) {
        (Ok(number), _) if digits != "-0" => AnyValue(&mut Passing::Otherwise).visit_i64(number),
        (_, Ok(number)) if number.is_finite() => Ok(Value::Float(number)),
        _ => Err(E::custom("number out of range")),
    }
}

/// A record if every key is a string, and else a dictionary. Of equal keys the last is kept.
pub(super) fn from_entries(mut entries: Vec<(Value, Value)>) -> Value {
    if entries.iter().all(|(key, _)| matches!(key, Value::String(_))) {
        let field = |(key, value)| if let Value::String(label) = key { Some((label, value)) } else { None };
        return Value::Record(entries.into_iter().filter_map(field).collect());
    }
    if entries.iter().all(|(key, _)| matches!(key, Value::Int(_))) {
        let entry = |(key, value)| if let Value::Int(number) = key { Some((number, value)) } else { None };
        let sorted: BTreeMap<_, _> = entries.into_iter().filter_map(entry).collect();
        entries = sorted.into_iter().map(|(number, value)| (Value::Int(number), value)).collect();
    }
    Value::Dict(entries)
}

/// How a format has handed over a string.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Passing {
    Borrowed,
    Owned,
    Otherwise,
}

/// Reads any value, and notes its [`Passing`].
struct Noting<'a>(&'a mut Passing);

impl<'de> DeserializeSeed<'de> for Noting<'_> {
    type Value = Value;

    fn deserialize<D: Deserializer<'de>>(self, deserializer: D) -> Result<Value, D::Error> {
        *self.0 = Passing::Otherwise;
        stack::grow(|| deserializer.deserialize_any(AnyValue(self.0)))
    }
}
