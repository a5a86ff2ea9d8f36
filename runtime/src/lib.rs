//! The run-time system under the interpreter and the JIT of ctsc.

pub mod builtin;

pub use builtin::Builtin;
