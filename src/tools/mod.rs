//! Tools built on the driver and the embedding API.

pub mod bench;
mod difference;
pub mod document;
pub mod explain;
pub mod files;
pub mod format;
pub mod hierarchy;
pub mod outline;
pub mod project;
pub mod repl;
mod rewrite;
pub mod server;
pub mod test;
