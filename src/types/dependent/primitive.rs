//! Operators on the terms in types. One with an unknown operand stays as it is.

use std::cmp::Ordering;

use crate::{
    term::{Operator, prelude},
    types::{dependent::evaluate::Outcome, *},
};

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
            (Form::Index | Form::Store, Some(whole))
                if let Node::Term(Form::Int(index), _) = self[values[1]] =>
            {
                self.at_index(&whole, usize::try_from(index).unwrap_or(usize::MAX), values.get(2).copied())?
            }
            (Form::Elements, Some(whole)) => self.elements(values[0], &whole)?.map(Outcome::Value),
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

    /// Reads a part, or gives a copy with `stored` in its place.
    fn at_index(&mut self, whole: &Node, index: usize, stored: Option<Term>) -> Answer<Option<Outcome>> {
        let found = match (whole, stored) {
            (Node::Term(Form::Array | Form::Tuple, parts), None) => parts.get(index).copied(),
            (Node::Term(form @ (Form::Array | Form::Tuple), parts), Some(stored)) => {
                self.spend(parts.len() / 4)?;
                (index < parts.len())
                    .then(|| self.term(*form, &[&parts[..index], &[stored], &parts[index + 1..]].concat()))
            }
            (Node::Characters(text), None) => {
                self.spend_on_text(text)?;
                text.chars().nth(index).map(|character| self.characters(&character.to_string()))
            }
            _ => return Ok(None),
        };
        Ok(Some(found.map_or(Outcome::Failed, Outcome::Value)))
    }

    fn elements(&mut self, collection: Term, node: &Node) -> Answer<Option<Term>> {
        let elements = match node {
            Node::Term(Form::Construct(cell), _) if [prelude::NIL, prelude::CONS].contains(cell) => {
                return Ok(Some(collection));
            }
            Node::Term(Form::Array, elements) => elements.to_vec(),
            Node::Characters(text) => {
                text.chars().map(|character| self.characters(&character.to_string())).collect()
            }
            _ => return Ok(None),
        };
        self.spend(elements.len())?;
        let empty = self.term(Form::Construct(prelude::NIL), &[]);
        Ok(Some(
            elements
                .into_iter()
                .rfold(empty, |rest, element| self.term(Form::Construct(prelude::CONS), &[element, rest])),
        ))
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
    pub fn printed(&self, value: Term) -> Option<String> {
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

    pub fn spend_on_text(&mut self, text: &str) -> Answer<()> {
        const BYTES_PER_STEP: usize = 16;
        self.spend(text.len() / BYTES_PER_STEP)
    }

    fn string_value(&mut self, text: &str) -> Answer<Outcome> {
        self.spend_on_text(text)?;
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
                Node::Term(Form::Int(_) | Form::Float(_) | Form::Tuple | Form::Array | Form::Label(_), _)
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
}
