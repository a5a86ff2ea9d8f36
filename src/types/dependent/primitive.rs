//! Operators and built-in functions on the terms in types. One with an unknown operand stays as it is.

use std::cmp::Ordering;

use bumpalo::Bump;
use ctsc_runtime::{
    Builtin,
    builtin::{self, Failure, Kind, Known, Machine, StandardInput},
};

use crate::{
    term::{ConstructorId, Operator, prelude},
    types::{dependent::evaluate::Outcome, *},
};

/// The bytes that one built-in operation in a type may take.
const MOST_BYTES: usize = 16 << 20;
const BYTES_PER_STEP: usize = 16;

const KNOWN: [(Known, ConstructorId); 11] = [
    (Known::False, prelude::FALSE),
    (Known::True, prelude::TRUE),
    (Known::Nil, prelude::NIL),
    (Known::Cons, prelude::CONS),
    (Known::None, prelude::NONE),
    (Known::Some, prelude::SOME),
    (Known::Ok, prelude::OK),
    (Known::Err, prelude::ERR),
    (Known::Less, prelude::LESS),
    (Known::Equal, prelude::EQUAL),
    (Known::Greater, prelude::GREATER),
];

impl Types {
    /// A form other than a call or a `case`, on normal terms.
    pub(in crate::types) fn operate(&mut self, form: Form, values: &[Term]) -> Answer<Outcome> {
        let first = values.first().map(|&value| self[value].clone());
        let reduced = match (form, first) {
            (Form::Binary(operator), _) => self.binary(operator, values[0], values[1])?,
            (Form::Negate, Some(Node::Term(Form::Int(value), _))) => Some(self.checked_int(Some(-value))),
            (Form::Negate, Some(Node::Term(Form::Float(bits), _))) => {
                Some(self.float_value(-f64::from_bits(bits)))
            }
            (Form::Field(label), Some(Node::Term(Form::Record, fields))) => self
                .labelled(&fields)
                .into_iter()
                .find(|field| field.0 == label)
                .map(|(_, value)| Outcome::Value(value)),
            (Form::Update, Some(Node::Term(Form::Record, old))) => {
                let all = [&values[1..], &old[..]].concat();
                Some(Outcome::Value(self.record_term(self.labelled(&all))))
            }
            (Form::Interpolate, _) => {
                match values.iter().map(|&value| self.printed(value)).collect::<Option<String>>() {
                    Some(text) => Some(self.string_value(&text)?),
                    None => None,
                }
            }
            _ => None,
        };
        Ok(reduced.unwrap_or_else(|| Outcome::Value(self.term(form, values))))
    }

    /// Of a repeated label the first counts.
    pub fn record_term(&mut self, mut fields: Vec<(Name, Term)>) -> Term {
        fields.sort_by_key(|&(label, _)| label);
        fields.dedup_by_key(|&mut (label, _)| label);
        let fields: Parts =
            fields.into_iter().map(|(label, value)| self.term(Form::Label(label), &[value])).collect();
        self.term(Form::Record, &fields)
    }

    /// What `print` would write, where that needs no names.
    fn printed(&self, value: Term) -> Option<String> {
        match &self[value] {
            Node::Characters(text) => Some(text.to_string()),
            Node::Term(Form::Int(value), _) => Some(value.to_string()),
            Node::Term(Form::Float(bits), _) => Some(format!("{:?}", f64::from_bits(*bits))),
            Node::Term(form, _) if *form == Form::Construct(prelude::TRUE) => Some("True".into()),
            Node::Term(form, _) if *form == Form::Construct(prelude::FALSE) => Some("False".into()),
            _ => None,
        }
    }

    fn checked_int(&mut self, value: Option<i64>) -> Outcome {
        match value {
            Some(value @ MIN_INT..=MAX_INT) => Outcome::Value(self.term(Form::Int(value), &[])),
            _ => Outcome::Failed,
        }
    }

    fn float_value(&mut self, value: f64) -> Outcome {
        Outcome::Value(self.term(Form::Float(value.to_bits()), &[]))
    }

    fn string_value(&mut self, text: &str) -> Answer<Outcome> {
        self.spend(text.len() / BYTES_PER_STEP)?;
        Ok(Outcome::Value(self.characters(text)))
    }

    fn binary(&mut self, operator: Operator, left: Term, right: Term) -> Answer<Option<Outcome>> {
        use Operator::*;
        if matches!(operator, Equal | NotEqual) {
            return Ok(self
                .equal(left, right)?
                .map(|equal| Outcome::Value(self.truth(equal == (operator == Equal)))));
        }
        let order = match (self[left].clone(), self[right].clone()) {
            (Node::Term(Form::Int(a), _), Node::Term(Form::Int(b), _)) => match operator {
                Add => return Ok(Some(self.checked_int(a.checked_add(b)))),
                Subtract => return Ok(Some(self.checked_int(a.checked_sub(b)))),
                Multiply => return Ok(Some(self.checked_int(a.checked_mul(b)))),
                Divide => return Ok(Some(self.checked_int(a.checked_div(b)))),
                Remainder => return Ok(Some(self.checked_int(a.checked_rem(b)))),
                _ => Some(a.cmp(&b)),
            },
            (Node::Term(Form::Float(a), _), Node::Term(Form::Float(b), _)) => {
                let (a, b) = (f64::from_bits(a), f64::from_bits(b));
                match operator {
                    Add => return Ok(Some(self.float_value(a + b))),
                    Subtract => return Ok(Some(self.float_value(a - b))),
                    Multiply => return Ok(Some(self.float_value(a * b))),
                    Divide => return Ok(Some(self.float_value(a / b))),
                    _ => a.partial_cmp(&b),
                }
            }
            (Node::Characters(a), Node::Characters(b)) if operator == Join => {
                return self.string_value(&[a, b].concat()).map(Some);
            }
            (Node::Characters(a), Node::Characters(b)) => Some(a.cmp(&b)),
            _ => return Ok(None),
        };
        let holds = match operator {
            Less => Ordering::is_lt,
            LessOrEqual => Ordering::is_le,
            Greater => Ordering::is_gt,
            GreaterOrEqual => Ordering::is_ge,
            _ => return Ok(None),
        };
        Ok(Some(Outcome::Value(self.truth(order.is_some_and(holds)))))
    }

    /// `None` if something unknown or incomparable comes before the first difference.
    fn equal(&mut self, left: Term, right: Term) -> Answer<Option<bool>> {
        let mut pending = vec![(left, right)];
        while let Some((left, right)) = pending.pop() {
            self.spend(1)?;
            let is_data = |value| match self[value] {
                Node::Term(Form::Construct(constructor), _) => !self.terms.hidden.contains(&constructor),
                Node::Term(Form::Int(_) | Form::Float(_) | Form::Tuple | Form::Label(_), _)
                | Node::Characters(_) => true,
                // Fields are not in the order in which `==` meets them, so none may be unknown.
                Node::Term(Form::Record, _) => self.flags(value) == 0,
                _ => false,
            };
            if !is_data(left) || !is_data(right) {
                return Ok(None);
            }
            let same = match (&self[left], &self[right]) {
                (Node::Term(Form::Float(a), _), Node::Term(Form::Float(b), _)) => {
                    f64::from_bits(*a) == f64::from_bits(*b)
                }
                (Node::Term(form, ours), Node::Term(other, theirs)) => {
                    pending.extend(ours.iter().copied().zip(theirs.iter().copied()).rev());
                    form == other && ours.len() == theirs.len()
                }
                _ => left == right,
            };
            if !same {
                return Ok(Some(false));
            }
        }
        Ok(Some(true))
    }

    /// Runs the same code as a program would, on numbers, strings, tuples and the prelude's cells.
    pub(in crate::types) fn call_builtin(&mut self, builtin: Builtin, arguments: &[Term]) -> Answer<Outcome> {
        if builtin == Builtin::Panic {
            return Ok(Outcome::Failed);
        }
        let is_plain = matches!(builtin.module(), "prelude" | "int" | "float" | "string" | "list");
        if !is_plain || builtin.has_effect() || builtin.arity() != arguments.len() {
            return Ok(Outcome::Blocked);
        }
        let arena = Bump::new();
        let mut machine = TermMachine {
            types: self,
            arena: &arena,
            needs_all: builtin != Builtin::ListReverse,
            input: None,
        };
        let result =
            (arguments.iter().map(|&argument| machine.read(argument, true)).collect::<Result<Vec<_>, _>>())
                .and_then(|arguments| builtin::call(&mut machine, builtin, &arguments))
                .and_then(|result| machine.write_back(result));
        result.map(Outcome::Value).or_else(|stop| stop)
    }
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
                self.work((text.len() / BYTES_PER_STEP) as u64)?;
                Value::String(self.arena.alloc_str(&text))
            }
            Node::Term(Form::Int(value), _) => Value::Int(value),
            Node::Term(Form::Float(bits), _) => Value::Float(f64::from_bits(bits)),
            Node::Term(Form::Construct(constructor), parts) => {
                let &(known, _) = KNOWN.iter().find(|entry| entry.1 == constructor).ok_or(BLOCKED)?;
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
            Value::Cell(known, fields) => {
                (Form::Construct(KNOWN.iter().find(|entry| entry.0 == known).ok_or(BLOCKED)?.1), fields)
            }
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
        self.work((text.len() / BYTES_PER_STEP) as u64)?;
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
