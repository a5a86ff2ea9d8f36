//! The `bytes` module.

use base64::{
    DecodeError, Engine,
    engine::general_purpose::{
        STANDARD, STANDARD_PAD_INDIFFERENT, URL_SAFE_NO_PAD, URL_SAFE_PAD_INDIFFERENT,
    },
};
use sha2::{Digest, Sha256};

use super::{
    Builtin, Machine, Packed,
    document::{located, printable},
    io::decode,
    number::is_int,
    text_buffer::TextBuffer,
    values::{Outcome, Values},
};

/// Long inputs are worked on this many bytes at a time, which Base64 encodes without padding.
const BLOCK_BYTES: usize = 3 << 14;

pub fn call<M: Machine>(machine: &mut M, builtin: Builtin, arguments: &[M::Value]) -> Outcome<M> {
    use Builtin::*;
    let bytes = |index: usize| M::as_packed(&arguments[index]);
    let int = |index: usize| M::as_int(&arguments[index]);
    let text = |index: usize| M::as_str(&arguments[index]);
    match builtin {
        BytesFromString => machine.packed(Packed::Bytes, text(0).as_bytes()),
        BytesToString => {
            machine.scan(bytes(0).len())?;
            machine.optional_string(str::from_utf8(bytes(0)).ok())
        }
        BytesDecode => {
            machine.scan(bytes(0).len())?;
            machine.check_room(bytes(0).len())?;
            machine.text_result(decode(bytes(0), Some(text(1))))
        }
        BytesFromList => from_list(machine, &arguments[0]),
        BytesToList => machine.list(bytes(0).iter(), |_, &byte| Ok(M::int(byte.into()))),
        BytesSlice => {
            let end = int(2).clamp(0, bytes(0).len() as i64);
            machine.packed(Packed::Bytes, &bytes(0)[int(1).clamp(0, end) as usize..end as usize])
        }
        BytesConcat => {
            let mut joined = Vec::new();
            for part in M::elements(&arguments[0]).map(M::as_packed) {
                machine.scan(part.len())?;
                machine.reserve(&mut joined, part.len())?;
                joined.extend_from_slice(part);
            }
            machine.packed(Packed::Bytes, &joined)
        }
        BytesIndexOf => {
            machine.scan(bytes(0).len() + bytes(1).len())?;
            machine.option(memchr::memmem::find(bytes(0), bytes(1)).map(M::count))
        }
        BytesToHex => encode(machine, bytes(0), |block| {
            let digits = block.iter().flat_map(|byte| [byte >> 4, byte & 15]);
            digits.map(|digit| char::from(b"0123456789abcdef"[usize::from(digit)])).collect()
        }),
        BytesToBase64 => encode(machine, bytes(0), |block| STANDARD.encode(block)),
        BytesToBase64Url => encode(machine, bytes(0), |block| URL_SAFE_NO_PAD.encode(block)),
        BytesFromHex | BytesFromBase64 => {
            machine.work(text(0).len() as u64 / 8)?;
            machine.check_room(2 * text(0).len())?;
            machine.probe(2 * text(0).len())?;
            let decoded = match if builtin == BytesFromHex { from_hex(text(0)) } else { from_base64(text(0)) }
            {
                Ok(decoded) => Ok(machine.packed(Packed::Bytes, &decoded)?),
                Err(cause) => Err(cause),
            };
            machine.result(decoded)
        }
        BytesSha256 => {
            let mut hasher = Sha256::new();
            for block in bytes(0).chunks(BLOCK_BYTES) {
                machine.work(block.len() as u64 / 8)?;
                hasher.update(block);
            }
            machine.packed(Packed::Bytes, &hasher.finalize())
        }
        BytesFromIntBe | BytesFromIntLe => from_int(machine, int(0), int(1), builtin == BytesFromIntBe),
        BytesToIntBe | BytesToSignedBe | BytesToIntLe | BytesToSignedLe => {
            machine.scan(bytes(0).len())?;
            let (digits, is_signed) = (bytes(0).iter(), matches!(builtin, BytesToSignedBe | BytesToSignedLe));
            let number = match builtin {
                BytesToIntBe | BytesToSignedBe => to_int(digits, is_signed),
                _ => to_int(digits.rev(), is_signed),
            };
            machine.option(number.map(M::int))
        }
        _ => unreachable!("{builtin:?} is not of this module"),
    }
}

fn from_list<M: Machine>(machine: &mut M, numbers: &M::Value) -> Outcome<M> {
    let mut bytes = Vec::new();
    for number in M::elements(numbers).map(M::as_int) {
        machine.work(1)?;
        match u8::try_from(number) {
            Ok(byte) => machine.push(&mut bytes, byte)?,
            Err(_) => return Err(machine.panic(format!("bytes.from_list: {number} is not from 0 to 255"))),
        }
    }
    machine.packed(Packed::Bytes, &bytes)
}

fn encode<M: Machine>(machine: &mut M, bytes: &[u8], spell: fn(&[u8]) -> String) -> Outcome<M> {
    let mut text = TextBuffer::default();
    for block in bytes.chunks(BLOCK_BYTES) {
        text.push(machine, &spell(block))?;
    }
    machine.string(text.as_str())
}

fn foreign(text: &str, at: usize, wanted: &str) -> String {
    let point = &text[text.floor_char_boundary(at)..text.ceil_char_boundary(at + 1)];
    located(text, at, &format!("`{}` is not {wanted}", printable(point)))
}

/// The bytes of a text other than white space, each after its position.
fn symbols(text: &str) -> impl Iterator<Item = (usize, u8)> {
    text.bytes().enumerate().filter(|(_, byte)| !byte.is_ascii_whitespace())
}

fn from_hex(text: &str) -> Result<Vec<u8>, String> {
    let digit = |(at, byte): (usize, u8)| {
        char::from(byte).to_digit(16).ok_or_else(|| foreign(text, at, "a hexadecimal digit"))
    };
    let (mut digits, mut bytes) = (symbols(text).map(digit), Vec::new());
    while let Some(high) = digits.next().transpose()? {
        let low =
            digits.next().ok_or_else(|| located(text, text.len(), "the last byte has only one digit"))??;
        bytes.push((high << 4 | low) as u8);
    }
    Ok(bytes)
}

fn from_base64(text: &str) -> Result<Vec<u8>, String> {
    let engine = if text.contains(['-', '_']) { URL_SAFE_PAD_INDIFFERENT } else { STANDARD_PAD_INDIFFERENT };
    let compact: Vec<u8> = symbols(text).map(|(_, byte)| byte).collect();
    engine.decode(compact).map_err(|error| match error {
        DecodeError::InvalidByte(index, _) => {
            foreign(text, symbols(text).nth(index).map_or(0, |(at, _)| at), "valid here in Base64")
        }
        _ => located(text, text.len(), "the Base64 ends in the middle of a byte"),
    })
}

fn from_int<M: Machine>(machine: &mut M, number: i64, width: i64, is_big_endian: bool) -> Outcome<M> {
    let fits = |bits: i64| (-1_i128 << (bits - 1)..1_i128 << bits).contains(&number.into());
    if !(1..=8).contains(&width) || !fits(8 * width) {
        return Err(
            machine.panic(format!("{number} cannot be written in {width} bytes, of the 1 to 8 allowed"))
        );
    }
    let bytes = &mut number.to_le_bytes()[..width as usize];
    if is_big_endian {
        bytes.reverse();
    }
    machine.packed(Packed::Bytes, bytes)
}

/// `digits` start with the most significant.
fn to_int<'b>(mut digits: impl Iterator<Item = &'b u8>, is_signed: bool) -> Option<i64> {
    let top = digits.next().map(|&top| if is_signed { i64::from(top as i8) } else { i64::from(top) })?;
    digits
        .try_fold(top, |number, &digit| Some(number.checked_mul(256)? + i64::from(digit)))
        .filter(|&n| is_int(n))
}
