//! Tools built on the engine.

<<<<<<< HEAD
pub mod bench;
=======
pub mod document;
pub mod explain;
pub mod files;
>>>>>>> e6cb783 (Add fmt, lsp, doc and explain, with editor set-ups)
pub mod format;
pub mod hierarchy;
pub mod outline;
pub mod repl;
pub mod server;
pub mod test;
