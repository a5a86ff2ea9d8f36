//! What is typed at a prompt.

use bumpalo::Bump;

use super::Parser;
use crate::diagnostic::Diagnostic;
use crate::source::{FileId, Names, Sources};
use crate::syntax::token::Kind;
use crate::syntax::tree::{Expr, Statement};

/// What a text is meant to be. It may still have errors.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Entry {
    /// Only blank space and comments.
    Empty,
    Expression,
    /// The inside of a block, such as `var n = 0`.
    Statements,
    Declarations,
    /// Nothing is wrong so far, but it needs more lines.
    Unfinished,
}

#[cfg_attr(not(feature = "cli"), allow(dead_code))]
pub fn classify(text: &str) -> Entry {
    with_parser(text, |parser| {
        let binds_pattern = parser.at(Kind::Let) && (parser.peek(1).opens() || parser.peek(1) == Kind::Upper);
        let entry = if parser.at(Kind::End) {
            Entry::Empty
        } else if parser.at_declaration() && !binds_pattern {
            parser.declarations();
            Entry::Declarations
        } else if parser.entry_statements().0.is_empty() {
            Entry::Expression
        } else {
            Entry::Statements
        };
        let end = parser.tokens.last().map_or(0, |last| last.start);
        let first_error = parser.errors.iter().filter_map(Diagnostic::span).map(|span| span.start).min();
        let ran_out = |start| start >= end || parser.open_at_end == Some(start as usize);
        if first_error.is_some_and(ran_out) { Entry::Unfinished } else { entry }
    })
}

/// Whether it is the inside of a block, and does not start with a function.
#[cfg_attr(not(feature = "cli"), allow(dead_code))]
pub fn are_statements(text: &str) -> bool {
    with_parser(text, |parser| {
        let is_function = parser.at_function();
        parser.entry_statements();
        !is_function && parser.errors.is_empty()
    })
}

fn with_parser<T>(text: &str, parse: impl FnOnce(&mut Parser) -> T) -> T {
    let (arena, mut names, mut sources) = (Bump::new(), Names::default(), Sources::default());
    let file = sources.add("", text);
    parse(&mut Parser::new(&arena, &mut names, file, &sources[file].text))
}

/// Parses the inside of a block: its statements, of which the last needs no `;`, and its result.
pub fn parse_statements<'a>(
    arena: &'a Bump,
    names: &mut Names,
    file: FileId,
    text: &str,
    return_is_name: bool,
    diagnostics: &mut Vec<Diagnostic>,
) -> (&'a [Statement<'a>], Option<Expr<'a>>) {
    let mut parser = Parser::new(arena, names, file, text);
    parser.return_is_name |= return_is_name;
    let block = parser.entry_statements();
    parser.finish(diagnostics);
    block
}

impl<'a> Parser<'a, '_> {
    fn entry_statements(&mut self) -> (&'a [Statement<'a>], Option<Expr<'a>>) {
        let mut statements = Vec::new();
        while !self.at(Kind::End) {
            let statement = self.statement();
            let goes_on = !self.at(Kind::End)
                && (self.eat(Kind::Semicolon) || self.needs_no_semicolon(&statement, None));
            if !goes_on && !self.at(Kind::End) {
                self.expected("`;` or the end of the entry");
            }
            match statement {
                Statement::Discard(result) if !goes_on => return (self.slice(&statements), Some(result)),
                _ => statements.push(statement),
            }
            if !goes_on {
                break;
            }
        }
        (self.slice(&statements), None)
    }
}
