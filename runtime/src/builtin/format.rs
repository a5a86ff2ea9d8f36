//! The format in `"${x:>8.2}"`, which is written as in Rust.

use super::{
    Kind, Machine,
    text_buffer::TextBuffer,
    values::{Outcome, Values},
};

/// Past this many, the digits after any Float's point are all zeros.
const SIGNIFICANT_DIGITS: usize = 1100;

/// Padding is copied in blocks of this many characters, between which a time-out is noticed.
const BLOCK: usize = 1 << 14;

#[derive(Clone, Copy, Debug, Default)]
pub struct Format {
    fill: char,
    /// `<`, `^` or `>`.
    alignment: Option<char>,
    pub signed: bool,
    /// `#`, which puts `0x`, `0o` or `0b` before the digits.
    prefixed: bool,
    pub zero_padded: bool,
    width: usize,
    pub precision: Option<usize>,
    /// One of `x X o b e E ?`.
    pub style: Option<char>,
}

impl Format {
    /// The error is the offset of the first byte that does not fit.
    pub fn parse(text: &str) -> Result<Format, usize> {
        let mut rest = text;
        let mut fill = ' ';
        let mut after = text.chars();
        if let Some(first) = after.next()
            && after.as_str().starts_with(['<', '^', '>'])
        {
            (fill, rest) = (first, after.as_str());
        }
        let alignment = take(&mut rest, "<^>");
        let signed = take(&mut rest, "+-") == Some('+');
        let (prefixed, zero_padded) = (take(&mut rest, "#").is_some(), take(&mut rest, "0").is_some());
        let width = count(&mut rest).unwrap_or(0);
        let precision =
            take(&mut rest, ".").map(|_| count(&mut rest).ok_or(text.len() - rest.len() - 1)).transpose()?;
        let style = take(&mut rest, "xXobeE?");
        let format = Format { fill, alignment, signed, prefixed, zero_padded, width, precision, style };
        if rest.is_empty() { Ok(format) } else { Err(text.len() - rest.len()) }
    }

    fn int(&self, number: i64) -> Number {
        let (prefix, text) = match self.style {
            Some('x') => ("0x", format!("{number:x}")),
            Some('X') => ("0x", format!("{number:X}")),
            Some('o') => ("0o", format!("{number:o}")),
            Some('b') => ("0b", format!("{number:b}")),
            Some('e') => ("", format!("{number:e}")),
            Some('E') => ("", format!("{number:E}")),
            _ => ("", number.to_string()),
        };
        Number { prefix: if self.prefixed { prefix } else { "" }, text, more_zeros: 0 }
    }

    fn float(&self, number: f64) -> Number {
        let digits = self.precision.map(|precision| precision.min(SIGNIFICANT_DIGITS));
        let text = match (self.style, digits) {
            (Some('e'), Some(digits)) => format!("{number:.digits$e}"),
            (Some('E'), Some(digits)) => format!("{number:.digits$E}"),
            (Some('e'), None) => format!("{number:e}"),
            (Some('E'), None) => format!("{number:E}"),
            (_, Some(digits)) => format!("{number:.digits$}"),
            (_, None) => format!("{number:?}"),
        };
        let precision = self.precision.filter(|_| number.is_finite());
        Number { prefix: "", text, more_zeros: precision.unwrap_or(0).saturating_sub(SIGNIFICANT_DIGITS) }
    }

    /// How much of `padding` goes before the text, and how much after it.
    fn split(&self, padding: usize, usual: char) -> (usize, usize) {
        let before = match self.alignment.unwrap_or(usual) {
            '<' => 0,
            '^' => padding / 2,
            _ => padding,
        };
        (before, padding - before)
    }
}

fn take(rest: &mut &str, choices: &str) -> Option<char> {
    let first = rest.chars().next().filter(|first| choices.contains(*first))?;
    *rest = &rest[1..];
    Some(first)
}

/// A count too large for memory stays too large.
fn count(rest: &mut &str) -> Option<usize> {
    let digits;
    (digits, *rest) = rest.split_at(rest.bytes().take_while(u8::is_ascii_digit).count());
    (!digits.is_empty()).then(|| digits.parse().unwrap_or(usize::MAX))
}

struct Number {
    prefix: &'static str,
    /// With its `-`, if it has one.
    text: String,
    /// They go before any exponent.
    more_zeros: usize,
}

/// Text, followed by so many of a character.
type Run<'t> = (&'t str, char, usize);

/// The compiler has checked `specification`, and that it suits the value.
pub(super) fn formatted<M: Machine>(machine: &mut M, value: &M::Value, specification: &str) -> Outcome<M> {
    let format = Format::parse(specification).unwrap_or_default();
    let number = match machine.kind(value) {
        Kind::Int => format.int(M::as_int(value)),
        Kind::Float => format.float(M::as_float(value)),
        Kind::String if format.style.is_none() => return padded(machine, &format, M::as_str(value)),
        _ => return machine.show(value).and_then(|shown| padded(machine, &format, &shown)),
    };
    // Each digit takes a long division.
    machine.work(number.text.len() as u64 / 8)?;
    let (sign, digits) = match number.text.strip_prefix('-') {
        Some(digits) => ("-", digits),
        None => (if format.signed && number.text != "NaN" { "+" } else { "" }, &*number.text),
    };
    let length = (sign.len() + number.prefix.len() + digits.len()).saturating_add(number.more_zeros);
    let padding = format.width.saturating_sub(length);
    let ((before, after), zeros) =
        if format.zero_padded { ((0, 0), padding) } else { (format.split(padding, '>'), 0) };
    let (digits, exponent) = digits.split_at(digits.find(['e', 'E']).unwrap_or(digits.len()));
    let runs = [
        ("", format.fill, before),
        (sign, '0', 0),
        (number.prefix, '0', zeros),
        (digits, '0', number.more_zeros),
        (exponent, format.fill, after),
    ];
    joined(machine, &runs)
}

fn padded<M: Machine>(machine: &mut M, format: &Format, text: &str) -> Outcome<M> {
    machine.scan(text.len())?;
    let cut = format.precision.and_then(|precision| text.char_indices().nth(precision));
    let text = cut.map_or(text, |(end, _)| &text[..end]);
    let (before, after) = format.split(format.width.saturating_sub(text.chars().count()), '<');
    joined(machine, &[("", format.fill, before), (text, format.fill, after)])
}

fn joined<M: Machine>(machine: &mut M, runs: &[Run]) -> Outcome<M> {
    let bytes = |&(text, fill, count): &Run| count.saturating_mul(fill.len_utf8()).saturating_add(text.len());
    let mut whole = TextBuffer::default();
    whole.reserve(machine, runs.iter().map(bytes).fold(0, usize::saturating_add))?;
    for &(text, fill, mut count) in runs.iter().filter(|run| bytes(run) > 0) {
        whole.push(machine, text)?;
        let block = fill.encode_utf8(&mut [0; 4]).repeat(count.min(BLOCK));
        while count > 0 {
            whole.push(machine, &block[..count.min(BLOCK) * fill.len_utf8()])?;
            count = count.saturating_sub(BLOCK);
        }
    }
    machine.string(whole.as_str())
}
