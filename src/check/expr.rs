//! The type of an expression: the entry to all the rules, and the rule for blocks.

use super::{
    checker::{Checker, Expect, Reason},
    flow::Subject,
    global_type,
    journal::Fact,
    scope::Definition,
};
use crate::{
    term::{ExprId, ExprKind, Global, PatternId, PatternKind, Statement, TypeExprId},
    types::{Answer, Type},
};

/// Branches with more types than this are given one simpler type.
const MOST_BRANCH_TYPES: usize = 256;

impl Checker<'_> {
    /// The least type that can be found for the expression; `Type::ERROR` if it breaks a demand.
    pub fn infer(&mut self, expr: ExprId, expect: Expect) -> Type {
        if !self.visit(expr) {
            return Type::ERROR;
        }
        let start = self.journal.mark();
        let found = crate::stack::grow(|| self.rule(expr, expect)).and_then(|ty| {
            if let Some(error) = self.budget.overgrown(&self.elaborator.types, self.span(expr)) {
                return Ok(self.give_up(error));
            }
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

    fn rule(&mut self, expr: ExprId, expect: Expect) -> Answer<Type> {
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
            ExprKind::Variable(variable) => Ok(self.variable_type(*variable)),
            ExprKind::Global(Global::Constant(constant)) => {
                Ok(self.variable_type(Subject::Constant(*constant)))
            }
            // It lacks a type only in a cycle, which is reported where it is found.
            ExprKind::Global(global) => Ok(global_type(&self.typing, *global).unwrap_or(Type::ERROR)),
            ExprKind::Construct(constructor, fields) => self.construct(expr, *constructor, fields, expect),
            ExprKind::ConstructorFunction(constructor) => {
                let arrows = self.elaborator.constructor_arrows(self.elaborator.module, *constructor);
                Ok(if arrows.is_empty() {
                    Type::ERROR
                } else {
                    self.types().intersection_all(arrows.iter().copied())
                })
            }
            ExprKind::Tuple(components) => self.tuple(components, expect),
            ExprKind::List(elements, rest) => self.list(elements, *rest, expect),
            ExprKind::Record(base, fields) => self.record_literal(*base, fields, expect),
            ExprKind::Field(record, label) => self.field(expr, *record, *label),
            ExprKind::Call { callee, arguments, .. } => self.call(expr, *callee, arguments, expect),
            ExprKind::Instantiate(function, arguments) => self.instantiate(expr, *function, arguments),
            ExprKind::Closure(function) => self.closure(*function, expect),
            ExprKind::Block(statements, last) => self.block(statements, *last, expect),
            ExprKind::If(..) => self.conditional(expr, expect),
            ExprKind::Case(scrutinee, arms) => self.case(expr, *scrutinee, arms, expect),
            ExprKind::Is(..) | ExprKind::And(..) | ExprKind::Or(..) | ExprKind::Not(_) => {
                Ok(self.compound_condition(expr)?.ty())
            }
            ExprKind::Ascribe(inner, written) => {
                let ty = self.annotation(*written);
                self.infer(*inner, Expect::Must(ty, Reason::Annotation(program[*written].span)));
                Ok(ty)
            }
            ExprKind::Negate(operand) => self.negate(*operand),
            ExprKind::Binary(operator, left, right) => self.binary(expr, *operator, *left, *right),
            ExprKind::Part(..)
            | ExprKind::Index(..)
            | ExprKind::Assign { .. }
            | ExprKind::InOut(_)
            | ExprKind::For { .. }
            | ExprKind::ForRange { .. }
            | ExprKind::While(..)
            | ExprKind::Break
            | ExprKind::Continue
            | ExprKind::Return(_)
            | ExprKind::Try(_)
            | ExprKind::Error => Ok(Type::ERROR),
        }
    }

    fn block(&mut self, statements: &[Statement], last: ExprId, expect: Expect) -> Answer<Type> {
        let start = self.save();
        let mut stops = false;
        for statement in statements {
            match statement {
                Statement::Let { pattern, annotation, value, .. } => {
                    self.binding(*pattern, *annotation, *value)?
                }
                Statement::Functions(group) => self.local_functions(group)?,
                Statement::Discard(value) => stops |= self.infer(*value, Expect::Nothing) == Type::NEVER,
            }
        }
        // `{ panic(…); }` never gets to give `()`.
        let found = if stops && matches!(&self.program[last].kind, ExprKind::Tuple(parts) if parts.is_empty())
        {
            self.infer(last, Expect::Nothing);
            Type::NEVER
        } else {
            let inner = self.refined_expectation(expect);
            self.infer(last, inner)
        };
        self.leave(start, found, expect)
    }

    fn binding(&mut self, pattern: PatternId, annotation: Option<TypeExprId>, value: ExprId) -> Answer<()> {
        let ty = match annotation {
            Some(written) => {
                let ty = self.annotation(written);
                self.infer(value, Expect::Must(ty, Reason::Annotation(self.program[written].span)));
                ty
            }
            None => self.infer(value, Expect::Nothing),
        };
        match self.program[pattern].kind {
            PatternKind::Wildcard => {}
            PatternKind::Bind(variable) => {
                self.bind(variable, ty);
                self.scope.define(variable, Definition::Value(value));
            }
            _ => {
                self.irrefutable(pattern, ty)?;
                self.equate(value, pattern);
            }
        }
        Ok(())
    }

    /// The type of an `if` or a `case` whose branches have these types.
    pub fn join_branches(&mut self, mut branches: Vec<Type>, expect: Expect) -> Answer<Type> {
        if branches.iter().any(|&ty| self.has_error(ty)) {
            return Ok(Type::ERROR);
        }
        branches.sort_unstable();
        branches.dedup();
        match (&branches[..], expect.demand()) {
            (&[only], _) => Ok(only),
            (&[first, second], None) => self.join(first, second),
            (many, Some(expected)) if many.contains(&expected) => Ok(expected),
            (many, Some(expected)) if many.len() > MOST_BRANCH_TYPES && expected != Type::ANY => Ok(expected),
            _ => Ok(self.types().union_all(branches)),
        }
    }
}
