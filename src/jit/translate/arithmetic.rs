//! Ints, which are kept doubled, and unboxed Floats.

use cranelift_codegen::ir::condcodes::IntCC;
use cranelift_codegen::ir::types::{F64, I64};
use cranelift_codegen::ir::{self as clif, InstBuilder};

use super::Translator;
use crate::ir::{FloatOp, FloatUnaryOp, IntOp, Operand, SiteId};
use crate::jit::note::{Fault, Note};

impl Translator<'_> {
    /// The number that an Int stands for.
    pub(super) fn untagged(&mut self, operand: Operand) -> clif::Value {
        if let Operand::Int(number) = operand {
            return self.word(number as u64);
        }
        let word = self.operand(operand);
        self.builder.ins().sshr_imm_u(word, 1)
    }

    fn checked(&mut self, operator: IntOp, a: clif::Value, b: clif::Value, site: SiteId) -> clif::Value {
        let (result, overflowed) = self.noted(Note::Fail(Fault::Overflow, site), |this| match operator {
            IntOp::Subtract => this.builder.ins().ssub_overflow(a, b),
            IntOp::Multiply => this.builder.ins().smul_overflow(a, b),
            _ => this.builder.ins().sadd_overflow(a, b),
        });
        self.fail_if(overflowed, Fault::Overflow, site);
        result
    }

    pub(super) fn int_operation(
        &mut self,
        operator: IntOp,
        left: Operand,
        right: Operand,
        site: SiteId,
    ) -> clif::Value {
        use IntOp::*;
        let commutes = matches!(operator, Add | Multiply | WrappingAdd | WrappingMultiply | And | Or | Xor);
        let (left, right) = if commutes && left.value().is_none() { (right, left) } else { (left, right) };
        let a = self.operand(left);
        let wants_remainder = matches!(operator, Remainder | RemainderByPositive);
        let b = match (operator, right) {
            (Divide | DivideByPositive | Remainder | RemainderByPositive, Operand::Int(divisor @ 2..)) => {
                return self.divide_by_constant(a, divisor, wants_remainder);
            }
            (Multiply, Operand::Int(2)) => return self.int_operation(Add, left, left, site),
            (Multiply | WrappingMultiply | ShiftLeft | ShiftRight, _) => self.untagged(right),
            _ => self.operand(right),
        };
        let by_zero = Note::Fail(Fault::DivideByZero, site);
        if matches!(operator, Divide | Remainder) {
            let is_zero = self.builder.ins().icmp_imm_s(IntCC::Equal, b, 0);
            self.fail_if(is_zero, Fault::DivideByZero, site);
        }
        match operator {
            Add | Subtract | Multiply => self.checked(operator, a, b, site),
            // A doubled divisor is never -1, so the processor's own division cannot overflow.
            Remainder | RemainderByPositive => self.noted(by_zero, |this| this.builder.ins().srem(a, b)),
            Divide | DivideByPositive => {
                let quotient = self.noted(by_zero, |this| this.builder.ins().sdiv(a, b));
                self.checked(Add, quotient, quotient, site)
            }
            WrappingAdd => self.builder.ins().iadd(a, b),
            WrappingSubtract => self.builder.ins().isub(a, b),
            WrappingMultiply => self.builder.ins().imul(a, b),
            And => self.builder.ins().band(a, b),
            Or => self.builder.ins().bor(a, b),
            Xor => self.builder.ins().bxor(a, b),
            ShiftLeft => self.builder.ins().ishl(a, b),
            ShiftRight => {
                let shifted = self.builder.ins().sshr(a, b);
                self.builder.ins().band_imm_s(shifted, -2)
            }
        }
    }

    /// By Granlund and Montgomery's *Division by Invariant Integers using Multiplication*: with
    /// `2^(l-1) < d <= 2^l` and `m = 2^(62+l) / d + 1`, a 63-bit `n / d` is `n * m >> (62+l)`, plus one if
    /// `n` is negative. For `d = 3`, `m` is `0x5555555555555556`, and `7 * m >> 64` is 2.
    fn divide_by_constant(&mut self, dividend: clif::Value, divisor: i64, remainder: bool) -> clif::Value {
        let bits = i64::from((divisor as u64).next_power_of_two().ilog2());
        let sign = self.builder.ins().sshr_imm_u(dividend, 63);
        if divisor == 1 << bits {
            let bias = self.builder.ins().ushr_imm_u(sign, 63 - bits);
            let biased = self.builder.ins().iadd(dividend, bias);
            let multiple = self.builder.ins().band_imm_s(biased, -2 * divisor);
            return match remainder {
                true => self.builder.ins().isub(dividend, multiple),
                false => self.builder.ins().sshr_imm_u(multiple, bits),
            };
        }
        let multiplier = self.word(((1 << (62 + bits)) / divisor as u128 + 1) as u64);
        let high = self.builder.ins().smulhi(multiplier, dividend);
        let floor = self.builder.ins().sshr_imm_u(high, bits - 1);
        let quotient = self.builder.ins().isub(floor, sign);
        if !remainder {
            return self.builder.ins().iadd(quotient, quotient);
        }
        let multiple = self.builder.ins().imul_imm_s(quotient, 2 * divisor);
        self.builder.ins().isub(dividend, multiple)
    }

    pub(super) fn float_operation(
        &mut self,
        operator: FloatOp,
        left: Operand,
        right: Operand,
    ) -> clif::Value {
        // A constant on the right is read from memory, and needs no register.
        let swaps = matches!(operator, FloatOp::Add | FloatOp::Multiply) && left.value().is_none();
        let (left, right) = if swaps { (right, left) } else { (left, right) };
        let (a, b) = (self.operand(left), self.operand(right));
        match operator {
            FloatOp::Add => self.builder.ins().fadd(a, b),
            FloatOp::Subtract => self.builder.ins().fsub(a, b),
            FloatOp::Multiply => self.builder.ins().fmul(a, b),
            FloatOp::Divide => self.builder.ins().fdiv(a, b),
        }
    }

    pub(super) fn float_unary(&mut self, operator: FloatUnaryOp, operand: Operand) -> clif::Value {
        let a = self.operand(operand);
        match operator {
            FloatUnaryOp::Negate => self.builder.ins().fneg(a),
            FloatUnaryOp::Abs => self.builder.ins().fabs(a),
            FloatUnaryOp::Sqrt => self.builder.ins().sqrt(a),
        }
    }

    pub(super) fn int_to_float(&mut self, operand: Operand) -> clif::Value {
        let number = self.untagged(operand);
        self.builder.ins().fcvt_from_sint(F64, number)
    }

    pub(super) fn float_to_int(&mut self, operand: Operand, site: SiteId) -> clif::Value {
        let float = self.operand(operand);
        let note = Note::Fail(Fault::Overflow, site);
        let number = self.noted(note, |this| this.builder.ins().fcvt_to_sint(I64, float));
        self.builder.ins().iadd(number, number)
    }

    pub(super) fn descend(&mut self, room: Operand, site: SiteId) -> clif::Value {
        let room = self.operand(room);
        let left = self.builder.ins().iadd_imm_s(room, -2);
        let exhausted = self.builder.ins().icmp_imm_s(IntCC::SignedLessThan, left, 0);
        self.fail_if(exhausted, Fault::Stack, site);
        left
    }
}
