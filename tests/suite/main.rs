//! The tests that use ctsc from outside, in one binary to save linking time.

#[cfg(feature = "cli")]
mod bench;
#[cfg(feature = "cli")]
mod cases;
#[cfg(feature = "cli")]
mod command_line;
#[cfg(feature = "derive")]
mod embedding;
#[cfg(feature = "cli")]
<<<<<<< HEAD
mod random_programs;
=======
mod language_server;
#[cfg(feature = "cli")]
mod source_tools;
>>>>>>> e6cb783 (Add fmt, lsp, doc and explain, with editor set-ups)
#[cfg(feature = "cli")]
mod support;
#[cfg(feature = "cli")]
mod io;
#[cfg(feature = "cli")]
mod library;
