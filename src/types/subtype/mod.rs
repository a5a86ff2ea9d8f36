//! Subtyping as emptiness (Xu, ch. 5): `normal` makes a `diagram` of a type, and `empty` decides it with one
//! rule for each kind of atom.

pub(super) mod arrow;
pub(super) mod diagram;
pub(super) mod empty;
pub(super) mod function_test;
pub(super) mod instance;
pub(super) mod normal;
pub(super) mod product;
pub(super) mod suggest;
