//! Decimal digits to and from packed numbers, in quadratic time and with no crate.

use super::sign_and_magnitude;
use crate::builtin::{
    Machine, Packed,
    values::{Outcome, Values},
};

/// The most decimal digits that always fit in a word.
const DIGITS_PER_WORD: usize = 19;

/// `text` is decimal digits, perhaps after `-`.
pub fn from_decimal<M: Machine>(machine: &mut M, text: &str) -> Outcome<M> {
    let mut words: Vec<u64> = Vec::new();
    for digits in text.trim_start_matches('-').as_bytes().chunks(DIGITS_PER_WORD) {
        machine.scan(8 * words.len())?;
        let mut carry = digits.iter().fold(0, |number, digit| number * 10 + u64::from(digit - b'0'));
        for word in &mut words {
            (*word, carry) = word.carrying_mul(10_u64.pow(digits.len() as u32), carry);
        }
        if carry > 0 {
            machine.push(&mut words, carry)?;
        }
    }
    let sign = u8::from(text.starts_with('-') && !words.is_empty());
    let bytes: Vec<u8> = words.iter().flat_map(|word| word.to_le_bytes()).chain([sign]).collect();
    machine.packed(Packed::BigInt, &bytes)
}

pub fn to_decimal<M: Machine>(machine: &mut M, packed: &[u8]) -> Outcome<M, String> {
    let (is_negative, magnitude) = sign_and_magnitude(packed);
    machine.check_room(5 * magnitude.len())?;
    let mut words: Vec<u64> = magnitude.as_chunks().0.iter().map(|&word| u64::from_le_bytes(word)).collect();
    let (base, mut groups) = (10_u128.pow(DIGITS_PER_WORD as u32), Vec::new());
    while !words.is_empty() {
        machine.work(words.len() as u64)?;
        let mut remainder = 0;
        for word in words.iter_mut().rev() {
            let dividend = remainder << 64 | u128::from(*word);
            (*word, remainder) = ((dividend / base) as u64, dividend % base);
        }
        groups.push(remainder as u64);
        words.pop_if(|top| *top == 0);
    }
    let top = format!("{}{}", if is_negative { "-" } else { "" }, groups.pop().unwrap_or(0));
    Ok(groups.iter().rev().fold(top, |text, group| text + &format!("{group:0DIGITS_PER_WORD$}")))
}
