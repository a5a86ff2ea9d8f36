//! Comparisons with a literal, which narrow as `is` does: `n < 0` is `n is ..=-1`, and `x != None` is
//! `!(x is None)`.

use super::{
    checker::{Checker, Expect},
    condition::Outcomes,
    flow::Subject,
    scope::Definition,
};
use crate::{
    term::{ExprId, ExprKind, Operator},
    types::{Answer, Node, Type},
};

/// After this many narrowings in a row, comparisons show no more. Each takes time in proportion to the earlier ones.
const MOST_COMPARISONS: u32 = 256;

impl Checker<'_> {
    /// The variable that the expression compares, or a part of which it compares, with a literal.
    pub fn compared_subject(&self, expr: ExprId) -> Option<Subject> {
        let ExprKind::Binary(operator, left, right) = self.program[expr].kind else { return None };
        let subject = match () {
            () if !super::operator::is_comparison(operator) => return None,
            () if self.is_literal(right) => self.path_root(left)?,
            () if self.is_literal(left) => self.path_root(right)?,
            () => return None,
        };
        (self.flow.narrowings(subject) < MOST_COMPARISONS).then_some(subject)
    }

    /// Whether it is the only value of its type.
    fn is_literal(&self, expr: ExprId) -> bool {
        match &self.program[expr].kind {
            ExprKind::Int(_) | ExprKind::String(_) => true,
            ExprKind::Construct(constructor, parts) => parts.is_empty() && !self.is_codata(*constructor),
            ExprKind::Tuple(parts) | ExprKind::List(parts, None) => parts.is_empty(),
            _ => false,
        }
    }

    pub fn comparison(&mut self, expr: ExprId, operator: Operator, sides: [ExprId; 2]) -> Answer<Outcomes> {
        use Operator::{Equal, Greater, Less, LessOrEqual, NotEqual};
        let types = sides.map(|side| self.infer(side, Expect::Nothing));
        let start = self.journal.mark();
        self.operate(expr, operator, sides, types, Expect::Nothing)?;
        if self.journal.failed_since(start) || types.iter().any(|&ty| self.has_error(ty)) {
            return Ok(Outcomes::unknown());
        }
        let (own, other) = if self.is_literal(sides[1]) { (0, 1) } else { (1, 0) };
        let (tested, holds) = match (operator, &self.program[sides[other]].kind) {
            (Equal | NotEqual, _) => (types[other], operator == Equal),
            (_, &ExprKind::Int(limit)) => {
                // Each is `x <= limit` or `x >= limit`, or the negation of one.
                let is_upper = matches!(operator, LessOrEqual | Greater) == (own == 0);
                let (low, high) = if is_upper { (i64::MIN, limit) } else { (limit, i64::MAX) };
                (self.types().range(low, high), !matches!(operator, Less | Greater))
            }
            _ => return Ok(Outcomes::unknown()),
        };
        let mut outcomes = self.split(sides[own], types[own], tested)?;
        // After `let level = 0`, the branch of `if level > 1` is still meant to be right.
        if self.is_setting(sides[own], types[own]) {
            for outcome in [&mut outcomes.if_true, &mut outcomes.if_false] {
                if outcome.is_none() {
                    *outcome = Some(self.narrowing(sides[own], Type::NEVER)?);
                }
            }
        }
        Ok(if holds { outcomes } else { outcomes.negated() })
    }

    /// Whether it is a variable or constant whose type is one Int or String only because it was set to that.
    fn is_setting(&self, subject: ExprId, ty: Type) -> bool {
        let is_single = match self.elaborator.types[ty] {
            Node::Range(low, high) => low == high,
            Node::Text(_) => true,
            _ => false,
        };
        is_single
            && self.path_root(subject).is_some_and(|root| {
                self.flow.narrowings(root) == 0
                    && match root {
                        Subject::Constant(_) => true,
                        Subject::Local(variable) => {
                            let local = self.scope.get(variable);
                            local.ty == Type::ANY
                                || matches!(
                                    local.definition,
                                    Definition::Value(_) | Definition::Transparent(..)
                                )
                        }
                    }
            })
    }
}
