//! Runs the built-in functions that types call, with the same code as a program would.
//!
//! The type store is given [`call_builtin`], so that it need not know the runtime.

use std::cmp::Ordering;

use bumpalo::Bump;
use ctsc_runtime::builtin::{self, Failure, Kind, Machine, StandardInput};

use crate::{
    language::{Builtin, Known},
    term::prelude,
    types::{Answer, Form, Node, Outcome, Parts, Term, Types},
};

/// The bytes that one built-in operation in a type may take.
const MOST_BYTES: usize = 16 << 20;

/// Works on numbers, strings, tuples and the prelude's cells.
pub fn call_builtin(types: &mut Types, builtin: Builtin, arguments: &[Term]) -> Answer<Outcome> {
    if builtin == Builtin::Panic {
        return Ok(Outcome::Failed);
    }
    let is_plain = matches!(builtin.module(), "prelude" | "int" | "float" | "string" | "list");
    if !is_plain || builtin.has_effect() || builtin.arity() != arguments.len() {
        return Ok(Outcome::Blocked);
    }
    let arena = Bump::new();
    let mut machine =
        TermMachine { types, arena: &arena, needs_all: builtin != Builtin::ListReverse, input: None };
    let result =
        (arguments.iter().map(|&argument| machine.read(argument, true)).collect::<Result<Vec<_>, _>>())
            .and_then(|arguments| builtin::call(&mut machine, builtin, &arguments))
            .and_then(|result| machine.write_back(result));
    result.map(Outcome::Value).or_else(|stop| stop)
}

#[derive(Clone, Copy)]
enum Value<'a> {
    Int(i64),
    Float(f64),
    String(&'a str),
    Cell(Known, &'a [Value<'a>]),
    Tuple(&'a [Value<'a>]),
    /// An element that the operation only moves.
    Other(Term),
}

struct TermMachine<'a> {
    types: &'a mut Types,
    arena: &'a Bump,
    /// Whether the operation looks at the elements of lists.
    needs_all: bool,
    input: Option<StandardInput>,
}

type Stop = Answer<Outcome>;
const BLOCKED: Stop = Ok(Outcome::Blocked);

impl<'a> TermMachine<'a> {
    fn read(&mut self, term: Term, is_needed: bool) -> Result<Value<'a>, Stop> {
        if !is_needed {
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
            Node::Term(Form::Construct(constructor), parts) => {
                let &(known, _) =
                    prelude::CONSTRUCTORS.iter().find(|entry| entry.1 == constructor).ok_or(BLOCKED)?;
                let read =
                    |(index, &part)| crate::stack::grow(|| self.read(part, self.needs_all || index > 0));
                let fields = parts.iter().enumerate().map(read).collect::<Result<Vec<_>, _>>()?;
                Value::Cell(known, self.arena.alloc_slice_copy(&fields))
            }
            _ => return Err(BLOCKED),
        })
    }

    fn write_back(&mut self, value: Value) -> Result<Term, Stop> {
        self.work(1)?;
        let (form, fields) = match value {
            Value::Other(term) => return Ok(term),
            Value::String(text) => return Ok(self.types.characters(text)),
            Value::Int(value) => (Form::Int(value), &[][..]),
            Value::Float(value) => (Form::Float(value.to_bits()), &[][..]),
            Value::Tuple(fields) => (Form::Tuple, fields),
            Value::Cell(known, fields) => (
                Form::Construct(
                    prelude::CONSTRUCTORS.iter().find(|entry| entry.0 == known).ok_or(BLOCKED)?.1,
                ),
                fields,
            ),
        };
        let fields = fields
            .iter()
            .map(|&field| crate::stack::grow(|| self.write_back(field)))
            .collect::<Result<Parts, _>>()?;
        Ok(self.types.term(form, &fields))
    }
}

/// A term is typed only after it is elaborated, so the readers put up with a value of the wrong kind.
impl<'a> Machine for TermMachine<'a> {
    type Value = Value<'a>;
    type Shape = ();
    type Stop = Stop;

    fn kind(&self, value: &Value) -> Kind {
        match value {
            Value::Int(_) => Kind::Int,
            Value::Float(_) => Kind::Float,
            Value::String(_) => Kind::String,
            Value::Cell(known, _) => Kind::Known(*known),
            Value::Tuple(_) | Value::Other(_) => Kind::Other,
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
        if let Value::Cell(_, fields) | Value::Tuple(fields) = value { fields } else { &[] }
    }

    fn label<'b>(&'b self, _record: &'b Self::Value, _index: usize) -> &'b str {
        ""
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

    fn array(&mut self, _elements: &[Self::Value]) -> Result<Self::Value, Stop> {
        Err(BLOCKED)
    }

    fn shape(&mut self, _labels: &[&str]) -> Result<(), Stop> {
        Err(BLOCKED)
    }

    fn record(&mut self, _shape: &(), _values: &[Self::Value]) -> Result<Self::Value, Stop> {
        Err(BLOCKED)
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

    fn standard_input(&mut self) -> &mut StandardInput {
        self.input.get_or_insert_default()
    }
}
