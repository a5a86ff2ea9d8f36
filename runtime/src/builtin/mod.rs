//! The operations that the standard modules declare as `= builtin`.
//!
//! Each is written once, over the [`Machine`] trait, and so behaves alike on the collected heap and on
//! the reference reducer's own values. None calls back into CTS.

mod machine;
mod table;

pub use self::{
    machine::{Failure, Kind, Known, Machine},
    table::Builtin,
};

/// Runs `builtin` on arguments of the types that its declaration gives them.
pub fn call<M: Machine>(
    _machine: &mut M,
    _builtin: Builtin,
    _arguments: &[M::Value],
) -> Result<M::Value, M::Stop> {
    todo!()
}
