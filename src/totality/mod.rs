//! Sizes, termination and productivity.
