//! Blocks, and the `let`s and `var`s in them.

use super::{
    checker::{Checker, Expect, Reason},
    flow::{Changes, Keep},
    scope::Definition,
};
use crate::{
    diagnostic::{Code, Diagnostic},
    term::{ExprId, ExprKind, PatternId, PatternKind, Statement, TypeExprId},
    types::{Answer, Type},
};

impl Checker<'_> {
    pub fn block(
        &mut self,
        statements: &[Statement],
        last: ExprId,
        expect: Expect,
        keep: Keep,
    ) -> Answer<Type> {
        let start = self.save();
        // What follows a statement that never ends is still checked, for the sake of its errors.
        let mut stops = false;
        for statement in statements {
            match *statement {
                Statement::Let { pattern, annotation, value, otherwise } => {
                    stops |= self.binding(pattern, annotation, value, otherwise)? == Type::NEVER;
                }
                Statement::Functions(ref group) => self.local_functions(group)?,
                Statement::Discard(value) => {
                    stops |= self.infer_keeping(value, Expect::Nothing, Keep::Everything) == Type::NEVER;
                }
            }
        }
        // `{ panic(…); }` never gets to give `()`.
        let is_unit = matches!(&self.program[last].kind, ExprKind::Tuple(parts) if parts.is_empty());
        let inner = if stops && is_unit { Expect::Nothing } else { self.refined_expectation(expect) };
        let found = self.infer_keeping(last, inner, keep);
        let found = if stops && !self.has_error(found) { Type::NEVER } else { found };
        let (ty, changes) = (self.outliving(start, found, expect)?, self.changes_since(start, keep)?);
        self.restore(start);
        self.flow.apply(&changes);
        Ok(ty)
    }

    /// Gives the type of the value.
    fn binding(
        &mut self,
        pattern: PatternId,
        annotation: Option<TypeExprId>,
        value: ExprId,
        otherwise: Option<ExprId>,
    ) -> Answer<Type> {
        let stated = annotation.map(|written| (self.annotation(written), self.program[written].span));
        let expect = stated.map_or(Expect::Nothing, |(ty, span)| Expect::Must(ty, Reason::Annotation(span)));
        let found = self.infer_keeping(value, expect, Keep::Everything);
        let stated = stated.map(|(ty, _)| ty);
        let ty = stated.unwrap_or(found);
        match (&self.program[pattern].kind, otherwise) {
            (_, Some(otherwise)) => self.refutable(pattern, value, ty, otherwise)?,
            (PatternKind::Wildcard, _) => return Ok(found),
            (&PatternKind::Bind(variable), _) => {
                self.bind(variable, ty);
                if self.program[variable].mutable {
                    let first = if self.has_error(found) || self.has_error(ty) { ty } else { found };
                    self.declare_mutable(variable, stated.unwrap_or(Type::ANY), first);
                } else {
                    self.scope.define(variable, Definition::Value(value));
                }
                return Ok(found);
            }
            _ => self.irrefutable(pattern, ty)?,
        }
        let variables = self.program.pattern_variables(pattern);
        if !variables.iter().any(|&variable| self.program[variable].mutable) {
            self.equate(value, pattern);
            return Ok(found);
        }
        let bound = |&variable| if stated.is_some() { self.scope.get(variable).ty } else { Type::ANY };
        let bounds: Vec<Type> = variables.iter().map(bound).collect();
        if stated.is_some() && !self.has_error(found) && !self.has_error(ty) {
            let possibly = self.accepted[&pattern].possibly;
            let matched = self.types().intersection(found, possibly);
            self.bind_pattern(pattern, matched)?;
        }
        for (variable, bound) in variables.into_iter().zip(bounds) {
            self.declare_mutable(variable, bound, self.scope.get(variable).ty);
        }
        Ok(found)
    }

    /// The pattern and the block of `let pattern = value else { … }`.
    fn refutable(&mut self, pattern: PatternId, value: ExprId, ty: Type, otherwise: ExprId) -> Answer<()> {
        let Some(mut coverage) = self.coverage(ty, &[pattern])? else {
            self.diverging(otherwise, Changes::new());
            return self.bind_pattern(pattern, Type::ERROR);
        };
        let reaching = self.reaching(&mut coverage, pattern)?;
        self.cover(&mut coverage, pattern)?;
        let surely = self.accepted[&pattern].surely;
        let left = match self.uncovered(&coverage)? {
            Some(_) => self.types().difference(ty, surely),
            None => Type::NEVER,
        };
        let failed = self.narrowing(value, left)?;
        self.diverging(otherwise, failed);
        let reaching = reaching.unwrap_or(Type::NEVER);
        let matched = self.narrowing(value, reaching)?;
        self.flow.apply(&matched);
        self.flow.note_dead_end();
        self.bind_pattern(pattern, reaching)
    }

    fn diverging(&mut self, block: ExprId, known: Changes) {
        let start = self.save();
        self.flow.apply(&known);
        let found = self.infer(block, Expect::Nothing);
        self.restore(start);
        if !self.has_error(found) && !matches!(self.is_empty(found), Ok(true)) {
            let shown = self.show(found);
            self.report(
                Diagnostic::new(Code::TypeMismatch, self.span(block), "the `else` of a `let` must not end")
                    .here(format!("this gives `{shown}`, and the pattern's variables would have no values"))
                    .help(
                        "end it with `return`, `break`, `continue` or `panic(…)`; for a default, use `case`",
                    ),
            );
        }
    }
}
