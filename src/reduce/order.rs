//! `==` and `compare`: one walk over two values, from left to right.

use std::cmp::Ordering;

use ctsc_runtime::{Collection, Packed};

use super::{Outcome, Reducer, Value, limits::error, value::Head};
use crate::{
    diagnostic::Code,
    term::{Owner, TypeDeclarationId, prelude},
};

/// The sorts of values, in their order. The last two have none.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
pub enum Sort {
    Int,
    Float,
    String,
    Tuple,
    List,
    Cell,
    Record,
    Array,
    Set,
    Dict,
    /// Any but an array.
    Collection(Collection),
    Packed(Packed),
    Opaque,
    Function,
    Codata(TypeDeclarationId),
}

enum Task<'v> {
    Values(&'v Value, &'v Value),
    /// Compared element by element, and then by length.
    Sequences(&'v [Value], &'v [Value]),
    Settled(Ordering),
}

/// The key and value of each entry of a dictionary, whose nodes are `Bin(left, key, value, right, size)`.
pub fn entries(mut tree: &Value) -> Vec<&[Value]> {
    let (mut entries, mut above) = (Vec::new(), Vec::new());
    loop {
        while let [left, ..] = tree.parts() {
            above.push(tree.parts());
            tree = left;
        }
        let Some(node) = above.pop() else { return entries };
        entries.push(&node[1..3]);
        tree = &node[3];
    }
}

impl Reducer<'_> {
    pub(super) fn sort(&self, value: &Value) -> Sort {
        let constructor = match value {
            Value::Int(_) => return Sort::Int,
            Value::Float(_) => return Sort::Float,
            Value::String(_) => return Sort::String,
            Value::Unit => return Sort::Tuple,
            Value::Function(_) | Value::Constructor(_) => return Sort::Function,
            Value::Atom(constructor) => *constructor,
            Value::Node(node) => match node.head {
                Head::Cell(constructor) => constructor,
                Head::Tuple => return Sort::Tuple,
                Head::Record(_) => return Sort::Record,
                Head::Collection(Collection::Array) => return Sort::Array,
                Head::Collection(kind) => return Sort::Collection(kind),
                Head::Packed(sort, _) => return Sort::Packed(sort),
                Head::Closure(..) | Head::Labelled(_) | Head::Call => return Sort::Function,
                Head::Suspension(codatatype, _) => return Sort::Codata(codatatype),
            },
        };
        match self.program[constructor].owner {
            _ if [prelude::NIL, prelude::CONS].contains(&constructor) => Sort::List,
            Owner::Codata(codatatype) => Sort::Codata(codatatype),
            Owner::Opaque(_) => Sort::Opaque,
            Owner::Sealed(module) if &self.program.names[self.program[module].name] == "dict" => Sort::Dict,
            Owner::Sealed(module) if &self.program.names[self.program[module].name] == "set" => Sort::Set,
            _ => Sort::Cell,
        }
    }

    /// The opaque type of a value, after its name.
    pub(super) fn opaque_type(&self, value: &Value) -> Option<(&str, TypeDeclarationId)> {
        let Owner::Opaque(owner) = self.program[value.constructor()?].owner else { return None };
        Some((&self.program.names[self.program[owner].name], owner))
    }

    pub(super) fn equal(&mut self, left: &Value, right: &Value) -> Outcome<bool> {
        Ok(self.walk(left, right, false)?.is_eq())
    }

    pub(super) fn order(&mut self, left: &Value, right: &Value) -> Outcome<Ordering> {
        self.walk(left, right, true)
    }

    /// Unless `ordered`, any result but `Equal` only means that the values differ.
    fn walk(&mut self, left: &Value, right: &Value, ordered: bool) -> Outcome<Ordering> {
        let mut tasks = vec![Task::Values(left, right)];
        while let Some(task) = tasks.pop() {
            let order = match task {
                Task::Settled(order) => order,
                Task::Sequences([left], [right]) | Task::Values(left, right) => {
                    self.compare_tops(left, right, ordered, &mut tasks)?
                }
                Task::Sequences([left, lefts @ ..], [right, rights @ ..]) => {
                    tasks.extend([Task::Sequences(lefts, rights), Task::Values(left, right)]);
                    Ordering::Equal
                }
                Task::Sequences(lefts, rights) => lefts.len().cmp(&rights.len()),
            };
            if order.is_ne() {
                return Ok(order);
            }
        }
        Ok(Ordering::Equal)
    }

    /// Compares what two values show on top, and leaves their parts in `tasks`.
    fn compare_tops<'v>(
        &mut self,
        left: &'v Value,
        right: &'v Value,
        ordered: bool,
        tasks: &mut Vec<Task<'v>>,
    ) -> Outcome<Ordering> {
        self.budget.spend(1 + left.text().len().min(right.text().len()) as u64 / 64)?;
        let (sort, other) = (self.sort(left), self.sort(right));
        if if ordered { sort.max(other) } else { sort.min(other) } >= Sort::Function {
            return error(Code::Incomparable, "functions and codata cannot be compared");
        }
        if sort != other {
            return Ok(sort.cmp(&other));
        }
        let order = match (left, right) {
            (Value::Int(a), Value::Int(b)) => a.cmp(b),
            (Value::Float(x), Value::Float(y)) if ordered => {
                x.partial_cmp(y).unwrap_or(x.is_nan().cmp(&y.is_nan()))
            }
            (Value::Float(x), Value::Float(y)) => x.partial_cmp(y).unwrap_or(Ordering::Less),
            (Value::String(_), _) => left.text().cmp(right.text()),
            _ if let Sort::Packed(sort) = sort => {
                self.budget.spend(left.packed().len().min(right.packed().len()) as u64 / 64)?;
                sort.order(left.packed(), right.packed())
            }
            _ if matches!(sort, Sort::Dict | Sort::Collection(Collection::Heap | Collection::Table)) => {
                let mut in_order = |value: &'v Value| match sort {
                    Sort::Collection(kind) => {
                        self.sorted_entries(value.parts(), 1 + usize::from(kind == Collection::Table))
                    }
                    _ => Ok(entries(value)),
                };
                let (lefts, rights) = (in_order(left)?, in_order(right)?);
                self.budget.spend((lefts.len() + rights.len()) as u64)?;
                tasks.push(Task::Settled(lefts.len().cmp(&rights.len())));
                tasks
                    .extend(lefts.iter().zip(rights).rev().map(|(left, right)| Task::Sequences(left, right)));
                return Ok(Ordering::Equal);
            }
            _ if sort == Sort::Tuple && !ordered => left.parts().len().cmp(&right.parts().len()),
            _ if matches!(sort, Sort::Cell | Sort::Opaque) => {
                let name =
                    |value: &Value| value.constructor().map(|c| &self.program.names[self.program[c].name]);
                let key = |value: &Value| {
                    (self.opaque_type(value), name(value), value.parts().len(), value.constructor())
                };
                key(left).cmp(&key(right))
            }
            _ => {
                let pairs = left.labels().iter().zip(right.labels());
                self.budget.spend(pairs.map(|(label, _)| 1 + label.text().len() as u64 / 64).sum())?;
                left.labels().iter().map(Value::text).cmp(right.labels().iter().map(Value::text))
            }
        };
        tasks.push(Task::Sequences(left.parts(), right.parts()));
        Ok(order)
    }
}
