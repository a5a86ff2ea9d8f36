//! Arithmetic on magnitudes, within the limits.
//!
//! A call of `num-bigint` cannot be cut short, so it is only given operands that take it some milliseconds.
//! Larger ones are halved here, by the usual recursive methods, with a look at the limits between the halves.

use num_bigint::BigUint;
use num_integer::Integer;

use crate::builtin::{
    Failure, Machine,
    values::{Outcome, Values},
};

/// The largest operand that goes to the crate whole. Tests make it small, to reach the rest.
const WHOLE_BITS: u64 = if cfg!(test) { 256 } else { 1 << 19 };

/// An operation's temporaries take up to this many times the size of its result.
const TEMPORARIES: u64 = 6;

/// No number has more bits than this, which is 1 GiB.
const MAX_BITS: u64 = 1 << 33;

/// Stops with `memory` unless a result of this size can be worked out.
pub fn require_room<M: Machine>(machine: &mut M, bits: u64) -> Outcome<M, ()> {
    let bytes = usize::try_from(bits / 8 * TEMPORARIES).unwrap_or(usize::MAX);
    machine.check_room(bytes)?;
    if bits > MAX_BITS {
        return Err(machine.fail(Failure::TooLarge("a BigInt cannot be larger than 1 GiB")));
    }
    if bits > WHOLE_BITS { machine.probe(bytes) } else { Ok(()) }
}

/// Charges for a product of numbers of these sizes, which takes about n^1.5 steps for n words.
fn charge<M: Machine>(machine: &mut M, bits: u64, other_bits: u64) -> Outcome<M, ()> {
    let (short, long) = (1 + bits.min(other_bits) / 64, 1 + bits.max(other_bits) / 64);
    machine.work(1 + long * short.isqrt() / 2)
}

/// The bits from `at` up, and those below.
fn split(number: &BigUint, at: u64) -> (BigUint, BigUint) {
    let high = number >> at;
    let low = number - (&high << at);
    (high, low)
}

/// By Karatsuba's method.
pub fn multiply<M: Machine>(machine: &mut M, left: &BigUint, right: &BigUint) -> Outcome<M, BigUint> {
    let (short, long) = if left.bits() < right.bits() { (left, right) } else { (right, left) };
    if long.bits() <= WHOLE_BITS || short.bits() <= 64 {
        charge(machine, short.bits(), long.bits())?;
        return Ok(long * short);
    }
    machine.work(long.bits() / 64)?;
    let half = long.bits() / 2;
    let (high, low) = split(long, half);
    if short.bits() <= half {
        return Ok((multiply(machine, &high, short)? << half) + multiply(machine, &low, short)?);
    }
    let (other_high, other_low) = split(short, half);
    let (top, bottom) = (multiply(machine, &high, &other_high)?, multiply(machine, &low, &other_low)?);
    let middle = multiply(machine, &(high + low), &(other_high + other_low))? - &top - &bottom;
    Ok((((top << half) + middle) << half) + bottom)
}

/// The quotient and the remainder. The divisor is not zero.
pub fn divide<M: Machine>(
    machine: &mut M,
    dividend: &BigUint,
    divisor: &BigUint,
) -> Outcome<M, (BigUint, BigUint)> {
    let quotient_bits = dividend.bits().saturating_sub(divisor.bits());
    if dividend.bits() <= WHOLE_BITS || divisor.bits() <= 64 || dividend < divisor {
        charge(machine, 2 * quotient_bits, divisor.bits())?;
        return Ok(dividend.div_rem(divisor));
    }
    machine.work(dividend.bits() / 64)?;
    // The top of a long divisor settles a short quotient, which is then too large by one at most.
    if let Some(ignored @ 1..) = divisor.bits().checked_sub(quotient_bits + 64) {
        let (mut quotient, _) = divide(machine, &(dividend >> ignored), &(divisor >> ignored))?;
        let mut product = multiply(machine, &quotient, divisor)?;
        while product > *dividend {
            quotient -= 1_u8;
            product -= divisor;
        }
        return Ok((quotient, dividend - product));
    }
    let half = quotient_bits / 2;
    let (high, low) = split(dividend, half);
    let (top, carried) = divide(machine, &high, divisor)?;
    let (bottom, remainder) = divide(machine, &((carried << half) + low), divisor)?;
    Ok(((top << half) + bottom, remainder))
}

/// `base` to the power `exponent`, modulo `modulus` if there is one.
pub fn power<M: Machine>(
    machine: &mut M,
    base: &BigUint,
    exponent: &BigUint,
    modulus: Option<&BigUint>,
) -> Outcome<M, BigUint> {
    let reduced = |machine: &mut M, number: BigUint| match modulus {
        Some(modulus) => divide(machine, &number, modulus).map(|(_, remainder)| remainder),
        None => Ok(number),
    };
    let mut result = reduced(machine, BigUint::from(1_u8))?;
    for bit in (0..exponent.bits()).rev() {
        result = multiply(machine, &result, &result).and_then(|square| reduced(machine, square))?;
        if exponent.bit(bit) {
            result = multiply(machine, &result, base).and_then(|product| reduced(machine, product))?;
        }
    }
    Ok(result)
}

pub fn greatest_common_divisor<M: Machine>(
    machine: &mut M,
    mut a: BigUint,
    mut b: BigUint,
) -> Outcome<M, BigUint> {
    while b != BigUint::ZERO {
        let (_, remainder) = divide(machine, &a, &b)?;
        (a, b) = (b, remainder);
    }
    Ok(a)
}

/// Rounded down. Newton's method starts just above it, from the root of the top half.
pub fn square_root<M: Machine>(machine: &mut M, number: &BigUint) -> Outcome<M, BigUint> {
    if number.bits() <= 64 {
        return Ok(number.sqrt());
    }
    let quarter = number.bits() / 4;
    let mut root = (square_root(machine, &(number >> (2 * quarter)))? + 1_u8) << quarter;
    loop {
        let next = (divide(machine, number, &root)?.0 + &root) >> 1_u8;
        if next >= root {
            return Ok(root);
        }
        root = next;
    }
}

/// The crate converts this many digits at once, in quadratic time.
const WHOLE_DIGITS: usize = if cfg!(test) { 20 } else { 2000 };

/// `radix` to the powers `WHOLE_DIGITS`, twice that, and so on, while they have fewer than `digits` zeros.
fn scales<M: Machine>(machine: &mut M, radix: u32, digits: usize) -> Outcome<M, Vec<BigUint>> {
    let mut scales: Vec<BigUint> = Vec::new();
    while WHOLE_DIGITS << scales.len() < digits {
        scales.push(match scales.last() {
            Some(last) => multiply(machine, last, last)?,
            None => BigUint::from(radix).pow(WHOLE_DIGITS as u32),
        });
    }
    Ok(scales)
}

/// `digits` are all digits of the radix, and there is at least one.
pub fn from_digits<M: Machine>(machine: &mut M, digits: &[u8], radix: u32) -> Outcome<M, BigUint> {
    fn read<M: Machine>(
        machine: &mut M,
        digits: &[u8],
        radix: u32,
        scales: &[BigUint],
    ) -> Outcome<M, BigUint> {
        let Some((scale, smaller)) = scales.split_last() else {
            machine.work(1 + digits.len() as u64 / 4)?;
            return Ok(BigUint::parse_bytes(digits, radix).unwrap_or_default());
        };
        let (high, low) = digits.split_at(digits.len().saturating_sub(WHOLE_DIGITS << smaller.len()));
        let low = read(machine, low, radix, smaller)?;
        if high.is_empty() {
            return Ok(low);
        }
        let high = read(machine, high, radix, smaller)?;
        Ok(multiply(machine, &high, scale)? + low)
    }
    require_room(machine, digits.len() as u64 * u64::from(radix.ilog2() + 1))?;
    let scales = scales(machine, radix, digits.len())?;
    read(machine, digits, radix, &scales)
}

pub fn to_digits<M: Machine>(machine: &mut M, number: &BigUint, radix: u32) -> Outcome<M, String> {
    /// Writes as many digits as the scales can hold, but no zeros at the start of the text.
    fn write<M: Machine>(
        machine: &mut M,
        number: &BigUint,
        radix: u32,
        scales: &[BigUint],
        text: &mut String,
    ) -> Outcome<M, ()> {
        let Some((scale, smaller)) = scales.split_last() else {
            charge(machine, number.bits(), 16 * number.bits())?;
            let digits = number.to_str_radix(radix);
            if !text.is_empty() {
                text.extend(std::iter::repeat_n('0', WHOLE_DIGITS - digits.len()));
            }
            text.push_str(&digits);
            return Ok(());
        };
        let (high, low) = divide(machine, number, scale)?;
        if !text.is_empty() || high != BigUint::ZERO {
            write(machine, &high, radix, smaller, text)?;
        }
        write(machine, &low, radix, smaller, text)
    }
    let most_digits = (number.bits() as f64 / f64::from(radix).log2()) as usize + 2;
    require_room(machine, number.bits() + 2 * most_digits as u64)?;
    let (scales, mut text) = (scales(machine, radix, most_digits)?, String::new());
    write(machine, number, radix, &scales, &mut text)?;
    Ok(text)
}
