//! Values, and whether one is in a closed type, read straight off its nodes.

use super::super::*;
use crate::term::{ConstructorId, prelude};

#[derive(Clone, Debug)]
pub enum Value {
    Int(i64),
    Float,
    /// `None` is a string that no type names.
    Text(Option<Name>),
    Tuple(Vec<Value>),
    Cell(ConstructorId, Vec<Value>),
    Record(Vec<(Name, Value)>),
    /// What a function of one argument may do; no result is a refusal.
    Function(Vec<(Value, Option<Value>)>),
}

pub fn holds(types: &mut Types, ty: Type, value: &Value) -> bool {
    let all = |types: &mut Types, parts: &[Type], values: &[Value]| {
        parts.len() == values.len()
            && parts.iter().zip(values).all(|(&part, value)| holds(types, part, value))
    };
    match (types[ty].clone(), value) {
        (Node::Any, _) | (Node::Float, Value::Float) | (Node::String, Value::Text(_)) => true,
        (Node::Range(low, high), Value::Int(value)) => (low..=high).contains(value),
        (Node::Text(text), Value::Text(own)) => *own == Some(text),
        (Node::Tuple(parts), Value::Tuple(values)) => all(types, &parts, values),
        (Node::Cell(constructor, parts), Value::Cell(own, values)) => {
            constructor == *own && all(types, &parts, values)
        }
        (Node::Record { fields, rest }, Value::Record(own)) => {
            let fits = |field: &Field| match own.iter().find(|(label, _)| *label == field.label) {
                Some((_, value)) => holds(types, field.ty, value),
                None => field.optional,
            };
            let mut others = own.iter().filter(|(label, _)| fields.iter().all(|field| field.label != *label));
            fields.iter().all(fits) && others.all(|(_, value)| holds(types, rest, value))
        }
        (Node::Arrow(arrow), Value::Function(pairs)) => pairs.iter().all(|(argument, result)| {
            !holds(types, arrow.parameters[0], argument)
                || result.as_ref().is_some_and(|result| holds(types, arrow.result, result))
        }),
        (Node::Union(members), _) => members.iter().any(|&member| holds(types, member, value)),
        (Node::Intersection(members), _) => members.iter().all(|&member| holds(types, member, value)),
        (Node::Complement(inner), _) => !holds(types, inner, value),
        (Node::Named(..) | Node::Recursive(_) | Node::Apply(..), _) => {
            let unfolded = types.unfold(ty).unwrap();
            assert_ne!(unfolded, ty, "a closed type is never stuck");
            holds(types, unfolded, value)
        }
        (Node::Append(first, rest), _) => {
            splits(value).iter().any(|(front, back)| holds(types, first, front) && holds(types, rest, back))
        }
        (Node::Repeat(first, rest), _) => {
            holds(types, rest, value)
                || splits(value)
                    .iter()
                    .skip(1)
                    .any(|(front, back)| holds(types, first, front) && holds(types, ty, back))
        }
        _ => false,
    }
}

pub fn list(elements: Vec<Value>, rest: Value) -> Value {
    elements.into_iter().rfold(rest, |rest, element| Value::Cell(prelude::CONS, vec![element, rest]))
}

/// Each way to cut a list in two, shortest front first.
pub fn splits(mut rest: &Value) -> Vec<(Value, &Value)> {
    let mut front = Vec::new();
    let mut ways = Vec::new();
    loop {
        ways.push((list(front.clone(), Value::Cell(prelude::NIL, Vec::new())), rest));
        match rest {
            Value::Cell(constructor, fields) if *constructor == prelude::CONS => {
                front.push(fields[0].clone());
                rest = &fields[1];
            }
            _ => return ways,
        }
    }
}
