//! The `bigint` module.

use num_bigint::{BigInt, BigUint, Sign};

use super::{
    arithmetic::{self, require_room},
    sign_and_magnitude,
};
use crate::builtin::{
    Builtin, Failure, Machine, Packed,
    number::{checked_radix, is_int},
    values::{Outcome, Values},
};

fn unpack<M: Machine>(machine: &mut M, packed: &[u8]) -> Outcome<M, BigInt> {
    machine.scan(packed.len())?;
    require_room(machine, 8 * packed.len() as u64)?;
    let (is_negative, magnitude) = sign_and_magnitude(packed);
    let halves = magnitude.as_chunks().0.iter().map(|&half| u32::from_le_bytes(half));
    Ok(BigInt::new(if is_negative { Sign::Minus } else { Sign::Plus }, halves.collect()))
}

fn pack<M: Machine>(machine: &mut M, sign: Sign, magnitude: &BigUint) -> Outcome<M> {
    let mut bytes = Vec::new();
    machine.reserve(&mut bytes, 8 * magnitude.iter_u64_digits().len() + 1)?;
    magnitude.iter_u64_digits().for_each(|word| bytes.extend_from_slice(&word.to_le_bytes()));
    bytes.push(u8::from(sign == Sign::Minus && !bytes.is_empty()));
    machine.packed(Packed::BigInt, &bytes)
}

fn parse<M: Machine>(machine: &mut M, text: &str, radix: u32) -> Outcome<M, Option<M::Value>> {
    machine.scan(text.len())?;
    let digits = text.strip_prefix(['-', '+']).unwrap_or(text).as_bytes();
    if digits.is_empty() || !digits.iter().all(|&digit| char::from(digit).is_digit(radix)) {
        return Ok(None);
    }
    let magnitude = arithmetic::from_digits(machine, digits, radix)?;
    pack(machine, if text.starts_with('-') { Sign::Minus } else { Sign::Plus }, &magnitude).map(Some)
}

fn to_text<M: Machine>(machine: &mut M, packed: &[u8], radix: u32) -> Outcome<M, String> {
    let number = unpack(machine, packed)?;
    let mut text = arithmetic::to_digits(machine, number.magnitude(), radix)?;
    if number.sign() == Sign::Minus {
        text.insert(0, '-');
    }
    Ok(text)
}

/// `text` is decimal digits, perhaps after `-`.
pub fn from_decimal<M: Machine>(machine: &mut M, text: &str) -> Outcome<M> {
    Ok(parse(machine, text, 10)?.expect("the caller found digits"))
}

pub fn to_decimal<M: Machine>(machine: &mut M, packed: &[u8]) -> Outcome<M, String> {
    to_text(machine, packed, 10)
}

pub fn call<M: Machine>(machine: &mut M, builtin: Builtin, arguments: &[M::Value]) -> Outcome<M> {
    use Builtin::*;
    let number = |machine: &mut M, index: usize| unpack(machine, M::as_packed(&arguments[index]));
    let int = |index: usize| M::as_int(&arguments[index]);
    let result = match builtin {
        BigIntFromInt => BigInt::from(int(0)),
        BigIntToInt => {
            let small = i64::try_from(number(machine, 0)?).ok().filter(|&small| is_int(small));
            return machine.option(small.map(M::int));
        }
        BigIntToFloat => {
            let nearest = to_float(&number(machine, 0)?);
            return machine.float(nearest);
        }
        BigIntParseRadix => {
            let radix = checked_radix(machine, int(1))?;
            return parse(machine, M::as_str(&arguments[0]), radix).and_then(|parsed| machine.option(parsed));
        }
        BigIntToRadix => {
            let radix = checked_radix(machine, int(1))?;
            return to_text(machine, M::as_packed(&arguments[0]), radix)
                .and_then(|text| machine.string(&text));
        }
        BigIntAdd => number(machine, 0)? + number(machine, 1)?,
        BigIntSubtract => number(machine, 0)? - number(machine, 1)?,
        BigIntMultiply => {
            let (left, right) = (number(machine, 0)?, number(machine, 1)?);
            require_room(machine, left.bits() + right.bits())?;
            let product = arithmetic::multiply(machine, left.magnitude(), right.magnitude())?;
            BigInt::from_biguint(left.sign() * right.sign(), product)
        }
        BigIntDivide | BigIntRemainder => {
            let (left, right) = (number(machine, 0)?, number(machine, 1)?);
            if right == BigInt::ZERO {
                return Err(machine.fail(Failure::DivideByZero));
            }
            let (quotient, remainder) = arithmetic::divide(machine, left.magnitude(), right.magnitude())?;
            match builtin {
                BigIntDivide => BigInt::from_biguint(left.sign() * right.sign(), quotient),
                _ => BigInt::from_biguint(left.sign(), remainder),
            }
        }
        BigIntPower => number(machine, 0).and_then(|base| power(machine, &base, int(1)))?,
        BigIntPowerModulo => {
            let (base, exponent, modulus) = (number(machine, 0)?, number(machine, 1)?, number(machine, 2)?);
            power_modulo(machine, &base, &exponent, modulus.magnitude())?
        }
        BigIntGcd => {
            let (left, right) = (number(machine, 0)?.into_parts().1, number(machine, 1)?.into_parts().1);
            arithmetic::greatest_common_divisor(machine, left, right)?.into()
        }
        BigIntSqrt => match number(machine, 0)?.into_parts() {
            (Sign::Minus, _) => return Err(machine.panic("bigint.sqrt: the number is negative".into())),
            (_, magnitude) => arithmetic::square_root(machine, &magnitude)?.into(),
        },
        _ => unreachable!("{builtin:?} is not of this module"),
    };
    pack(machine, result.sign(), result.magnitude())
}

/// The nearest Float. The lowest bit that is kept stands for all that are not, so that it rounds once.
fn to_float(number: &BigInt) -> f64 {
    let dropped = number.bits().saturating_sub(64);
    let top = (number.magnitude() >> dropped).iter_u64_digits().next().unwrap_or(0);
    let is_inexact = number.trailing_zeros().is_some_and(|zeros| zeros < dropped);
    let size = (top | u64::from(is_inexact)) as f64 * 2_f64.powi(dropped.min(2000) as i32);
    if number.sign() == Sign::Minus { -size } else { size }
}

fn power<M: Machine>(machine: &mut M, base: &BigInt, exponent: i64) -> Outcome<M, BigInt> {
    let Ok(exponent) = u64::try_from(exponent) else {
        return Err(machine.panic(format!("bigint.pow: the exponent {exponent} is negative")));
    };
    let bits_each = if base.bits() < 1000 { to_float(base).abs().log2() } else { base.bits() as f64 };
    require_room(machine, (bits_each * exponent as f64) as u64)?;
    let magnitude = arithmetic::power(machine, base.magnitude(), &exponent.into(), None)?;
    let is_negative = base.sign() == Sign::Minus && exponent % 2 == 1;
    Ok(BigInt::from_biguint(if is_negative { Sign::Minus } else { Sign::Plus }, magnitude))
}

fn power_modulo<M: Machine>(
    machine: &mut M,
    base: &BigInt,
    exponent: &BigInt,
    modulus: &BigUint,
) -> Outcome<M, BigInt> {
    if *modulus == BigUint::ZERO {
        return Err(machine.fail(Failure::DivideByZero));
    }
    if exponent.sign() == Sign::Minus {
        return Err(machine.panic("bigint.pow_mod: the exponent is negative".into()));
    }
    require_room(machine, 2 * modulus.bits())?;
    let (_, residue) = arithmetic::divide(machine, base.magnitude(), modulus)?;
    let residue = if base.sign() == Sign::Minus { modulus - residue } else { residue };
    arithmetic::power(machine, &residue, exponent.magnitude(), Some(modulus)).map(BigInt::from)
}
