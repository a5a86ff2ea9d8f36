//! Places: what is assigned to, or passed with `&`.

use super::{Resolver, support::Need};
use crate::diagnostic::{Code, Diagnostic};
use crate::stack;
use crate::syntax::tree::{self, ExprKind as Written};
use crate::term::*;

impl Resolver<'_> {
    pub(super) fn assignment(
        &mut self,
        place: &tree::Expr,
        operator: Option<Operator>,
        value: &tree::Expr,
    ) -> ExprKind {
        match (self.place(place), self.expr(value)) {
            (Some(place), value) => ExprKind::Assign { place, operator, value },
            (None, _) => ExprKind::Error,
        }
    }

    /// `None` if it cannot be written, which is reported.
    pub(super) fn place(&mut self, written: &tree::Expr) -> Option<ExprId> {
        let kind = stack::grow(|| {
            Some(match written.kind {
                Written::Field(record, label) if !self.names_module(record) => {
                    ExprKind::Field(self.place(record)?, label.name)
                }
                Written::Part(tuple, position, _) => ExprKind::Part(self.place(tuple)?, position),
                Written::Index(collection, index, _) => {
                    self.need(Need::Write);
                    let (collection, index) = (self.place(collection), self.expr(index));
                    ExprKind::Index(collection?, index)
                }
                Written::Tuple([inner]) => self.place(inner).map(|inner| self.program[inner].kind.clone())?,
                _ => ExprKind::Variable(self.root(written)?),
            })
        })?;
        Some(self.add_expr(kind, written.span))
    }

    fn names_module(&self, prefix: &tree::Expr) -> bool {
        matches!(prefix.kind, Written::Name(name)
            if self.scope.variables.get(name).is_none() && self.find_module(name).is_some())
    }

    fn root(&mut self, written: &tree::Expr) -> Option<VariableId> {
        let earlier = self.errors.len();
        let root = self.expr(written);
        match self.program[root].kind {
            ExprKind::Variable(variable)
                if self.program[variable].mutable
                    && !self.enclosing.captures(variable)
                    && matches!(written.kind, Written::Name(_)) =>
            {
                return Some(variable);
            }
            ExprKind::Error => {
                if let (Written::Name(name), Some(error)) = (written.kind, self.errors.get_mut(earlier)) {
                    let name = &self.program.names[name];
                    error.help.get_or_insert_with(|| format!("declare it first: `var {name} = …`"));
                }
            }
            _ => self.report(|this| this.not_assignable(root)),
        }
        None
    }

    fn not_assignable(&self, root: ExprId) -> Diagnostic {
        let Expr { kind, span } = &self.program[root];
        let error = |message: String| Diagnostic::new(Code::NotAssignable, *span, message);
        let text = self.program.sources.text(*span);
        match *kind {
            ExprKind::Variable(variable)
                if self.enclosing.captures(variable) && self.program[variable].mutable =>
            {
                error(format!("`{text}` is captured here, so it cannot be changed"))
                    .label(self.program[variable].span, "declared outside this function")
                    .note(
                        "a closure or a local function captures the value that a variable has at that moment",
                    )
                    .help("write a `for` loop, or pass the variable with `&` to a named function")
            }
            ExprKind::Variable(variable) if !self.program[variable].mutable => {
                let help = if self.enclosing.is_parameter(variable) {
                    format!(
                        "copy it with `var {text} = {text};`, or to change the caller's variable, declare it as `&{text}`"
                    )
                } else {
                    format!("declare it with `var`, or copy it with `var {text} = {text};`")
                };
                error(format!("`{text}` is not a `var`, so it cannot be changed"))
                    .label(self.program[variable].span, "bound here")
                    .help(help)
            }
            ExprKind::Global(global) if self.is_session_variable(global) => {
                error(format!("a declaration captures the value of `{text}`, so it cannot change it"))
                    .help(format!("give the function a parameter `&{text}`"))
            }
            ExprKind::Global(global) => {
                let what = if matches!(global, Global::Constant(_)) { "a constant" } else { "a function" };
                error(format!("`{text}` is {what}, so it cannot be changed"))
                    .help("variables live in blocks; pass one to the functions that change it, with `&`")
            }
            ExprKind::Tuple(_) => error("a tuple cannot be assigned to".to_owned())
                .help("bind its parts with `let (x, y) = …;`, then assign each"),
            _ => error("this cannot be changed".to_owned())
                .help("a place is a `var` or a `&` parameter, then any `.label` and `[index]` steps"),
        }
    }

    /// Reports the first `&` argument that may be, or hold, an earlier one.
    pub(super) fn refuse_overlap(&mut self, arguments: &[ExprId]) {
        let program = &self.program;
        let mut earlier: Vec<(ExprId, VariableId, Vec<ExprId>)> = Vec::new();
        let are_apart = |(one, other): (&ExprId, &ExprId)| match (&program[*one].kind, &program[*other].kind)
        {
            (ExprKind::Field(_, one), ExprKind::Field(_, other)) => one != other,
            (ExprKind::Part(_, one), ExprKind::Part(_, other)) => one != other,
            _ => false,
        };
        for &argument in arguments {
            let ExprKind::InOut(place) = program[argument].kind else { continue };
            let Some((root, steps)) = program.place(place) else { continue };
            let overlaps =
                earlier.iter().find(|other| other.1 == root && !other.2.iter().zip(&steps).any(are_apart));
            if let Some(&(first, ..)) = overlaps {
                let error = Diagnostic::new(Code::NotAssignable, program[argument].span, "two `&` arguments may be the same place")
                    .label(program[first].span, "also passed here")
                    .help("they must start from different variables, or part at different labels; `array.swap` exchanges two elements");
                return self.report(|_| error);
            }
            earlier.push((argument, root, steps));
        }
    }
}
