//! Printing rows of cells.

use super::separator::CANDIDATES;
use crate::builtin::{
    Kind, Known, Machine,
    text_buffer::TextBuffer,
    values::{Outcome, Values},
};

pub fn print<M: Machine>(
    machine: &mut M,
    rows: &M::Value,
    options: &M::Value,
    separator: u8,
    decimal: Option<u8>,
) -> Outcome<M> {
    let is_set = |name| {
        machine.field(options, name).is_some_and(|flag| machine.kind(flag) == Kind::Known(Known::True))
    };
    let (is_exact, quotes_all, has_mark) = (is_set("exact"), is_set("quote_all"), is_set("byte_order_mark"));
    let line_end = machine.field(options, "line_end").map_or("\n", M::as_str);
    let mut output = TextBuffer::default();
    output.push(machine, if has_mark { "\u{feff}" } else { "" })?;
    for row in M::elements(rows) {
        let is_alone = M::elements(row).nth(1).is_none();
        for (index, cell) in M::elements(row).enumerate() {
            if index > 0 {
                output.push_char(machine, separator.into())?;
            }
            let kind = machine.kind(cell);
            machine.with_printed(cell, |machine, text| {
                let marked = decimal
                    .filter(|_| kind == Kind::Float)
                    .map(|mark| text.replace('.', &char::from(mark).to_string()));
                let text = marked.as_deref().unwrap_or(text);
                // Any character that a reader might take for the separator is quoted, so that it finds the right one.
                let is_special = |byte: u8| {
                    byte == separator
                        || b"\"\r\n".contains(&byte)
                        || CANDIDATES.contains(&byte) && marked.is_none()
                };
                let misleads = index == 0
                    && (text.starts_with('\u{feff}')
                        || text.get(..4).is_some_and(|start| start.eq_ignore_ascii_case("sep=")));
                let quote = if quotes_all
                    || misleads
                    || is_alone && text.is_empty()
                    || text.bytes().any(is_special)
                {
                    "\""
                } else {
                    ""
                };
                output.push(machine, quote)?;
                if kind == Kind::String && !is_exact && is_formula(text) {
                    output.push(machine, "'")?;
                }
                output.push_escaped(machine, text, |byte| (byte == b'"').then_some("\"\""))?;
                output.push(machine, quote)
            })?;
        }
        output.push(machine, line_end)?;
    }
    machine.string(output.as_str())
}

/// Whether a spreadsheet would run the text. It reads a negative number as just that.
fn is_formula(text: &str) -> bool {
    let is_number = |digits: &str| {
        digits.bytes().all(|byte| matches!(byte, b'0'..=b'9' | b'.')) && digits.parse::<f64>().is_ok()
    };
    let is_marked = text.starts_with(['\t', '\r']) || text.trim_start().starts_with(['=', '+', '-', '@']);
    is_marked && !text.strip_prefix('-').is_some_and(is_number)
}
