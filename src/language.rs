//! The facts of the language on which the compiler and the runtime must agree.
//!
//! Each is defined once, beside the runtime's representation that fixes it. These are names and numbers alone, and
//! are all that syntax, terms and types may know of the runtime.

pub use ctsc_runtime::{Builtin, Collection, Packed, WideEncoding, builtin::Known};

pub const MIN_INT: i64 = ctsc_runtime::Value::MIN_INT;
pub const MAX_INT: i64 = ctsc_runtime::Value::MAX_INT;

/// `None` outside Int's range.
pub fn checked_int(exact: i128) -> Option<i64> {
    i64::try_from(exact).ok().filter(|value| (MIN_INT..=MAX_INT).contains(value))
}

/// The message of the `panic` that `by 0` is.
pub const ZERO_STEP: &str = "a range cannot count by 0";
