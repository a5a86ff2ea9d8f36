//! Whole numbers of any size. JSON needs them even where the `bigint` module is left out, so their
//! order and their decimal form do without its crate.

#[cfg(feature = "bigint")]
mod arithmetic;
#[cfg(feature = "bigint")]
mod operations;
#[cfg(any(test, not(feature = "bigint")))]
mod schoolbook;
#[cfg(all(test, feature = "bigint"))]
mod tests;

use std::cmp::Ordering;

#[cfg(feature = "bigint")]
pub use self::operations::{call, from_decimal, to_decimal};
#[cfg(not(feature = "bigint"))]
pub use self::schoolbook::{from_decimal, to_decimal};

/// Whether a packed number is negative, and its magnitude.
fn sign_and_magnitude(packed: &[u8]) -> (bool, &[u8]) {
    let (&sign, magnitude) = packed.split_last().expect("a packed number ends in its sign");
    (sign == 1, magnitude)
}

pub fn order(left: &[u8], right: &[u8]) -> Ordering {
    let ((left_negative, left), (right_negative, right)) =
        (sign_and_magnitude(left), sign_and_magnitude(right));
    let by_size = || left.len().cmp(&right.len()).then_with(|| left.iter().rev().cmp(right.iter().rev()));
    right_negative
        .cmp(&left_negative)
        .then_with(|| if left_negative { by_size().reverse() } else { by_size() })
}
