//! The embedding API.

mod compile_limits;
mod convert;
mod dispatch;
mod dynamic;
mod function;
mod future;
mod grants;
mod handles;
mod host;
mod imports;
mod instance;
mod interface;
mod program;
mod settings;
mod signature;
mod task;
mod timer;
#[cfg(feature = "cli")]
pub(crate) mod untyped;
mod value;

pub use self::{
    compile_limits::CompileLimits,
    convert::{Array, AsArray, AsBytes, AsData, AsTable, AsText, Bytes, Data, Mapped, Mapping, Table},
    function::{Arguments, AsArguments, Function},
    grants::Grants,
    handles::{Kept, Object},
    host::{AsyncHostFunction, HostFunction, HostResult},
    instance::{Caller, Context, Instance, InterruptHandle},
    program::Program,
    settings::Engine,
    task::{Pause, Step, Task},
    value::{OpaqueValue, Value},
};
#[cfg(feature = "serde")]
pub use self::{
    convert::AsValue,
    value::{from_value, to_value},
};
use crate::driver::{Analysis, Backend, Compiled, Error, Limits, Warning};

/// What `#[derive(Data)]` expands to uses these. They are not part of the stable API.
#[doc(hidden)]
pub mod __derive {
    pub use crate::engine::convert::{
        Field, Opened, Parameter, Reader, Shape, TypeRef, Unread, Variant, Writer, Written,
    };
}
