//! Folds operations on numbers, and drops the checks that the ranges of their operands settle.

use super::{
    facts::{EVERY_INT, Range},
    *,
};
use crate::types::{MAX_INT, MIN_INT};

pub enum Folded {
    Same(Operand),
    /// The operation to do, and the range of its result.
    Do(IntOp, Operand, Operand, Range),
}

fn clamped(low: i128, high: i128) -> (Range, bool) {
    let clamp = |bound: i128| bound.clamp(MIN_INT.into(), MAX_INT.into()) as i64;
    ((clamp(low), clamp(high)), low >= MIN_INT.into() && high <= MAX_INT.into())
}

/// Keeps the low 63 bits.
fn wrapped(number: i64) -> i64 {
    number.wrapping_shl(1) >> 1
}

fn evaluate(op: IntOp, left: i64, right: i64) -> Option<i64> {
    let result = match op {
        IntOp::Add => left + right,
        IntOp::Subtract => left - right,
        IntOp::Multiply => left.checked_mul(right)?,
        IntOp::Divide | IntOp::DivideByPositive => left.checked_div(right)?,
        IntOp::Remainder | IntOp::RemainderByPositive => left.checked_rem(right)?,
        IntOp::WrappingAdd => wrapped(left + right),
        IntOp::WrappingSubtract => wrapped(left - right),
        IntOp::WrappingMultiply => wrapped(left.wrapping_mul(right)),
        IntOp::And => left & right,
        IntOp::Or => left | right,
        IntOp::Xor => left ^ right,
        IntOp::ShiftLeft => wrapped(left.checked_shl(right.try_into().ok()?)?),
        IntOp::ShiftRight => left.checked_shr(right.try_into().ok()?)?,
    };
    (MIN_INT..=MAX_INT).contains(&result).then_some(result)
}

pub fn fold_int(op: IntOp, mut left: (Operand, Range), mut right: (Operand, Range)) -> Folded {
    use IntOp::*;
    if let ((_, (a, a_high)), (_, (b, b_high))) = (left, right)
        && (a, b) == (a_high, b_high)
        && let Some(result) = evaluate(op, a, b)
    {
        return Folded::Same(Operand::Int(result));
    }
    let commutes = matches!(op, Add | Multiply | WrappingAdd | WrappingMultiply | And | Or | Xor);
    if commutes && left.0.value().is_none() {
        std::mem::swap(&mut left, &mut right);
    }
    let ((left, (a, b)), (right, (c, d))) = (left, right);
    match (op, right) {
        (
            Add | Subtract | WrappingAdd | WrappingSubtract | Or | Xor | ShiftLeft | ShiftRight,
            Operand::Int(0),
        )
        | (Multiply | WrappingMultiply | Divide | DivideByPositive, Operand::Int(1)) => {
            return Folded::Same(left);
        }
        (Multiply | WrappingMultiply | And, Operand::Int(0))
        | (Remainder | RemainderByPositive, Operand::Int(1)) => {
            return Folded::Same(Operand::Int(0));
        }
        _ => {}
    }

    let [wide_a, wide_b, wide_c, wide_d] = [a, b, c, d].map(i128::from);
    let ring = |unchecked: IntOp, low: i128, high: i128| match clamped(low, high) {
        (range, true) => (unchecked, range),
        (range, false) => (op, if op.can_fail() { range } else { EVERY_INT }),
    };
    let power_of_two =
        (c == d && c > 0 && a >= 0 && (c as u64).is_power_of_two()).then(|| c.trailing_zeros());
    let (op, range) = match (op, power_of_two) {
        (Add | WrappingAdd, _) => ring(WrappingAdd, wide_a + wide_c, wide_b + wide_d),
        (Subtract | WrappingSubtract, _) => ring(WrappingSubtract, wide_a - wide_d, wide_b - wide_c),
        (Multiply | WrappingMultiply, _) => {
            let mut corners = [wide_a * wide_c, wide_a * wide_d, wide_b * wide_c, wide_b * wide_d];
            corners.sort_unstable();
            ring(WrappingMultiply, corners[0], corners[3])
        }
        (Divide | DivideByPositive, Some(bits)) => {
            return Folded::Do(ShiftRight, left, Operand::Int(bits.into()), (a >> bits, b >> bits));
        }
        (Remainder | RemainderByPositive, Some(_)) => {
            return Folded::Do(And, left, Operand::Int(c - 1), (0, c - 1));
        }
        (Divide | DivideByPositive, _) if c > 0 => {
            (DivideByPositive, ((a / c).min(a / d), (b / c).max(b / d)))
        }
        (Remainder | RemainderByPositive, _) => {
            let largest = (c.abs().max(d.abs()) - 1).max(0);
            (if c > 0 { RemainderByPositive } else { op }, (a.clamp(-largest, 0), b.clamp(0, largest)))
        }
        (And, _) if c >= 0 => (op, (0, d)),
        (And, _) if a >= 0 => (op, (0, b)),
        (Or | Xor, _) if a >= 0 && c >= 0 => (op, (0, (b.max(d) as u64 + 1).next_power_of_two() as i64 - 1)),
        (ShiftRight, _) if c == d && (0..63).contains(&c) => (op, (a >> c, b >> c)),
        (ShiftRight, _) => (op, (a.min(0), b.max(0))),
        _ => (op, EVERY_INT),
    };
    Folded::Do(op, left, right, range)
}

/// The result of an operation on constant Floats.
pub fn fold_float(op: &Op) -> Option<Operand> {
    let number = |operand: &Operand| {
        if let Operand::Float(bits) = *operand { Some(f64::from_bits(bits)) } else { None }
    };
    Some(Operand::float(match op {
        Op::Float(FloatOp::Add, left, right) => number(left)? + number(right)?,
        Op::Float(FloatOp::Subtract, left, right) => number(left)? - number(right)?,
        Op::Float(FloatOp::Multiply, left, right) => number(left)? * number(right)?,
        Op::Float(FloatOp::Divide, left, right) => number(left)? / number(right)?,
        Op::FloatUnary(FloatUnaryOp::Negate, operand) => -number(operand)?,
        Op::FloatUnary(FloatUnaryOp::Abs, operand) => number(operand)?.abs(),
        Op::FloatUnary(FloatUnaryOp::Sqrt, operand) => number(operand)?.sqrt(),
        Op::FloatMath(builtin, operands) => match &operands[..] {
            [operand] => builtin.unary_float()?(number(operand)?),
            [left, right] => builtin.binary_float()?(number(left)?, number(right)?),
            _ => return None,
        },
        Op::IntToFloat(Operand::Int(whole)) => *whole as f64,
        Op::FloatToInt(operand) => {
            return Some(Operand::Int((number(operand)? as i64).clamp(MIN_INT, MAX_INT)));
        }
        _ => return None,
    }))
}
