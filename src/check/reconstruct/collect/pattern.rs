//! What `case` and `let` demand of their subject, and what they bind.
//!
//! Arms that only tell constructors and literals apart are read together, as [`columns`](super::columns). Any
//! others are read one by one, each for the values that get to it.

use super::{columns::Columns, control::Branch, values::Value};
use crate::{
    check::{
        coverage::Coverage,
        flow::Subject,
        reconstruct::{Search, solve::graph::Holder},
    },
    source::Span,
    term::{Arm, ExprId, ExprKind, PatternId, PatternKind, Repeat, TypeExprId, VariableId},
    types::{Answer, Node, Type},
};

/// A pattern, and whether a guard follows it.
pub type Row = (PatternId, bool);

/// How the arms of one `case` are read.
enum Reading {
    /// The subject's type is known, so the checker takes it apart.
    Known(Option<Box<Coverage>>),
    Together(Columns),
    /// For the subject, or each component of a tuple that is written out: what earlier arms have left.
    Apart(Vec<Value>),
}

impl Search<'_, '_> {
    pub(super) fn case(&mut self, expr: ExprId, scrutinee: ExprId, arms: &[Arm]) -> Answer<Type> {
        let (program, subject) = (self.checker.program, self.expr(scrutinee)?);
        let rows: Vec<Row> = arms.iter().map(|arm| (arm.pattern, arm.guard.is_some())).collect();
        let mut reading = self.reading(subject, &rows, true, self.checker.span(scrutinee))?;
        let mut branches: Vec<Branch> = Vec::new();
        for (index, arm) in arms.iter().enumerate() {
            let mark = self.values.mark();
            if self.enter(&mut reading, Some(scrutinee), &rows, index)? {
                // `case s.kind { "circle" => … }` tells records apart as a test does.
                if let (ExprKind::Field(..), PatternKind::String(_)) =
                    (&program[scrutinee].kind, &program[arm.pattern].kind)
                {
                    let tag = self.checker.examine(arm.pattern).possibly;
                    let [holds, _] = self.outcomes(scrutinee, tag, Type::ANY);
                    self.assume(&holds);
                }
                if let Some(guard) = arm.guard {
                    let [holds, _] = self.condition(guard)?;
                    self.assume(&holds);
                }
                let found = self.expr(arm.body)?;
                branches.push((found, self.values.rewind(mark)));
            }
        }
        self.meet_paths(expr, branches)
    }

    pub(super) fn binding(
        &mut self,
        pattern: PatternId,
        annotation: Option<TypeExprId>,
        value: ExprId,
        otherwise: Option<ExprId>,
    ) -> Answer<()> {
        let program = self.checker.program;
        if let (&PatternKind::Bind(variable), None, &ExprKind::Closure(function)) =
            (&program[pattern].kind, annotation, &program[value].kind)
            && !program[variable].mutable
        {
            return self.define_functions(&[(variable, function)]);
        }
        let written = annotation.map(|written| self.annotation(written)).transpose()?;
        let found = self.demand(value, written.unwrap_or(Type::ANY))?;
        let (subject, rows) = (written.unwrap_or(found), [(pattern, false)]);
        if let Some(otherwise) = otherwise {
            let mark = self.values.mark();
            self.expr(otherwise)?;
            self.values.rewind(mark);
            let mut reading = self.reading(subject, &rows, false, program[pattern].span)?;
            return self.enter(&mut reading, None, &rows, 0).map(drop);
        }
        if let (&PatternKind::Bind(variable), Some(bound)) = (&program[pattern].kind, written) {
            self.values.bounds.insert(variable, bound);
        }
        self.bind_all(pattern, subject)
    }

    /// Binds a pattern that must match.
    pub(super) fn bind_all(&mut self, pattern: PatternId, subject: Type) -> Answer<()> {
        match self.checker.program[pattern].kind {
            PatternKind::Wildcard => {}
            PatternKind::Bind(variable) => self.bind_variable(variable, subject.into()),
            _ => {
                let rows = [(pattern, false)];
                let mut reading = self.reading(subject, &rows, true, self.checker.program[pattern].span)?;
                self.enter(&mut reading, None, &rows, 0)?;
            }
        }
        Ok(())
    }

    /// Demands, if it `must_match`, a subject that one of the patterns matches.
    fn reading(&mut self, subject: Type, rows: &[Row], must_match: bool, span: Span) -> Answer<Reading> {
        let patterns: Vec<PatternId> = rows.iter().map(|row| row.0).collect();
        if self.is_known(subject) {
            return Ok(Reading::Known(self.checker.coverage(subject, &patterns)?.map(Box::new)));
        }
        if !self.mode.reads_arms_apart
            && let Some(columns) = self.columns(subject, rows, must_match, span)?
        {
            return Ok(Reading::Together(columns));
        }
        let parts = match self.checker.node(subject) {
            Node::Tuple(parts) if patterns.iter().all(|&it| self.components(it, parts.len()).is_some()) => {
                parts
            }
            _ => [subject].into(),
        };
        let mut accepted = vec![Vec::new(); parts.len()];
        for &pattern in &patterns {
            for (column, part) in
                accepted.iter_mut().zip(self.components(pattern, parts.len()).unwrap_or_default())
            {
                column.push(part.map_or(Type::ANY, |part| self.checker.examine(part).possibly));
            }
        }
        for (&part, column) in parts.iter().zip(accepted).filter(|_| must_match) {
            let wanted = self.types().union_all(column);
            self.include(part, wanted, span)?;
        }
        Ok(Reading::Apart(parts.iter().map(|&part| part.into()).collect()))
    }

    /// The pattern for each component of a tuple; `None` stands for `_`.
    fn components(&self, pattern: PatternId, arity: usize) -> Option<Vec<Option<PatternId>>> {
        match &self.checker.program[pattern].kind {
            _ if arity == 1 => Some(vec![Some(pattern)]),
            PatternKind::Tuple(parts) if parts.len() == arity => {
                Some(parts.iter().copied().map(Some).collect())
            }
            PatternKind::Wildcard => Some(vec![None; arity]),
            _ => None,
        }
    }

    /// The variables among the subject's expression, one for each component.
    pub(super) fn subject_variables(
        &self,
        scrutinee: Option<ExprId>,
        arity: usize,
    ) -> Vec<Option<VariableId>> {
        let program = self.checker.program;
        let variable =
            |expr: &ExprId| if let ExprKind::Variable(it) = program[*expr].kind { Some(it) } else { None };
        match scrutinee.map(|expr| &program[expr].kind) {
            Some(ExprKind::Tuple(parts)) if parts.len() == arity => parts.iter().map(variable).collect(),
            _ if arity == 1 => vec![scrutinee.as_ref().and_then(variable)],
            _ => vec![None; arity],
        }
    }

    /// Binds the variables of one arm and narrows the subject's; `false` if no value gets there.
    fn enter(
        &mut self,
        reading: &mut Reading,
        scrutinee: Option<ExprId>,
        rows: &[Row],
        index: usize,
    ) -> Answer<bool> {
        match reading {
            Reading::Together(columns) => self.enter_columns(columns, scrutinee, rows, index).map(|()| true),
            Reading::Known(coverage) => self.enter_known(coverage.as_deref_mut(), scrutinee, rows[index]),
            Reading::Apart(left) => self.enter_apart(left, scrutinee, rows[index]).map(|()| true),
        }
    }

    fn enter_known(
        &mut self,
        coverage: Option<&mut Coverage>,
        scrutinee: Option<ExprId>,
        (pattern, is_guarded): Row,
    ) -> Answer<bool> {
        let (program, mut reaching) = (self.checker.program, Some(Type::ERROR));
        if let Some(coverage) = coverage {
            reaching = self.checker.reaching(coverage, pattern)?;
            if !is_guarded {
                self.checker.cover(coverage, pattern)?;
            }
        }
        self.checker.bind_pattern(pattern, reaching.unwrap_or(Type::NEVER))?;
        for variable in program.pattern_variables(pattern) {
            self.values.set(variable, self.checker.variable_type(variable));
        }
        let Some(reaching) = reaching else { return Ok(false) };
        let arity = match scrutinee.map(|expr| &program[expr].kind) {
            Some(ExprKind::Tuple(parts)) => parts.len(),
            _ => 1,
        };
        let parts = self.types().tuple_fields(reaching, arity)?;
        for (variable, part) in self.subject_variables(scrutinee, arity).into_iter().zip(parts) {
            variable.inspect(|&variable| self.narrow(Subject::Local(variable), part));
        }
        Ok(true)
    }

    fn enter_apart(
        &mut self,
        left: &mut [Value],
        scrutinee: Option<ExprId>,
        (pattern, is_guarded): Row,
    ) -> Answer<()> {
        let parts = self.components(pattern, left.len()).unwrap_or_default();
        let variables = self.subject_variables(scrutinee, left.len());
        let mut refutable = Vec::new();
        for (column, (&part, variable)) in parts.iter().zip(variables).enumerate() {
            let mut value = left[column];
            if let Some(part) = part {
                let accepted = self.checker.examine(part);
                value.test = self.types().intersection(value.test, accepted.possibly);
                refutable.extend((accepted.surely != Type::ANY).then_some((column, accepted.surely)));
                self.bind_apart(part, value)?;
            }
            variable.inspect(|&variable| self.values.set(variable, value));
        }
        if let (&[(column, taken)], false) = (&refutable[..], is_guarded) {
            left[column].test = self.types().difference(left[column].test, taken);
        }
        Ok(())
    }

    pub(super) fn bind_variable(&mut self, variable: VariableId, value: Value) {
        if value.test == Type::ANY {
            self.name_holder(value.base, Holder::Variable(variable));
        }
        self.values.set(variable, value);
    }

    /// Binds each variable to the union of what it is in the alternatives.
    pub(super) fn bind_alternatives(
        &mut self,
        whole: PatternId,
        alternatives: &[PatternId],
        mut bind: impl FnMut(&mut Self, PatternId) -> Answer<()>,
    ) -> Answer<()> {
        let (program, span) = (self.checker.program, self.checker.program[whole].span);
        let variables = program.pattern_variables(whole);
        let mut types = vec![Vec::new(); variables.len()];
        for &alternative in alternatives.iter().filter(|_| !variables.is_empty()) {
            variables.iter().for_each(|&variable| self.values.set(variable, Type::NEVER));
            bind(self, alternative)?;
            for (&variable, types) in variables.iter().zip(&mut types) {
                types.push(self.read(Subject::Local(variable), span)?);
            }
        }
        for (variable, types) in variables.into_iter().zip(types) {
            let joined = self.joined(types, span)?;
            self.values.set(variable, joined);
        }
        Ok(())
    }

    /// Binds the variables of a regular pattern, or a run in one, taking all elements to be alike.
    fn bind_run(&mut self, pattern: PatternId, element: Type) -> Answer<()> {
        let (program, span) = (self.checker.program, self.checker.program[pattern].span);
        if let PatternKind::Bind(variable) | PatternKind::As(_, variable) = program[pattern].kind {
            let run = self.types().list(element);
            self.values.set(variable, run);
        }
        crate::stack::grow(|| match &program[pattern].kind {
            PatternKind::As(inner, _) | PatternKind::Is(inner, _) => self.bind_run(*inner, element),
            PatternKind::Or(sides) => {
                self.bind_alternatives(pattern, sides, |this, side| this.bind_run(side, element))
            }
            PatternKind::Regular(items) => items.iter().try_for_each(|item| {
                if item.spliced {
                    self.bind_run(item.pattern, element)?;
                } else {
                    let test = self.checker.accepted.get(&item.pattern).map_or(Type::ANY, |it| it.possibly);
                    self.bind_apart(item.pattern, Value { base: element, test })?;
                }
                for variable in program
                    .pattern_variables(item.pattern)
                    .into_iter()
                    .filter(|_| item.repeat != Repeat::Once)
                {
                    let round = self.read(Subject::Local(variable), span)?;
                    let rounds = self.types().list(round);
                    self.values.set(variable, rounds);
                }
                Ok(())
            }),
            _ => Ok(()),
        })
    }

    /// Binds the variables of an examined pattern, given values that match it.
    fn bind_apart(&mut self, pattern: PatternId, value: Value) -> Answer<()> {
        let (program, span) = (self.checker.program, self.checker.program[pattern].span);
        let within = |this: &mut Self, part: PatternId, value: Value| {
            let test = this.checker.accepted.get(&part).map_or(Type::ANY, |accepted| accepted.possibly);
            let test = this.types().intersection(value.test, test);
            crate::stack::grow(|| this.bind_apart(part, Value { test, ..value }))
        };
        match &program[pattern].kind {
            PatternKind::Bind(variable) => self.bind_variable(*variable, value),
            PatternKind::As(inner, variable) => {
                self.bind_variable(*variable, value);
                within(self, *inner, value)?;
            }
            PatternKind::Is(inner, _) => within(self, *inner, value)?,
            PatternKind::Or(alternatives) => {
                let mut left = value;
                self.bind_alternatives(pattern, alternatives, |this, side| {
                    within(this, side, left)?;
                    let taken = this.checker.accepted.get(&side).map_or(Type::NEVER, |it| it.surely);
                    left.test = this.types().difference(left.test, taken);
                    Ok(())
                })?;
            }
            _ if program.pattern_variables(pattern).is_empty() => {}
            PatternKind::Regular(_) => {
                let (subject, element) = (self.type_of(value, span)?, self.fresh());
                let lists = self.types().list(element);
                self.include(subject, lists, span)?;
                self.bind_run(pattern, element)?;
            }
            _ => match self.head(pattern) {
                Some((head, parts)) => {
                    let (product, fields) = self.product_for(&head)?;
                    let subject = self.type_of(value, span)?;
                    self.include(subject, product, span)?;
                    for (part, field) in parts.into_iter().zip(fields) {
                        within(self, part, field.into())?;
                    }
                }
                None => program
                    .pattern_variables(pattern)
                    .into_iter()
                    .for_each(|it| self.values.set(it, Type::ERROR)),
            },
        }
        Ok(())
    }
}
