//! What patterns bind, and what choosing an arm shows.

use super::{Describer, control::Fork};
use crate::{
    stack::grow,
    term::{ExprId, Owner, PatternId, PatternKind, Program, prelude},
    totality::flow::{Edge, Kind, Match, ValueId},
};

/// How many of the guarded arms before an arm are searched for a guard that must have failed.
const GUARDED_ARMS_LIMIT: usize = 32;

impl Describer<'_, '_> {
    pub(super) fn case<B>(
        &mut self,
        scrutinee: ValueId,
        mut fork: Fork,
        arms: impl Iterator<Item = (PatternId, Option<ExprId>, B)>,
        describe: impl Fn(&mut Self, B) -> ValueId,
    ) -> ValueId {
        let (variables, mut starts) = fork.start();
        let mut guarded = Vec::new();
        for (pattern, guard, body) in arms {
            let mut known = Vec::new();
            self.truths(pattern, scrutinee, &mut known);
            let tested = known.len();
            let earlier = guarded.iter().rev().take(GUARDED_ARMS_LIMIT);
            let tried = earlier.filter(|&&(earlier, _)| covers(self.program, earlier, pattern));
            known.extend(tried.map(|&(_, guard)| (guard, false)));
            let mut condition = None;
            self.branch(&mut fork, |this| {
                this.bind_all(variables.iter().copied(), &starts);
                known.iter().for_each(|&(condition, truth)| this.assume(condition, truth));
                this.pattern(pattern, scrutinee);
                condition = guard.map(|guard| this.expr(guard));
                if let Some(condition) = condition {
                    this.may_resume_here(&variables, &mut starts);
                    this.assume(condition, true);
                }
                describe(this, body)
            });
            match (condition, &self.program[pattern].kind) {
                (Some(guard), PatternKind::Wildcard | PatternKind::Bind(_)) => self.assume(guard, false),
                (Some(guard), _) => guarded.push((pattern, guard)),
                (None, _) if tested == 1 && self.refutable_parts(pattern) == 1 => {
                    self.assume(known[0].0, !known[0].1)
                }
                (None, _) => {}
            }
        }
        self.join(fork)
    }

    /// The Bools that a pattern tests, alone or in a tuple.
    fn truths(&mut self, pattern: PatternId, value: ValueId, known: &mut Vec<(ValueId, bool)>) {
        match &self.program[pattern].kind {
            PatternKind::Construct(constructor, _)
                if [prelude::TRUE, prelude::FALSE].contains(constructor) =>
            {
                known.push((value, *constructor == prelude::TRUE));
            }
            PatternKind::Tuple(components) if matches!(self.prover.flow[value].kind, Kind::Build(..)) => {
                for (&component, index) in components.iter().zip(0..) {
                    let part = self.part(value, Edge::Component { arity: components.len() as u32, index });
                    if let Kind::Operation(..) | Kind::Call(_) | Kind::Narrowed(..) =
                        self.prover.flow[part].kind
                    {
                        self.truths(component, part, known);
                    }
                }
            }
            _ => {}
        }
    }

    /// How many of a pattern's tests can fail, if a tuple on top of it cannot.
    fn refutable_parts(&self, pattern: PatternId) -> usize {
        let refutable = |part: &&PatternId| {
            !matches!(self.program[**part].kind, PatternKind::Wildcard | PatternKind::Bind(_))
        };
        match &self.program[pattern].kind {
            PatternKind::Tuple(components) => components.iter().filter(refutable).count(),
            _ => 1,
        }
    }

    pub(super) fn pattern(&mut self, pattern: PatternId, value: ValueId) {
        let program = self.program;
        grow(|| match &program[pattern].kind {
            PatternKind::Wildcard | PatternKind::Int(_) | PatternKind::String(_) | PatternKind::Error(_) => {}
            PatternKind::Bind(variable) => self.bind_all([*variable], &[value]),
            PatternKind::As(inner, variable) => {
                self.bind_all([*variable], &[value]);
                self.pattern(*inner, value);
            }
            PatternKind::Is(inner, _) => self.pattern(*inner, value),
            PatternKind::Regular(_) => self.regular_pattern(pattern, value),
            PatternKind::Construct(constructor, fields) => {
                let edges = (0..).map(|index| Edge::Field(*constructor, index));
                let Owner::Codata(codatatype) = program[*constructor].owner else {
                    return self.parts(value, edges.zip(fields.iter().copied()));
                };
                self.add(Kind::Forced(value));
                let recursive =
                    self.prover.recursive_fields(codatatype, *constructor).chain(std::iter::repeat(false));
                for ((edge, &field), recursive) in edges.zip(fields).zip(recursive) {
                    let part = self.add(Kind::CodataField(value, edge, recursive));
                    self.pattern(field, part);
                }
            }
            PatternKind::Tuple(components) => {
                let edges = (0..).map(|index| Edge::Component { arity: components.len() as u32, index });
                self.parts(value, edges.zip(components.iter().copied()));
            }
            PatternKind::Record(fields) => {
                self.parts(value, fields.iter().map(|&(label, p)| (Edge::Label(label), p)))
            }
            PatternKind::Or(alternatives) => {
                let (outer, variables) = (self.point.matched, program.pattern_variables(pattern));
                let mut sources = vec![Vec::new(); variables.len()];
                let mut shown = Vec::new();
                for &alternative in alternatives {
                    self.pattern(alternative, value);
                    shown.push(std::mem::replace(&mut self.point.matched, outer));
                    for (variable, sources) in variables.iter().zip(&mut sources) {
                        sources.extend(self.take_bound(*variable));
                    }
                }
                self.point.matched = Some(self.prover.flow.matches.alloc(Match::Either(shown)));
                let values: Vec<_> = sources.into_iter().map(|sources| self.either(sources)).collect();
                self.bind_all(variables, &values);
            }
        });
    }

    fn parts(&mut self, whole: ValueId, patterns: impl Iterator<Item = (Edge, PatternId)>) {
        for (edge, pattern) in patterns {
            let part = self.matched_part(whole, edge);
            self.pattern(pattern, part);
        }
    }

    /// A part that is known to exist from here on.
    pub(super) fn matched_part(&mut self, whole: ValueId, edge: Edge) -> ValueId {
        let part = self.part(whole, edge);
        if self.prover.flow[part].root.is_some() {
            self.point.matched = Some(self.prover.flow.matches.alloc(Match::Part(part, self.point.matched)));
        }
        part
    }
}

/// Whether `wider` surely matches whatever `narrower` does.
fn covers(program: &Program, wider: PatternId, narrower: PatternId) -> bool {
    let all = |wider: &[PatternId], narrower: &[PatternId]| {
        wider.len() == narrower.len()
            && wider.iter().zip(narrower).all(|(&a, &b)| grow(|| covers(program, a, b)))
    };
    match (&program[wider].kind, &program[narrower].kind) {
        (PatternKind::Wildcard | PatternKind::Bind(_), _) => true,
        (PatternKind::As(inner, _), _) => all(&[*inner], &[narrower]),
        (_, PatternKind::As(inner, _) | PatternKind::Is(inner, _)) => all(&[wider], &[*inner]),
        (PatternKind::Construct(a, left), PatternKind::Construct(b, right)) => a == b && all(left, right),
        (PatternKind::Tuple(left), PatternKind::Tuple(right)) => all(left, right),
        _ => false,
    }
}
