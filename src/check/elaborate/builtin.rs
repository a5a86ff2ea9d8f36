//! Runs the built-in functions that types call, with the same code as a program would.
//!
//! The type store is given [`call_builtin`], so that it need not know the runtime.

use std::cmp::Ordering;

use bumpalo::Bump;
use ctsc_runtime::builtin::{self, Failure, Kind, Machine};

use crate::{
    language::{Builtin, Known},
    term::prelude,
    types::{Answer, Form, Node, Outcome, Parts, Term, Types},
};

/// The bytes that one built-in operation in a type may take.
const MOST_BYTES: usize = 16 << 20;

/// Works on numbers, strings, tuples, records, arrays, and the cells of the prelude and of JSON.
pub fn call_builtin(types: &mut Types, builtin: Builtin, arguments: &[Term]) -> Answer<Outcome> {
    if builtin == Builtin::Panic {
        return Ok(Outcome::Failed);
    }
    let is_plain = matches!(
        builtin.module(),
        "prelude" | "int" | "float" | "string" | "list" | "array" | "record" | "json"
    );
    if !is_plain || !builtin.is_core() || builtin.has_effect() || builtin.arity() != arguments.len() {
        return Ok(Outcome::Blocked);
    }
    let arena = Bump::new();
    let mut machine = TermMachine { types, arena: &arena };
    let read = |(position, &argument)| machine.read(argument, Need::of(builtin, position));
    let arguments = arguments.iter().enumerate().map(read).collect::<Result<Vec<_>, _>>();
    let result = arguments
        .and_then(|arguments| builtin::call_core(&mut machine, builtin, &arguments))
        .and_then(|result| machine.write_back(result));
    result.map(Outcome::Value).or_else(|stop| stop)
}

/// How much of an argument an operation looks at. The rest may be unknown.
#[derive(Clone, Copy, PartialEq, Eq)]
enum Need {
    Nothing,
    /// Not the elements.
    Top,
    /// The spine of a list, and the first of each pair in it.
    Keys,
    Key,
    All,
}

impl Need {
    fn of(builtin: Builtin, position: usize) -> Need {
        use Builtin::*;
        match (builtin, position) {
            (ArrayRepeat, 0) | (ArrayPush | ArrayFill, 1) | (ArraySet | ArrayInsert | RecordInsert, 2) => {
                Need::Nothing
            }
            (RecordFromEntries, _) => Need::Keys,
            (ListReverse | Merged, _) | (ListSortByKeys, 0) => Need::Top,
            _ if matches!(builtin.module(), "array" | "record") => Need::Top,
            _ => Need::All,
        }
    }

    fn of_part(self, form: Form, index: usize) -> Need {
        match (self, index) {
            (Need::All, _) | (Need::Key, 0) => Need::All,
            (_, 1) if form == Form::Construct(prelude::CONS) => self,
            (Need::Keys, _) => Need::Key,
            _ => Need::Nothing,
        }
    }
}

#[derive(Clone, Copy)]
enum Value<'a> {
    Int(i64),
    Float(f64),
    String(&'a str),
    Cell(Known, &'a [Value<'a>]),
    Tuple(&'a [Value<'a>]),
    Array(&'a [Value<'a>]),
    /// Sorted by label.
    Record(&'a [&'a str], &'a [Value<'a>]),
    /// An element that the operation only moves.
    Other(Term),
}

struct TermMachine<'a> {
    types: &'a mut Types,
    arena: &'a Bump,
}

type Stop = Answer<Outcome>;
const BLOCKED: Stop = Ok(Outcome::Blocked);

impl<'a> TermMachine<'a> {
    fn read(&mut self, term: Term, need: Need) -> Result<Value<'a>, Stop> {
        if need == Need::Nothing {
            return Ok(Value::Other(term));
        }
        self.work(1)?;
        Ok(match self.types[term].clone() {
            Node::Characters(text) => {
                self.types.spend_on_text(&text).map_err(Err)?;
                Value::String(self.arena.alloc_str(&text))
            }
            Node::Term(Form::Int(value), _) => Value::Int(value),
            Node::Term(Form::Float(bits), _) => Value::Float(f64::from_bits(bits)),
            Node::Term(form @ Form::Construct(constructor), parts) => {
                let (known, _) =
                    self.types.known_constructors().find(|entry| entry.1 == constructor).ok_or(BLOCKED)?;
                Value::Cell(known, self.read_parts(form, &parts, need)?)
            }
            Node::Term(Form::Tuple, parts) => Value::Tuple(self.read_parts(Form::Tuple, &parts, need)?),
            Node::Term(Form::Array, parts) => Value::Array(self.read_parts(Form::Array, &parts, need)?),
            Node::Term(Form::Record, parts) => {
                let arena = self.arena;
                let spelled =
                    |(label, value)| Some((&*arena.alloc_str(self.types.label_text(label)?), value));
                let mut fields: Vec<_> = self
                    .types
                    .labelled(&parts)
                    .into_iter()
                    .map(spelled)
                    .collect::<Option<_>>()
                    .ok_or(BLOCKED)?;
                fields.sort_unstable();
                let (labels, values): (Vec<_>, Vec<_>) = fields.into_iter().unzip();
                Value::Record(arena.alloc_slice_copy(&labels), self.read_parts(Form::Record, &values, need)?)
            }
            _ => return Err(BLOCKED),
        })
    }

    fn read_parts(&mut self, form: Form, parts: &[Term], need: Need) -> Result<&'a [Value<'a>], Stop> {
        self.work(parts.len() as u64 / 4)?;
        let read = |(index, &part)| crate::stack::grow(|| self.read(part, need.of_part(form, index)));
        let values = parts.iter().enumerate().map(read).collect::<Result<Vec<_>, _>>()?;
        Ok(self.arena.alloc_slice_copy(&values))
    }

    fn write_back(&mut self, value: Value) -> Result<Term, Stop> {
        self.work(1)?;
        let (form, fields) = match value {
            Value::Other(term) => return Ok(term),
            Value::String(text) => return Ok(self.types.characters(text)),
            Value::Int(value) => (Form::Int(value), &[][..]),
            Value::Float(value) => (Form::Float(value.to_bits()), &[][..]),
            Value::Tuple(fields) => (Form::Tuple, fields),
            Value::Array(elements) => (Form::Array, elements),
            Value::Record(_, values) => (Form::Record, values),
            Value::Cell(known, fields) => (
                Form::Construct(
                    self.types.known_constructors().find(|entry| entry.0 == known).ok_or(BLOCKED)?.1,
                ),
                fields,
            ),
        };
        let fields = fields
            .iter()
            .map(|&field| crate::stack::grow(|| self.write_back(field)))
            .collect::<Result<Parts, _>>()?;
        let Value::Record(labels, _) = value else { return Ok(self.types.term(form, &fields)) };
        let labels: Vec<_> =
            labels.iter().map(|label| self.types.label(label)).collect::<Option<_>>().ok_or(BLOCKED)?;
        Ok(self.types.record_term(labels.into_iter().zip(fields).collect()))
    }
}

/// A term is typed only after it is elaborated, so the readers put up with a value of the wrong kind.
impl<'a> Machine for TermMachine<'a> {
    type Value = Value<'a>;
    type Shape = &'a [&'a str];
    type Stop = Stop;

    fn kind(&self, value: &Value) -> Kind {
        match value {
            Value::Int(_) => Kind::Int,
            Value::Float(_) => Kind::Float,
            Value::String(_) => Kind::String,
            Value::Cell(known, _) => Kind::Known(*known),
            Value::Record(..) => Kind::Record,
            Value::Tuple(_) | Value::Array(_) | Value::Other(_) => Kind::Other,
        }
    }

    fn as_int(value: &Value) -> i64 {
        if let Value::Int(value) = value { *value } else { 0 }
    }

    fn as_float(value: &Value) -> f64 {
        if let Value::Float(value) = value { *value } else { 0.0 }
    }

    fn as_str(value: &Self::Value) -> &str {
        if let Value::String(text) = value { text } else { "" }
    }

    fn fields(value: &Self::Value) -> &[Self::Value] {
        if let Value::Cell(_, fields)
        | Value::Tuple(fields)
        | Value::Array(fields)
        | Value::Record(_, fields) = value
        {
            fields
        } else {
            &[]
        }
    }

    fn label<'b>(&'b self, record: &'b Self::Value, index: usize) -> &'b str {
        if let Value::Record(labels, _) = record { labels[index] } else { "" }
    }

    fn as_packed(_value: &Self::Value) -> &[u8] {
        &[]
    }

    fn packed(&mut self, _sort: builtin::Packed, _bytes: &[u8]) -> Result<Self::Value, Stop> {
        Err(BLOCKED)
    }

    fn int(value: i64) -> Self::Value {
        Value::Int(value)
    }

    fn float(&mut self, value: f64) -> Result<Self::Value, Stop> {
        Ok(Value::Float(value))
    }

    fn string(&mut self, text: &str) -> Result<Self::Value, Stop> {
        self.types.spend_on_text(text).map_err(Err)?;
        Ok(Value::String(self.arena.alloc_str(text)))
    }

    fn cell(&mut self, constructor: Known, fields: &[Self::Value]) -> Result<Self::Value, Stop> {
        self.work(1)?;
        Ok(Value::Cell(constructor, self.arena.alloc_slice_copy(fields)))
    }

    fn tuple(&mut self, components: &[Self::Value]) -> Result<Self::Value, Stop> {
        Ok(Value::Tuple(self.arena.alloc_slice_copy(components)))
    }

    fn array(&mut self, elements: &[Self::Value]) -> Result<Self::Value, Stop> {
        Ok(Value::Array(self.arena.alloc_slice_copy(elements)))
    }

    /// One that writes in place gives the array and its result, as any function with a `&` parameter does here.
    fn collection(&mut self, builtin: Builtin, arguments: &[Self::Value]) -> Result<Self::Value, Stop> {
        let Some((array, others)) = arguments.split_first() else { return self.array(&[]) };
        let (mut elements, mut result) = (Self::fields(array).to_vec(), Value::Tuple(&[]));
        let length = elements.len();
        let below = |index: &Value<'a>, end| {
            usize::try_from(Self::as_int(index)).ok().filter(|&index| index < end).ok_or(Ok(Outcome::Failed))
        };
        match (builtin, others) {
            (Builtin::ArrayPush, &[element]) => elements.push(element),
            (Builtin::ArrayTakeLast, []) => result = elements.pop().ok_or(BLOCKED)?,
            (Builtin::ArraySwap, [first, second]) => {
                elements.swap(below(first, length)?, below(second, length)?)
            }
            (Builtin::ArrayInsert, [index, element]) => elements.insert(below(index, length + 1)?, *element),
            (Builtin::ArrayRemove, [index]) => result = elements.remove(below(index, length)?),
            (Builtin::ArrayExtend, [other]) => elements.extend(Self::fields(other)),
            (Builtin::ArrayTruncate, [kept]) => elements.truncate(below(kept, usize::MAX)?),
            (Builtin::ArrayFill, &[element]) => elements.fill(element),
            _ => return Err(BLOCKED),
        }
        let array = self.array(&elements)?;
        self.tuple(&[array, result])
    }

    fn shape(&mut self, labels: &[&str]) -> Result<Self::Shape, Stop> {
        let arena = self.arena;
        Ok(arena.alloc_slice_fill_iter(labels.iter().map(|label| &*arena.alloc_str(label))))
    }

    fn record(&mut self, shape: &Self::Shape, values: &[Self::Value]) -> Result<Self::Value, Stop> {
        Ok(Value::Record(shape, self.arena.alloc_slice_copy(values)))
    }

    fn work(&mut self, units: u64) -> Result<(), Stop> {
        self.types.spend(units.min(u32::MAX.into()) as usize).map_err(Err)
    }

    fn check_room(&mut self, bytes: usize) -> Result<(), Stop> {
        if bytes > MOST_BYTES { Err(Err(self.types.limit())) } else { Ok(()) }
    }

    fn fail(&mut self, _failure: Failure) -> Stop {
        Ok(Outcome::Failed)
    }

    fn show(&mut self, value: &Self::Value) -> Result<String, Stop> {
        if let Value::String(_) = value {
            return Err(BLOCKED);
        }
        let term = self.write_back(*value)?;
        self.types.printed(term).ok_or(BLOCKED)
    }

    fn compare(&mut self, left: &Self::Value, right: &Self::Value) -> Result<Ordering, Stop> {
        match (left, right) {
            (Value::Int(a), Value::Int(b)) => Ok(a.cmp(b)),
            (Value::Float(a), Value::Float(b)) => a.partial_cmp(b).ok_or(BLOCKED),
            (Value::String(a), Value::String(b)) => Ok(a.cmp(b)),
            _ => Err(BLOCKED),
        }
    }

    fn write(&mut self, _text: &str) -> Result<(), Stop> {
        Err(BLOCKED)
    }

    fn flush(&mut self) -> Result<(), Stop> {
        Err(BLOCKED)
    }
}
