//! Variables, places, loops and jumps.
//!
//! A variable has the type of what was last assigned to it, which the [flow](super::flow) keeps. Its annotation
//! is only a bound on those types. Values never change, so a write to a part gives the variable a new type, as
//! `{..r, label: value}` would, and no other name is affected.

mod collection;
mod jump;
mod loops;
mod order;
mod place;

pub(super) use self::{jump::Frame, order::Operands, place::WritePath};
use super::{
    checker::{Checker, Reason},
    journal::Fact,
};
use crate::{
    term::{ExprId, VariableId},
    types::{Answer, Type},
};

impl Checker<'_> {
    /// Makes a variable that has just been bound assignable, within `bound`.
    pub(super) fn declare_mutable(&mut self, variable: VariableId, bound: Type, first: Type) {
        self.scope.bind(variable, bound);
        self.frame.note_mutable();
        self.set_variable(variable, first);
    }

    fn bound_of(&mut self, variable: VariableId) -> Type {
        self.refined(self.scope.get(variable).ty)
    }

    fn set_variable(&mut self, variable: VariableId, ty: Type) {
        // A bound that a branch has refined is met only in that branch.
        let bound = self.scope.get(variable).ty;
        let ty = if self.elaborator.types.has_value_variables(bound) { bound } else { ty };
        self.flow.assign(variable, ty);
        self.record(Fact::Variable(variable, ty));
    }

    /// Gives the variable the type that `write` leaves it with, if its bound allows that.
    pub(super) fn store(&mut self, variable: VariableId, ty: Type, write: ExprId) -> Answer<()> {
        let bound = self.bound_of(variable);
        let ty = self.require(write, ty, bound, Reason::Variable(variable))?;
        self.set_variable(variable, if self.has_error(ty) && bound != Type::ANY { bound } else { ty });
        Ok(())
    }
}
