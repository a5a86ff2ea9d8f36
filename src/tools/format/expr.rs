//! Expressions and patterns.

use super::sequence::Style;
use super::{Formatter, Piece};
use crate::source::Span;
use crate::stack;
use crate::syntax::{Kind, tree::*};

/// Whether it reads better broken open where it starts than moved whole to the next line.
fn stays_beside(expr: &Expr) -> bool {
    use ExprKind::*;
    matches!(expr.kind, Block(..) | Case(..) | Closure(_) | List(..) | Record(..))
}

fn is_compound(expr: &Expr) -> bool {
    matches!(expr.kind, ExprKind::For(_) | ExprKind::While(..) | ExprKind::If(..) | ExprKind::Case(..))
}

impl<'d> Formatter<'d> {
    pub(super) fn expr(&mut self, expr: &Expr) -> Piece<'d> {
        self.leading(expr.span.start) + stack::grow(|| self.expr_itself(expr))
    }

    /// What follows `=`, `=>` or a field's `:`.
    pub(super) fn hanging(&mut self, body: &Expr) -> Piece<'d> {
        self.expr(body).hanging(!stays_beside(body))
    }

    fn exprs(&mut self, style: Style, end: u32, exprs: &[Expr]) -> Piece<'d> {
        self.bracketed("()", style, end, exprs.iter().map(|expr| (expr.span, expr)), Self::expr)
    }

    fn expr_itself(&mut self, expr: &Expr) -> Piece<'d> {
        let end = expr.span.end;
        match expr.kind {
            ExprKind::Int(_)
            | ExprKind::Float(_)
            | ExprKind::String(_)
            | ExprKind::Interpolation(_)
            | ExprKind::Formatted(..)
            | ExprKind::Regex(_)
            | ExprKind::Name(_)
            | ExprKind::Constructor(_)
            | ExprKind::Error => self.verbatim(expr.span),
            ExprKind::Tuple([inner]) => self.word("(") + self.expr(inner) + ")",
            ExprKind::Tuple(components) => self.exprs(Style::Plain, end, components),
            ExprKind::Ascribe(value, ty) => {
                (self.word("(") + self.expr(value) + " : " + self.ty(ty) + ")").closed()
            }
            ExprKind::List(items) => {
                let is_number =
                    |item: &(bool, Expr)| matches!(item.1.kind, ExprKind::Int(_) | ExprKind::Float(_));
                let style = if items.iter().all(is_number) { Style::Filled } else { Style::Plain };
                let items = items.iter().map(|item| (item.1.span, item));
                self.bracketed("[]", style, end, items, |this, (spread, item)| {
                    this.dots(*spread) + this.expr(item)
                })
            }
            ExprKind::Record(items) => {
                let is_lone_variable = matches!(items, [(Some(label), value)] if label.span == value.span);
                let style = if is_lone_variable { Style::Comma } else { Style::Plain };
                let items = items
                    .iter()
                    .map(|item| (item.0.map_or(item.1.span, |label| label.span.to(item.1.span)), item));
                self.bracketed("{}", style, end, items, |this, (label, value)| match label {
                    Some(label) if label.span == value.span => this.verbatim(label.span),
                    Some(label) => this.verbatim(label.span) + ":" + this.hanging(value),
                    None => this.dots(true) + this.expr(value),
                })
            }
            ExprKind::Field(record, label) => (self.expr(record) + "." + self.verbatim(label.span)).closed(),
            ExprKind::Part(tuple, _, number) => {
                // Directly after digits, the point would make a Float.
                let point = if matches!(tuple.kind, ExprKind::Int(_)) { " ." } else { "." };
                (self.expr(tuple) + point + self.verbatim(number)).closed()
            }
            ExprKind::Index(subject, index, _) => {
                (self.expr(subject) + "[" + self.expr(index) + "]").closed()
            }
            ExprKind::Try(operand) => self.expr(operand) + "?",
            ExprKind::InOut(place) => self.word("&") + self.expr(place),
            ExprKind::Assign(place, operator, value) => {
                self.expr(place).closed()
                    + " "
                    + operator.map_or("", Operator::symbol)
                    + "="
                    + self.hanging(value)
            }
            ExprKind::Return(value) => self.word("return ") + self.expr(value),
            ExprKind::While(condition, body) => {
                let header = self.word("while ") + self.expr(condition);
                self.loop_with(header, body)
            }
            ExprKind::For(each) => self.for_loop(each),
            ExprKind::Call(callee, arguments) => self.expr(callee).closed() + self.arguments(arguments, end),
            ExprKind::Instantiate(function, arguments) => {
                self.expr(function) + self.type_arguments(arguments)
            }
            ExprKind::Closure(closure) => {
                let start = self.function_heading(closure, false) + " =>";
                let whole = start + self.hanging(&closure.body);
                if stays_beside(&closure.body) && whole.opening.is_some() {
                    whole
                } else {
                    whole.opening_with(start)
                }
            }
            ExprKind::Block(..) => self.block(expr).group(),
            ExprKind::If(branches, otherwise) => self.conditional(branches, otherwise),
            ExprKind::Case(scrutinee, arms) => {
                let arms = arms.iter().map(|arm| (arm.pattern.span.to(arm.body.span), arm));
                self.word("case ")
                    + self.expr(scrutinee)
                    + " "
                    + self.bracketed("{}", Style::Arms, end, arms, Self::arm)
            }
            ExprKind::Is(value, ty) => (self.expr(value) + " is " + self.ty(ty)).closed(),
            ExprKind::Chain(first, links) => {
                let links =
                    links.iter().map(|(operator, operand)| (symbol(*operator), operand.span, operand));
                (self.expr(first) + self.links(first.span.end, links, Self::expr)).group()
            }
            ExprKind::Not(operand) => self.word("!") + self.expr(operand),
            ExprKind::Negate(operand) => {
                // Directly before digits, the sign would belong to them.
                let before_digits = self.text[operand.span.range()].starts_with(|c: char| c.is_ascii_digit());
                self.word(if before_digits { "- " } else { "-" }) + self.expr(operand)
            }
        }
    }

    fn dots(&self, spread: bool) -> Piece<'d> {
        self.word(if spread { ".." } else { "" })
    }

    fn arguments(&mut self, arguments: &[Expr], end: u32) -> Piece<'d> {
        let hugs = match arguments {
            [Expr { kind: ExprKind::Tuple(_) | ExprKind::Call(..), .. }] => true,
            [earlier @ .., last] => {
                stays_beside(last) && !earlier.iter().any(|e| matches!(e.kind, ExprKind::Closure(_)))
            }
            [] => false,
        };
        self.exprs(if hugs { Style::Arguments } else { Style::Plain }, end, arguments)
    }

    fn arm(&mut self, arm: &Arm) -> Piece<'d> {
        let mut start = self.pattern(&arm.pattern);
        if let Some(guard) = arm.guard {
            start =
                (start + self.links(arm.pattern.span.end, [("if", guard.span, guard)], Self::expr)).group();
        }
        start + " =>" + self.hanging(&arm.body)
    }

    /// The branches share one group: they all stay on the line, or all break.
    fn conditional(&mut self, branches: &[(Expr, Expr)], otherwise: Option<&Expr>) -> Piece<'d> {
        let mut piece = self.layout.nothing();
        for (index, (condition, body)) in branches.iter().enumerate() {
            piece = piece
                + if index == 0 { "if " } else { " else if " }
                + self.expr(condition)
                + " "
                + self.block(body);
        }
        otherwise.map_or(piece, |body| piece + " else " + self.block(body)).group().closed()
    }

    fn for_loop(&mut self, each: &For) -> Piece<'d> {
        let mut header = self.word("for ") + self.pattern(&each.pattern) + " in " + self.expr(&each.source);
        if let Some(RangeEnd { inclusive, to, step }) = &each.range {
            header = header + if *inclusive { "..=" } else { ".." } + self.expr(to);
            header = step.as_ref().map_or(header, |step| header + " by " + self.expr(step));
        }
        self.loop_with(header, &each.body)
    }

    /// A loop whose body is itself a loop or a choice is never on one line.
    fn loop_with(&mut self, header: Piece<'d>, body: &Expr) -> Piece<'d> {
        let is_nested = matches!(body.kind, ExprKind::Block([], Some(only)) if is_compound(only));
        let body = self.block(body);
        (header + " " + if is_nested { body.broken() } else { body.group() }).closed()
    }

    /// Not grouped. A block with statements always breaks.
    fn block(&mut self, block: &Expr) -> Piece<'d> {
        let ExprKind::Block(statements, result) = block.kind else { return self.expr(block) };
        let (layout, open) = (self.layout, self.word("{"));
        let line = if statements.is_empty() { layout.line() } else { layout.hard_line() };
        let (mut inside, mut is_empty) = (layout.nothing(), true);
        for statement in statements.iter().copied().chain(result.copied().map(Statement::Discard)) {
            let span = match statement {
                Statement::Let(&Let { span, .. }) | Statement::Discard(Expr { span, .. }) => span,
                Statement::Function(function) => function.span,
            };
            let terminator = if self.token_after(span.end).kind == Kind::Semicolon { ";" } else { "" };
            let gap = if is_empty { line } else { self.gap_before(span.start, line) };
            inside = inside + gap + self.leading(span.start) + self.statement(&statement);
            (inside, is_empty) = (inside + self.trailing(span.end, self.word(terminator)), false);
        }
        if is_empty && !self.has_comment_before(block.span.end) {
            return open + "}";
        }
        let rest = self.dangling(block.span.end, is_empty.then(|| layout.hard_line()));
        (open + (inside + rest).indented() + line + "}").opening_with(open)
    }

    fn statement(&mut self, statement: &Statement) -> Piece<'d> {
        match *statement {
            Statement::Let(Let { mutable, pattern, annotation, value, otherwise, .. }) => {
                let start = self.word(if *mutable { "var " } else { "let " }) + self.pattern(pattern);
                let whole = start + self.type_after(": ", *annotation) + " =" + self.hanging(value);
                otherwise.as_ref().map_or(whole, |block| whole + " else " + self.block(block).group())
            }
            Statement::Function(function) => {
                self.function_heading(function, true) + " =" + self.hanging(&function.body)
            }
            Statement::Discard(value) => self.expr(&value),
        }
    }

    pub(super) fn pattern(&mut self, pattern: &Pattern) -> Piece<'d> {
        self.leading(pattern.span.start) + stack::grow(|| self.pattern_itself(pattern))
    }

    fn patterns(&mut self, end: u32, patterns: &[Pattern]) -> Piece<'d> {
        self.bracketed(
            "()",
            Style::Plain,
            end,
            patterns.iter().map(|pattern| (pattern.span, pattern)),
            Self::pattern,
        )
    }

    fn pattern_itself(&mut self, pattern: &Pattern) -> Piece<'d> {
        let Span { end, .. } = pattern.span;
        match pattern.kind {
            PatternKind::Wildcard
            | PatternKind::Bind(_)
            | PatternKind::Int(_)
            | PatternKind::String(_)
            | PatternKind::Construct(_, [])
            | PatternKind::Error => self.verbatim(pattern.span),
            PatternKind::Construct(name, fields) => self.verbatim(name.span) + self.patterns(end, fields),
            PatternKind::Tuple([inner]) => self.word("(") + self.pattern(inner) + ")",
            PatternKind::Tuple(components) => self.patterns(end, components),
            PatternKind::List(items) => {
                let with_repeat = |item: &ItemPattern| match item.repeat {
                    Repeat::Once => item.pattern.span,
                    _ => Span { end: self.next_token(item.pattern.span.end) + 1, ..item.pattern.span },
                };
                let items: Vec<_> = items.iter().map(|item| (with_repeat(item), item)).collect();
                self.bracketed("[]", Style::Plain, end, items, |this, item| {
                    this.dots(item.spliced) + this.pattern(&item.pattern) + item.repeat.symbol()
                })
            }
            PatternKind::Record(fields) => {
                let fields = fields.iter().map(|field| (field.0.span.to(field.1.span), field));
                self.bracketed("{}", Style::Plain, end, fields, |this, (label, field)| {
                    let name = this.verbatim(label.span);
                    if label.span == field.span { name } else { name + ": " + this.pattern(field) }
                })
            }
            PatternKind::Or(alternatives) => {
                let rest = alternatives[1..].iter().map(|alternative| ("|", alternative.span, alternative));
                (self.pattern(&alternatives[0]) + self.links(alternatives[0].span.end, rest, Self::pattern))
                    .group()
            }
            PatternKind::As(inner, name) => self.pattern(inner) + " as " + self.verbatim(name.span),
            PatternKind::Is(inner, ty) => self.pattern(inner) + " is " + self.ty(ty),
        }
    }
}

fn symbol(operator: Infix) -> &'static str {
    match operator {
        Infix::Pipe => "|>",
        Infix::Or => "||",
        Infix::And => "&&",
        Infix::Binary(operator) => operator.symbol(),
    }
}
