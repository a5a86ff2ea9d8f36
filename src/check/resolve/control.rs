//! Loops and jumps.

use super::{Resolver, support::Need};
use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;
use crate::syntax::tree::{self, Word};
use crate::term::*;

/// What a jump can leave, and an assignment reach, from the text that is being resolved.
#[derive(Clone, Copy, Default)]
pub struct Enclosing {
    in_function: bool,
    in_loop: bool,
    /// Whether a function stands between here and a loop.
    loop_is_outside: bool,
    /// Variables are numbered as they are declared, so those before this one are captured.
    first_own_variable: usize,
    /// The function's parameters come before this one.
    pub first_local_variable: usize,
}

impl Enclosing {
    pub fn captures(&self, variable: VariableId) -> bool {
        (variable.into_raw().into_u32() as usize) < self.first_own_variable
    }

    pub fn is_parameter(&self, variable: VariableId) -> bool {
        (self.first_own_variable..self.first_local_variable)
            .contains(&(variable.into_raw().into_u32() as usize))
    }
}

impl Resolver<'_> {
    pub(super) fn in_function<T>(&mut self, resolve: impl FnOnce(&mut Self) -> T) -> T {
        let outer = self.enclosing;
        self.enclosing = Enclosing {
            in_function: true,
            in_loop: false,
            loop_is_outside: outer.in_loop || outer.loop_is_outside,
            first_own_variable: self.program.variables.len(),
            first_local_variable: 0,
        };
        let result = self.scoped(resolve);
        self.enclosing = outer;
        result
    }

    pub(super) fn loop_body(&mut self, body: &tree::Expr) -> ExprId {
        let outer = std::mem::replace(&mut self.enclosing.in_loop, true);
        let body = self.expr(body);
        self.enclosing.in_loop = outer;
        body
    }

    pub(super) fn for_loop(&mut self, each: &tree::For) -> ExprKind {
        let source = self.expr(&each.source);
        let range =
            each.range.map(|end| (self.expr(&end.to), end.inclusive, end.step.map(|step| self.expr(&step))));
        let (pattern, body) =
            self.scoped(|this| (this.bind_pattern(&each.pattern), this.loop_body(&each.body)));
        match range {
            Some((to, inclusive, step)) => {
                ExprKind::ForRange { pattern, from: source, to, inclusive, step, body }
            }
            None => {
                self.need(Need::Walk);
                ExprKind::For { pattern, source, body }
            }
        }
    }

    /// What a word that the program does not declare means, if it is a jump.
    pub(super) fn jump(&mut self, word: Word) -> Option<ExprKind> {
        let kind = match self.text(word.name) {
            "break" => ExprKind::Break,
            "continue" => ExprKind::Continue,
            "return" => {
                let unit = self.add_expr(ExprKind::Tuple(Vec::new()), word.span);
                return Some(self.leaving(ExprKind::Return(unit), word.span));
            }
            _ => return None,
        };
        if self.enclosing.in_loop {
            return Some(kind);
        }
        self.report(|this| {
            let message = format!("`{}` is not inside a loop", this.text(word.name));
            let help = if this.enclosing.loop_is_outside {
                "a closure or a local function cannot leave the loop around it; write a `for` in its place"
            } else {
                "it belongs in the body of a `for` or a `while`; `return` leaves a function"
            };
            Diagnostic::new(Code::Syntax, word.span, message).help(help)
        });
        Some(ExprKind::Error)
    }

    /// A `return` or a `?`, if there is a function to leave.
    pub(super) fn leaving(&mut self, kind: ExprKind, span: Span) -> ExprKind {
        if self.enclosing.in_function {
            return kind;
        }
        let (word, help) = match kind {
            ExprKind::Try(_) => ("?", "it returns an `Err` or a `None` from a function; here, use `case`"),
            _ => ("return", "a block's value is its last expression"),
        };
        self.report(|_| {
            Diagnostic::new(Code::Syntax, span, format!("`{word}` is not inside a function")).help(help)
        });
        ExprKind::Error
    }

    /// Whether `module`, if any, or the host has a `return` that a text after it would see.
    pub(super) fn return_is_name(&self, module: Option<ModuleId>) -> bool {
        let has = |name| {
            module.iter().chain(&self.host.ambient).any(|id| self.program[*id].values.contains_key(&name))
        };
        self.program.names.find("return").is_some_and(has)
    }
}
