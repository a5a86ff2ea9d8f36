//! Sums and products that must lie in a range. Where nothing asks for one, their type is `Int`.

use super::{
    checker::{Checker, Expect},
    journal::Fact,
};
use crate::{
    language::{MAX_INT, MIN_INT},
    term::{ExprId, ExprKind, Operator},
    types::{Answer, Type},
};

impl Checker<'_> {
    /// The type of one side of an operator whose result is expected to be `whole`.
    pub fn operand(&mut self, side: ExprId, whole: Expect) -> Type {
        let ExprKind::Binary(operator @ (Operator::Add | Operator::Multiply), left, right) =
            self.program[side].kind
        else {
            return self.infer(side, Expect::Nothing);
        };
        if !self.wants_range(whole) || !self.visit(side) {
            return self.infer(side, Expect::Nothing);
        }
        let operands = [left, right].map(|inner| crate::stack::grow(|| self.operand(inner, whole)));
        let ty = match self.operate(side, operator, [left, right], operands, Expect::Nothing) {
            Ok(Type::INT) => self.interval(operator, operands),
            Ok(other) => other,
            Err(limit) => self.give_up_on(limit, self.span(side)),
        };
        self.record(Fact::Expr(side, ty));
        ty
    }

    /// The type of an operation on two Ints.
    pub fn int_result(&mut self, operator: Operator, operands: [Type; 2], expect: Expect) -> Answer<Type> {
        let Some(wanted) = expect.ty().filter(|_| self.wants_range(expect)) else { return Ok(Type::INT) };
        let interval = self.interval(operator, operands);
        Ok(match expect {
            Expect::Must(..) => interval,
            // An accumulator settles at once on what is wanted of it.
            _ if self.is_subtype(interval, wanted)? => self.meet(wanted, Type::INT)?,
            _ => Type::INT,
        })
    }

    /// Whether it allows some Ints and not others.
    fn wants_range(&mut self, expect: Expect) -> bool {
        expect.ty().is_some_and(|ty| {
            ![Type::INT, Type::FLOAT, Type::STRING].contains(&ty)
                && !self.has_error(ty)
                && !matches!(self.types().outline(ty).ints[..], [] | [(MIN_INT, MAX_INT)])
        })
    }

    /// The least range that holds every result. One outside `Int` is an overflow, and no result.
    fn interval(&mut self, operator: Operator, operands: [Type; 2]) -> Type {
        let ends = operands.map(|ty| {
            let outline = self.types().outline(ty);
            Some((outline.ints.first()?.0, outline.ints.last()?.1))
        });
        let [Some((a, b)), Some((c, d))] = ends else { return Type::INT };
        let combine = match operator {
            Operator::Add => i64::saturating_add,
            Operator::Multiply => i64::saturating_mul,
            _ => return Type::INT,
        };
        let corners = [combine(a, c), combine(a, d), combine(b, c), combine(b, d)]
            .map(|end| end.clamp(MIN_INT, MAX_INT));
        self.types()
            .range(corners.into_iter().fold(MAX_INT, i64::min), corners.into_iter().fold(MIN_INT, i64::max))
    }
}
