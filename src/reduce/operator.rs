//! The operators. Ints are computed exactly, and then checked against their range.

use std::{cmp::Ordering, collections::BTreeMap, hash::BuildHasher};

use rustc_hash::FxBuildHasher;

use super::{
    Outcome, Reducer, Value,
    limits::{error, stuck},
    value::{Head, Labels},
};
use crate::{
    diagnostic::Code,
    term::Operator::{self, *},
};

/// The most sets of labels that are kept for sharing.
const SHARED_LABELS_LIMIT: usize = 1024;

fn int(exact: i128) -> Outcome<Value> {
    match crate::language::checked_int(exact) {
        Some(value) => Ok(Value::Int(value)),
        None => error(Code::Overflow, "the result does not fit in an Int"),
    }
}

pub fn negate(operand: &Value) -> Outcome<Value> {
    match *operand {
        Value::Int(n) => int(-i128::from(n)),
        Value::Float(x) => Ok(Value::Float(-x)),
        _ => stuck("the negation of something that is no number"),
    }
}

fn relate(operator: Operator, order: Option<Ordering>) -> Outcome<Value> {
    let holds = match operator {
        Less => Ordering::is_lt,
        LessOrEqual => Ordering::is_le,
        Greater => Ordering::is_gt,
        GreaterOrEqual => Ordering::is_ge,
        Equal => Ordering::is_eq,
        NotEqual => return Ok((order != Some(Ordering::Equal)).into()),
        _ => return stuck("an operator with operands of the wrong type"),
    };
    Ok(order.is_some_and(holds).into())
}

impl Reducer<'_> {
    pub(super) fn operate(&mut self, operator: Operator, left: &Value, right: &Value) -> Outcome<Value> {
        match (operator, left, right) {
            (_, &Value::Int(a), &Value::Int(b)) => match operator {
                Add => int(i128::from(a) + i128::from(b)),
                Subtract => int(i128::from(a) - i128::from(b)),
                Multiply => int(i128::from(a) * i128::from(b)),
                Divide | Remainder if b == 0 => error(Code::DivideByZero, "an Int was divided by zero"),
                Divide => int((a / b).into()),
                Remainder => int((a % b).into()),
                _ => relate(operator, Some(a.cmp(&b))),
            },
            (_, &Value::Float(x), &Value::Float(y)) => match operator {
                Add => Ok(Value::Float(x + y)),
                Subtract => Ok(Value::Float(x - y)),
                Multiply => Ok(Value::Float(x * y)),
                Divide => Ok(Value::Float(x / y)),
                _ => relate(operator, x.partial_cmp(&y)),
            },
            (Equal | NotEqual, ..) => Ok((self.equal(left, right)? == (operator == Equal)).into()),
            (Join, Value::String(_), Value::String(_)) => self.join(&[left.clone(), right.clone()]),
            (_, Value::String(_), Value::String(_)) => relate(operator, Some(self.order(left, right)?)),
            _ => stuck("an operator with operands of the wrong type"),
        }
    }

    /// Joins what `print` would write for each part.
    pub(super) fn join(&mut self, parts: &[Value]) -> Outcome<Value> {
        let mut text = String::new();
        for part in parts {
            match part {
                Value::String(_) => self.append(&mut text, part.text())?,
                _ => self.show_into(&mut text, part)?,
            }
        }
        Ok(self.heap.string(text))
    }

    /// `{..base, label: value}`. A base that is no record adds nothing.
    pub(super) fn update_record<'l>(
        &mut self,
        base: &Value,
        changes: impl Iterator<Item = (&'l str, Value)>,
    ) -> Outcome<Value> {
        let old = base.labels().iter().zip(base.parts());
        let mut fields: BTreeMap<_, _> = old.map(|(label, value)| (label.text(), value.clone())).collect();
        for (label, value) in changes {
            fields.insert(label, value);
        }
        self.budget.spend(fields.len() as u64 / 8)?;
        let labels = match base.head() {
            Some(Head::Record(labels)) if labels.len() == fields.len() => labels.clone(),
            _ => self.shared_labels(&fields.keys().copied().collect::<Vec<_>>()),
        };
        Ok(self.heap.node(Head::Record(labels), fields.into_values()))
    }

    /// Records with the same labels share them, as a compact heap's would.
    fn shared_labels(&mut self, labels: &[&str]) -> Labels {
        let known = self.labels.entry(FxBuildHasher.hash_one(labels)).or_default();
        if !known.iter().map(Value::text).eq(labels.iter().copied()) {
            *known = labels.iter().map(|&label| self.heap.string(label)).collect();
        }
        let labels = known.clone();
        if self.labels.len() > SHARED_LABELS_LIMIT {
            self.labels.clear();
        }
        labels
    }
}
