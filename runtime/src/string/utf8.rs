//! Counting and skipping code points, a word at a time.

use std::ops::Add;

/// How much text there is. Every byte that does not continue a code point starts one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) struct Size {
    pub bytes: usize,
    pub continuations: usize,
}

impl Size {
    #[inline(always)]
    pub const fn ascii(bytes: usize) -> Size {
        Size { bytes, continuations: 0 }
    }

    #[inline]
    pub fn of(text: &str) -> Size {
        Size {
            bytes: text.len(),
            continuations: if text.is_ascii() { 0 } else { continuations(text.as_bytes()) },
        }
    }

    /// In code points.
    #[inline(always)]
    pub fn length(self) -> usize {
        self.bytes - self.continuations
    }

    #[inline(always)]
    pub fn is_ascii(self) -> bool {
        self.continuations == 0
    }
}

/// A sum that saturates is too large to allocate.
impl Add for Size {
    type Output = Size;

    #[inline(always)]
    fn add(self, other: Size) -> Size {
        Size {
            bytes: self.bytes.saturating_add(other.bytes),
            continuations: self.continuations.saturating_add(other.continuations),
        }
    }
}

#[inline(always)]
fn continues(byte: u8) -> bool {
    byte & 0xc0 == 0x80
}

#[inline(always)]
fn continuations_in(word: [u8; 8]) -> usize {
    const EACH_BYTE: u64 = u64::MAX / 0xff;
    let word = u64::from_ne_bytes(word);
    ((word >> 7 & !word >> 6 & EACH_BYTE).wrapping_mul(EACH_BYTE) >> 56) as usize
}

/// `bytes` may start or end inside a code point, here and in [`skip`].
#[inline]
pub(super) fn continuations(bytes: &[u8]) -> usize {
    let (words, rest) = bytes.as_chunks();
    words.iter().map(|&word| continuations_in(word)).sum::<usize>()
        + rest.iter().filter(|&&byte| continues(byte)).count()
}

/// Where the code point starts that has `count` starts before it, or else the end.
#[inline]
pub(super) fn skip(bytes: &[u8], mut count: usize) -> usize {
    let mut offset = 0;
    for &word in bytes.as_chunks().0 {
        let Some(left) = count.checked_sub(8 - continuations_in(word)) else { break };
        (count, offset) = (left, offset + 8);
    }
    (offset..bytes.len()).filter(|&at| !continues(bytes[at])).nth(count).unwrap_or(bytes.len())
}
