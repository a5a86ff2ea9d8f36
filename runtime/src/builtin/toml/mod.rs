//! TOML text to and from the values that JSON has.

mod read;
mod write;

pub use self::{read::parse, write::print};

/// How deep arrays and inline tables may nest, and how many parts a key may have.
const MAX_NESTING: usize = 64;
