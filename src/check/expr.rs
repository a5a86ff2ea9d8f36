//! The type of an expression: the entry to all the rules.

use super::{
    checker::{Checker, Expect, Reason},
    flow::{Keep, Subject},
    global_type,
    journal::Fact,
};
use crate::{
    term::{ExprId, ExprKind, Global},
    types::{Answer, Type},
};

/// Branches with more types than this are given one simpler type.
const MOST_BRANCH_TYPES: usize = 256;

impl Checker<'_> {
    /// The least type that can be found for the expression; `Type::ERROR` if it breaks a demand.
    pub fn infer(&mut self, expr: ExprId, expect: Expect) -> Type {
        let fork = self.flow.fork();
        let ty = self.infer_keeping(expr, expect, Keep::Assignments);
        // Its siblings may be checked after it and yet run before it.
        self.flow.forget_narrowings(fork);
        ty
    }

    /// The same for an expression that runs before whatever is checked next.
    pub fn infer_keeping(&mut self, expr: ExprId, expect: Expect, keep: Keep) -> Type {
        if !self.visit(expr) {
            return Type::ERROR;
        }
        if self.operands.is_settled(expr) {
            return self
                .settled_operand(expr, expect)
                .unwrap_or_else(|limit| self.give_up_on(limit, self.span(expr)));
        }
        let expect = self.expected_here(expect);
        let start = self.journal.mark();
        let found = crate::stack::grow(|| self.rule(expr, expect, keep)).and_then(|ty| {
            if let Some(error) = self.budget.overgrown(&self.elaborator.types, self.span(expr)) {
                return Ok(self.give_up(error));
            }
            let ty = self.found_here(ty);
            self.record(Fact::Expr(expr, ty));
            let branches = matches!(
                self.program[expr].kind,
                ExprKind::Block(..) | ExprKind::If(..) | ExprKind::Case(..)
            );
            match expect {
                Expect::Must(expected, reason) if !branches => {
                    let in_parts = self.is_built_from_parts(expr) && self.journal.failed_since(start);
                    if in_parts { Ok(Type::ERROR) } else { self.require(expr, ty, expected, reason) }
                }
                _ => Ok(ty),
            }
        });
        found.unwrap_or_else(|limit| self.give_up_on(limit, self.span(expr)))
    }

    fn is_built_from_parts(&self, expr: ExprId) -> bool {
        use ExprKind::{Construct, List, Record, Tuple};
        matches!(self.program[expr].kind, Construct(..) | Tuple(_) | List(..) | Record(..))
    }

    /// Counts a visit; `false` once the item is given up.
    pub fn visit(&mut self, expr: ExprId) -> bool {
        if let Some(error) = self.budget.visit(&self.elaborator.types, self.program[expr].span) {
            self.give_up(error);
        }
        !self.budget.is_exhausted()
    }

    /// Gives back `found` if it lies within `expected`, and else reports it.
    pub fn require(&mut self, expr: ExprId, found: Type, expected: Type, reason: Reason) -> Answer<Type> {
        if self.is_subtype(found, expected)? || self.feed_probes(found, expected)? {
            return Ok(found);
        }
        let error = self.explain_mismatch(expr, found, expected, reason)?;
        Ok(self.report(error))
    }

    fn rule(&mut self, expr: ExprId, expect: Expect, keep: Keep) -> Answer<Type> {
        let program = self.program;
        match &program[expr].kind {
            ExprKind::Int(value) => Ok(self.types().int(*value)),
            ExprKind::Float(_) => Ok(Type::FLOAT),
            ExprKind::String(text) => Ok(self.types().text(*text)),
            ExprKind::Interpolate(parts) => {
                for &part in parts {
                    self.infer(part, Expect::Nothing);
                }
                Ok(Type::STRING)
            }
            ExprKind::Variable(_) | ExprKind::Global(_) if self.in_out_function(expr).is_some() => {
                Ok(self.refuse_as_value(expr))
            }
            ExprKind::Variable(variable) => Ok(self.variable_type(*variable)),
            ExprKind::Global(Global::Constant(constant)) => {
                Ok(self.variable_type(Subject::Constant(*constant)))
            }
            // It lacks a type only in a cycle, which is reported where it is found.
            ExprKind::Global(global) => {
                Ok(self.seen_type(*global).or(global_type(&self.typing, *global)).unwrap_or(Type::ERROR))
            }
            ExprKind::Construct(constructor, fields) => {
                self.in_any_order(expr, |this| this.construct(expr, *constructor, fields, expect))
            }
            ExprKind::ConstructorFunction(constructor) => {
                let arrows = self.elaborator.constructor_arrows(self.elaborator.module, *constructor);
                Ok(if arrows.is_empty() {
                    Type::ERROR
                } else {
                    self.types().intersection_all(arrows.iter().copied())
                })
            }
            ExprKind::Tuple(components) => self.in_any_order(expr, |this| this.tuple(components, expect)),
            ExprKind::List(elements, rest) => {
                self.in_any_order(expr, |this| this.list(elements, *rest, expect))
            }
            ExprKind::Record(base, fields) => {
                self.in_any_order(expr, |this| this.record_literal(expr, *base, fields, expect))
            }
            ExprKind::Field(record, label) => {
                let ty = self.infer_keeping(*record, Expect::Nothing, keep);
                self.field(expr, *record, ty, *label)
            }
            ExprKind::Call { callee, arguments, .. } if self.is_spread(*callee) => {
                self.spread(expr, *callee, [arguments[0], arguments[1]], expect)
            }
            ExprKind::Call { callee, arguments, .. } => {
                self.in_any_order(expr, |this| this.call(expr, *callee, arguments, expect))
            }
            ExprKind::Instantiate(function, arguments) => {
                let ty = self.infer(*function, Expect::Nothing);
                self.instantiate(expr, *function, ty, arguments)
            }
            ExprKind::Closure(function) => self.closure(*function, expect),
            ExprKind::Block(statements, last) => self.block(statements, *last, expect, keep),
            ExprKind::If(..) => self.conditional(expr, expect, keep),
            ExprKind::Case(scrutinee, arms) => self.case(expr, *scrutinee, arms, expect, keep),
            ExprKind::Is(..) | ExprKind::And(..) | ExprKind::Or(..) | ExprKind::Not(_) => {
                let outcomes = self.compound_condition(expr)?;
                let ty = outcomes.ty();
                self.rejoin(self.flow.fork(), [outcomes.if_true, outcomes.if_false], keep)?;
                Ok(ty)
            }
            ExprKind::Ascribe(inner, written) => {
                let ty = self.annotation(*written);
                self.infer(*inner, Expect::Must(ty, Reason::Annotation(program[*written].span)));
                Ok(ty)
            }
            ExprKind::Negate(operand) => self.negate(*operand),
            ExprKind::Binary(operator, left, right) => self.binary(expr, *operator, [*left, *right], expect),
            ExprKind::Part(tuple, position) => {
                let ty = self.infer(*tuple, Expect::Nothing);
                self.part(expr, ty, *position)
            }
            ExprKind::Index(subject, index) => self.indexing(expr, *subject, *index),
            ExprKind::Assign { place, operator, value } => self.assign(expr, *place, *operator, *value),
            &ExprKind::For { pattern, source, body } => self.for_loop(expr, pattern, source, body),
            &ExprKind::ForRange { pattern, from, to, step, body, .. } => {
                self.range_loop(expr, pattern, [Some(from), Some(to), step], body)
            }
            ExprKind::While(condition, body) => self.while_loop(expr, *condition, *body),
            ExprKind::Break => self.leave_loop(),
            ExprKind::Continue => self.end_turn(),
            ExprKind::Return(value) => self.early_return(*value),
            ExprKind::Try(operand) => self.propagate(expr, *operand),
            // Its call sees to a `&`; one anywhere else has been reported.
            ExprKind::InOut(_) | ExprKind::Error => Ok(Type::ERROR),
        }
    }

    /// The type of an `if` or a `case` whose branches have these types.
    pub fn join_branches(&mut self, mut branches: Vec<Type>, expect: Expect) -> Answer<Type> {
        if branches.iter().any(|&ty| self.has_error(ty)) {
            return Ok(Type::ERROR);
        }
        branches.sort_unstable();
        branches.dedup();
        if let Some(merged) = self.merged_alternatives(&branches) {
            // Widening may have lost what each branch was shown to meet.
            return self.meet(merged, expect.demand().unwrap_or(Type::ANY));
        }
        match (&branches[..], expect.demand()) {
            (&[only], _) => Ok(only),
            (&[first, second], None) => self.join(first, second),
            (many, Some(expected)) if many.contains(&expected) => Ok(expected),
            (many, Some(expected)) if many.len() > MOST_BRANCH_TYPES && expected != Type::ANY => Ok(expected),
            _ => Ok(self.types().union_all(branches)),
        }
    }
}
