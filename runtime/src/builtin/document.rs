//! What the formats of documents have in common: places in errors, the limit on nesting, and indentation.

use super::{Machine, text_buffer::TextBuffer, values::Outcome};

/// How deep the arrays, objects or elements of a parsed document may nest.
pub const MAX_NESTING: usize = 10_000;

/// Text from a document is cut to this many characters in a message.
const MAX_EXCERPT: usize = 60;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Layout {
    Compact,
    Indented,
}

impl Layout {
    /// Starts a line at this depth, if there are lines.
    pub fn break_line<M: Machine>(
        self,
        machine: &mut M,
        output: &mut TextBuffer,
        depth: usize,
    ) -> Outcome<M, ()> {
        const SPACES: &str = "                                                                ";
        if self == Layout::Indented {
            output.push(machine, "\n")?;
            for done in (0..2 * depth).step_by(SPACES.len()) {
                output.push(machine, &SPACES[..SPACES.len().min(2 * depth - done)])?;
            }
        }
        Ok(())
    }
}

pub fn without_byte_order_mark(text: &str) -> &str {
    text.strip_prefix('\u{feff}').unwrap_or(text)
}

/// `cause`, after the line and column of the byte `offset`. Both count from 1, columns in characters.
pub fn located(text: &str, offset: usize, cause: &str) -> String {
    located_from(1, text, offset, cause)
}

/// As [`located`], for a part of a text that starts at `first_line`.
pub fn located_from(first_line: usize, text: &str, offset: usize, cause: &str) -> String {
    let before = &text[..text.floor_char_boundary(offset)];
    let start = memchr::memrchr2(b'\n', b'\r', before.as_bytes()).map_or(0, |at| at + 1);
    let line = first_line - 1 + line_number(before, before.len());
    format!("line {line}, column {}: {cause}", 1 + before[start..].chars().count())
}

pub fn line_number(text: &str, offset: usize) -> usize {
    let bytes = &text.as_bytes()[..offset];
    let breaks = memchr::memchr2_iter(b'\n', b'\r', bytes);
    1 + breaks.filter(|&at| !bytes[at..].starts_with(b"\r\n")).count()
}

/// Text that is short enough for a message, with its control characters escaped.
pub fn excerpt(text: &str) -> String {
    match text.char_indices().nth(MAX_EXCERPT) {
        Some((end, _)) => printable(&text[..end]) + "…",
        None => printable(text),
    }
}

pub fn printable(text: &str) -> String {
    let mut shown = String::new();
    for point in text.chars() {
        if point.is_control() {
            shown.extend(point.escape_default());
        } else {
            shown.push(point);
        }
    }
    shown
}

/// Names a character that looks like one of the syntax and is not, to go at the end of a message.
pub fn look_alike(rest: &str) -> &'static str {
    match rest.chars().next() {
        Some('“' | '”' | '„' | '‘' | '’') => " (this is a curly quote)",
        Some('\u{a0}' | '\u{202f}') => " (this is a no-break space)",
        Some('\u{200b}' | '\u{feff}') => " (this is an invisible character)",
        Some('−' | '–') => " (this is not the ASCII minus sign)",
        _ => "",
    }
}
