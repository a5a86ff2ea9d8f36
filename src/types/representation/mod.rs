//! Types as they are stored: nodes, their constructors, binders and named definitions.

pub(super) mod binder;
pub(super) mod build;
pub(super) mod definition;
pub(super) mod graph;
pub(super) mod node;
pub(super) mod position;
