//! Lends the reducer's values and limits to the built-in operations.

use std::{cmp::Ordering, sync::Arc};

use ctsc_runtime::builtin::{Failure, Kind, Known, Library, Machine, Packed, Resources, schema::Schema};

use super::{
    Outcome, Reducer, Stop, Value,
    limits::{error, refused, stuck},
    order::Sort,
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
        match self.sort(value) {
            Sort::Int => Kind::Int,
            Sort::Float => Kind::Float,
            Sort::String => Kind::String,
            Sort::Record => Kind::Record,
            Sort::Tuple => Kind::Tuple,
            Sort::Array => Kind::Array,
            Sort::Dict => Kind::Dict,
            Sort::Collection(ctsc_runtime::Collection::Table) => Kind::Table,
            Sort::Packed(sort) => Kind::Packed(sort),
            _ => {
                let known = self.known_constructors().iter().find(|(_, id)| Some(*id) == value.constructor());
                known.map_or(Kind::Other, |(known, _)| Kind::Known(*known))
            }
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

    fn as_packed(value: &Value) -> &[u8] {
        value.packed()
    }

    fn packed(&mut self, sort: Packed, bytes: &[u8]) -> Outcome<Value> {
        self.budget.spend(bytes.len() as u64 / 64)?;
        self.require_room(bytes.len())?;
        Ok(self.heap.node(Head::Packed(sort, bytes.into()), []))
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
            Failure::DivideByZero => {
                error(Code::DivideByZero, ctsc_runtime::TrapCode::DivideByZero.message())
            }
            Failure::TooLarge(message) => error(Code::Memory, message),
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

    fn flush(&mut self) -> Outcome<()> {
        self.output.flush().map_err(|cause| Box::new(Stop::Output(cause)))
    }
}

impl Library for Reducer<'_> {
    fn constructor(&self, value: &Value) -> Option<u32> {
        value.constructor().map(|constructor| constructor.into_raw().into_u32())
    }

    fn record_like(&mut self, model: &Value, values: &[Value]) -> Outcome<Value> {
        match model.head() {
            Some(Head::Record(labels)) => self.record(labels, values),
            _ => stuck("a record that is none"),
        }
    }

    fn schema(&mut self, index: usize) -> Arc<Schema> {
        let describe = || crate::schema::describe(self.program, self.typing, self.types, index).into();
        self.schemas.entry(index).or_insert_with(describe).clone()
    }

    fn resources(&mut self) -> &mut Resources {
        &mut self.resources
    }

    fn has_limits(&self) -> bool {
        let limits = &self.budget.limits;
        limits.fuel.is_some() || limits.memory.is_some() || limits.timeout.is_some()
    }
}
