//! JSON text to and from ordinary values.

mod read;
mod write;

pub use self::{read::parse, write::print};
