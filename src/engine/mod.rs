//! The embedding API, and the only place that strings the stages together.
//!
//! [`Analysis`] is the front end, [`Compiled`] the back end. A [`Program`] joins them for a host, and a
//! [`Script`] for the command line.

mod analysis;
mod compiled;
mod convert;
mod dynamic;
mod error;
mod function;
mod handles;
mod host;
mod imports;
mod instance;
mod interface;
mod program;
#[cfg(feature = "cli")]
mod rewrite;
#[cfg(feature = "cli")]
mod script;
#[cfg(feature = "cli")]
mod session;
mod settings;
mod signature;
mod type_tests;
mod value;
#[cfg(feature = "serde")]
mod value_serde;

pub(crate) use self::{analysis::Analysis, compiled::Compiled};
pub use self::{
    compiled::Backend,
    convert::Data,
    error::{Error, Frame, Place, Warning},
    function::{Arguments, Function},
    handles::{Kept, Object},
    host::{HostFunction, HostResult},
    instance::{Caller, Context, Instance, InterruptHandle, Limits},
    program::Program,
    settings::Engine,
    value::Value,
};
#[cfg(feature = "cli")]
pub(crate) use self::{
    compiled::{CompileOptions, Stage},
    imports::{AnyFile, read_source},
    rewrite::Rewriter,
    script::{Machine, RunOptions, Script},
    session::Session,
};

/// What `#[derive(Data)]` expands to uses these. They are not part of the stable API.
#[doc(hidden)]
pub mod __derive {
    pub use super::convert::{
        Field, Opened, Parameter, Reader, Shape, TypeRef, Unread, Variant, Writer, Written,
    };
}
