//! `[..xs, ..ys]` and `{..a, ..b}`. They are calls of the prelude's functions, with more exact types.

use super::checker::{Checker, Expect, Reason};
use crate::{
    diagnostic::{Code, Diagnostic},
    term::{ExprId, ExprKind, Global},
    types::{Answer, Node, Type},
};

/// In elements, of which one spread counts as `APPEND_COST`.
const LONGEST_EXACT_SPREAD: usize = 256;
const APPEND_COST: usize = 8;

impl Checker<'_> {
    /// The callee of a spread is written nowhere, unlike that of the functions' own recursive calls.
    pub fn is_spread(&self, callee: ExprId) -> bool {
        let support = &self.program.support;
        matches!(self.program[callee].kind, ExprKind::Global(Global::Function(function))
            if [support.appended, support.merged].contains(&Some(function))
                && self.program[callee].span.range().is_empty())
    }

    pub fn spread(
        &mut self,
        call: ExprId,
        callee: ExprId,
        operands: [ExprId; 2],
        expect: Expect,
    ) -> Answer<Type> {
        self.infer(callee, Expect::Nothing);
        match self.program[callee].kind {
            ExprKind::Global(Global::Function(function)) if self.program.support.merged == Some(function) => {
                self.merged(operands, expect)
            }
            _ => self.appended(call, operands, expect),
        }
    }

    fn appended(&mut self, call: ExprId, operands: [ExprId; 2], expect: Expect) -> Answer<Type> {
        let hint = match self.informative(expect) {
            Some(expected) => {
                let element = self.types().list_element(expected)?;
                Expect::Hint(self.types().list(element))
            }
            None => self.uninformed(expect),
        };
        let (lists, mut found) = (self.types().list(Type::ANY), [Type::ERROR; 2]);
        for (slot, operand) in found.iter_mut().zip(operands) {
            let ty = self.infer(operand, hint);
            *slot = self.require(operand, ty, lists, Reason::ListRest)?;
        }
        let [first, second] = found;
        if self.has_error(first) || self.has_error(second) {
            return Ok(Type::ERROR);
        }
        let elements = [self.types().list_element(first)?, self.types().list_element(second)?];
        let element = self.types().union_all(elements);
        self.record_instance(call, vec![element], Type::ANY);
        if self.is_long([first, second]) {
            let list = self.types().list(element);
            let is_never_empty =
                !self.is_subtype(Type::NIL, first)? || !self.is_subtype(Type::NIL, second)?;
            let is_regular = self.types().is_regular_list(first)? && self.types().is_regular_list(second)?;
            return Ok(if is_never_empty && is_regular {
                self.types().sequence(&[element], list)
            } else {
                list
            });
        }
        let first = if self.types().is_regular_list(first)? { first } else { self.types().list(elements[0]) };
        Ok(self.types().append(first, second))
    }

    /// Whether a type that tells every position of the two lists would cost too much.
    fn is_long(&self, lists: [Type; 2]) -> bool {
        let (mut pending, mut size) = (lists.to_vec(), 0);
        while let Some(list) = pending.pop().filter(|_| size <= LONGEST_EXACT_SPREAD) {
            size += 1;
            match &self.elaborator.types[list] {
                Node::Append(first, rest) => {
                    size += APPEND_COST;
                    pending.extend([*first, *rest]);
                }
                Node::Cell(_, fields) => pending.extend(fields.last()),
                Node::Union(members) => pending.extend(members.iter()),
                _ => {}
            }
        }
        size > LONGEST_EXACT_SPREAD
    }

    fn merged(&mut self, operands: [ExprId; 2], expect: Expect) -> Answer<Type> {
        let hint = self.informative(expect).map_or(self.uninformed(expect), Expect::Hint);
        let found = operands.map(|operand| self.infer(operand, hint));
        for (operand, ty) in operands.into_iter().zip(found) {
            if self.has_error(ty) {
                return Ok(Type::ERROR);
            }
            if !self.is_subtype(ty, Type::RECORD)? {
                let shown = self.show(ty);
                let error = Diagnostic::new(
                    Code::TypeMismatch,
                    self.span(operand),
                    "only a record can be spread into one",
                );
                return Ok(self.report(error.here(format!("this is `{shown}`"))));
            }
        }
        self.types().merge_records(found[0], found[1])
    }
}
