//! Text to tokens and comments.

use std::ops::Range;

use logos::Logos;

use super::characters::{self, Reading};
use super::literal;
use super::token::{Kind, Token};
use crate::diagnostic::{Code, Diagnostic};
use crate::source::{FileId, Span};

/// After this many syntax errors in one file, no more are reported.
pub const MAX_ERRORS: usize = 50;

#[derive(Default)]
pub struct Lexed {
    /// The last is `Kind::End`.
    pub tokens: Vec<Token>,
    pub comments: Vec<Span>,
    pub errors: Vec<Diagnostic>,
    /// The start of the first string or comment that runs to the end of the text.
    pub open_at_end: Option<usize>,
}

pub fn lex(file: FileId, text: &str) -> Lexed {
    let mut lexer = Lexer::new(file, text, None);
    lexer.run();
    // A missing quote turns all later strings inside out. If the file ends in a string, blame the first
    // one that ran over a line end and then stopped in an odd place.
    if lexer.lexed.open_at_end.is_some() && lexer.suspect.is_some() {
        lexer = Lexer::new(file, text, lexer.suspect);
        lexer.run();
    }
    lexer.lexed
}

fn starts_name(character: char) -> bool {
    character == '_' || unicode_ident::is_xid_start(character)
}

fn continues_name(character: char) -> bool {
    unicode_ident::is_xid_continue(character)
}

/// Title-case letters, such as `ǅ`, count as upper case.
fn is_upper(letter: char) -> bool {
    !letter.is_lowercase() && (letter.is_uppercase() || !letter.to_lowercase().eq([letter]))
}

/// Whether `text` is one lower-case word, reserved or not.
#[cfg_attr(not(feature = "cli"), allow(dead_code))]
pub fn is_lower_name(text: &str) -> bool {
    text.starts_with(|first| starts_name(first) && !is_upper(first)) && text.chars().all(continues_name)
}

struct Lexer<'t> {
    file: FileId,
    text: &'t str,
    lexed: Lexed,
    /// For each unfinished `${`, how many braces are open inside it, and how many other brackets.
    insertions: Vec<(usize, usize)>,
    /// The start of a string that is taken to lack its closing quote.
    unclosed: Option<usize>,
    suspect: Option<usize>,
}

impl<'t> Lexer<'t> {
    fn new(file: FileId, text: &'t str, unclosed: Option<usize>) -> Self {
        let lexed = Lexed { tokens: Vec::with_capacity(text.len() / 4), ..Lexed::default() };
        Lexer { file, text, lexed, insertions: Vec::new(), unclosed, suspect: None }
    }

    fn run(&mut self) {
        let mut offset = if self.text.starts_with("#!") { self.comment(0, self.line_end(0)) } else { 0 };
        loop {
            let mut simple = Kind::lexer(&self.text[offset..]);
            let Some(found) = simple.next() else { break };
            offset = self.token(found.ok(), offset + simple.span().start, offset + simple.span().end);
        }
        let end = self.lexed.tokens.last().map_or(0, |last| last.end as usize);
        self.push(Kind::End, end, end);
    }

    /// Finishes the token that starts with `start..end`. Like each step below, it returns where to go on.
    fn token(&mut self, found: Option<Kind>, start: usize, end: usize) -> usize {
        let Some(kind) = found else {
            let character = self.text[start..].chars().next().unwrap_or_default();
            return if starts_name(character) { self.name(start) } else { self.stray(character, start) };
        };
        if let prefix @ ("r" | "re") = &self.text[start..end]
            && self.opens_raw_string(end)
        {
            return self.raw_string(if prefix == "r" { Kind::String } else { Kind::Regex }, start, end);
        }
        match (kind, self.insertions.last_mut()) {
            (Kind::Int, _) => return self.number(start),
            (Kind::String, _) => return self.string(start, Kind::String, Kind::StringStart),
            (Kind::LineComment, _) => return self.comment(start, self.line_end(start)),
            (Kind::BlockComment, _) => return self.block_comment(start),
            (Kind::CloseBrace, Some((0, _))) => {
                self.insertions.pop();
                return self.string(start, Kind::StringEnd, Kind::StringMiddle);
            }
            (Kind::CloseBrace, Some((braces, _))) => *braces -= 1,
            (Kind::OpenBrace, Some((braces, _))) => *braces += 1,
            (Kind::OpenParen | Kind::OpenBracket, Some((_, others))) => *others += 1,
            (Kind::CloseParen | Kind::CloseBracket, Some((_, others))) => *others = others.saturating_sub(1),
            (Kind::Colon, Some((0, 0))) => return self.format(start),
            _ if self.text.as_bytes().get(end).is_some_and(|next| !next.is_ascii())
                && self.text[start..].starts_with(starts_name)
                && self.text[end..].starts_with(continues_name) =>
            {
                return self.name(start);
            }
            _ => {}
        }
        self.push(kind, start, end)
    }

    fn push(&mut self, kind: Kind, start: usize, end: usize) -> usize {
        self.lexed.tokens.push(Token { kind, start: start as u32, end: end as u32 });
        end
    }

    fn report(&mut self, range: Range<usize>, message: impl Into<String>, help: Option<String>) {
        if self.lexed.errors.len() < MAX_ERRORS {
            let error = Diagnostic::new(Code::Syntax, Span::new(self.file, range), message);
            self.lexed.errors.push(Diagnostic { help, ..error });
        }
    }

    fn skip(&self, start: usize, skipped: impl Fn(char) -> bool) -> usize {
        self.text[start..]
            .find(|character| !skipped(character))
            .map_or(self.text.len(), |length| start + length)
    }

    fn line_end(&self, start: usize) -> usize {
        self.text[start..].find('\n').map_or(self.text.len(), |length| start + length)
    }

    fn name(&mut self, start: usize) -> usize {
        let kind = if self.text[start..].starts_with(is_upper) { Kind::Upper } else { Kind::Lower };
        let end = self.skip(start, continues_name);
        // The joiners belong to words in some scripts, but between Latin letters they only hide.
        let word = &self.text[start..end];
        if let Some(hidden) = word.find(['\u{200c}', '\u{200d}']).filter(|&at| word[..at].is_ascii()) {
            self.stray('\u{200d}', start + hidden);
        }
        self.push(kind, start, end)
    }

    fn comment(&mut self, start: usize, end: usize) -> usize {
        self.lexed.comments.push(Span::new(self.file, start..end));
        end
    }

    fn block_comment(&mut self, start: usize) -> usize {
        let (mut offset, mut depth) = (start + 2, 1);
        while depth > 0 {
            match &self.text.as_bytes()[offset..] {
                [b'/', b'*', ..] => (offset, depth) = (offset + 2, depth + 1),
                [b'*', b'/', ..] => (offset, depth) = (offset + 2, depth - 1),
                [_, ..] => offset += 1,
                [] => {
                    self.lexed.open_at_end.get_or_insert(start);
                    let help = "comments nest, so each `/*` needs its own `*/`".to_owned();
                    self.report(start..start + 2, "this comment is never closed", Some(help));
                    return self.push(Kind::Error, start, offset);
                }
            }
        }
        self.comment(start, offset)
    }

    fn number(&mut self, start: usize) -> usize {
        let bytes = self.text.as_bytes();
        let decimal = |c: char| c.is_ascii_digit() || c == '_';
        let (mut kind, mut end) = (Kind::Int, self.skip(start, decimal));
        // In `pair.0.1` the digits are no Float.
        let is_part = self.lexed.tokens.last().is_some_and(|last| last.kind == Kind::Dot);
        if let Some(radix) = literal::radix(&self.text[start..]) {
            let digits_end = self.skip(start + 2, |c| c.is_digit(radix) || c == '_');
            if bytes[start + 2..digits_end].iter().any(|digit| *digit != b'_') {
                end = digits_end;
            }
        } else if !is_part {
            if let [b'.', b'0'..=b'9', ..] = bytes[end..] {
                (kind, end) = (Kind::Float, self.skip(end + 1, decimal));
            }
            if let [b'e' | b'E', b'0'..=b'9', ..] | [b'e' | b'E', b'+' | b'-', b'0'..=b'9', ..] = bytes[end..]
            {
                (kind, end) = (Kind::Float, self.skip(end + 2, |c| c.is_ascii_digit()));
            }
        }
        let word_end = self.skip(end, continues_name);
        if word_end == end {
            return self.push(kind, start, end);
        }
        let help = "numbers look like `42`, `1_000`, `0xff`, `0b101`, `1.5` or `2e3`, and a name starts with a letter";
        self.report(
            start..word_end,
            format!("`{}` is not a number", &self.text[start..word_end]),
            Some(help.into()),
        );
        self.push(Kind::Error, start, word_end)
    }

    /// Reads from a `:` up to the `}` of its insertion. The first character may be a fill, even a quote.
    fn format(&mut self, start: usize) -> usize {
        let fill = self.text[start + 1..].chars().next().filter(|first| !matches!(first, '}' | '\n'));
        let end =
            self.skip(start + 1 + fill.map_or(0, char::len_utf8), |c| !matches!(c, '}' | '"' | '\n' | ':'));
        if self.text[end..].starts_with('}') {
            self.push(Kind::Format, start, end)
        } else {
            self.push(Kind::Colon, start, start + 1)
        }
    }

    fn opens_raw_string(&self, offset: usize) -> bool {
        self.text[self.skip(offset, |c| c == '#')..].starts_with('"')
    }

    /// Reads from the `#`s at `fence`, which follow a prefix such as `r`, to a quote with as many after it.
    fn raw_string(&mut self, kind: Kind, start: usize, fence: usize) -> usize {
        let quote = self.skip(fence, |c| c == '#');
        let closer = format!("\"{}", &self.text[fence..quote]);
        if let Some(length) = self.text[quote + 1..].find(&closer) {
            return self.push(kind, start, quote + 1 + length + closer.len());
        }
        self.lexed.open_at_end.get_or_insert(start);
        self.report(start..quote + 1, "this string is never closed", Some(format!("end it with `{closer}`")));
        self.push(Kind::Error, start, self.text.len())
    }

    /// Reads from the `"` or `}` at `start` to a closing quote, giving `closed`, or to a `${`, giving `open`.
    fn string(&mut self, start: usize, closed: Kind, open: Kind) -> usize {
        let one_line = self.lexed.open_at_end.is_some() || self.unclosed == Some(start);
        let mut offset = start + 1;
        let mut broken_line = false;
        loop {
            match &self.text.as_bytes()[offset..] {
                [b'"', after @ ..] => {
                    let ends_well = after.first().is_none_or(|next| b" \t\n)]},;+".contains(next));
                    if broken_line && !ends_well {
                        self.suspect.get_or_insert(start);
                    }
                    return self.push(closed, start, offset + 1);
                }
                [b'$', b'{', ..] => {
                    self.insertions.push((0, 0));
                    return self.push(open, start, offset + 2);
                }
                [b'\\', next, ..] if *next != b'\n' => offset += 2,
                [b'\n', ..] if one_line => break,
                [byte, ..] => (offset, broken_line) = (offset + 1, broken_line || *byte == b'\n'),
                [] => {
                    self.lexed.open_at_end.get_or_insert(start);
                    break;
                }
            }
        }
        let end = self.line_end(start);
        let help = if self.text[start..end].contains(['“', '”']) {
            "the curly quote in it does not close it; end it with a straight `\"`"
        } else if self.insertions.is_empty() {
            "end it with `\"`"
        } else {
            "a `${` before it lacks its `}`"
        };
        self.report(start..end, "this string is never closed", Some(help.to_owned()));
        self.insertions.clear();
        self.push(Kind::Error, start, end)
    }

    fn stray(&mut self, character: char, start: usize) -> usize {
        /// How far a closing quote is looked for.
        const LONGEST_QUOTE: usize = 500;
        let end = start + character.len_utf8();
        if self.lexed.errors.len() >= MAX_ERRORS {
            return self.push(Kind::Error, start, end);
        }
        let stray = characters::explain(character);
        self.report(start..end, stray.message, stray.help);
        match stray.reading {
            Reading::Blank => self.skip(start, |next| next == character).max(end),
            Reading::RestOfLine => self.line_end(start),
            Reading::Quote(closers) => {
                let line =
                    self.text[end..].char_indices().take(LONGEST_QUOTE).take_while(|(_, c)| *c != '\n');
                let closer = line.into_iter().find(|(_, c)| closers.contains(c));
                self.push(Kind::Error, start, closer.map_or(end, |(at, c)| end + at + c.len_utf8()))
            }
            Reading::Unknown => self.push(Kind::Error, start, end),
        }
    }
}
