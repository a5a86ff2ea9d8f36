//! [`Value`] in any format that `serde` has.

use std::{collections::BTreeMap, fmt};

use serde::{
    Deserialize, Deserializer, Serialize, Serializer,
    de::{self, MapAccess, SeqAccess, Visitor},
    ser,
};

use super::Value;
use crate::stack;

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
            Value::Tuple(items) | Value::List(items) | Value::Array(items) | Value::Set(items) => {
                serializer.collect_seq(items)
            }
            Value::Record(fields) => serializer.collect_map(fields),
            Value::Dict(entries) => serializer.collect_map(entries.iter().map(|(key, value)| (key, value))),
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

/// Gives what `json.parse` would.
impl<'de> Deserialize<'de> for Value {
    fn deserialize<D: Deserializer<'de>>(deserializer: D) -> Result<Value, D::Error> {
        stack::grow(|| deserializer.deserialize_any(AnyValue))
    }
}

struct AnyValue;

impl<'de> Visitor<'de> for AnyValue {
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

    fn visit_f64<E: de::Error>(self, number: f64) -> Result<Value, E> {
        Ok(Value::Float(number))
    }

    fn visit_str<E: de::Error>(self, text: &str) -> Result<Value, E> {
        Ok(text.into())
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

    fn visit_map<A: MapAccess<'de>>(self, map: A) -> Result<Value, A::Error> {
        BTreeMap::deserialize(de::value::MapAccessDeserializer::new(map)).map(Value::Record)
    }
}
