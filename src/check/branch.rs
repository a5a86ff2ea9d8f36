//! Families that branch on the same term as the code around them.
//!
//! Where `if n <= 0` has failed, `Letters[@n]` with the body `case n <= 0 { … }` takes its `False` arm. Branches
//! are only noted when they are entered, and become assumptions when a type here mentions a value.

use super::checker::{Checker, Expect};
use crate::{
    term::{self, ExprId, ExprKind, PatternId, PatternKind},
    types::{Assumption, Term, Type},
};

#[derive(Clone, Copy)]
pub(super) enum Branch {
    /// A condition, and its value here.
    Condition(ExprId, bool),
    /// A `case`, and the position and pattern of an arm.
    Arm(ExprId, usize, PatternId),
}

impl Checker<'_> {
    /// The same type, with its families reduced as far as the branches around this place allow.
    pub fn reduced_here(&mut self, ty: Type) -> Type {
        if !self.elaborator.types.has_value_variables(ty)
            || self.scope.branches().is_empty()
            || self.has_error(ty)
        {
            return ty;
        }
        let assumptions = self.assumptions();
        // Giving up leaves a type that is just as true.
        self.types().reduce_assuming(ty, &assumptions).unwrap_or(ty)
    }

    pub fn expected_here(&mut self, expect: Expect) -> Expect {
        match expect {
            Expect::Nothing => expect,
            Expect::Hint(ty) => Expect::Hint(self.reduced_here(ty)),
            Expect::Must(ty, reason) => Expect::Must(self.reduced_here(ty), reason),
        }
    }

    /// Both forms of the type, as the value may be used after the branch too.
    pub fn found_here(&mut self, ty: Type) -> Type {
        let reduced = self.reduced_here(ty);
        if reduced == ty { ty } else { self.types().intersection(ty, reduced) }
    }

    fn assumptions(&mut self) -> Vec<Assumption> {
        // Examining a branch's term checks it again, which must not come back here.
        let mut branches = self.scope.take_branches();
        let mut all = Vec::new();
        for (branch, known) in &mut branches {
            let known = known.get_or_insert_with(|| {
                let mut found = Vec::new();
                match *branch {
                    Branch::Condition(condition, value) => self.assume_truth(condition, value, &mut found),
                    Branch::Arm(case, position, _) => found.extend(self.assume_arm(case, position)),
                }
                found
            });
            all.extend_from_slice(known);
        }
        self.scope.restore_branches(branches);
        for assumption in &mut all {
            assumption.term = self.with_known_terms(assumption.term);
            assumption.pattern = assumption.pattern.map(|pattern| self.with_known_terms(pattern));
        }
        all
    }

    fn assume_truth(&mut self, condition: ExprId, value: bool, found: &mut Vec<Assumption>) {
        if let Some(term) = self.term_of(condition) {
            let (pattern, within) =
                (self.elaborator.truth(value), if value { Type::TRUE } else { Type::FALSE });
            found.push(Assumption { term, pattern: Some(pattern), within });
        }
        crate::stack::grow(|| match (&self.program[condition].kind, value) {
            (&ExprKind::Not(inner), _) => self.assume_truth(inner, !value, found),
            (&ExprKind::And(left, right), true) | (&ExprKind::Or(left, right), false) => {
                self.assume_truth(left, value, found);
                self.assume_truth(right, value, found);
            }
            _ => {}
        });
    }

    fn assume_arm(&mut self, case: ExprId, position: usize) -> Option<Assumption> {
        let program = self.program;
        let ExprKind::Case(scrutinee, arms) = &program[case].kind else { return None };
        let pattern = self.pattern_term(arms[position].pattern);
        let is_catch_all =
            matches!(program[arms[position].pattern].kind, PatternKind::Wildcard | PatternKind::Bind(_));
        // A variable is replaced by its pattern in every type, which says all there is to say.
        if pattern.is_some()
            && !is_catch_all
            && matches!(program[*scrutinee].kind, ExprKind::Variable(variable) if self.is_opaque(variable))
        {
            return None;
        }
        let term = self.term_of(*scrutinee)?;
        for arm in &arms[..=position] {
            program.walk(term::Node::Pattern(arm.pattern), |node| {
                if let term::Node::Pattern(inner) = node
                    && let PatternKind::String(text) = program[inner].kind
                {
                    self.types().spelled_text(text, &program.names[text]);
                }
                true
            });
        }
        let earlier = arms[..position].iter().filter(|arm| arm.guard.is_none());
        let taken: Vec<Type> = earlier.map(|arm| self.accepted[&arm.pattern].surely).collect();
        let (matched, taken) =
            (self.accepted[&arms[position].pattern].possibly, self.types().union_all(taken));
        let within = self.types().difference(matched, taken);
        (!self.has_error(within)).then_some(Assumption {
            term,
            pattern: pattern.filter(|_| !is_catch_all),
            within,
        })
    }

    fn term_of(&mut self, expr: ExprId) -> Option<Term> {
        self.still_stands(expr, Expect::Nothing).then(|| self.elaborator.term(expr))
    }
}
