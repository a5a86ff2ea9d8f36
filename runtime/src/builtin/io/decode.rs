//! From the bytes of a file to its text. What the file does not mark is UTF-8, never a guess.

use std::borrow::Cow;

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use crate::{
    builtin::document::{excerpt, located_from},
    encoding::{self, Malformed, WideEncoding},
};

/// An XML declaration is looked for in this many bytes.
pub const DECLARATION_WINDOW: usize = 1024;

/// Whether input that starts with this line, or at least its first bytes, is to be read as plain UTF-8.
pub fn is_unmarked(start: &[u8]) -> bool {
    Encoding::for_bom(start).is_none()
        && !start.starts_with(b"<?xml")
        && !start.iter().take(2).any(|&byte| byte == 0)
}

/// A byte-order mark goes before `label`, and that before an XML declaration.
pub fn decode<'b>(bytes: &'b [u8], label: Option<&str>) -> Result<Cow<'b, str>, String> {
    let (charset, mark) = Charset::detect(bytes, label)?;
    charset.decode(&bytes[mark..], 1)
}

#[derive(Clone, Copy, PartialEq)]
pub enum Charset {
    Standard(&'static Encoding),
    Utf32Le,
    Utf32Be,
}

impl Charset {
    pub const UTF_8: Charset = Charset::Standard(&encoding_rs::UTF_8_INIT);

    /// That of a text which starts with these bytes, and the length of its byte-order mark.
    pub fn detect(start: &[u8], label: Option<&str>) -> Result<(Charset, usize), String> {
        if let Some((WideEncoding::Utf32 { big_endian }, body)) = WideEncoding::marked(start) {
            return Ok((
                if big_endian { Charset::Utf32Be } else { Charset::Utf32Le },
                start.len() - body.len(),
            ));
        }
        Ok(match (Encoding::for_bom(start), label) {
            (Some((marked, mark)), _) => (Charset::Standard(marked), mark),
            (None, Some(label)) => (Charset::named(label)?, 0),
            (None, None) => (Charset::Standard(declared(start)?), 0),
        })
    }

    pub fn named(label: &str) -> Result<Charset, String> {
        let is_named = |charset: &Charset| charset.name().eq_ignore_ascii_case(label);
        let wide = [Charset::Utf32Le, Charset::Utf32Be].into_iter().find(is_named);
        wide.map_or_else(|| named(label.as_bytes()).map(Charset::Standard), Ok)
    }

    pub fn name(self) -> &'static str {
        match self {
            Charset::Standard(encoding) => encoding.name(),
            Charset::Utf32Le => "UTF-32LE",
            Charset::Utf32Be => "UTF-32BE",
        }
    }

    /// An error counts lines from `first_line`.
    pub fn decode(self, bytes: &[u8], first_line: usize) -> Result<Cow<'_, str>, String> {
        let decoded = match self {
            Charset::Standard(encoding) => encoding::decode(encoding, bytes),
            wide => {
                WideEncoding::Utf32 { big_endian: wide == Charset::Utf32Be }.decode(bytes).map(Cow::Owned)
            }
        };
        decoded.map_err(|Malformed { before, offset }| {
            let byte = bytes.get(offset).copied().unwrap_or_default();
            located_from(first_line, &before, before.len(), &self.refusal(byte))
        })
    }

    fn refusal(self, byte: u8) -> String {
        let Charset::Standard(encoding) = self else { return "these bytes are not valid UTF-32".to_owned() };
        let advice = if encoding == UTF_8 {
            "; save it as UTF-8, or name its encoding with io.read_file_as"
        } else {
            ""
        };
        format!("the byte 0x{byte:02X} is not valid {}{advice}", encoding.name())
    }

    /// Where the last whole line of `bytes` ends, if that is not well before `searched`. A CR at the very end may be
    /// half of a line end.
    pub fn last_line_end(self, bytes: &[u8], searched: usize) -> Option<usize> {
        let (width, low) = match self {
            Charset::Utf32Le => (4, 0),
            Charset::Utf32Be => (4, 3),
            Charset::Standard(encoding) if encoding == UTF_16LE => (2, 0),
            Charset::Standard(encoding) if encoding == UTF_16BE => (2, 1),
            Charset::Standard(_) => (1, 0),
        };
        let (units, first) = (bytes.len() / width, (searched / width).saturating_sub(1));
        let ends_line = |index: usize| {
            let unit = &bytes[index * width..][..width];
            (unit[low] == b'\n' || unit[low] == b'\r' && index + 1 < units)
                && unit.iter().filter(|&&byte| byte != 0).count() == 1
        };
        (first..units).rfind(|&index| ends_line(index)).map(|index| (index + 1) * width)
    }
}

fn named(label: &[u8]) -> Result<&'static Encoding, String> {
    let spellings = [label.to_vec(), label.iter().copied().filter(|&byte| byte != b'-').collect()];
    let known = spellings.iter().find_map(|spelling| Encoding::for_label_no_replacement(spelling));
    known.ok_or_else(|| format!("the encoding `{}` is not known", excerpt(&String::from_utf8_lossy(label))))
}

fn declared(bytes: &[u8]) -> Result<&'static Encoding, String> {
    if bytes.starts_with(b"<\0?\0") {
        return Ok(UTF_16LE);
    }
    if bytes.starts_with(b"\0<\0?") {
        return Ok(UTF_16BE);
    }
    if let Some(label) = declared_label(bytes) {
        // A declaration that could be read as ASCII is not in UTF-16, whatever it says.
        return named(label).map(Encoding::output_encoding);
    }
    let zeros_from =
        |first: usize| bytes.iter().take(64).enumerate().all(|(at, &byte)| (byte == 0) == (at % 2 == first));
    let guess = [(1, "utf-16le"), (0, "utf-16be")].into_iter().find(|&(first, _)| zeros_from(first));
    match guess {
        Some((_, label)) if bytes.len() >= 8 => Err(format!(
            "it looks like UTF-16 without a byte-order mark; save it as UTF-8, or pass \"{label}\" to io.read_file_as"
        )),
        _ => Ok(UTF_8),
    }
}

fn declared_label(bytes: &[u8]) -> Option<&[u8]> {
    let start = bytes[..bytes.len().min(DECLARATION_WINDOW)].strip_prefix(b"<?xml")?;
    let declaration = &start[..memchr::memchr(b'>', start)?];
    declaration.first().filter(|byte| byte.is_ascii_whitespace())?;
    let after_name = &declaration[memchr::memmem::find(declaration, b"encoding")? + "encoding".len()..];
    let (&quote, value) =
        after_name.trim_ascii_start().strip_prefix(b"=")?.trim_ascii_start().split_first()?;
    Some(&value[..memchr::memchr(quote, value)?])
}
