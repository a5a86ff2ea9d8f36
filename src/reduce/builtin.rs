//! Lends the reducer's values and limits to the built-in operations.

use std::cmp::Ordering;

use ctsc_runtime::builtin::{Failure, Kind, Known, Machine, StandardInput};

use super::{
    Outcome, Reducer, Stop, Value,
    limits::{error, refused, stuck},
    value::{Head, Labels},
};
use crate::{
    diagnostic::Code,
    term::{ConstructorId, Owner, prelude},
};

const DOCUMENTS: [(Known, &str, usize); 2] = [(Known::Null, "Null", 0), (Known::Element, "Element", 3)];

impl Reducer<'_> {
    /// The constructors that built-in operations know, as far as the program has them.
    fn known_constructors(&self) -> &[(Known, ConstructorId)] {
        self.known_constructors.get_or_init(|| {
            let shared = self.program.constructors.iter().filter(|(_, found)| found.owner == Owner::Shared);
            let documents = shared.filter_map(|(id, found)| {
                let written = (&self.program.names[found.name], found.arity);
                DOCUMENTS
                    .iter()
                    .find(|&&(_, name, arity)| (name, arity) == written)
                    .map(|entry| (entry.0, id))
            });
            prelude::CONSTRUCTORS.into_iter().chain(documents).collect()
        })
    }

    fn allocate(&mut self, head: Head, parts: &[Value]) -> Outcome<Value> {
        self.require_room(parts.len() * size_of::<u64>())?;
        Ok(self.heap.node(head, parts.iter().cloned()))
    }
}

impl Machine for Reducer<'_> {
    type Value = Value;
    type Shape = Labels;
    type Stop = Box<Stop>;

    fn kind(&self, value: &Value) -> Kind {
        match (value, value.constructor()) {
            (Value::Int(_), _) => Kind::Int,
            (Value::Float(_), _) => Kind::Float,
            (Value::String(_), _) => Kind::String,
            (_, Some(constructor)) => {
                let known = self.known_constructors().iter().find(|(_, id)| *id == constructor);
                known.map_or(Kind::Other, |(known, _)| Kind::Known(*known))
            }
            _ if matches!(value.head(), Some(Head::Record(_))) => Kind::Record,
            _ => Kind::Other,
        }
    }

    fn as_int(value: &Value) -> i64 {
        if let Value::Int(n) = value { *n } else { unreachable!("an argument declared as an Int is none") }
    }

    fn as_float(value: &Value) -> f64 {
        if let Value::Float(x) = value { *x } else { unreachable!("an argument declared as a Float is none") }
    }

    fn as_str(value: &Value) -> &str {
        value.text()
    }

    fn fields(value: &Value) -> &[Value] {
        value.parts()
    }

    fn label<'a>(&'a self, record: &'a Value, index: usize) -> &'a str {
        record.labels()[index].text()
    }

    fn int(value: i64) -> Value {
        Value::Int(value)
    }

    fn float(&mut self, value: f64) -> Outcome<Value> {
        Ok(Value::Float(value))
    }

    fn string(&mut self, text: &str) -> Outcome<Value> {
        self.require_room(text.len())?;
        Ok(self.heap.string(text))
    }

    fn cell(&mut self, constructor: Known, fields: &[Value]) -> Outcome<Value> {
        match self.known_constructors().iter().find(|(known, _)| *known == constructor) {
            Some(&(_, id)) => self.allocate(Head::Cell(id), fields),
            None => stuck("a constructor that the program does not have"),
        }
    }

    fn tuple(&mut self, components: &[Value]) -> Outcome<Value> {
        self.allocate(Head::Tuple, components)
    }

    fn array(&mut self, elements: &[Value]) -> Outcome<Value> {
        self.collection_of(ctsc_runtime::Collection::Array, elements)
    }

    fn collection(&mut self, builtin: ctsc_runtime::Builtin, arguments: &[Value]) -> Outcome<Value> {
        self.collection_operation(builtin, arguments)
    }

    fn shape(&mut self, labels: &[&str]) -> Outcome<Labels> {
        labels.iter().map(|label| self.string(label)).collect()
    }

    fn record(&mut self, labels: &Labels, values: &[Value]) -> Outcome<Value> {
        self.allocate(Head::Record(labels.clone()), values)
    }

    fn work(&mut self, units: u64) -> Outcome<()> {
        if units == 0 { self.budget.poll() } else { self.budget.spend(units) }
    }

    fn check_room(&mut self, bytes: usize) -> Outcome<()> {
        self.require_room(bytes)
    }

    fn fail(&mut self, failure: Failure) -> Box<Stop> {
        let Err(stop): Outcome<std::convert::Infallible> = match failure {
            Failure::Overflow(message) => error(Code::Overflow, message),
            Failure::Index(message) => error(Code::Index, message),
            Failure::Panic(message) => error(Code::Panic, message),
            Failure::OutOfMemory => refused(),
            Failure::Exit(status) => Err(Box::new(Stop::Exit(status))),
        };
        stop
    }

    fn show(&mut self, value: &Value) -> Outcome<String> {
        Reducer::show(self, value)
    }

    fn compare(&mut self, left: &Value, right: &Value) -> Outcome<Ordering> {
        self.order(left, right)
    }

    fn write(&mut self, text: &str) -> Outcome<()> {
        self.output.write_all(text.as_bytes()).map_err(|cause| Box::new(Stop::Output(cause)))
    }

    fn standard_input(&mut self) -> &mut StandardInput {
        &mut self.input
    }

    fn flush(&mut self) -> Outcome<()> {
        self.output.flush().map_err(|cause| Box::new(Stop::Output(cause)))
    }
}
