//! What a regular pattern binds: lists of the subject's elements, no longer than the subject.

use super::{Binding, Describer};
use crate::{
    stack::grow,
    term::{ItemPattern, PatternId, PatternKind, Program, Repeat, VariableId, prelude},
    totality::flow::{Edge, Kind, ValueId},
};

/// The most elements by which a run is known to be shorter than the subject.
const MOST_DROPPED: usize = 8;

/// The fewest elements that a run can have.
fn shortest(program: &Program, run: PatternId) -> usize {
    grow(|| match &program[run].kind {
        PatternKind::Regular(items) => items.iter().map(|item| shortest_item(program, item)).sum(),
        PatternKind::Or(sides) => sides.iter().map(|&side| shortest(program, side)).min().unwrap_or(0),
        PatternKind::As(inner, _) | PatternKind::Is(inner, _) => shortest(program, *inner),
        _ => 0,
    })
}

fn shortest_round(program: &Program, item: &ItemPattern) -> usize {
    if item.spliced { shortest(program, item.pattern) } else { 1 }
}

fn shortest_item(program: &Program, item: &ItemPattern) -> usize {
    if matches!(item.repeat, Repeat::Once | Repeat::OneOrMore) { shortest_round(program, item) } else { 0 }
}

impl Describer<'_, '_> {
    pub(super) fn regular_pattern(&mut self, pattern: PatternId, subject: ValueId) {
        // No element is known to exist, so matching one shows nothing about the subject.
        let matched = self.point.matched;
        self.bind_run(pattern, subject, 0);
        self.point.matched = matched;
    }

    fn any_element(&mut self, subject: ValueId) -> ValueId {
        self.add(Kind::Element { whole: subject, edge: Some(Edge::Field(prelude::CONS, 0)), key: None })
    }

    /// A list as long as the subject, less some elements that it is sure to have.
    fn shortened(&mut self, subject: ValueId, dropped: usize) -> ValueId {
        (0..dropped.min(MOST_DROPPED)).fold(subject, |list, _| self.part(list, Edge::Field(prelude::CONS, 1)))
    }

    pub(super) fn take_bound(&mut self, variable: VariableId) -> Option<ValueId> {
        if let Some(Binding::Value(value)) = self.bindings.remove(&variable) { Some(value) } else { None }
    }

    /// Binds the variables of a run, which has at least `outside` of the subject's elements around it.
    fn bind_run(&mut self, pattern: PatternId, subject: ValueId, outside: usize) {
        let program = self.program;
        if let PatternKind::Bind(variable) | PatternKind::As(_, variable) = program[pattern].kind {
            let (element, length) = (self.any_element(subject), Some(self.shortened(subject, outside)));
            let run = self.add(Kind::Sequence { element, length });
            self.bind_all([variable], &[run]);
        }
        grow(|| match &program[pattern].kind {
            PatternKind::As(inner, _) | PatternKind::Is(inner, _) => self.bind_run(*inner, subject, outside),
            PatternKind::Or(sides) => {
                let variables = program.pattern_variables(pattern);
                let mut sources = vec![Vec::new(); variables.len()];
                for &side in sides {
                    self.bind_run(side, subject, outside);
                    sources.iter_mut().zip(&variables).for_each(|(all, &it)| all.extend(self.take_bound(it)));
                }
                let values: Vec<_> = sources.into_iter().map(|sources| self.either(sources)).collect();
                self.bind_all(variables, &values);
            }
            PatternKind::Regular(items) => {
                let all = outside + shortest(program, pattern);
                items.iter().for_each(|item| self.item(item, subject, all - shortest_item(program, item)));
            }
            _ => {}
        })
    }

    fn item(&mut self, item: &ItemPattern, subject: ValueId, outside: usize) {
        let (program, matched) = (self.program, self.point.matched);
        if item.spliced {
            self.bind_run(item.pattern, subject, outside);
        } else {
            let element = self.any_element(subject);
            self.pattern(item.pattern, element);
            self.point.matched = matched;
        }
        // There are no more rounds than elements, unless the first of a `+` can be empty.
        let spare = match item.repeat {
            Repeat::Once => return,
            Repeat::OneOrMore => (outside + shortest_round(program, item)).checked_sub(1),
            Repeat::ZeroOrMore | Repeat::Optional => Some(outside),
        };
        let length = spare.map(|spare| self.shortened(subject, spare));
        for variable in program.pattern_variables(item.pattern) {
            let element = self.take_bound(variable).unwrap_or_else(|| self.add(Kind::Unknown));
            let rounds = self.add(Kind::Sequence { element, length });
            self.bind_all([variable], &[rounds]);
        }
    }
}
