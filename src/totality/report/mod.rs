//! Writes out why a proof failed, and what was inferred.

pub(super) mod dump;
pub(super) mod explain;
