//! Blocks and their statements.

use super::{Few, Parser, control::runs_on};
use crate::syntax::token::{Kind, Token};
use crate::syntax::tree::*;

/// What to tell someone whose `if` or `case` ran on into the next statement.
pub const ADD_SEMICOLON: &str = "an `if … else` or a `case` runs on into a `(`, `[` or `-` after it; add `;` after its `}` to end the statement";

/// Indexes of tokens that matter where a `;` is left out.
#[derive(Clone, Copy, Default)]
pub(super) struct Boundaries {
    /// The start of the last statement that is an expression.
    pub start: Option<usize>,
    /// A `(`, `[` or `-` that starts a statement.
    next: Option<usize>,
    /// A `(`, `[` or `-` that may have been meant to.
    run_on: Option<usize>,
}

impl<'a> Parser<'a, '_> {
    pub(super) fn block(&mut self) -> ExprKind<'a> {
        let opener = self.advance();
        let outer = (std::mem::take(&mut self.in_header), self.boundaries.run_on);
        let block = self.scoped(|parser| parser.statements(opener));
        (self.in_header, self.boundaries.run_on) = outer;
        self.close(opener);
        block
    }

    fn statements(&mut self, opener: Token) -> ExprKind<'a> {
        let mut statements = Few::new();
        let (first, mut result) = (self.position, None);
        // An unindented `let` or `fn` is fine here, unless something is already wrong.
        let mut broken = false;
        while !(self.kind().closes() || self.at(Kind::End) || broken && self.at_top_level()) {
            let start = self.position;
            let statement = self.statement();
            if let (Statement::Discard(value), Kind::CloseBrace) = (statement, self.kind()) {
                result = Some(self.alloc(value));
                break;
            }
            statements.push(statement);
            if self.eat(Kind::Semicolon) || self.needs_no_semicolon(&statement, Some(first - 1)) {
                continue;
            }
            let is_expression = matches!(statement, Statement::Discard(_));
            self.expected_in(
                if is_expression { "`;` or `}`" } else { "`;`" },
                Some(opener).filter(|_| is_expression),
            );
            broken = true;
            if !self.on_new_line() || self.position == start {
                self.skip_to(Kind::Semicolon);
                self.eat(Kind::Semicolon);
            }
        }
        ExprKind::Block(self.slice(&statements), result)
    }

    pub(super) fn needs_no_semicolon(&mut self, statement: &Statement, opener: Option<usize>) -> bool {
        use ExprKind::{Case, For, If, While};
        let Statement::Discard(Expr { kind: For(_) | While(..) | If(..) | Case(..), .. }) = statement else {
            return false;
        };
        // In a block that lacks its `}`, the next declaration is the place to say so.
        self.previous().is_some_and(|last| last.kind == Kind::CloseBrace)
            && !(self.at_top_level() && opener.is_some_and(|opener| self.is_unclosed(opener)))
    }

    pub(super) fn statement(&mut self) -> Statement<'a> {
        let start = self.here();
        if self.at_function() {
            return Statement::Function(self.local_function());
        }
        let mutable = self.at_var();
        if !(mutable || self.at(Kind::Let)) {
            return Statement::Discard(self.expression_statement());
        }
        self.advance();
        let (pattern, annotation, value) = (self.pattern(), self.type_after(Kind::Colon), self.body());
        let otherwise = self.eat(Kind::Else).then(|| self.branch());
        let span = self.since(start);
        Statement::Let(self.alloc(Let { mutable, pattern, annotation, value, otherwise, span }))
    }

    pub(super) fn at_var(&mut self) -> bool {
        let is_indexed = self.peek(1) == Kind::OpenBracket && self.token(0).end == self.token(1).start;
        self.is_word(0, "var") && !is_indexed && self.pattern_follows(&[Kind::Equals, Kind::Colon])
    }

    fn expression_statement(&mut self) -> Expr<'a> {
        (self.boundaries.start, self.boundaries.run_on) = (Some(self.position), None);
        let earlier = self.errors.len();
        let expr = self.expr();
        if let Some(run_on) = self.boundaries.run_on
            && let Some(error) = self.errors.get_mut(earlier)
            && error.span().is_some_and(|span| span.start >= self.tokens[run_on].start)
        {
            error.help = Some(ADD_SEMICOLON.to_owned());
        }
        expr
    }

    /// Whether a statement ends with its first operand, although the next token could go on from that.
    pub(super) fn ends_statement(&mut self, first: &Expr) -> bool {
        match first.kind {
            _ if !runs_on(self.kind()) => {}
            ExprKind::For(_) | ExprKind::While(..) | ExprKind::If(_, None) => {
                self.boundaries.next = Some(self.position);
            }
            ExprKind::If(..) | ExprKind::Case(..) => self.boundaries.run_on = Some(self.position),
            _ => {}
        }
        self.at_next_statement()
    }

    pub(super) fn at_next_statement(&self) -> bool {
        self.boundaries.next == Some(self.position)
    }
}
