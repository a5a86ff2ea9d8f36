//! Values whose shape the host learns at run time.

#[cfg(feature = "serde")]
mod any_format;
#[cfg(feature = "serde")]
mod from_value;
#[cfg(feature = "serde")]
mod to_value;

use std::{collections::BTreeMap, fmt};

use ctsc_runtime::{Collection, Packed, Role, Tag, View};

#[cfg(feature = "serde")]
pub use self::{from_value::from_value, to_value::to_value};
use super::{
    Data, Error, Kept,
    convert::{Form, Reader, Shape, Unread, Writer, Written},
    interface::is_name,
};
use crate::term::print::quoted;

/// Any value of a script, copied out. Its CTS type is `Any`; [`Instance::call`](crate::Instance::call)
/// passes one to a narrower parameter after checking it.
///
/// It displays as the script's `show` would write it. With the `serde` feature it can be serialised and
/// deserialised: records are maps, lists are sequences, and the `json` module's `Null` is a null. That feature
/// also gives `to_value` and `from_value`, for any type that has `serde`'s traits.
///
/// ```
/// use ctsc::Value;
///
/// let program = ctsc::Engine::new().compile("config.cts", "pub fn config() = {port: 80, tls: None}")?;
/// let config = program.instantiate(ctsc::Limits::default())?.call("config", vec![])?;
/// let Value::Record(fields) = &config else { panic!("not a record: {config}") };
/// assert_eq!(fields["port"], Value::Int(80));
/// assert_eq!(fields["tls"], Value::Cell("None".to_owned(), vec![]));
/// # Ok::<(), ctsc::Error>(())
/// ```
#[derive(Clone, Debug)]
#[non_exhaustive]
pub enum Value {
    /// An `Int`.
    Int(i64),
    /// A `Float`.
    Float(f64),
    /// `True` or `False`.
    Bool(bool),
    /// A `String`.
    String(String),
    /// A tuple; `()` has no components.
    Tuple(Vec<Value>),
    /// A list.
    List(Vec<Value>),
    /// A record, by label.
    Record(BTreeMap<String, Value>),
    /// Any other constructor, with its fields.
    Cell(String, Vec<Value>),
    /// An `array.Array`.
    Array(Vec<Value>),
    /// A `set.Set`, in ascending order.
    Set(Vec<Value>),
    /// A `dict.Dict`, by ascending key.
    Dict(Vec<(Value, Value)>),
    /// A `table.Table`, in its order. As in scripts, that order does not matter to `==`.
    Table(Vec<(Value, Value)>),
    /// A `heap.Heap`, least first.
    Heap(Vec<Value>),
    /// A `queue.Queue`, front first.
    Queue(Vec<Value>),
    /// A `bytes.Bytes`.
    Bytes(Vec<u8>),
    /// A `BigInt`, `Date`, `Instant`, `Duration` or `Regex`.
    Opaque(OpaqueValue),
    /// A value that stays in its instance: a function, codata, a host object, or one that the host kept.
    /// It is equal to nothing.
    Kept(Kept<Value>),
}

/// A copy of a value that only a standard module can look into. Any instance can be given it, and it displays
/// as `show` writes it: a `BigInt` as its digits, a time in ISO 8601.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct OpaqueValue(Box<(Packed, Vec<u8>, String)>);

impl OpaqueValue {
    /// The name of its type, such as `Date`.
    pub fn type_name(&self) -> &'static str {
        self.0.0.name()
    }
}

impl fmt::Display for OpaqueValue {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.write_str(&self.0.2)
    }
}

/// Copies in a [`Value`], or a reference to one.
macro_rules! write_value {
    ($value:ident, $writer:ident) => {
        match $value {
            Value::Int(number) => $writer.value::<i64>(number)?,
            Value::Float(number) => $writer.value::<f64>(number)?,
            Value::Bool(truth) => $writer.value::<bool>(truth)?,
            Value::String(text) => $writer.value::<String>(text)?,
            Value::Tuple(components) if components.len() == 1 => {
                return Err(Error::host("no tuple has one component"));
            }
            Value::Tuple(components) => {
                let components = $writer.values::<Value>(components)?;
                $writer.heap.vm.tuple(&components)?
            }
            Value::List(elements) => $writer.list::<Value>(elements)?,
            Value::Record(fields) => {
                let shape = $writer.heap.vm.shape(&fields.keys().map(String::as_str).collect::<Vec<_>>())?;
                let fields = $writer.values::<Value>(fields.into_iter().map(|entry| entry.1))?;
                $writer.heap.vm.record(shape, &fields)?
            }
            Value::Cell(name, fields) => {
                let tag =
                    $writer.heap.layouts.constructor(name.into(), fields.len(), $writer.heap.vm.image())?;
                let fields = $writer.values::<Value>(fields)?;
                $writer.heap.vm.object(tag, &fields)?
            }
            Value::Array(elements) => $writer.collection::<Value>(Collection::Array, elements)?,
            Value::Heap(elements) => $writer.collection::<Value>(Collection::Heap, elements)?,
            Value::Queue(elements) => $writer.collection::<Value>(Collection::Queue, elements)?,
            Value::Table(entries) => $writer.table::<Value, Value>(entries.into_iter().map(Entry::split))?,
            Value::Set(members) => $writer.set::<Value>(members)?,
            Value::Dict(entries) => $writer.dict::<Value, Value>(entries.into_iter().map(Entry::split))?,
            Value::Bytes(bytes) => $writer.heap.vm.packed(Packed::Bytes, &bytes[..])?,
            Value::Opaque(OpaqueValue(parts)) => $writer.heap.vm.packed(parts.0, &parts.1)?,
            Value::Kept(kept) => $writer.value::<Kept<Value>>(kept)?,
        }
    };
}

/// A key with its value, owned or borrowed.
trait Entry {
    type Part;

    fn split(self) -> (Self::Part, Self::Part);
}

impl Entry for (Value, Value) {
    type Part = Value;

    fn split(self) -> Self {
        self
    }
}

impl<'a> Entry for &'a (Value, Value) {
    type Part = &'a Value;

    fn split(self) -> (&'a Value, &'a Value) {
        (&self.0, &self.1)
    }
}

impl Data for Value {
    const SHAPE: Shape<Self> = Shape::new(Form::Any);

    fn write<'heap>(self, writer: &mut Writer<'heap, '_>) -> Result<Written<'heap, Self>, Error> {
        Ok(Written::new(write_value!(self, writer)))
    }

    fn write_borrowed<'heap>(&self, writer: &mut Writer<'heap, '_>) -> Result<Written<'heap, Self>, Error> {
        Ok(Written::new(write_value!(self, writer)))
    }

    fn read<'heap>(value: Unread<'heap, Self>, reader: &mut Reader<'heap, '_>) -> Result<Self, Error> {
        let value = value.0;
        Ok(match value.view() {
            View::Int(number) => Value::Int(number),
            View::Float(number) => Value::Float(number),
            View::String(text) => Value::String(reader.text(text)?),
            View::Tuple(components) => Value::Tuple(reader.values(components.iter().copied())?),
            View::Array(elements) => Value::Array(reader.values(elements.iter().copied())?),
            View::Collection(Collection::Table) => Value::Table(reader.table(value)?),
            View::Collection(kind) => {
                let elements = reader.heap.vm.shown_contents(value)?;
                let elements = reader.values(elements)?;
                if kind == Collection::Heap { Value::Heap(elements) } else { Value::Queue(elements) }
            }
            View::Packed(Packed::Bytes, bytes) => Value::Bytes(reader.bytes(bytes)?),
            View::Packed(sort, bytes) => {
                let shown = reader.heap.vm.show(value)?;
                Value::Opaque(OpaqueValue(Box::new((sort, reader.bytes(bytes)?, reader.text(&shown)?))))
            }
            View::Record(fields) => {
                let labels = reader.heap.vm.image().labels(value).to_vec();
                let labels: Vec<String> = reader.values(labels)?;
                let fields: Vec<Value> = reader.values(fields.iter().copied())?;
                Value::Record(labels.into_iter().zip(fields).collect())
            }
            View::Cell(0 | 1, _) => Value::Bool(reader.value(value)?),
            View::Cell(..) if is_list(value) => Value::List(reader.value(value)?),
            View::Cell(tag, fields) => {
                let constructor = &reader.heap.vm.image().constructors[tag as usize];
                match constructor.role {
                    Role::Plain => {
                        Value::Cell(constructor.name.to_string(), reader.values(fields.iter().copied())?)
                    }
                    Role::Dict => Value::Dict(reader.entries(value)?),
                    Role::Set => Value::Set(reader.members(value)?),
                    Role::Codata(_) | Role::Opaque(_) => Value::Kept(reader.value(value)?),
                }
            }
            View::Closure(_) | View::Suspension(_) | View::Host(_) => Value::Kept(reader.value(value)?),
        })
    }
}

/// A program may declare a `Cons` whose second field is no list.
fn is_list(mut value: ctsc_runtime::Value) -> bool {
    while value.has_tag(Tag::CONS) {
        value = value.field(1);
    }
    value == ctsc_runtime::Value::NIL
}

impl PartialEq for Value {
    fn eq(&self, other: &Value) -> bool {
        use Value::*;
        match (self, other) {
            (Int(left), Int(right)) => left == right,
            (Float(left), Float(right)) => left == right,
            (Bool(left), Bool(right)) => left == right,
            (String(left), String(right)) => left == right,
            (Tuple(left), Tuple(right)) | (List(left), List(right)) => left == right,
            (Array(left), Array(right)) | (Set(left), Set(right)) => left == right,
            (Record(left), Record(right)) => left == right,
            (Cell(name, left), Cell(other, right)) => name == other && left == right,
            (Bytes(left), Bytes(right)) => left == right,
            (Opaque(left), Opaque(right)) => left == right,
            (Dict(left), Dict(right)) => left == right,
            (Heap(left), Heap(right)) | (Queue(left), Queue(right)) => left == right,
            (Table(left), Table(right)) => {
                let within = |some: &[_], all: &[_]| some.iter().all(|entry| all.contains(entry));
                let same = left.iter().zip(right).take_while(|(one, other)| one == other).count();
                left.len() == right.len()
                    && within(&left[same..], &right[same..])
                    && within(&right[same..], &left[same..])
            }
            _ => false,
        }
    }
}

macro_rules! from {
    ($($source:ty => $variant:ident),*) => {$(
        impl From<$source> for Value {
            fn from(value: $source) -> Value {
                Value::$variant(value.into())
            }
        }
    )*};
}

from!(i64 => Int, f64 => Float, bool => Bool, String => String, &str => String, Vec<Value> => List, Kept<Value> => Kept);

impl fmt::Display for Value {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        fn commas<T: fmt::Display>(items: impl IntoIterator<Item = T>) -> String {
            crate::stack::grow(|| {
                items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(", ")
            })
        }
        match self {
            Value::Int(number) => write!(formatter, "{number}"),
            Value::Float(number) => write!(formatter, "{number:?}"),
            Value::Bool(truth) => formatter.write_str(if *truth { "True" } else { "False" }),
            Value::String(text) => formatter.write_str(&quoted(text)),
            Value::Tuple(components) => write!(formatter, "({})", commas(components)),
            Value::List(elements) => write!(formatter, "[{}]", commas(elements)),
            Value::Record(fields) => {
                let field = |(label, value): (&String, &Value)| match is_name(label, false) {
                    true => format!("{label}: {value}"),
                    false => format!("{}: {value}", quoted(label)),
                };
                write!(formatter, "{{{}}}", commas(fields.iter().map(field)))
            }
            Value::Cell(name, fields) if fields.is_empty() => formatter.write_str(name),
            Value::Cell(name, fields) => write!(formatter, "{name}({})", commas(fields)),
            Value::Array(elements) => write!(formatter, "array.from_list([{}])", commas(elements)),
            Value::Set(members) => write!(formatter, "set.from_list([{}])", commas(members)),
            Value::Heap(elements) => write!(formatter, "heap.from_list([{}])", commas(elements)),
            Value::Queue(elements) => write!(formatter, "queue.from_list([{}])", commas(elements)),
            Value::Dict(entries) | Value::Table(entries) => {
                let module = if matches!(self, Value::Dict(_)) { "dict" } else { "table" };
                let entries = entries
                    .iter()
                    .map(|(key, value)| fmt::from_fn(move |out| write!(out, "({key}, {value})")));
                write!(formatter, "{module}.from_list([{}])", commas(entries))
            }
            Value::Bytes(bytes) => write!(formatter, "bytes.from_list([{}])", commas(bytes)),
            Value::Opaque(opaque) => write!(formatter, "{opaque}"),
            Value::Kept(kept) => write!(formatter, "{kept:?}"),
        }
    }
}
