//! Matching one pattern against one value, from left to right.

use super::{Outcome, Reducer, Value, limits::stuck, value::Head};
use crate::term::{Owner, PatternId, PatternKind};

pub enum Match {
    Yes,
    No,
    /// The answer depends on this suspension, whose body has not run.
    Needs(Value),
}

/// The value itself, unless it is a suspension: then its cell, if it has one yet.
pub fn cell_of(value: &Value) -> Option<Value> {
    match value.head() {
        Some(Head::Suspension(_, state)) => {
            state.borrow().clone().filter(|held| held.constructor().is_some())
        }
        _ => Some(value.clone()),
    }
}

impl Reducer<'_> {
    /// Binds the pattern's variables if it matches.
    pub(super) fn matches(&mut self, pattern: PatternId, value: &Value) -> Outcome<Match> {
        let bound = self.stack.variables.len();
        let outcome = self.match_shape(pattern, value)?;
        if !matches!(outcome, Match::Yes) {
            self.stack.variables.truncate(bound);
        }
        Ok(outcome)
    }

    fn match_shape(&mut self, pattern: PatternId, value: &Value) -> Outcome<Match> {
        let program = self.program;
        let holds = |truth| Ok(if truth { Match::Yes } else { Match::No });
        match &program[pattern].kind {
            PatternKind::Wildcard => holds(true),
            PatternKind::Bind(variable) => {
                self.stack.variables.push((*variable, value.clone()));
                holds(true)
            }
            PatternKind::Int(n) => holds(matches!(value, Value::Int(m) if m == n)),
            PatternKind::String(text) => {
                holds(matches!(value, Value::String(_)) && value.text() == &program.names[*text])
            }
            PatternKind::Construct(constructor, fields) => match value.head() {
                Some(Head::Suspension(codatatype, _))
                    if program[*constructor].owner == Owner::Codata(*codatatype) =>
                {
                    match cell_of(value) {
                        Some(cell) => self.match_shape(pattern, &cell),
                        None => Ok(Match::Needs(value.clone())),
                    }
                }
                _ if value.constructor() == Some(*constructor) => {
                    self.match_all(fields.iter().zip(value.parts()))
                }
                _ => holds(false),
            },
            PatternKind::Tuple(components) => match value.head() {
                Some(Head::Tuple) if value.parts().len() == components.len() => {
                    self.match_all(components.iter().zip(value.parts()))
                }
                _ => holds(components.is_empty() && value.is_unit()),
            },
            PatternKind::Record(fields) => {
                let parts =
                    fields.iter().map(|(label, field)| Some((field, value.field(&program.names[*label])?)));
                match (value.head(), parts.collect::<Option<Vec<_>>>()) {
                    (Some(Head::Record(_)), Some(parts)) => self.match_all(parts),
                    _ => holds(false),
                }
            }
            PatternKind::Regular(_) => crate::stack::grow(|| self.match_regular(pattern, value)),
            PatternKind::Or(alternatives) => {
                for &alternative in alternatives {
                    match crate::stack::grow(|| self.matches(alternative, value))? {
                        Match::No => {}
                        other => return Ok(other),
                    }
                }
                holds(false)
            }
            PatternKind::As(inner, variable) => {
                self.stack.variables.push((*variable, value.clone()));
                self.match_all([(inner, value)])
            }
            PatternKind::Is(inner, ty) => match self.match_all([(inner, value)])? {
                Match::Yes => holds(self.passes(value, None, *ty)?),
                other => Ok(other),
            },
            PatternKind::Error(_) => stuck("a pattern with an error"),
        }
    }

    fn match_all<'v>(
        &mut self,
        pairs: impl IntoIterator<Item = (&'v PatternId, &'v Value)>,
    ) -> Outcome<Match> {
        crate::stack::grow(|| {
            for (&pattern, value) in pairs {
                match self.match_shape(pattern, value)? {
                    Match::Yes => {}
                    other => return Ok(other),
                }
            }
            Ok(Match::Yes)
        })
    }
}
