//! Tools built on the engine.

pub mod bench;
pub mod format;
pub mod hierarchy;
pub mod test;
pub mod repl;
