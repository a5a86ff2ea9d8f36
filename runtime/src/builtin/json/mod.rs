//! JSON text to and from ordinary values.

mod layout;
mod read;
mod rewrite;
mod scan;
mod write;

#[cfg(feature = "toml")]
pub use self::{read::whole_number, write::escape};
pub use self::{
    read::{big_number, parse},
    rewrite::rewrite,
    write::print,
};
