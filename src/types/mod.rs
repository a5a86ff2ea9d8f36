//! The set algebra of types (Xu, ch. 5 and 10).
//!
//! A [`Type`] is a hash-consed [`Node`] that keeps the shape and names it was written with. Building one
//! never fails and unfolds nothing. Questions go through a normal form, computed on demand, and spend
//! from a budget: they return [`Limit`] when it runs out.

mod api;
mod node;

#[allow(unused_imports)]
pub use self::{api::*, node::*};
