//! The run-time system under the interpreter and the JIT of ctsc.

mod builtin;

pub use builtin::Builtin;
