//! The bytes of a file, however it was saved, to text.

use std::borrow::Cow;
use std::fmt;

use crate::language::WideEncoding;

/// The longest source file.
pub const MAX_FILE_BYTES: usize = 256 << 20;

/// How many of a file's first bytes show whether it is UTF-16 without a byte-order mark.
const SAMPLE_BYTES: usize = 4096;

/// How much of a line is kept after an unreadable place, to show it.
const CONTEXT_BYTES: usize = 80;

const SAVE_AS_UTF8: &str = "save the file as UTF-8";

/// How a file was saved.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Saving {
    /// `None` for UTF-8.
    encoding: Option<WideEncoding>,
    marked: bool,
    line_end: &'static str,
}

#[derive(Clone, Debug)]
pub struct Decoded {
    /// Has no byte-order mark, and its lines end in `\n`.
    pub text: String,
    #[cfg_attr(not(feature = "cli"), allow(dead_code))]
    pub saving: Saving,
}

#[derive(Clone, Debug)]
pub struct DecodeError {
    pub cause: String,
    pub advice: &'static str,
    /// The start of the text, and the offset in it of what could not be read.
    pub excerpt: Option<(String, usize)>,
}

impl DecodeError {
    fn after(readable: &str, rest: &str, cause: String, advice: &'static str) -> DecodeError {
        let mut text = normalize(readable).into_owned();
        let offset = text.len();
        text.extend(rest.chars().take_while(|c| !matches!(c, '\n' | '\r')).take(CONTEXT_BYTES));
        DecodeError { cause, advice, excerpt: Some((text, offset)) }
    }
}

impl fmt::Display for DecodeError {
    fn fmt(&self, f: &mut fmt::Formatter) -> fmt::Result {
        write!(f, "{}", self.cause)?;
        if let Some((text, offset)) = &self.excerpt {
            let place = super::File::new("", text.as_str()).position(*offset);
            write!(f, " (line {}, column {})", place.line, place.column)?;
        }
        write!(f, "; {}", self.advice)
    }
}

/// Reads UTF-8 or UTF-16, with or without a byte-order mark, and UTF-32 with one.
pub fn decode(bytes: &[u8]) -> Result<Decoded, DecodeError> {
    if bytes.len() > MAX_FILE_BYTES {
        let cause = format!("the file is larger than {} MiB", MAX_FILE_BYTES >> 20);
        return Err(DecodeError { cause, advice: "split it into modules", excerpt: None });
    }
    let (encoding, body) = match (bytes, WideEncoding::marked(bytes)) {
        ([0xEF, 0xBB, 0xBF, body @ ..], _) => (None, body),
        (_, Some((wide, body))) => (Some(wide), body),
        _ => (unmarked_encoding(bytes), bytes),
    };
    let raw = match encoding {
        None => Cow::Borrowed(utf8(body)?),
        Some(wide) => Cow::Owned(wide.decode(body).map_err(|malformed| {
            let cause = format!("the file starts as {}, but holds a broken character", wide.name());
            DecodeError::after(&malformed.before, "\u{fffd}", cause, SAVE_AS_UTF8)
        })?),
    };
    if let Some(zero) = raw.find('\0') {
        return Err(binary(&raw[..zero]));
    }
    let line_end = match raw.find(['\r', '\n']).map(|end| &raw.as_bytes()[end..]) {
        Some([b'\r', b'\n', ..]) => "\r\n",
        Some([b'\r', ..]) => "\r",
        _ => "\n",
    };
    let saving = Saving { encoding, marked: body.len() < bytes.len(), line_end };
    Ok(Decoded { text: normalize(&raw).into_owned(), saving })
}

/// Drops a byte-order mark and makes every line end in `\n`, so that a string literal of several lines
/// means the same in every saving.
pub fn normalize(text: &str) -> Cow<'_, str> {
    let text = text.trim_start_matches('\u{feff}');
    if text.contains('\r') { text.replace("\r\n", "\n").replace('\r', "\n").into() } else { text.into() }
}

impl Saving {
    /// The bytes of `text` saved in this way.
    #[cfg_attr(not(feature = "cli"), allow(dead_code))]
    pub fn encode(self, text: &str) -> Vec<u8> {
        let mark = if self.marked { "\u{feff}" } else { "" };
        let text = format!("{mark}{}", text.replace('\n', self.line_end));
        match self.encoding {
            None => text.into_bytes(),
            Some(wide) => wide.encode(&text),
        }
    }
}

/// Source is largely ASCII, which UTF-16 writes with a zero in every other byte.
fn unmarked_encoding(bytes: &[u8]) -> Option<WideEncoding> {
    let sample = &bytes[..bytes.len().min(SAMPLE_BYTES)];
    if !sample.contains(&0) {
        return None;
    }
    let reads_as_text = |big_endian: &bool| {
        let unit = if *big_endian { u16::from_be_bytes } else { u16::from_le_bytes };
        let units = || sample.chunks_exact(2).map(|pair| unit([pair[0], pair[1]]));
        let ascii = units().filter(|&unit| unit < 0x7F).count();
        ascii > 0 && ascii * 16 >= sample.len() && units().all(|unit| unit >= 0x20 || matches!(unit, 9..=13))
    };
    let zeros_from = |first| sample.iter().skip(first).step_by(2).filter(|&&byte| byte == 0).count();
    Some(zeros_from(0) > zeros_from(1))
        .filter(reads_as_text)
        .map(|big_endian| WideEncoding::Utf16 { big_endian })
}

fn utf8(bytes: &[u8]) -> Result<&str, DecodeError> {
    str::from_utf8(bytes).map_err(|error| {
        let (readable, rest) = bytes.split_at(error.valid_up_to());
        let readable = String::from_utf8_lossy(readable);
        if bytes.contains(&0) {
            return binary(readable.split('\0').next().unwrap_or_default());
        }
        let cause = match error.error_len() {
            None if rest.len() > 1 => "the file ends in the middle of a UTF-8 character".to_owned(),
            _ => format!(
                "the byte 0x{:02X} is not UTF-8: the file seems to be in another encoding, such as Windows-1252",
                rest[0]
            ),
        };
        let rest = String::from_utf8_lossy(&rest[..rest.len().min(CONTEXT_BYTES)]);
        DecodeError::after(&readable, &rest, cause, SAVE_AS_UTF8)
    })
}

fn binary(readable: &str) -> DecodeError {
    let cause = "this is a binary file, not text: it holds a zero byte".to_owned();
    DecodeError::after(readable, "\u{fffd}", cause, "a CTS program is text in UTF-8 or UTF-16")
}
