//! The only place that strings the stages together.
//!
//! [`Analysis`] is the front end and [`Compiled`] the back end. A `Script` joins them for the command line, as
//! `engine` does for a host.

mod analysis;
mod compiled;
mod error;
mod files;
mod limits;
#[cfg(feature = "cli")]
mod script;
mod type_tests;

#[cfg(feature = "cli")]
pub(crate) use self::files::{identity, path_from_identity};
pub(crate) use self::{
    analysis::Analysis,
    compiled::{CompileOptions, Compiled},
    files::{normalised, read_import},
};
pub use self::{
    compiled::Backend,
    error::{Error, Frame, Place, Warning},
    limits::Limits,
};
#[cfg(feature = "cli")]
pub(crate) use self::{
    compiled::Stage,
    files::{AnyFile, read_source},
    script::{EngineKind, RunOptions, Script},
};
