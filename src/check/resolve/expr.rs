//! Expressions.

use super::{Resolver, Symbol};
use crate::diagnostic::{Code, Diagnostic};
use crate::source::Span;
use crate::stack;
use crate::syntax::tree::{self, ExprKind as Written, Infix, Word};
use crate::term::*;

impl Resolver<'_> {
    pub(super) fn expr(&mut self, expr: &tree::Expr) -> ExprId {
        stack::grow(|| match expr.kind {
            Written::Tuple([inner]) | Written::Block([], Some(inner)) => self.expr(inner),
            Written::If(branches, otherwise) => self.conditional(branches, otherwise, expr.span),
            Written::Chain(first, links) => self.chain(first, links),
            Written::Index(subject, index, as_type) => self.subscript(subject, index, as_type, expr.span),
            _ => {
                let kind = self.expr_kind(expr);
                self.add_expr(kind, expr.span)
            }
        })
    }

    pub(super) fn add_expr(&mut self, kind: ExprKind, span: Span) -> ExprId {
        let expr = self.program.exprs.alloc(Expr { kind, span });
        self.expand_template(expr);
        expr
    }

    pub(super) fn error_expr(&mut self, span: Span) -> ExprId {
        self.add_expr(ExprKind::Error, span)
    }

    pub(super) fn or_unit(&mut self, expr: Option<&tree::Expr>, span: Span) -> ExprId {
        match expr {
            Some(expr) => self.expr(expr),
            None => self.add_expr(ExprKind::Tuple(Vec::new()), span),
        }
    }

    fn exprs(&mut self, exprs: &[tree::Expr]) -> Vec<ExprId> {
        exprs.iter().map(|expr| self.expr(expr)).collect()
    }

    fn expr_kind(&mut self, expr: &tree::Expr) -> ExprKind {
        let span = expr.span;
        match expr.kind {
            Written::Int(value) => ExprKind::Int(value),
            Written::Float(value) => ExprKind::Float(value),
            Written::String(text) => ExprKind::String(text),
            Written::Interpolation(parts) => ExprKind::Interpolate(self.exprs(parts)),
            Written::Name(name) => self.value(Word { name, span }),
            Written::Constructor(name) => self.bare_constructor(Word { name, span }),
            Written::Tuple(components) => ExprKind::Tuple(self.exprs(components)),
            Written::Ascribe(value, ty) => ExprKind::Ascribe(self.expr(value), self.ty(ty)),
            Written::Formatted(value, format) => self.formatted(value, format, span),
            Written::Regex(inside) => self.regex(inside, span),
            Written::List(items) => self.list(items, span),
            Written::Record(items) => self.record(items, span),
            Written::Field(record, label) => self
                .module_member(record, label)
                .unwrap_or_else(|| ExprKind::Field(self.expr(record), label.name)),
            Written::Call(callee, arguments) => self.call(None, callee, arguments),
            Written::Instantiate(function, arguments) => {
                ExprKind::Instantiate(self.expr(function), self.type_arguments(arguments))
            }
            Written::Closure(closure) => ExprKind::Closure(self.closure(closure)),
            Written::Block([], None) => ExprKind::Tuple(Vec::new()),
            Written::Block(statements, result) => {
                self.scoped(|this| ExprKind::Block(this.statements(statements), this.or_unit(result, span)))
            }
            Written::Case(_, []) | Written::Error => ExprKind::Error,
            Written::Case(scrutinee, arms) => {
                ExprKind::Case(self.expr(scrutinee), arms.iter().map(|arm| self.arm(arm)).collect())
            }
            Written::Is(value, ty) => ExprKind::Is(self.expr(value), self.ty(ty)),
            Written::Not(operand) => ExprKind::Not(self.expr(operand)),
            Written::Negate(operand) => ExprKind::Negate(self.expr(operand)),
            Written::Part(tuple, position, _) => ExprKind::Part(self.expr(tuple), position),
            Written::Assign(place, operator, value) => self.assignment(place, operator, value),
            Written::InOut(place) => self.place(place).map_or(ExprKind::Error, ExprKind::InOut),
            Written::For(each) => self.for_loop(each),
            Written::While(condition, body) => ExprKind::While(self.expr(condition), self.loop_body(body)),
            Written::Return(value) => {
                let value = self.expr(value);
                self.leaving(ExprKind::Return(value), span)
            }
            Written::Try(operand) => {
                let operand = self.expr(operand);
                self.leaving(ExprKind::Try(operand), Span { start: span.end - 1, ..span })
            }
            Written::If(..) | Written::Chain(..) | Written::Index(..) => {
                unreachable!("`expr` resolves these")
            }
        }
    }

    fn arm(&mut self, arm: &tree::Arm) -> Arm {
        self.scoped(|this| Arm {
            pattern: this.bind_pattern(&arm.pattern),
            guard: arm.guard.map(|guard| this.expr(guard)),
            body: this.expr(&arm.body),
        })
    }

    fn conditional(
        &mut self,
        branches: &[(tree::Expr, tree::Expr)],
        last: Option<&tree::Expr>,
        span: Span,
    ) -> ExprId {
        let resolved: Vec<_> =
            branches.iter().map(|(test, body)| (test.span, self.expr(test), self.expr(body))).collect();
        let mut rest = self.or_unit(last, span);
        for (index, (start, test, body)) in resolved.into_iter().enumerate().rev() {
            rest =
                self.add_expr(ExprKind::If(test, body, rest), if index == 0 { span } else { start.to(span) });
        }
        rest
    }

    fn chain(&mut self, first: &tree::Expr, links: &[(Infix, tree::Expr)]) -> ExprId {
        let mut left = self.expr(first);
        for (operator, right) in links {
            let kind = match (*operator, right.kind) {
                (Infix::Pipe, Written::Call(callee, arguments)) => self.call(Some(left), callee, arguments),
                (Infix::Pipe, _) => self.call(Some(left), right, &[]),
                (Infix::Or, _) => ExprKind::Or(left, self.expr(right)),
                (Infix::And, _) => ExprKind::And(left, self.expr(right)),
                (Infix::Binary(operator), _) => ExprKind::Binary(operator, left, self.expr(right)),
            };
            left = self.add_expr(kind, first.span.to(right.span));
        }
        left
    }

    fn call(&mut self, piped: Option<ExprId>, callee: &tree::Expr, written: &[tree::Expr]) -> ExprKind {
        let all_arguments =
            |this: &mut Self| piped.into_iter().chain(written.iter().map(|e| this.expr(e))).collect();
        let Written::Constructor(name) = callee.kind else {
            let (callee, arguments): (_, Vec<_>) = (self.expr(callee), all_arguments(self));
            self.refuse_overlap(&arguments);
            return ExprKind::Call { callee, arguments, piped: piped.is_some() };
        };
        let fields: Vec<_> = all_arguments(self);
        if let Some(field) = written.iter().find(|field| matches!(field.kind, Written::InOut(_))) {
            let error =
                Diagnostic::new(Code::TypeMismatch, field.span, "a constructor changes none of its fields");
            self.report(|_| error.help("remove the `&`"));
            return ExprKind::Error;
        }
        let Some(constructor) = self.constructor(Word { name, span: callee.span }, fields.len()) else {
            return ExprKind::Error;
        };
        if fields.is_empty() {
            self.report(|this| {
                let message = format!("`{}` has no fields, so it takes no parentheses", this.text(name));
                Diagnostic::new(Code::Arity, callee.span, message)
            });
        }
        self.mention_declarations(constructor);
        ExprKind::Construct(constructor, fields)
    }

    fn bare_constructor(&mut self, word: Word) -> ExprKind {
        match *self.constructors_named(word.name) {
            [only] if self.program[only].arity > 0 => {
                self.use_constructor(only, word.span);
                self.mention_declarations(only);
                ExprKind::ConstructorFunction(only)
            }
            [_, _, ..] if self.find_constructor(word.name, 0).is_none() => {
                self.report(|this| {
                    let name = this.text(word.name);
                    let message =
                        format!("`{name}` has {}, so it is not one function", this.arities(word.name));
                    Diagnostic::new(Code::Arity, word.span, message)
                        .help(format!("write a closure that applies `{name}`"))
                });
                ExprKind::Error
            }
            _ => self
                .constructor(word, 0)
                .map_or(ExprKind::Error, |found| ExprKind::Construct(found, Vec::new())),
        }
    }

    fn value(&mut self, word: Word) -> ExprKind {
        self.note_scope(word.span);
        if let Some(variable) = self.scope.variables.get(word.name) {
            self.mention_variable(variable, word.span);
            return ExprKind::Variable(variable);
        }
        if let Some(schema) = self.schema_named(word.name) {
            return ExprKind::Int(schema as i64);
        }
        match self.find_global(word.name) {
            Some(global) => self.global(global, word.span),
            None => self.jump(word).unwrap_or_else(|| {
                self.unknown_value(word);
                ExprKind::Error
            }),
        }
    }

    fn global(&mut self, global: Global, span: Span) -> ExprKind {
        self.note_use(span, Symbol::Global(global));
        self.mention(match global {
            Global::Function(function) => Item::Function(function),
            Global::Constant(constant) => Item::Constant(constant),
        });
        ExprKind::Global(global)
    }

    /// `list.map`, unless the prefix means a value here. A variable hides a module; a constant of the
    /// module's name gets the fields that the module lacks.
    fn module_member(&mut self, prefix: &tree::Expr, member: Word) -> Option<ExprKind> {
        let Written::Name(name) = prefix.kind else { return None };
        if self.scope.variables.get(name).is_some() {
            return None;
        }
        let module = self.find_module(name)?;
        let found = self.public_value(module, member.name);
        if found.is_none() && matches!(self.find_global(name), Some(Global::Constant(_))) {
            return None;
        }
        self.note_use(prefix.span, Symbol::Module(module));
        Some(match found {
            Some(global) => self.global(global, member.span),
            None => {
                self.unknown_member(module, name, member);
                ExprKind::Error
            }
        })
    }
}
