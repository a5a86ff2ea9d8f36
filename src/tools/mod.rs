//! Tools built on the engine.

pub mod bench;
pub mod document;
pub mod explain;
pub mod files;
pub mod format;
pub mod hierarchy;
pub mod outline;
pub mod repl;
pub mod server;
pub mod test;
