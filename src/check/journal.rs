//! What has been found out about the current item.
//!
//! Inference may check a closure several times before it has the right parameter types. Facts therefore wait
//! here, where an attempt can be withdrawn, and reach [`Typing`] only when the item is done.

use std::ops::Range;

use la_arena::{ArenaMap, Idx};
use rustc_hash::FxHashMap;

use super::checker::Checker;
use crate::{
    diagnostic::{Code, Diagnostic},
    source::Span,
    term::{ExprId, FunctionId, Origin, PatternId, TypeExprId, VariableId},
    types::{Instance, Type, Types},
    typing::{Branch, Check, Collections, Instantiation, Typing},
};

#[derive(Clone)]
pub(super) enum Fact {
    Withdrawn,
    Expr(ExprId, Type),
    Variable(VariableId, Type),
    Function(FunctionId, Type),
    Test(TypeExprId, Type),
    Collections(ExprId, Collections),
    Check(Box<Check>),
    Instance(ExprId, Instantiation),
    Dispatch(FunctionId, Vec<Branch>),
    ExpectedRecord(ExprId, Type),
    /// Whether the arm with this pattern can be taken.
    Arm(PatternId, bool),
    /// The values that a `case` leaves out.
    Uncovered(ExprId, Type),
    Error(Box<Diagnostic>),
}

/// A place in the journal.
pub(super) type Mark = usize;

#[derive(Default)]
pub(super) struct Journal {
    facts: Vec<Fact>,
    /// Where the errors are, in order.
    errors: Vec<Mark>,
}

impl Journal {
    pub fn push(&mut self, fact: Fact) {
        if matches!(fact, Fact::Error(_)) {
            self.errors.push(self.facts.len());
        }
        self.facts.push(fact);
    }

    pub fn mark(&self) -> Mark {
        self.facts.len()
    }

    pub fn since(&self, mark: Mark) -> &[Fact] {
        &self.facts[mark..]
    }

    pub fn failed_since(&self, mark: Mark) -> bool {
        self.errors.last().is_some_and(|&last| last >= mark)
    }

    /// Removes and returns all that was found since the mark.
    pub fn take_since(&mut self, mark: Mark) -> Vec<Fact> {
        self.errors.truncate(self.errors.partition_point(|&error| error < mark));
        self.facts.split_off(mark)
    }

    pub fn roll_back(&mut self, mark: Mark) {
        self.errors.truncate(self.errors.partition_point(|&error| error < mark));
        self.facts.truncate(mark);
    }

    /// Gives the errors found since the mark other advice.
    pub fn advise_since(&mut self, mark: Mark, help: &str) {
        for fact in &mut self.facts[mark..] {
            if let Fact::Error(error) = fact {
                error.help = Some(help.to_owned());
            }
        }
    }

    /// Withdraws some facts, and leaves every mark where it is.
    pub fn withdraw(&mut self, range: Range<Mark>) {
        self.errors.retain(|error| !range.contains(error));
        self.facts[range].fill(Fact::Withdrawn);
    }
}

impl Checker<'_> {
    pub fn record_instance(&mut self, expr: ExprId, arguments: Instance, gives: Type) {
        self.record(Fact::Instance(
            expr,
            Instantiation { check: self.functions.current_check(), arguments, gives },
        ));
    }

    pub fn enter_fact(&mut self, fact: Fact) {
        enter(&mut self.typing, &mut self.elaborator.types, fact);
    }

    /// Makes the journal's facts final.
    pub fn commit(&mut self) {
        let mut arms: FxHashMap<PatternId, bool> = FxHashMap::default();
        let mut errors = Vec::new();
        for fact in self.journal.take_since(0) {
            match fact {
                Fact::Arm(pattern, taken) => *arms.entry(pattern).or_default() |= taken,
                Fact::Error(error) => errors.push(*error),
                Fact::Uncovered(case, left) => drop(self.uncovered.insert(case, left)),
                fact => {
                    if matches!(fact, Fact::Expr(_, ty) | Fact::Variable(_, ty) if self.has_error(ty)) {
                        self.elaborator.diagnostics.note_error_type();
                    }
                    errors.extend(self.conflict(&fact).map(untestable_choice));
                    enter(&mut self.typing, &mut self.elaborator.types, fact);
                }
            }
        }
        let quiet = self.budget.is_exhausted()
            || self.elaborator.diagnostics.has_error_type()
            || self.program[self.elaborator.module].origin != Origin::User;
        if errors.is_empty() && !quiet {
            errors.extend(arms.into_iter().filter(|&(_, taken)| !taken).map(|(pattern, _)| {
                Diagnostic::new(Code::Unreachable, self.program[pattern].span, "this arm can never match")
                    .note("no value of the matched type both gets past the arms above and fits this pattern")
            }));
        }
        // After a limit the attempt under way was cut short, so its errors prove nothing.
        if !self.budget.is_exhausted() {
            self.elaborator.diagnostics.extend(errors);
        }
    }

    /// The place of a run-time test that differs between two checks of one body.
    fn conflict(&self, fact: &Fact) -> Option<Span> {
        match fact {
            Fact::Dispatch(function, branches) => {
                let earlier = self.typing.dispatch.get(function)?.iter().map(|branch| &branch.parameters);
                let differs = earlier.ne(branches.iter().map(|branch| &branch.parameters));
                differs.then(|| self.program[*function].span)
            }
            _ => None,
        }
    }

    /// Runs `ask` while the typing holds these facts too.
    pub fn lending<T>(&mut self, facts: Vec<Fact>, ask: impl FnOnce(&mut Self) -> T) -> T {
        for fact in facts.iter().filter(|fact| !matches!(fact, Fact::Check(_))) {
            enter(&mut self.typing, &mut self.elaborator.types, fact.clone());
        }
        let answer = ask(self);
        for fact in facts {
            match fact {
                Fact::Expr(expr, _) => drop(self.typing.exprs.remove(expr)),
                Fact::Variable(variable, _) => drop(self.typing.variables.remove(variable)),
                Fact::Function(function, _) => drop(self.typing.functions.remove(function)),
                Fact::Instance(expr, _) => drop(self.typing.instances.remove(&expr)),
                Fact::Collections(expr, _) => drop(self.typing.collections.remove(&expr)),
                // These are the same at every check, and terms are reduced with their help.
                Fact::Test(..) | Fact::Dispatch(..) => {}
                Fact::ExpectedRecord(expr, _) => drop(self.typing.expected_records.remove(&expr)),
                Fact::Withdrawn | Fact::Check(_) | Fact::Arm(..) | Fact::Uncovered(..) | Fact::Error(_) => {}
            }
        }
        answer
    }
}

pub(super) fn untestable_choice(span: Span) -> Diagnostic {
    Diagnostic::new(Code::Untestable, span, "a tested type cannot mention a type parameter")
        .note("types are erased, so the test could not tell which of its choices is meant")
}

fn enter(typing: &mut Typing, types: &mut Types, fact: Fact) {
    match fact {
        Fact::Expr(expr, ty) => add(&mut typing.exprs, types, expr, ty),
        Fact::Variable(variable, ty) => add(&mut typing.variables, types, variable, ty),
        Fact::Function(function, ty) => add(&mut typing.functions, types, function, ty),
        Fact::Test(written, ty) => drop(typing.tests.insert(written, ty)),
        Fact::Dispatch(function, branches) => drop(typing.dispatch.insert(function, branches)),
        Fact::Collections(expr, kinds) => typing.collections.entry(expr).or_default().add(kinds),
        Fact::ExpectedRecord(expr, ty) => drop(typing.expected_records.insert(expr, ty)),
        Fact::Check(check) => typing.checks.push(*check),
        Fact::Instance(expr, instance) => {
            let instances = typing.instances.entry(expr).or_default();
            if !instances.contains(&instance) {
                instances.push(instance);
            }
        }
        Fact::Withdrawn | Fact::Arm(..) | Fact::Uncovered(..) | Fact::Error(_) => {}
    }
}

fn add<T>(table: &mut ArenaMap<Idx<T>, Type>, types: &mut Types, key: Idx<T>, ty: Type) {
    let all = table.get(key).map_or(ty, |&earlier| types.union(earlier, ty));
    table.insert(key, all);
}
