//! The values of number and string literals.

use std::borrow::Cow;
use std::ops::Range;

use crate::language::checked_int;

/// The base that the first two characters of a number announce.
pub fn radix(text: &str) -> Option<u32> {
    [("0x", 16), ("0o", 8), ("0b", 2)].into_iter().find(|base| text.starts_with(base.0)).map(|base| base.1)
}

/// Where the text between the quotes stands in a raw literal, such as `r#"…"#`.
pub fn inside_raw(literal: &str) -> Range<usize> {
    literal.find('"').map_or(0, |quote| quote + 1)..literal.rfind('"').unwrap_or(0)
}

/// `None` if the value is outside Int's range. The lexer has checked the digits.
pub fn int(text: &str, negative: bool) -> Option<i64> {
    let (digits, radix) = radix(text).map_or((text, 10), |radix| (&text[2..], radix));
    let magnitude = digits
        .chars()
        .filter_map(|digit| digit.to_digit(radix))
        .try_fold(0u64, |value, digit| value.checked_mul(radix.into())?.checked_add(digit.into()))?;
    let value = if negative { -i128::from(magnitude) } else { i128::from(magnitude) };
    checked_int(value)
}

pub fn float(text: &str) -> f64 {
    text.replace('_', "").parse().expect("the lexer has checked the form of the number")
}

/// The text that the inside of a string literal stands for. Each bad escape is reported, with its bytes.
pub fn unescape(text: &str, mut report: impl FnMut(Range<usize>, String)) -> Cow<'_, str> {
    if !text.contains('\\') {
        return text.into();
    }
    let mut value = String::with_capacity(text.len());
    let mut rest = text;
    while let Some((plain, escaped)) = rest.split_once('\\') {
        value.push_str(plain);
        let (length, meaning) = escape(escaped);
        match meaning {
            Ok(character) => value.push(character),
            Err(message) => {
                let start = text.len() - escaped.len();
                report(start - 1..start + length, message);
            }
        }
        rest = &escaped[length..];
    }
    value.push_str(rest);
    value.into()
}

/// Reads what follows a backslash, and says how many bytes that took.
fn escape(text: &str) -> (usize, Result<char, String>) {
    match text.chars().next() {
        Some('n') => (1, Ok('\n')),
        Some('r') => (1, Ok('\r')),
        Some('t') => (1, Ok('\t')),
        Some('0') => (1, Ok('\0')),
        Some(character @ ('\\' | '"' | '$')) => (1, Ok(character)),
        Some('u') => unicode_escape(text),
        Some('\n') | None => (0, Err("a backslash cannot end a line".to_owned())),
        Some(other) => (other.len_utf8(), Err(format!("unknown escape `\\{other}`"))),
    }
}

fn unicode_escape(text: &str) -> (usize, Result<char, String>) {
    let inside = text.strip_prefix("u{").unwrap_or_default();
    let digits = &inside[..inside.bytes().take_while(u8::is_ascii_hexdigit).count()];
    if digits.is_empty() || !inside[digits.len()..].starts_with('}') {
        return (1, Err("`\\u` takes hexadecimal digits in braces, as in `\\u{e9}`".to_owned()));
    }
    let character = u32::from_str_radix(digits, 16).ok().and_then(char::from_u32);
    (digits.len() + 3, character.ok_or_else(|| format!("`\\u{{{digits}}}` is not a Unicode character")))
}
