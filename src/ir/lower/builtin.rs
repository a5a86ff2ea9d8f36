//! Calls of builtins. Those that are a machine operation or two become that.

use ctsc_runtime::Builtin;

use super::{builder::Destination, call::Call, *};
use crate::types::MAX_INT;

/// Just past the largest Float that truncates to an Int.
const INT_LIMIT: f64 = (MAX_INT + 1) as f64;

fn int_op(builtin: Builtin) -> Option<IntOp> {
    Some(match builtin {
        Builtin::IntAnd => IntOp::And,
        Builtin::IntOr => IntOp::Or,
        Builtin::IntXor => IntOp::Xor,
        Builtin::IntShiftLeft => IntOp::ShiftLeft,
        Builtin::IntShiftRight => IntOp::ShiftRight,
        Builtin::IntWrappingAdd => IntOp::WrappingAdd,
        Builtin::IntWrappingSubtract => IntOp::WrappingSubtract,
        Builtin::IntWrappingMultiply => IntOp::WrappingMultiply,
        _ => return None,
    })
}

impl Lowering<'_> {
    pub(super) fn call_builtin(&mut self, builtin: Builtin, call: Call, destination: Destination) {
        let Call { arguments, types, result, site, .. } = call;
        let value = if let Some(op) = int_op(builtin) {
            self.int_op(op, arguments[0], arguments[1], site)
        } else if builtin.unary_float().is_some() || builtin.binary_float().is_some() {
            let numbers: Vec<_> = arguments.iter().map(|&argument| self.unboxed(argument)).collect();
            let op = match builtin {
                Builtin::FloatSqrt => Op::FloatUnary(FloatUnaryOp::Sqrt, numbers[0]),
                Builtin::FloatAbs => Op::FloatUnary(FloatUnaryOp::Abs, numbers[0]),
                _ => Op::FloatMath(builtin, numbers),
            };
            self.emit(op, Repr::Float)
        } else {
            if builtin == Builtin::FloatTruncate {
                self.truncate_within_range(arguments[0], destination);
            }
            let arguments = self.all_tagged(arguments);
            match builtin {
                Builtin::Compare => {
                    let (left, right) = (self.summary(types[0]), self.summary(types[1]));
                    return self.compare((arguments[0], left), (arguments[1], right), site, destination);
                }
                Builtin::IntShiftRightLogical => {
                    return self.shift_in_zeros(arguments[0], arguments[1], destination);
                }
                Builtin::ListReverse => return self.reverse(arguments[0], site, destination),
                Builtin::Show if self.summary(types[0]).only_ints() => {
                    self.emit_at(Op::Join(arguments), Repr::Tagged, site)
                }
                Builtin::IntToFloat => self.emit(Op::IntToFloat(arguments[0]), Repr::Float),
                _ if let Some(value) = self.read_string(builtin, &arguments, site, destination) => value,
                _ if let Some(value) = self.read_collection(builtin, &arguments, result, site) => value,
                _ => self.emit_typed(Op::Builtin(builtin, arguments), result, site),
            }
        };
        if matches!(builtin, Builtin::Panic | Builtin::IoExit) {
            return self.end(Terminator::Unreachable);
        }
        self.module.foreign_records |= builtin.makes_records();
        self.send(value, destination);
    }

    /// Goes on only where the builtin has an error to report.
    fn truncate_within_range(&mut self, number: Operand, destination: Destination) {
        let (number, outside) = (self.unboxed(number), self.new_block());
        let size = self.emit(Op::FloatUnary(FloatUnaryOp::Abs, number), Repr::Float);
        self.require(Test::Float(Comparison::Less, size, Operand::float(INT_LIMIT)), outside);
        let truncated = self.emit(Op::FloatToInt(number), Repr::Immediate);
        self.send(truncated, destination);
        self.enter(outside);
    }

    fn reverse(&mut self, list: Operand, site: SiteId, destination: Destination) {
        let (again, nil) = (self.new_block(), Operand::Constructor(Tag::NIL));
        let [rest, done] = [(); 2].map(|()| self.parameter(again, Repr::Tagged));
        self.jump(again, &[list, nil]);
        self.enter(again);
        self.when(Test::Int(Comparison::Equal, rest, nil), |this| this.send(done, destination));
        let [head, tail] =
            [0, 1].map(|index| self.emit(Op::Load(Container::Cell, rest, index), Repr::Tagged));
        let longer = self.allocate(Layout::Cell(Tag::CONS), vec![head, done], site);
        self.end_at(Terminator::Jump(again, vec![tail, longer]), site);
    }

    fn shift_in_zeros(&mut self, bits: Operand, count: Operand, destination: Destination) {
        self.when(Test::Int(Comparison::Equal, count, Operand::Int(0)), |this| this.send(bits, destination));
        let shifted = self.int_op(IntOp::ShiftRight, bits, count, SiteId::NONE);
        let spare = self.int_op(IntOp::WrappingSubtract, count, Operand::Int(1), SiteId::NONE);
        let mask = self.int_op(IntOp::ShiftRight, Operand::Int(MAX_INT), spare, SiteId::NONE);
        let result = self.int_op(IntOp::And, shifted, mask, SiteId::NONE);
        self.send(result, destination);
    }
}
