//! The type that each variable has at the place being read.

use std::{cell::Cell, rc::Rc};

use rustc_hash::FxHashMap;

use crate::{
    check::{flow::Subject, reconstruct::Search},
    source::{Name, Span},
    term::{FunctionId, VariableId},
    types::{Answer, Node, Type},
};

/// The values of `base` that have passed `test`. They get an unknown of their own only if they are used.
#[derive(Clone, Copy)]
pub struct Value {
    pub base: Type,
    pub test: Type,
}

impl From<Type> for Value {
    fn from(base: Type) -> Self {
        Value { base, test: Type::ANY }
    }
}

/// Local functions that each use has a type of its own for, by reading their bodies again.
pub struct Template {
    pub group: Vec<(VariableId, FunctionId)>,
    /// What the variables that they use held when they were made.
    pub captured: Vec<(Subject, Value)>,
    /// Whether a use has taken the types from the definition.
    pub is_used: Cell<bool>,
}

#[derive(Default)]
pub struct Values {
    current: FxHashMap<Subject, Value>,
    trail: Vec<(Subject, Option<Value>)>,
    /// The annotation of each `var` that has one.
    pub bounds: FxHashMap<VariableId, Type>,
    pub templates: FxHashMap<VariableId, Rc<Template>>,
    /// So that all reads of one field, and all uses past one test, share an unknown.
    pub fields: FxHashMap<(Type, Name), Type>,
    passed: FxHashMap<(Type, Type), Type>,
}

/// The values that some variables have at the end of a branch.
pub type Changes = FxHashMap<Subject, Value>;

impl Values {
    pub fn set(&mut self, subject: impl Into<Subject>, value: impl Into<Value>) {
        let subject = subject.into();
        self.trail.push((subject, self.current.insert(subject, value.into())));
    }

    pub fn mark(&self) -> usize {
        self.trail.len()
    }

    /// Goes back to a mark, and gives what had changed.
    pub fn rewind(&mut self, mark: usize) -> Changes {
        let mut changes = Changes::default();
        for (subject, earlier) in self.trail.drain(mark..).rev() {
            let latest = match earlier {
                Some(value) => self.current.insert(subject, value),
                None => self.current.remove(&subject),
            };
            if let Some(latest) = latest {
                changes.entry(subject).or_insert(latest);
            }
        }
        changes
    }
}

impl Search<'_, '_> {
    /// A variable from outside has the type that the checker knows.
    pub(super) fn value(&mut self, subject: Subject) -> Value {
        match self.values.current.get(&subject) {
            Some(&value) => value,
            None => self.checker.variable_type(subject).into(),
        }
    }

    pub(super) fn read(&mut self, subject: Subject, span: Span) -> Answer<Type> {
        if let Subject::Local(variable) = subject
            && let Some(instance) = self.read_template(variable)?
        {
            return Ok(instance);
        }
        let value = self.value(subject);
        self.type_of(value, span)
    }

    pub(super) fn narrow(&mut self, subject: Subject, test: Type) {
        let value = self.value(subject);
        let test = self.types().intersection(value.test, test);
        let test = self.checker.tidy(test).unwrap_or(test);
        self.values.set(subject, Value { test, ..value });
    }

    pub(super) fn type_of(&mut self, Value { base, test }: Value, span: Span) -> Answer<Type> {
        if test == Type::ANY || self.checker.has_error(test) {
            return Ok(base);
        }
        if self.is_known(base) {
            return self.checker.meet(base, test);
        }
        if matches!(self.checker.node(test), Node::Range(low, high) if low == high) {
            return Ok(test);
        }
        if let Some(&passed) = self.values.passed.get(&(base, test)) {
            return Ok(passed);
        }
        let (passed, simple) = (self.fresh(), self.checker.tidy(test)?);
        self.values.passed.insert((base, test), passed);
        let spared = self.types().complement(simple);
        let either = self.types().union(spared, passed);
        self.include(base, either, span)?;
        let outline = self.types().outline(simple);
        if outline.is_settled_by_heads() && !outline.other_shapes {
            self.include(passed, simple, span)?;
        }
        Ok(passed)
    }
}
