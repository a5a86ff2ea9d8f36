//! Ints and Floats to and from text, and from one to the other.

use super::{
    Failure, Machine,
    values::{Outcome, Values},
};

const INT_BOUND: i64 = crate::Value::MAX_INT + 1;

/// The exact expansion of a Float has at most 1,074 digits after the point.
const MAX_FIXED_DIGITS: i64 = 1100;

pub fn is_int(number: i64) -> bool {
    (-INT_BOUND..INT_BOUND).contains(&number)
}

/// The Int with the same low 63 bits.
pub fn wrap(bits: i64) -> i64 {
    bits << 1 >> 1
}

/// An Int's 63 bits, under a zero.
pub fn bits(int: i64) -> u64 {
    (int as u64) << 1 >> 1
}

pub fn checked_radix<M: Machine>(machine: &mut M, radix: i64) -> Outcome<M, u32> {
    match radix {
        2..=36 => Ok(radix as u32),
        _ => Err(machine.panic(format!("the base {radix} is not from 2 to 36"))),
    }
}

pub fn parse_int<M: Machine>(machine: &mut M, text: &str, radix: i64) -> Outcome<M> {
    let radix = checked_radix(machine, radix)?;
    machine.scan(text.len())?;
    machine.option(i64::from_str_radix(text, radix).ok().filter(|&number| is_int(number)).map(M::int))
}

pub fn to_radix<M: Machine>(machine: &mut M, int: i64, radix: i64) -> Outcome<M> {
    let radix = checked_radix(machine, radix)?;
    let base = u64::from(radix);
    let quotients =
        std::iter::successors(Some(int.unsigned_abs()), |&left| (left >= base).then(|| left / base));
    let digits = quotients.filter_map(|left| char::from_digit((left % base) as u32, radix));
    let backwards: Vec<char> = digits.chain((int < 0).then_some('-')).collect();
    machine.string(&backwards.iter().rev().collect::<String>())
}

pub fn parse_float<M: Machine>(machine: &mut M, text: &str) -> Outcome<M> {
    machine.scan(text.len())?;
    let parsed = text.parse().ok().map(|number| machine.float(number)).transpose()?;
    machine.option(parsed)
}

pub fn to_fixed<M: Machine>(machine: &mut M, number: f64, digits: i64) -> Outcome<M> {
    if !(0..=MAX_FIXED_DIGITS).contains(&digits) {
        return Err(
            machine.panic(format!("float.to_fixed writes 0 to {MAX_FIXED_DIGITS} digits, not {digits}"))
        );
    }
    let text = format!("{number:.*}", digits as usize);
    // Each digit takes a long division.
    machine.work(text.len() as u64 / 8)?;
    machine.string(&text)
}

pub fn truncate<M: Machine>(machine: &mut M, number: f64) -> Outcome<M> {
    if (-INT_BOUND as f64..INT_BOUND as f64).contains(&number) {
        Ok(M::int(number as i64))
    } else {
        Err(machine.fail(Failure::Overflow(format!("the Float {number:?} does not fit in an Int"))))
    }
}
