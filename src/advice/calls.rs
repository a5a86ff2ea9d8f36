//! Calls, operators and conditions that are written as in another language.

use super::{Adviser, contains};
use crate::{
    diagnostic::Diagnostic,
    source::Span,
    term::*,
    types::{Shape, Type},
};

impl Adviser<'_> {
    /// `xs |> f() + 1` and `1 + xs |> f`.
    pub(super) fn pipe(&mut self, span: Span) -> Option<String> {
        let program = self.program;
        let left_operand = |expr: ExprId| match program[expr].kind {
            ExprKind::Binary(_, left, _)
            | ExprKind::And(left, _)
            | ExprKind::Or(left, _)
            | ExprKind::Is(left, _) => Some(left),
            _ => None,
        };
        let (whole, bracketed) = self.exprs().filter(|expr| contains(expr.span, span)).find_map(|expr| {
            let ExprKind::Call { callee, arguments, piped: true } = &expr.kind else { return None };
            let (subject, target) = (program[arguments[0]].span, program[*callee].span);
            let part = |start: u32, end: u32| self.text(Span { start, end, ..span });
            if let Some(first) =
                std::iter::successors(left_operand(*callee), |&left| left_operand(left)).last()
            {
                let end = program[first].span.end;
                let is_to_blame =
                    target.end == expr.span.end && (span.end > target.start) && span.start < end;
                return is_to_blame.then(|| {
                    (expr.span, format!("({}){}", part(expr.span.start, end), part(end, target.end)))
                });
            }
            let ExprKind::Binary(_, _, right) = program[arguments[0]].kind else { return None };
            let start = program[right].span.start;
            let is_to_blame = contains(subject, span) && span.end > start && subject.start == expr.span.start;
            is_to_blame.then(|| {
                (expr.span, format!("{}({})", part(subject.start, start), part(start, expr.span.end)))
            })
        })?;
        self.explained.push(whole);
        let is_short = bracketed.len() <= super::LONGEST_QUOTE && !bracketed.contains('\n');
        Some(format!(
            "`|>` binds more loosely than any operator; write `{}`",
            if is_short { &bracketed } else { "(x |> f) + y" }
        ))
    }

    /// The standard function that is called with `span` as the whole call, its callee or its first argument.
    fn standard_call(&self, span: Span) -> Option<(&str, &[ExprId])> {
        let program = self.program;
        self.exprs().filter(|expr| contains(expr.span, span)).find_map(|expr| {
            let ExprKind::Call { callee, arguments, .. } = &expr.kind else { return None };
            let ExprKind::Global(Global::Function(function)) = program[*callee].kind else { return None };
            let is_here = expr.span == span
                || [callee].into_iter().chain(arguments.first()).any(|&part| program[part].span == span);
            let is_standard = program[program[function].module].origin == Origin::Standard;
            (is_here && is_standard).then(|| (self.text(program[*callee].span), &arguments[..]))
        })
    }

    pub(super) fn printing(&mut self, span: Span) -> Option<String> {
        match self.standard_call(span)? {
            ("println", []) => Some("write an empty line with `println(\"\")`".to_owned()),
            (name @ ("print" | "println"), [_, _, ..]) => {
                Some(format!("put the values into one String: `{name}(\"x is ${{x}}\")`"))
            }
            _ => None,
        }
    }

    /// `list.map(f, xs)`.
    pub(super) fn subject_last(&mut self, span: Span) -> Option<String> {
        let (name, &[first, .., last]) = self.standard_call(span)? else { return None };
        let (name, between) =
            (name.to_owned(), if self.standard_call(span)?.1.len() > 2 { "…, " } else { "" });
        let mut is_function = |expr: ExprId| {
            matches!(self.program[expr].kind, ExprKind::Closure(_))
                || self.type_of(expr).is_some_and(|ty| {
                    matches!(self.checked.types.outline(ty).shapes[..], [(Shape::Function(_), _)])
                })
        };
        (is_function(first) && !is_function(last)).then(|| {
            format!(
                "the subject comes first: `{name}({}, {between}{})`",
                self.quote(last, "xs"),
                self.quote(first, "f")
            )
        })
    }

    /// `f(n = 1)`.
    pub(super) fn named_argument(&self, span: Span) -> Option<String> {
        let text = &self.program.sources[span.file].text;
        let (before, after) =
            (text[..span.start as usize].trim_end(), text[span.end as usize..].trim_start());
        let is_named = before.ends_with(['(', ','])
            && after.starts_with('=')
            && !after.starts_with("==")
            && !after.starts_with("=>");
        is_named.then(|| {
            "arguments have no names; give them in order, or pass one record: `f({n: 1})`".to_owned()
        })
    }

    /// `_ => {}`.
    pub(super) fn empty_braces(&self, error: &Diagnostic, span: Span) -> Option<String> {
        // The braces may be in the function that gave this value.
        let is_near = |expr: &Expr| contains(span, expr.span) || error.message.ends_with("`() | {}`");
        let is_empty_record =
            |expr: &Expr| matches!(&expr.kind, ExprKind::Record(None, fields) if fields.is_empty());
        (error.message.starts_with("expected `()`")
            && self.exprs().any(|expr| is_near(expr) && is_empty_record(expr)))
        .then(|| "`{}` is the empty record; to do nothing, write `()`".to_owned())
    }

    /// `if xs { … }`.
    pub(super) fn truthiness(&mut self, span: Span) -> Option<String> {
        let &expr = self.by_span.get(&span)?;
        self.exprs().find(|parent| match parent.kind {
            ExprKind::If(condition, ..) | ExprKind::While(condition, _) | ExprKind::Not(condition) => {
                condition == expr
            }
            ExprKind::And(left, right) | ExprKind::Or(left, right) => left == expr || right == expr,
            _ => false,
        })?;
        let types = &mut self.checked.types;
        let (some, none) = (types.cell(prelude::SOME, &[Type::ANY]), types.cell(prelude::NONE, &[]));
        let kinds = [
            (Type::INT, "0"),
            (Type::STRING, "\"\""),
            (types.list(Type::ANY), "[]"),
            (types.union(some, none), "None"),
        ];
        let (_, empty) = kinds.into_iter().find(|&(kind, _)| self.is_within(expr, kind))?;
        Some(format!("only a Bool is true or false; compare it: `{} != {empty}`", self.quote(expr, "x")))
    }

    /// `"-" * 3`.
    pub(super) fn repetition(&mut self, span: Span) -> Option<String> {
        let (left, right) =
            self.exprs().filter(|expr| contains(expr.span, span)).find_map(|expr| match expr.kind {
                ExprKind::Binary(Operator::Multiply, left, right) => Some((left, right)),
                _ => None,
            })?;
        (self.is_within(left, Type::STRING) && self.is_within(right, Type::INT)).then(|| {
            format!("write `string.repeat({}, {})`", self.quote(left, "text"), self.quote(right, "count"))
        })
    }
}
