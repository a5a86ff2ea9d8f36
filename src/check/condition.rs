//! Conditions, and what they show about variables (Xu §7.2).
//!
//! With `x: Int | String`, the condition `x is Int && x > 0` narrows `x` to `Int` where it holds, and leaves
//! it as it was where it fails.

use super::{
    branch::Branch,
    checker::{Checker, Expect, Reason},
    flow::{Change, Changes, Keep, Subject, then},
    journal::{Fact, untestable_choice},
    scope::Refinement,
};
use crate::{
    term::{ExprId, ExprKind, Node, TypeExprId, TypeExprKind},
    types::{Answer, Type},
};

/// What holds after each outcome; `None` for an outcome that cannot happen.
pub(super) struct Outcomes {
    pub if_true: Option<Changes>,
    pub if_false: Option<Changes>,
}

impl Outcomes {
    pub fn unknown() -> Self {
        Outcomes { if_true: Some(Changes::new()), if_false: Some(Changes::new()) }
    }

    pub fn negated(self) -> Self {
        Outcomes { if_true: self.if_false, if_false: self.if_true }
    }

    pub fn ty(&self) -> Type {
        match (&self.if_true, &self.if_false) {
            (Some(_), Some(_)) => Type::BOOL,
            (Some(_), None) => Type::TRUE,
            (None, Some(_)) => Type::FALSE,
            (None, None) => Type::NEVER,
        }
    }
}

impl Checker<'_> {
    /// An `if` and the `else if`s after it.
    pub fn conditional(&mut self, first: ExprId, expect: Expect, keep: Keep) -> Answer<Type> {
        let outer = self.scope.level();
        let mut branches = Vec::new();
        // Each `if`, where its paths part, and what its first branch changes.
        let mut chain = Vec::new();
        let (mut next, mut arrives) = (Some(first), false);
        while let Some(expr) = next.take() {
            let ExprKind::If(condition, yes, no) = self.program[expr].kind else {
                let found = self.branch(expr, expect, keep)?;
                branches.push(found);
                arrives = found != Type::NEVER;
                break;
            };
            let outcomes = self.condition(condition)?;
            let (start, mut taken) = (self.save(), None);
            if let Some(passed) = outcomes.if_true {
                self.assume(&passed);
                self.scope.enter(Branch::Condition(condition, true));
                let found = self.branch(yes, expect, keep)?;
                branches.push(found);
                taken = (found != Type::NEVER).then(|| self.flow.since(start.fork, keep));
                self.restore(start);
            }
            chain.push((expr, start.fork, taken));
            if let Some(failed) = outcomes.if_false {
                self.assume(&failed);
                self.scope.enter(Branch::Condition(condition, false));
                next = Some(no);
            }
        }
        self.scope.restore(outer);
        let found = self.join_branches(branches, expect)?;
        for (expr, fork, taken) in chain.into_iter().rev() {
            let other = arrives.then(|| self.flow.since(fork, keep));
            arrives |= taken.is_some();
            self.rejoin(fork, [taken, other], keep)?;
            if expr != first {
                self.record(Fact::Expr(expr, if arrives { found } else { Type::NEVER }));
            }
        }
        Ok(self.unrefined(found, expect))
    }

    fn branch(&mut self, body: ExprId, expect: Expect, keep: Keep) -> Answer<Type> {
        let inner = self.refined_expectation(expect);
        let found = self.infer_keeping(body, inner, keep);
        Ok(self.hint_met_here(found, expect)?.unwrap_or(found))
    }

    pub fn assume(&mut self, changes: &[Change]) {
        self.flow.apply(changes);
        for change in changes {
            if let (Subject::Local(variable), Type::TRUE | Type::FALSE) = (change.subject, change.ty)
                && !self.program[variable].mutable
            {
                self.scope.refine(self.original(variable), Refinement::Truth(change.ty == Type::TRUE));
            }
        }
    }

    /// Checks an expression that must be a `Bool`. What it assigns whatever its outcome is in the flow afterwards.
    pub fn condition(&mut self, expr: ExprId) -> Answer<Outcomes> {
        use ExprKind::{And, Is, Not, Or};
        if matches!(self.program[expr].kind, Is(..) | And(..) | Or(..) | Not(_))
            || self.compared_subject(expr).is_some() && self.may_narrow()
        {
            if !self.visit(expr) {
                return Ok(Outcomes::unknown());
            }
            let outcomes = crate::stack::grow(|| self.compound_condition(expr))?;
            self.record(Fact::Expr(expr, outcomes.ty()));
            return Ok(outcomes);
        }
        let found = self.infer(expr, Expect::Must(Type::BOOL, Reason::Condition));
        if self.has_error(found) || found == Type::BOOL && self.path_root(expr).is_none() {
            return Ok(Outcomes::unknown());
        }
        self.split(expr, found, Type::TRUE)
    }

    /// `is`, `&&`, `||`, `!`, or a comparison with a literal.
    pub fn compound_condition(&mut self, expr: ExprId) -> Answer<Outcomes> {
        match self.program[expr].kind {
            ExprKind::Is(subject, written) => {
                let found = self.infer(subject, Expect::Nothing);
                let tested = self.tested_type(written);
                if self.has_error(found) || self.has_error(tested) {
                    // What the test would have shown is lost, so uses of its subject are excused.
                    let excused: Changes = self
                        .path_root(subject)
                        .map(|root| Change::narrowing(root, Type::ERROR))
                        .into_iter()
                        .collect();
                    return Ok(Outcomes { if_true: Some(excused.clone()), if_false: Some(excused) });
                }
                self.split(subject, found, tested)
            }
            ExprKind::Not(inner) => Ok(self.condition(inner)?.negated()),
            ExprKind::And(left, right) => {
                let left = self.condition(left)?;
                self.conjoin(left, |this| this.condition(right))
            }
            ExprKind::Or(left, right) => {
                let left = self.condition(left)?.negated();
                Ok(self.conjoin(left, |this| Ok(this.condition(right)?.negated()))?.negated())
            }
            ExprKind::Binary(operator, left, right) => self.comparison(expr, operator, [left, right]),
            _ => self.condition(expr),
        }
    }

    /// The type that an `is` tests for.
    pub fn tested_type(&mut self, written: TypeExprId) -> Type {
        let ty = self.written_type(written);
        if self.has_error(ty) || !self.elaborator.require_testable(ty, self.program[written].span) {
            return Type::ERROR;
        }
        let mut chosen = false;
        self.program.walk(Node::Type(written), |node| {
            if let Node::Type(part) = node
                && let TypeExprKind::Parameter(parameter, _) = self.program[part].kind
            {
                chosen |= self.is_choice(parameter);
            }
            !chosen
        });
        if chosen {
            return self.report(untestable_choice(self.program[written].span));
        }
        self.record(Fact::Test(written, ty));
        ty
    }

    fn conjoin(
        &mut self,
        left: Outcomes,
        right: impl FnOnce(&mut Self) -> Answer<Outcomes>,
    ) -> Answer<Outcomes> {
        let Some(passed) = left.if_true else { return Ok(left) };
        let start = self.save();
        self.assume(&passed);
        let right = right(self)?;
        let passed = self.flow.since(start.fork, Keep::Everything);
        self.restore(start);
        let if_false = match (left.if_false, then(passed.clone(), right.if_false)) {
            (Some(early), Some(late)) => Some(self.either(&[early, late])?),
            (early, late) => early.or(late),
        };
        Ok(Outcomes { if_true: then(passed, right.if_true), if_false })
    }

    /// The outcomes of testing whether `subject`, of type `found`, is in `tested`.
    pub fn split(&mut self, subject: ExprId, found: Type, tested: Type) -> Answer<Outcomes> {
        let inside = self.types().intersection(found, tested);
        let outside = self.types().difference(found, tested);
        let mut outcomes = [None, None];
        for (outcome, part) in outcomes.iter_mut().zip([inside, outside]) {
            if !self.is_empty(part)? {
                *outcome = Some(self.narrowing(subject, part)?);
            }
        }
        let [if_true, if_false] = outcomes;
        Ok(Outcomes { if_true, if_false })
    }
}
