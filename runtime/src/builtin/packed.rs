//! The library's opaque values, each of which is a run of bytes that the collector does not look into.
//!
//! Equal values have equal bytes, so `==` and hashing need not know what the bytes mean.

use std::cmp::Ordering;

use super::{
    Failure, Machine, bigint,
    text_buffer::TextBuffer,
    values::{Outcome, Values},
};

/// The sorts of packed values, in the order that `compare` gives them.
#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Packed {
    Bytes,
    /// The magnitude in 64-bit words, least byte first and with no zero word on top; then 1 if negative, or 0.
    BigInt,
    /// The year plus 2^15 in two bytes, the month and the day.
    Date,
    /// Nanoseconds since the start of 1970, as [`pack_nanoseconds`] writes them.
    Instant,
    Duration,
    /// The text of the pattern. An instance keeps the compiled forms of those that it uses.
    Regex,
}

impl Packed {
    /// Indexed by discriminant.
    pub const ALL: [Packed; 6] =
        [Packed::Bytes, Packed::BigInt, Packed::Date, Packed::Instant, Packed::Duration, Packed::Regex];

    /// The name of its type in the standard modules.
    pub fn name(self) -> &'static str {
        ["Bytes", "BigInt", "Date", "Instant", "Duration", "Regex"][self as usize]
    }

    pub fn named(name: &str) -> Option<Packed> {
        Packed::ALL.into_iter().find(|sort| sort.name() == name)
    }

    /// Orders two values of this sort.
    pub fn order(self, left: &[u8], right: &[u8]) -> Ordering {
        if self == Packed::BigInt { bigint::order(left, right) } else { left.cmp(right) }
    }

    /// What `show` writes for a value of this sort.
    pub fn show<M: Machine>(self, machine: &mut M, bytes: &[u8]) -> Outcome<M, String> {
        machine.scan(bytes.len())?;
        match self {
            Packed::Bytes => {
                let mut text = TextBuffer::default();
                text.push(machine, "bytes.from_list([")?;
                for (index, &byte) in bytes.iter().enumerate() {
                    text.push(machine, if index > 0 { ", " } else { "" })?;
                    text.push(machine, itoa::Buffer::new().format(byte))?;
                }
                text.push(machine, "])")?;
                Ok(text.into_string())
            }
            Packed::BigInt => bigint::to_decimal(machine, bytes),
            Packed::Regex => {
                let pattern = String::from_utf8_lossy(bytes);
                let hashes_needed = |after: &str| 1 + after.len() - after.trim_start_matches('#').len();
                let hashes = "#".repeat(pattern.split('"').skip(1).map(hashes_needed).max().unwrap_or(0));
                Ok(format!("re{hashes}\"{pattern}\"{hashes}"))
            }
            #[cfg(feature = "time")]
            _ => Ok(super::time::show(self, bytes)),
            #[cfg(not(feature = "time"))]
            _ => Ok(format!("<{}>", self.name())),
        }
    }
}

pub(super) fn byte_at<M: Machine>(machine: &mut M, bytes: &[u8], index: i64) -> Outcome<M> {
    match usize::try_from(index).ok().and_then(|index| bytes.get(index)) {
        Some(&byte) => Ok(M::int(byte.into())),
        None => Err(machine.fail(Failure::Index(Failure::out_of_range_message(index, bytes.len())))),
    }
}

/// With the sign bit flipped, the bytes are ordered as the numbers are.
pub(super) fn pack_nanoseconds(nanoseconds: i128) -> [u8; 16] {
    (nanoseconds ^ i128::MIN).to_be_bytes()
}

#[cfg(feature = "time")]
pub(super) fn unpack_nanoseconds(bytes: &[u8]) -> i128 {
    i128::from_be_bytes(bytes.try_into().expect("it was packed from an i128")) ^ i128::MIN
}
