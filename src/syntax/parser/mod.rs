//! A recursive-descent parser: the state, and the steps that all parts of the grammar share.
//!
//! After an error it skips to the next `,` or `;` of the enclosing brackets, or to the next declaration,
//! and reports nothing more until it has read on from there.

mod advice;
mod control;
mod declaration;
mod entry;
mod expr;
mod habits;
mod pattern;
mod statement;
mod subscript;
mod types;

use bumpalo::Bump;
use smallvec::SmallVec;
use unicode_normalization::UnicodeNormalization;

pub use self::{
    entry::{Entry, are_statements, classify, parse_statements},
    statement::ADD_SEMICOLON,
};
use super::lexer::{MAX_ERRORS, lex};
use super::literal;
use super::token::{Kind, Token};
use super::tree::{Expr, File, Word};
use crate::diagnostic::{Code, Diagnostic};
use crate::source::{FileId, MAX_FILE_BYTES, Name, Names, Span};
use crate::{stack, watchdog};

/// How deeply expressions, patterns and types may stand inside each other. Chains of operators, of
/// `else if` and of statements are flat, and do not count.
pub const MAX_NESTING: usize = 20_000;

/// How many items may stand in one pair of brackets. A tuple's size has to fit in its tag.
const MAX_ITEMS: usize = 10_000_000;

/// Parses declarations, and adds what is wrong with them to `diagnostics`.
#[cfg_attr(not(feature = "cli"), allow(dead_code))]
pub fn parse_file<'a>(
    arena: &'a Bump,
    names: &mut Names,
    file: FileId,
    text: &str,
    diagnostics: &mut Vec<Diagnostic>,
) -> File<'a> {
    parse_module(arena, names, file, text, false, diagnostics)
}

/// Like [`parse_file`]. With `return_is_name`, a name `return` is in scope, so `return(x)` calls it.
pub fn parse_module<'a>(
    arena: &'a Bump,
    names: &mut Names,
    file: FileId,
    text: &str,
    return_is_name: bool,
    diagnostics: &mut Vec<Diagnostic>,
) -> File<'a> {
    let mut parser = Parser::new(arena, names, file, text);
    parser.return_is_name |= return_is_name;
    let file = File { declarations: parser.declarations(), comments: parser.comments };
    parser.finish(diagnostics);
    file
}

/// Parses a text that is one expression.
pub fn parse_expression<'a>(
    arena: &'a Bump,
    names: &mut Names,
    file: FileId,
    text: &str,
    return_is_name: bool,
    diagnostics: &mut Vec<Diagnostic>,
) -> Expr<'a> {
    let mut parser = Parser::new(arena, names, file, text);
    parser.return_is_name |= return_is_name;
    let expr = parser.expr();
    if !parser.at(Kind::End) {
        parser.expected("an operator or the end of the expression");
    }
    parser.finish(diagnostics);
    expr
}

struct Parser<'a, 'p> {
    arena: &'a Bump,
    names: &'p mut Names,
    file: FileId,
    text: &'p str,
    tokens: Vec<Token>,
    comments: &'a [Span],
    open_at_end: Option<usize>,
    /// The index of the next token.
    position: usize,
    depth: usize,
    /// An error at an earlier token than this is taken to follow from the last one.
    quiet_until: usize,
    errors: Vec<Diagnostic>,
    speculation: subscript::Speculation<'a>,
    /// For each opening bracket, the index of the token after its partner, or 0. Empty until it is needed.
    after_brackets: Vec<u32>,
    /// Whether a `{` after an operand belongs to an `if`, a `case` or a loop.
    in_header: bool,
    /// Whether the program may have a `return` of its own in scope.
    return_is_name: bool,
    boundaries: statement::Boundaries,
}

type Few<T> = SmallVec<[T; 4]>;

impl<'a, 'p> Parser<'a, 'p> {
    fn new(arena: &'a Bump, names: &'p mut Names, file: FileId, text: &'p str) -> Self {
        let fits = text.len() <= MAX_FILE_BYTES;
        watchdog::charge(watchdog::SOURCE_BYTE.saturating_mul(text.len()));
        let mut lexed = lex(file, if fits { text } else { "" });
        watchdog::charge(watchdog::TOKEN.saturating_mul(lexed.tokens.len()));
        if !fits {
            let message = format!("the file is larger than {} MiB", MAX_FILE_BYTES >> 20);
            lexed.errors.push(Diagnostic::new(Code::Limit, Span::new(file, 0..0), message));
        }
        let mut parser = Parser {
            arena,
            names,
            file,
            text,
            tokens: lexed.tokens,
            comments: arena.alloc_slice_copy(&lexed.comments),
            open_at_end: lexed.open_at_end,
            position: 0,
            depth: 0,
            quiet_until: 0,
            errors: lexed.errors,
            speculation: subscript::Speculation::default(),
            after_brackets: Vec::new(),
            in_header: false,
            return_is_name: false,
            boundaries: statement::Boundaries::default(),
        };
        parser.return_is_name = parser.declares_return();
        parser
    }

    fn finish(mut self, diagnostics: &mut Vec<Diagnostic>) {
        self.errors.sort_by_key(Diagnostic::span);
        if self.errors.len() >= MAX_ERRORS {
            self.errors[MAX_ERRORS - 1]
                .notes
                .push("later syntax errors in this file are not shown".to_owned());
        }
        diagnostics.extend(self.errors.into_iter().take(MAX_ERRORS));
    }

    fn token(&self, ahead: usize) -> Token {
        self.tokens[(self.position + ahead).min(self.tokens.len() - 1)]
    }

    fn peek(&self, ahead: usize) -> Kind {
        self.token(ahead).kind
    }

    fn kind(&self) -> Kind {
        self.tokens[self.position].kind
    }

    fn at(&self, kind: Kind) -> bool {
        self.kind() == kind
    }

    fn spelling(&self, token: Token) -> &'p str {
        &self.text[token.start as usize..token.end as usize]
    }

    fn is_word(&self, ahead: usize, word: &str) -> bool {
        self.peek(ahead) == Kind::Lower && self.spelling(self.token(ahead)) == word
    }

    fn span_of(&self, token: Token) -> Span {
        Span { file: self.file, start: token.start, end: token.end }
    }

    fn here(&self) -> Span {
        self.span_of(self.token(0))
    }

    fn previous(&self) -> Option<Token> {
        self.position.checked_sub(1).map(|index| self.tokens[index])
    }

    /// From `start` to the end of the last token read.
    fn since(&self, start: Span) -> Span {
        Span { end: self.previous().map_or(0, |last| last.end).max(start.start), ..start }
    }

    /// Whether a line ends between the last token and the next.
    fn on_new_line(&self) -> bool {
        self.previous()
            .is_none_or(|last| self.text[last.end as usize..self.token(0).start as usize].contains('\n'))
    }

    fn advance(&mut self) -> Token {
        let token = self.token(0);
        self.position += usize::from(token.kind != Kind::End);
        token
    }

    fn eat(&mut self, kind: Kind) -> bool {
        let found = self.at(kind);
        if found {
            self.advance();
        }
        found
    }

    fn expect(&mut self, kind: Kind, description: &str) -> bool {
        let found = self.eat(kind);
        if !found {
            self.expected(description);
        }
        found
    }

    fn alloc<T: Copy>(&self, node: T) -> &'a T {
        self.arena.alloc(node)
    }

    fn slice<T: Copy>(&self, nodes: &[T]) -> &'a [T] {
        self.arena.alloc_slice_copy(nodes)
    }

    /// Reports an error after which the parser knows where it is.
    fn report(&mut self, span: Span, message: impl Into<String>, help: &str) {
        if self.shows_error() {
            self.errors.push(Diagnostic::new(Code::Syntax, span, message).help(help));
        }
    }

    fn expected(&mut self, description: &str) {
        self.expected_in(description, None);
    }

    /// Reports that the next token does not fit. `opener` is a bracket that is still open.
    fn expected_in(&mut self, description: &str, opener: Option<Token>) {
        if self.shows_error() && !self.at(Kind::Error) {
            self.errors.push(self.unexpected_token(description, opener));
        }
        self.stay_quiet();
    }

    /// Notes that there is an error here, and says whether to report it.
    fn shows_error(&mut self) -> bool {
        !self.speculation.absorbs_error(self.position)
            && self.position >= self.quiet_until
            && self.errors.len() < 2 * MAX_ERRORS
    }

    fn stay_quiet(&mut self) {
        self.quiet_until = self.quiet_until.max(self.position + 3);
    }

    /// Reports a limit, and skips the rest of the file.
    fn give_up(&mut self, message: String, help: &str) {
        self.errors.push(Diagnostic::new(Code::Limit, self.here(), message).help(help));
        (self.position, self.quiet_until) = (self.tokens.len() - 1, usize::MAX);
    }

    /// Parses something that can hold more of its kind.
    fn nested<T>(&mut self, parse: impl FnOnce(&mut Self) -> T) -> T {
        if self.depth == MAX_NESTING && !self.at(Kind::End) {
            let message = format!("this is nested more than {MAX_NESTING} levels deep");
            self.give_up(message, "name some of its parts with `let`");
        }
        self.depth += 1;
        let node = stack::grow(|| parse(self));
        self.depth -= 1;
        node
    }

    /// Whether the next token starts a declaration of the file, so that whatever is still open is broken.
    fn at_top_level(&self) -> bool {
        let start = self.token(0).start as usize;
        self.at(Kind::End)
            || ((start == 0 || self.text.as_bytes()[start - 1] == b'\n') && self.at_declaration())
    }

    /// Skips to `separator`, or to a bracket that closes something opened earlier.
    fn skip_to(&mut self, separator: Kind) {
        let mut open = 0;
        while !self.at_top_level() {
            match self.kind() {
                kind if open == 0 && (kind == separator || kind.closes()) => break,
                kind if kind.opens() => open += 1,
                kind if kind.closes() => open -= 1,
                _ => {}
            }
            self.advance();
        }
        self.stay_quiet();
    }

    /// Reads the bracket that closes `opener`.
    fn close(&mut self, opener: Token) {
        let (closer, text) = closer_of(opener.kind);
        if !self.eat(closer) {
            self.expected_in(text, Some(opener));
            self.skip_to(closer);
            self.eat(closer);
        }
    }

    /// Reads an opening bracket, items between commas, and the closing bracket.
    fn bracketed<T: Copy>(&mut self, item: impl FnMut(&mut Self) -> T) -> &'a [T] {
        let opener = self.advance();
        self.rest_of_brackets(opener, Few::new(), item)
    }

    /// Like [`Self::bracketed`], where at least one item is needed.
    fn bracketed_some<T: Copy>(&mut self, description: &str, item: impl FnMut(&mut Self) -> T) -> &'a [T] {
        let opener = self.advance();
        if self.at(closer_of(opener.kind).0) {
            self.expected(description);
        }
        self.rest_of_brackets(opener, Few::new(), item)
    }

    fn rest_of_brackets<T: Copy>(
        &mut self,
        opener: Token,
        mut items: Few<T>,
        mut item: impl FnMut(&mut Self) -> T,
    ) -> &'a [T] {
        let (closer, text) = closer_of(opener.kind);
        while !self.at(closer) {
            if !items.is_empty() && !self.eat(Kind::Comma) {
                self.expected_in(&format!("`,` or {text}"), Some(opener));
                self.skip_to(Kind::Comma);
                if !self.eat(Kind::Comma) {
                    break;
                }
            }
            if !self.at(closer) {
                if items.len() == MAX_ITEMS {
                    let message = format!("these brackets hold more than {MAX_ITEMS} items");
                    self.give_up(message, "read so much data from a file");
                    break;
                }
                items.push(item(self));
            }
        }
        self.close(opener);
        self.slice(&items)
    }

    /// Reads the next token as a name.
    fn word(&mut self) -> Word {
        let token = self.advance();
        let spelling = self.spelling(token);
        // An accent may be saved as part of its letter or after it; the name is the same.
        let name = if spelling.is_ascii() {
            self.names.intern(spelling)
        } else {
            self.names.intern(&spelling.nfc().collect::<String>())
        };
        Word { name, span: self.span_of(token) }
    }

    /// A name of the given case. A misspelt one is reported and taken as it is; a missing one is `_`.
    fn name(&mut self, case: Kind, description: &str) -> Word {
        if self.at(case) {
            return self.word();
        }
        self.expected(description);
        let is_word = matches!(self.kind(), Kind::Lower | Kind::Upper) || self.kind().is_keyword();
        if is_word && !self.on_new_line() {
            return self.word();
        }
        Word { name: self.names.intern("_"), span: self.since(self.here()) }
    }

    fn is_label(&self, ahead: usize) -> bool {
        matches!(self.peek(ahead), Kind::Lower | Kind::String) || self.peek(ahead).is_keyword()
    }

    fn label(&mut self) -> Word {
        match self.kind() {
            Kind::String => self.string(),
            kind if kind.is_keyword() && !(self.at_top_level() && self.peek(1) != Kind::Colon) => self.word(),
            _ => self.name(Kind::Lower, "the name of a field"),
        }
    }

    /// Reads a string, or a piece of one that has insertions.
    fn string(&mut self) -> Word {
        let token = self.advance();
        let spelling = self.spelling(token);
        if spelling.starts_with('r') {
            let name = self.names.intern(&spelling[literal::inside_raw(spelling)]);
            return Word { name, span: self.span_of(token) };
        }
        let closing = if matches!(token.kind, Kind::StringStart | Kind::StringMiddle) { "${" } else { "\"" };
        let start = token.start as usize + 1;
        let value = literal::unescape(
            &self.text[start..token.end as usize - closing.len()],
            |range, message| {
                let help = r#"the escapes are \n \r \t \0 \\ \" \$ and \u{…}; write `\\` for a backslash, or a raw string: r"…""#;
                self.report(Span::new(self.file, start + range.start..start + range.end), message, help);
            },
        );
        Word { name: self.names.intern(&value), span: self.span_of(token) }
    }

    fn text_of(&self, name: Name) -> &str {
        &self.names[name]
    }

    /// Reads digits, with a `-` before them if there is one.
    fn integer(&mut self) -> i64 {
        let start = self.here();
        let negative = self.eat(Kind::Minus);
        if !self.at(Kind::Int) {
            self.expected("a whole number");
            self.eat(Kind::Float);
            return 0;
        }
        let digits = self.advance();
        literal::int(self.spelling(digits), negative).unwrap_or_else(|| {
            let help = "an Int is from -4611686018427387904 to 4611686018427387903; a Float can be larger";
            self.report(self.since(start), "this number does not fit in an Int", help);
            0
        })
    }
}

fn closer_of(opener: Kind) -> (Kind, &'static str) {
    match opener {
        Kind::OpenParen => (Kind::CloseParen, "`)`"),
        Kind::OpenBracket => (Kind::CloseBracket, "`]`"),
        _ => (Kind::CloseBrace, "`}`"),
    }
}
