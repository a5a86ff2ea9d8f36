//! Code that a constant hides from the checker, and patterns that only look like constants.

use super::Linter;
use crate::{
    diagnostic::{Code, Diagnostic},
    term::*,
    types::Type,
};

/// An expression of more parts, counting those of the constants that it names, is not looked through.
const MOST_PARTS: usize = 200;

impl Linter<'_> {
    /// Whether it is made of literals, and of names for them that no annotation widens.
    pub(super) fn is_constant(&self, expr: ExprId) -> bool {
        let mut pending = vec![expr];
        for _ in 0..MOST_PARTS {
            let Some(expr) = pending.pop() else { return true };
            match self.program[expr].kind {
                ExprKind::Variable(variable) if self.constant_variables.contains(&variable) => {}
                ExprKind::Global(Global::Constant(constant))
                    if self.program[constant].annotation.is_none() =>
                {
                    pending.push(self.program[constant].value);
                }
                ExprKind::Int(_)
                | ExprKind::Float(_)
                | ExprKind::String(_)
                | ExprKind::Construct(..)
                | ExprKind::Tuple(_)
                | ExprKind::List(..)
                | ExprKind::Record(..)
                | ExprKind::Field(..)
                | ExprKind::Part(..)
                | ExprKind::Is(..)
                | ExprKind::And(..)
                | ExprKind::Or(..)
                | ExprKind::Not(_)
                | ExprKind::Negate(_)
                | ExprKind::Binary(..) => {
                    self.program.children(Node::Expr(expr), |child| {
                        if let Node::Expr(child) = child {
                            pending.push(child);
                        }
                    });
                }
                _ => return false,
            }
        }
        false
    }

    /// The constant operand of `&&`, `||` and `!` that settles a condition, or the condition itself.
    fn deciding_constant(&self, mut condition: ExprId) -> Option<ExprId> {
        let is_settled = |expr| self.type_of(expr).is_some_and(|ty| matches!(ty, Type::TRUE | Type::FALSE));
        for _ in 0..MOST_PARTS {
            condition = match self.program[condition].kind {
                ExprKind::Not(inner) => inner,
                ExprKind::And(left, right) | ExprKind::Or(left, right) => {
                    if self.type_of(right).is_some() && is_settled(right) { right } else { left }
                }
                _ => break,
            };
        }
        self.is_constant(condition).then_some(condition)
    }

    pub(super) fn unchecked_branches(&mut self, condition: ExprId, branches: &[ExprId]) {
        let is_written = |branch: ExprId| !matches!(&self.program[branch].kind, ExprKind::Tuple(parts) if parts.is_empty());
        let unchecked = branches.iter().find(|&&branch| self.type_of(branch).is_none() && is_written(branch));
        if let Some(&branch) = unchecked
            && let Some(constant) = self.deciding_constant(condition)
            && self.reported_constants.insert(constant)
        {
            let message = "this constant rules out some code, which is therefore not checked";
            let warning = Diagnostic::new(Code::UncheckedBranch, self.span(constant), message)
                .label(self.span(branch), "errors in here go unreported")
                .help("give the constant a wider type, as in `let debug: Bool = False`");
            self.found.doubts.push(warning);
        }
    }

    pub(super) fn misleading_names(&mut self, pattern: PatternId) {
        let program = self.program;
        program.walk(Node::Pattern(pattern), |node| {
            let Node::Pattern(pattern) = node else { return false };
            let variable = match program[pattern].kind {
                PatternKind::Bind(variable) => &program[variable],
                // `limit is Int` is plainly a new name.
                PatternKind::Is(inner, _) => return !matches!(program[inner].kind, PatternKind::Bind(_)),
                _ => return true,
            };
            let name = &program.names[variable.name];
            let help = match (name, program[self.module].values.get(&variable.name)) {
                ("true", _) => "the constructor is `True`".to_owned(),
                ("false", _) => "the constructor is `False`".to_owned(),
                (_, Some(Global::Constant(_))) => format!(
                    "compare with the constant in a guard, `x if x == {name}`, or choose another name"
                ),
                _ => return false,
            };
            let message = format!("`{name}` is a new variable here, and matches every value");
            self.found
                .faults
                .push(Diagnostic::new(Code::MisleadingPattern, variable.span, message).help(help));
            false
        });
    }
}
