//! Tools built on the engine.

pub mod format;
