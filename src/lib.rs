//! CTS, a typed functional scripting language.

#![deny(unsafe_code)]
#![allow(dead_code)]

mod check;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod diagnostic;
mod emit;
mod engine;
mod ir;
#[cfg(feature = "jit")]
#[allow(unsafe_code)]
mod jit;
mod reduce;
mod source;
mod stack;
#[path = "std/mod.rs"]
mod standard;
mod syntax;
mod term;
#[cfg(feature = "cli")]
mod tools;
mod totality;
mod types;
