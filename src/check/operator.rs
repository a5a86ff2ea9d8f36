//! Arithmetic, comparison and joining.

use super::checker::{Checker, Expect};
use crate::{
    diagnostic::{Code, Diagnostic},
    term::{ExprId, Operator},
    types::{Answer, Type},
};

const NUMBERS: &[Type] = &[Type::INT, Type::FLOAT];

/// The operator as it is written, and the types of which it takes two.
fn describe(operator: Operator) -> (&'static str, &'static [Type]) {
    const ORDERED: &[Type] = &[Type::INT, Type::FLOAT, Type::STRING];
    match operator {
        Operator::Add => ("+", NUMBERS),
        Operator::Subtract => ("-", NUMBERS),
        Operator::Multiply => ("*", NUMBERS),
        Operator::Divide => ("/", NUMBERS),
        Operator::Remainder => ("%", &[Type::INT]),
        Operator::Join => ("++", &[Type::STRING]),
        Operator::Equal => ("==", &[Type::ANY]),
        Operator::NotEqual => ("!=", &[Type::ANY]),
        Operator::Less => ("<", ORDERED),
        Operator::LessOrEqual => ("<=", ORDERED),
        Operator::Greater => (">", ORDERED),
        Operator::GreaterOrEqual => (">=", ORDERED),
    }
}

/// The types of which the operator takes two, and whether it gives a `Bool`.
pub(super) fn operand_kinds(operator: Operator) -> (&'static [Type], bool) {
    (describe(operator).1, is_comparison(operator))
}

pub(super) fn is_comparison(operator: Operator) -> bool {
    use Operator::{Add, Divide, Join, Multiply, Remainder, Subtract};
    !matches!(operator, Add | Subtract | Multiply | Divide | Remainder | Join)
}

impl Checker<'_> {
    pub fn binary(
        &mut self,
        expr: ExprId,
        operator: Operator,
        sides: [ExprId; 2],
        expect: Expect,
    ) -> Answer<Type> {
        let inner = if is_comparison(operator) { Expect::Nothing } else { expect };
        let operands = sides.map(|side| self.operand(side, inner));
        self.operate(expr, operator, sides, operands, expect)
    }

    /// The result for operands of these types.
    pub fn operate(
        &mut self,
        expr: ExprId,
        operator: Operator,
        sides: [ExprId; 2],
        operands: [Type; 2],
        expect: Expect,
    ) -> Answer<Type> {
        let result = match self.operand_kind(&operands, describe(operator).1)? {
            Some(kind) => kind,
            None => {
                let error = self.explain_operands(expr, operator, sides, operands)?;
                self.report(error)
            }
        };
        match result {
            _ if is_comparison(operator) => Ok(Type::BOOL),
            Type::INT => self.int_result(operator, operands, expect),
            _ => Ok(result),
        }
    }

    pub fn negate(&mut self, operand: ExprId) -> Answer<Type> {
        let found = self.infer(operand, Expect::Nothing);
        if let Some(kind) = self.operand_kind(&[found], NUMBERS)? {
            return Ok(kind);
        }
        let either = self.types().union(Type::INT, Type::FLOAT);
        if self.is_subtype(found, either)? {
            return Ok(either);
        }
        let shown = self.show(found);
        let error = Diagnostic::new(Code::TypeMismatch, self.span(operand), "`-` takes an Int or a Float");
        Ok(self.report(error.here(format!("this is `{shown}`"))))
    }

    /// The one of `kinds` that holds every operand.
    fn operand_kind(&mut self, operands: &[Type], kinds: &[Type]) -> Answer<Option<Type>> {
        if operands.iter().any(|&operand| self.has_error(operand)) {
            return Ok(Some(Type::ERROR));
        }
        // Operands without values fit every kind, and so the result is in all of them.
        let mut empty = kinds.len() > 1;
        for &operand in operands {
            empty = empty && !kinds.contains(&operand) && self.is_empty(operand)?;
        }
        if empty {
            return Ok(Some(Type::NEVER));
        }
        'kinds: for &kind in kinds {
            for &operand in operands {
                if !self.is_subtype(operand, kind)? {
                    continue 'kinds;
                }
            }
            return Ok(Some(kind));
        }
        // With no value on one side, the other may be of any kind.
        let any_kind = self.types().union_all(kinds.iter().copied());
        let (given, taken) = (self.types().union_all(operands.iter().copied()), self.types().tuple(operands));
        Ok((self.is_empty(taken)? && self.is_subtype(given, any_kind)?).then_some(Type::NEVER))
    }

    fn explain_operands(
        &mut self,
        expr: ExprId,
        operator: Operator,
        operands: [ExprId; 2],
        found: [Type; 2],
    ) -> Answer<Diagnostic> {
        let (symbol, kinds) = describe(operator);
        let takes = match kinds {
            [Type::STRING] => "two Strings",
            [_] => "two Ints",
            [_, _] => "two Ints or two Floats",
            _ => "two Ints, two Floats or two Strings",
        };
        let scalars = [Type::INT, Type::FLOAT, Type::STRING];
        let own = [self.operand_kind(&found[..1], &scalars)?, self.operand_kind(&found[1..], &scalars)?];
        // The operand to blame comes first.
        let order = if own[0].is_some_and(|kind| kinds.contains(&kind)) { [1, 0] } else { [0, 1] };
        let mut error = Diagnostic::unplaced(Code::TypeMismatch, format!("`{symbol}` takes {takes}"));
        for side in order {
            let shown = self.show(own[side].unwrap_or(found[side]));
            error = error.label(self.span(operands[side]), format!("this is `{shown}`"));
        }
        let (culprit, lists) = (found[order[0]], self.types().list(Type::ANY));
        let allowed = self.types().union_all(kinds.iter().copied());
        let help = match (own, operator) {
            ([Some(Type::STRING), Some(Type::STRING)], Operator::Add) => {
                Some("join Strings with `++`".to_owned())
            }
            (_, Operator::Join | Operator::Add) if self.is_subtype(culprit, lists)? => {
                Some("join lists with `list.append`".to_owned())
            }
            ([Some(Type::STRING), _] | [_, Some(Type::STRING)], Operator::Join | Operator::Add) => {
                Some("to put a value into a String, write \"…${value}…\"".to_owned())
            }
            ([Some(Type::INT), Some(Type::FLOAT)] | [Some(Type::FLOAT), Some(Type::INT)], _)
                if kinds.len() > 1 =>
            {
                Some("convert with `int.to_float` or `float.truncate`".to_owned())
            }
            _ if own.contains(&None) && self.is_subtype(culprit, allowed)? => Some(
                "tell the kinds apart with `is`, or check the function at each with `[a in (Int, Float)]`"
                    .to_owned(),
            ),
            _ => match self.advice(expr, culprit, allowed)? {
                None if is_comparison(operator) && own == [None, None] => {
                    Some("`compare` orders any data".to_owned())
                }
                advice => advice,
            },
        };
        error.help = help;
        Ok(error)
    }
}
