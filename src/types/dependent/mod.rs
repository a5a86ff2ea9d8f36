//! The values in types (CC §3): reducing terms, and avoiding variables that leave scope.

pub(super) mod assume;
pub(super) mod evaluate;
pub(super) mod forget;
pub(super) mod primitive;
mod vocabulary;
