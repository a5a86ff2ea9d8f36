//! Decoding that source files and the files that scripts read have in common.

use std::borrow::Cow;

use encoding_rs::{DecoderResult, Encoding, UTF_16BE, UTF_16LE};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum WideEncoding {
    Utf16 { big_endian: bool },
    Utf32 { big_endian: bool },
}

/// Bytes that are not text in their encoding.
#[derive(Clone, Debug)]
pub struct Malformed {
    /// The text up to the fault.
    pub before: String,
    /// Of the first bad byte.
    pub offset: usize,
}

impl WideEncoding {
    /// The encoding that a byte-order mark names, and the bytes after the mark.
    pub fn marked(bytes: &[u8]) -> Option<(WideEncoding, &[u8])> {
        Some(match bytes {
            [0xFF, 0xFE, 0, 0, body @ ..] => (WideEncoding::Utf32 { big_endian: false }, body),
            [0, 0, 0xFE, 0xFF, body @ ..] => (WideEncoding::Utf32 { big_endian: true }, body),
            [0xFF, 0xFE, body @ ..] => (WideEncoding::Utf16 { big_endian: false }, body),
            [0xFE, 0xFF, body @ ..] => (WideEncoding::Utf16 { big_endian: true }, body),
            _ => return None,
        })
    }

    pub fn name(self) -> &'static str {
        match self {
            WideEncoding::Utf16 { .. } => "UTF-16",
            WideEncoding::Utf32 { .. } => "UTF-32",
        }
    }

    pub fn decode(self, bytes: &[u8]) -> Result<String, Malformed> {
        let unit = match self {
            WideEncoding::Utf16 { big_endian } => {
                return decode(if big_endian { UTF_16BE } else { UTF_16LE }, bytes).map(Cow::into_owned);
            }
            WideEncoding::Utf32 { big_endian: true } => u32::from_be_bytes,
            WideEncoding::Utf32 { big_endian: false } => u32::from_le_bytes,
        };
        let mut text = String::new();
        for (index, chunk) in bytes.chunks(4).enumerate() {
            match chunk.try_into().ok().map(unit).and_then(char::from_u32) {
                Some(character) => text.push(character),
                None => return Err(Malformed { before: text, offset: 4 * index }),
            }
        }
        Ok(text)
    }

    pub fn encode(self, text: &str) -> Vec<u8> {
        match self {
            WideEncoding::Utf16 { big_endian: true } => {
                text.encode_utf16().flat_map(u16::to_be_bytes).collect()
            }
            WideEncoding::Utf16 { big_endian: false } => {
                text.encode_utf16().flat_map(u16::to_le_bytes).collect()
            }
            WideEncoding::Utf32 { big_endian: true } => {
                text.chars().flat_map(|c| u32::from(c).to_be_bytes()).collect()
            }
            WideEncoding::Utf32 { big_endian: false } => {
                text.chars().flat_map(|c| u32::from(c).to_le_bytes()).collect()
            }
        }
    }
}

/// Replaces nothing, and gives a byte-order mark no meaning.
pub(crate) fn decode<'b>(encoding: &'static Encoding, bytes: &'b [u8]) -> Result<Cow<'b, str>, Malformed> {
    encoding.decode_without_bom_handling_and_without_replacement(bytes).ok_or_else(|| {
        let mut decoder = encoding.new_decoder_without_bom_handling();
        let mut before = String::with_capacity(
            decoder.max_utf8_buffer_length_without_replacement(bytes.len()).unwrap_or(0),
        );
        let offset = match decoder.decode_to_string_without_replacement(bytes, &mut before, true) {
            (DecoderResult::Malformed(length, after), read) => {
                read.saturating_sub(usize::from(length + after))
            }
            (_, read) => read,
        };
        Malformed { before, offset }
    })
}
