//! The tagged-value IR.
