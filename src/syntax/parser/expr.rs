//! Expressions: operators, literals and calls.

use super::{Few, Parser};
use crate::source::Span;
use crate::syntax::literal;
use crate::syntax::token::Kind;
use crate::syntax::tree::*;

/// How tightly an operator binds, loosest first.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Level {
    Any,
    Pipe,
    Or,
    And,
    Compare,
    Sum,
    Product,
}

fn infix(kind: Kind) -> Option<(Level, Infix)> {
    let binary = |level, operator| (level, Infix::Binary(operator));
    Some(match kind {
        Kind::Pipe => (Level::Pipe, Infix::Pipe),
        Kind::BarBar => (Level::Or, Infix::Or),
        Kind::AmpersandAmpersand => (Level::And, Infix::And),
        Kind::EqualsEquals => binary(Level::Compare, Operator::Equal),
        Kind::BangEquals => binary(Level::Compare, Operator::NotEqual),
        Kind::Less => binary(Level::Compare, Operator::Less),
        Kind::LessEquals => binary(Level::Compare, Operator::LessOrEqual),
        Kind::Greater => binary(Level::Compare, Operator::Greater),
        Kind::GreaterEquals => binary(Level::Compare, Operator::GreaterOrEqual),
        Kind::Plus => binary(Level::Sum, Operator::Add),
        Kind::Minus => binary(Level::Sum, Operator::Subtract),
        Kind::PlusPlus => binary(Level::Sum, Operator::Join),
        Kind::Star => binary(Level::Product, Operator::Multiply),
        Kind::Slash => binary(Level::Product, Operator::Divide),
        Kind::Percent => binary(Level::Product, Operator::Remainder),
        _ => return None,
    })
}

impl<'a> Parser<'a, '_> {
    pub(super) fn expr(&mut self) -> Expr<'a> {
        self.nested(
            |parser| if parser.at_closure() { parser.scoped(Self::closure) } else { parser.assignment() },
        )
    }

    fn assignment(&mut self) -> Expr<'a> {
        let left = self.tighter_than(Level::Any);
        let operator = match self.kind() {
            Kind::Equals => None,
            Kind::PlusEquals => Some(Operator::Add),
            Kind::PlusPlusEquals => Some(Operator::Join),
            Kind::MinusEquals => Some(Operator::Subtract),
            Kind::StarEquals => Some(Operator::Multiply),
            Kind::SlashEquals => Some(Operator::Divide),
            Kind::PercentEquals => Some(Operator::Remainder),
            _ => return left,
        };
        if matches!(left.kind, ExprKind::Error) {
            return left;
        }
        self.advance();
        let kind = ExprKind::Assign(self.alloc(left), operator, self.boxed_expr());
        Expr { kind, span: self.since(left.span) }
    }

    pub(super) fn boxed_expr(&mut self) -> &'a Expr<'a> {
        let expr = self.expr();
        self.alloc(expr)
    }

    pub(super) fn at_closure(&self) -> bool {
        self.at(Kind::Fn) && !self.at_function()
    }

    fn level(&self) -> Option<Level> {
        match self.kind() {
            _ if self.at_next_statement() => None,
            Kind::Is => Some(Level::Compare),
            kind => infix(kind).map(|(level, _)| level),
        }
    }

    fn tighter_than(&mut self, outer: Level) -> Expr<'a> {
        let mut left = self.prefix();
        let mut last_level = None;
        while let Some(level) = self.level().filter(|level| *level > outer) {
            if last_level.is_some_and(|last| level >= last) {
                let help = "join two tests with `&&`, as in `a < b && b < c`, or add parentheses";
                self.report(self.here(), "a comparison cannot go on with another operator like this", help);
            }
            let kind = match self.type_after(Kind::Is) {
                Some(ty) => ExprKind::Is(self.alloc(left), ty),
                None => ExprKind::Chain(self.alloc(left), self.chain(level)),
            };
            left = Expr { kind, span: self.since(left.span) };
            last_level = Some(level);
        }
        left
    }

    fn chain(&mut self, level: Level) -> &'a [(Infix, Expr<'a>)] {
        let mut links = Few::new();
        while let Some((_, operator)) = infix(self.kind()).filter(|found| found.0 == level) {
            self.advance();
            links.push((operator, self.tighter_than(level)));
            if level == Level::Compare {
                break;
            }
        }
        self.slice(&links)
    }

    fn at_negative_number(&self) -> bool {
        self.at(Kind::Minus)
            && matches!(self.peek(1), Kind::Int | Kind::Float)
            && self.token(0).end == self.token(1).start
    }

    fn prefix(&mut self) -> Expr<'a> {
        let start = self.here();
        let build = match self.kind() {
            Kind::Minus if !self.at_negative_number() => ExprKind::Negate,
            Kind::Bang => ExprKind::Not,
            _ => return self.postfix(),
        };
        self.advance();
        let operand = self.nested(Self::prefix);
        Expr { kind: build(self.alloc(operand)), span: self.since(start) }
    }

    fn postfix(&mut self) -> Expr<'a> {
        let starts_statement = self.boundaries.start == Some(self.position);
        let mut expr = self.atom();
        if starts_statement && self.ends_statement(&expr) {
            return expr;
        }
        loop {
            let kind = match self.kind() {
                Kind::OpenParen => ExprKind::Call(self.alloc(expr), self.bracketed(Self::argument)),
                Kind::OpenBracket => self.subscript(self.alloc(expr)),
                Kind::Question => {
                    self.advance();
                    ExprKind::Try(self.alloc(expr))
                }
                Kind::Dot if self.peek(1) == Kind::Int => self.part(self.alloc(expr)),
                Kind::Dot => {
                    self.advance();
                    ExprKind::Field(self.alloc(expr), self.label())
                }
                _ => return expr,
            };
            expr = Expr { kind, span: self.since(expr.span) };
        }
    }

    fn argument(&mut self) -> Expr<'a> {
        let start = self.here();
        if !self.eat(Kind::Ampersand) {
            return self.expr();
        }
        Expr { kind: ExprKind::InOut(self.boxed_expr()), span: self.since(start) }
    }

    fn part(&mut self, tuple: &'a Expr<'a>) -> ExprKind<'a> {
        self.advance();
        let span = self.here();
        let digits = self.advance();
        let position = self.spelling(digits).parse().unwrap_or_else(|_| {
            self.report(span, "no tuple has such a part", "the parts are `.0`, `.1` and so on");
            0
        });
        ExprKind::Part(tuple, position, span)
    }

    fn atom(&mut self) -> Expr<'a> {
        let start = self.here();
        let kind = match self.kind() {
            Kind::Int | Kind::Float | Kind::Minus => self.number(),
            Kind::String => ExprKind::String(self.string().name),
            Kind::StringStart => self.interpolation(),
            Kind::Regex => {
                let token = self.advance();
                let (offset, inside) = (token.start as usize, literal::inside_raw(self.spelling(token)));
                ExprKind::Regex(Span::new(self.file, offset + inside.start..offset + inside.end))
            }
            Kind::Lower if !self.at_stray_declaration() => self.name_or_control(),
            Kind::Upper => ExprKind::Constructor(self.word().name),
            Kind::OpenParen => self.parenthesised(),
            Kind::OpenBracket => {
                ExprKind::List(self.bracketed(|parser| (parser.eat(Kind::DotDot), parser.expr())))
            }
            Kind::OpenBrace if self.peek(1) == Kind::CloseBrace || self.at_record() => self.record(),
            Kind::OpenBrace => self.block(),
            Kind::If => self.conditional(),
            Kind::Case => {
                let (scrutinee, arms) = self.case(Self::arm);
                ExprKind::Case(scrutinee, arms)
            }
            Kind::Fn if self.at_closure() => {
                let help = "a closure extends as far right as it can, so after an operator it needs them";
                self.report(start, "this closure needs parentheses around it", help);
                return self.expr();
            }
            _ => {
                self.expected("an expression");
                self.eat(Kind::Error);
                ExprKind::Error
            }
        };
        Expr { kind, span: self.since(start) }
    }

    fn number(&mut self) -> ExprKind<'a> {
        if self.peek(usize::from(self.at(Kind::Minus))) == Kind::Int {
            return ExprKind::Int(self.integer());
        }
        let negative = self.eat(Kind::Minus);
        let digits = self.advance();
        let magnitude = literal::float(self.spelling(digits));
        ExprKind::Float(if negative { -magnitude } else { magnitude })
    }

    fn interpolation(&mut self) -> ExprKind<'a> {
        let mut parts = Few::new();
        loop {
            let piece = self.token(0);
            let text = self.string();
            if !self.text_of(text.name).is_empty() {
                parts.push(Expr { kind: ExprKind::String(text.name), span: text.span });
            }
            if piece.kind == Kind::StringEnd {
                break;
            }
            parts.push(self.insertion());
            if !matches!(self.kind(), Kind::StringMiddle | Kind::StringEnd) {
                self.expected_in("`}` after the inserted value", Some(piece));
                self.skip_to(Kind::StringMiddle);
                if !matches!(self.kind(), Kind::StringMiddle | Kind::StringEnd) {
                    break;
                }
            }
        }
        ExprKind::Interpolation(self.slice(&parts))
    }

    fn insertion(&mut self) -> Expr<'a> {
        let value = self.expr();
        let format = self.here();
        if !self.eat(Kind::Format) {
            return value;
        }
        let kind = ExprKind::Formatted(self.alloc(value), Span { start: format.start + 1, ..format });
        Expr { kind, span: self.since(value.span) }
    }

    fn parenthesised(&mut self) -> ExprKind<'a> {
        let opener = self.advance();
        if self.eat(Kind::CloseParen) {
            return ExprKind::Tuple(&[]);
        }
        let first = self.expr();
        if self.peek(1) != Kind::Colon
            && let Some(ty) = self.type_after(Kind::Colon)
        {
            self.close(opener);
            return ExprKind::Ascribe(self.alloc(first), ty);
        }
        ExprKind::Tuple(self.rest_of_brackets(opener, Few::from_slice(&[first]), Self::expr))
    }

    pub(super) fn at_record(&self) -> bool {
        let is_labelled = self.is_label(1) || matches!(self.peek(1), Kind::Upper | Kind::StringStart);
        matches!((self.peek(1), self.peek(2)), (Kind::DotDot, _) | (Kind::Lower, Kind::Comma))
            || (is_labelled && self.peek(2) == Kind::Colon)
    }

    /// Whether a field is written as its variable alone, as in `{x, y}`.
    pub(super) fn at_short_field(&self) -> bool {
        self.at(Kind::Lower)
            && matches!(self.peek(1), Kind::Comma | Kind::CloseBrace)
            && !self.is_word(0, "_")
    }

    pub(super) fn record(&mut self) -> ExprKind<'a> {
        ExprKind::Record(self.bracketed(|parser| {
            if parser.eat(Kind::DotDot) {
                return (None, parser.expr());
            }
            let (is_short, label) = (parser.at_short_field(), parser.label());
            if is_short {
                return (Some(label), Expr { kind: ExprKind::Name(label.name), span: label.span });
            }
            parser.expect(Kind::Colon, "`:`");
            (Some(label), parser.expr())
        }))
    }
}
