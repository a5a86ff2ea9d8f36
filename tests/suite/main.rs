//! The tests that use ctsc from outside, in one binary to save linking time.

#[cfg(feature = "cli")]
mod advice;
#[cfg(feature = "cli")]
mod bench;
#[cfg(feature = "cli")]
mod cases;
#[cfg(feature = "cli")]
mod command_line;
#[cfg(feature = "derive")]
mod embedding;
#[cfg(feature = "cli")]
mod function_tests;
#[cfg(feature = "cli")]
mod growth;
#[cfg(feature = "cli")]
mod io;
#[cfg(feature = "cli")]
mod language_server;
mod layers;
#[cfg(feature = "cli")]
mod library;
#[cfg(feature = "cli")]
mod limits;
#[cfg(feature = "cli")]
mod regular_patterns;
#[cfg(feature = "cli")]
mod source_tools;
#[cfg(feature = "cli")]
mod step;
mod support;
mod system;
