//! XML 1.0 text to and from `Element` values.
//!
//! `quick-xml` cuts the root element into tags, text and references. It leaves most rules of
//! well-formedness and the whole DOCTYPE to its caller, and those are here.

mod children;
mod declaration;
mod doctype;
mod entity;
mod events;
mod html;
mod lexical;
mod namespace;
mod prolog;
mod read;
mod write;

pub use self::{read::parse, write::print};
