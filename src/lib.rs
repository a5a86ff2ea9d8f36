//! Embeds CTS, a typed functional scripting language, in Rust programs.
//!
//! An [`Engine`] holds what the host offers. It checks a script against that and compiles it to a
//! [`Program`], which threads share. An [`Instance`] of the program has its own heap and [`Limits`], and a
//! [`Function`] is a typed handle that calls into it.
//!
//! ```
//! use ctsc::{Engine, Limits};
//!
//! let mut engine = Engine::new();
//! engine.register("shout", |text: String| text.to_uppercase())?;
//! let program = engine.compile("greet.cts", r#"pub fn greet(name: String) = shout("hello, ${name}")"#)?;
//!
//! let greet = program.function::<(String,), String>("greet")?;
//! let mut instance = program.instantiate(Limits::default().fuel(10_000).memory(1 << 20))?;
//! assert_eq!(greet.call(&mut instance, ("Ada".to_owned(),))?, "HELLO, ADA");
//! # Ok::<(), ctsc::Error>(())
//! ```
//!
//! | feature | default | gives |
//! |---|---|---|
//! | `jit` | yes | machine code, through Cranelift; without it the interpreter runs everything |
//! | `derive` | yes | `#[derive(Data)]` |
//! | `library` | yes | the standard modules `bigint`, `bytes`, `csv`, `regex`, `time` and `toml`; each is a feature too |
//! | `cli` | yes | the `ctsc` command, which a host does not need |
//! | `serde` | no | [`Value`] to and from any type or format that `serde` has |

#![deny(unsafe_code, missing_docs)]

mod advice;
mod check;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub mod cli;
mod diagnostic;
#[cfg(all(test, feature = "cli"))]
mod differential;
mod driver;
mod emit;
mod engine;
mod ir;
#[cfg(feature = "jit")]
#[allow(unsafe_code)]
mod jit;
mod language;
mod lint;
#[cfg(any(test, feature = "cli"))]
mod reduce;
mod regular;
mod relabel;
mod schema;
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
mod typing;
mod watchdog;

/// Runs the Rust samples of the manual as tests.
#[cfg(all(doctest, feature = "derive"))]
#[doc = include_str!("../docs/embedding.md")]
#[doc = include_str!("../docs/pausing.md")]
#[doc = include_str!("../docs/projects.md")]
struct Manual;

#[cfg(feature = "derive")]
pub use ctsc_derive::Data;

#[cfg(feature = "serde")]
pub use self::engine::{AsValue, from_value, to_value};
pub use self::{
    driver::{Backend, Error, Frame, Limits, Place, Warning},
    engine::{
        __derive, Arguments, Array, AsArguments, AsArray, AsBytes, AsData, AsTable, AsText,
        AsyncHostFunction, Bytes, Caller, CompileLimits, Context, Data, Engine, Function, Grants,
        HostFunction, HostResult, Instance, InterruptHandle, Kept, Mapped, Mapping, Object, OpaqueValue,
        Pause, Program, Step, Table, Task, Value,
    },
};
