//! What a built-in operation needs from the engine that runs it.

use std::{cmp::Ordering, ops::Range, sync::Arc};

use super::{
    Builtin, Packed,
    io::{OpenFiles, StandardInput},
    schema::Schema,
};

/// The constructors that built-in operations make or look for. Those of the prelude come first, so
/// their discriminants are their tags.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Known {
    False,
    True,
    Nil,
    Cons,
    None,
    Some,
    Ok,
    Err,
    Less,
    Equal,
    Greater,
    /// The shared constructor `Null`, which exists wherever `json` is imported.
    Null,
    /// The shared constructor `Element` of three fields, which exists wherever `xml` is imported.
    Element,
}

/// As much of a value's form as built-in operations tell apart.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Int,
    Float,
    String,
    Record,
    Tuple,
    Array,
    Dict,
    Table,
    Packed(Packed),
    Known(Known),
    Other,
}

/// Why a built-in operation stops the program, limits aside.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Failure {
    /// The run-time error `overflow`, with its message.
    Overflow(String),
    /// The run-time error `index`, with its message.
    Index(String),
    DivideByZero,
    /// The run-time error `panic`, with its message.
    Panic(String),
    /// The run-time error `memory`: the system refused an allocation.
    OutOfMemory,
    /// The run-time error `memory`, with its message.
    TooLarge(&'static str),
    /// The program asks to end with this status.
    Exit(u8),
}

impl Failure {
    pub fn out_of_range_message(index: i64, length: usize) -> String {
        format!("the index {index} is out of range for a length of {length}")
    }

    /// `key` is as `show` writes it.
    pub fn missing_key_message(key: &str) -> String {
        const SHOWN: usize = 200;
        match key.char_indices().nth(SHOWN) {
            Some((end, _)) => format!("there is no key {}…", &key[..end]),
            None => format!("there is no key {key}"),
        }
    }
}

/// What an instance keeps between built-in operations, outside its heap.
#[derive(Default)]
pub struct Resources {
    pub(super) input: StandardInput,
    pub(super) files: OpenFiles,
    #[cfg(feature = "regex")]
    pub(super) patterns: super::regex::Patterns,
}

/// Makes and reads values, and keeps the limits.
///
/// No value moves or is freed while a built-in operation runs, so what the readers lend stays valid
/// across allocations. A reader is only given a value of the kind that it reads.
pub trait Machine {
    type Value: Clone;
    /// The labels of a record.
    type Shape: Clone;
    /// What ends the program: a [`Failure`], or a limit.
    type Stop;

    fn kind(&self, value: &Self::Value) -> Kind;
    fn as_int(value: &Self::Value) -> i64;
    fn as_float(value: &Self::Value) -> f64;
    fn as_str(value: &Self::Value) -> &str;
    fn as_packed(value: &Self::Value) -> &[u8];

    /// How many code points a String has, if that can be told in constant time.
    fn known_length(_string: &Self::Value) -> Option<usize> {
        None
    }

    /// The byte at which a String's code point `index` starts, or else its end, if that takes no scan.
    fn known_offset(&mut self, _string: &Self::Value, _index: usize) -> Option<usize> {
        None
    }

    /// Those bytes of a String, which a machine need not copy.
    fn substring(&mut self, string: &Self::Value, range: Range<usize>) -> Result<Self::Value, Self::Stop> {
        self.string(&Self::as_str(string)[range])
    }

    /// The fields of a constructor (perhaps none) or a tuple, the elements of an array, or a record's
    /// values by sorted label.
    fn fields(value: &Self::Value) -> &[Self::Value];
    /// The label of `fields(record)[index]`.
    fn label<'a>(&'a self, record: &'a Self::Value, index: usize) -> &'a str;

    /// The same label as a String, which a machine that already has one need not copy.
    fn label_value(&mut self, record: &Self::Value, index: usize) -> Result<Self::Value, Self::Stop> {
        let label = self.label(record, index).to_owned();
        self.string(&label)
    }

    /// `value` is within Int's range.
    fn int(value: i64) -> Self::Value;
    fn float(&mut self, value: f64) -> Result<Self::Value, Self::Stop>;
    fn string(&mut self, text: &str) -> Result<Self::Value, Self::Stop>;
    fn packed(&mut self, sort: Packed, bytes: &[u8]) -> Result<Self::Value, Self::Stop>;
    /// A constructor applied to all of its fields, if it has any.
    fn cell(&mut self, constructor: Known, fields: &[Self::Value]) -> Result<Self::Value, Self::Stop>;
    /// `()` has no components.
    fn tuple(&mut self, components: &[Self::Value]) -> Result<Self::Value, Self::Stop>;
    fn array(&mut self, elements: &[Self::Value]) -> Result<Self::Value, Self::Stop>;

    /// An operation on a collection that is written in place, which each machine lays out in its own way.
    fn collection(
        &mut self,
        builtin: Builtin,
        _arguments: &[Self::Value],
    ) -> Result<Self::Value, Self::Stop> {
        Err(self.fail(Failure::Panic(format!("`{}.{}` cannot run here", builtin.module(), builtin.name()))))
    }

    /// `labels` are sorted by code point, and distinct. A document can bring millions of them, so they
    /// count against the memory limit.
    fn shape(&mut self, labels: &[&str]) -> Result<Self::Shape, Self::Stop>;
    fn record(&mut self, shape: &Self::Shape, values: &[Self::Value]) -> Result<Self::Value, Self::Stop>;

    /// Charges fuel, and notices a timeout or an interruption, even when `units` is zero.
    fn work(&mut self, units: u64) -> Result<(), Self::Stop>;
    /// Stops with `memory` unless `bytes` more would fit within the limit. It allocates nothing.
    fn check_room(&mut self, bytes: usize) -> Result<(), Self::Stop>;
    fn fail(&mut self, failure: Failure) -> Self::Stop;

    fn show(&mut self, value: &Self::Value) -> Result<String, Self::Stop>;
    fn compare(&mut self, left: &Self::Value, right: &Self::Value) -> Result<Ordering, Self::Stop>;
    /// Writes to the program's output.
    fn write(&mut self, text: &str) -> Result<(), Self::Stop>;
    fn flush(&mut self) -> Result<(), Self::Stop>;
}

/// What the modules for data and the system need besides. The machine that reduces terms in types has none of it.
pub trait Library: Machine {
    /// The number of a cell's constructor, which for the prelude's is that of its [`Known`].
    fn constructor(&self, value: &Self::Value) -> Option<u32>;
    /// A record with the labels of `model`.
    fn record_like(&mut self, model: &Self::Value, values: &[Self::Value])
    -> Result<Self::Value, Self::Stop>;
    /// The type that the compiler gave this number.
    fn schema(&mut self, index: usize) -> Arc<Schema>;
    fn resources(&mut self) -> &mut Resources;
    /// Whether fuel, memory or time can stop the program.
    fn has_limits(&self) -> bool;
}
