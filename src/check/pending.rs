//! Stand-ins until the type store and the elaborator have these methods.
use super::elaborate::Elaborator;
use crate::{
    term::{TypeDeclarationId, VariableId},
    types::*,
};
pub trait Pending {
    fn named(&mut self, _: TypeDeclarationId, _: &[Type]) -> Type {
        todo!()
    }
    fn variable_of(&self, _: Variable) -> Option<VariableId> {
        todo!()
    }
    fn truth(&mut self, _: bool) -> Term {
        todo!()
    }
}
impl Pending for Types {}
impl Pending for Elaborator<'_> {}
