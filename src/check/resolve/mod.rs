//! Syntax trees to one [`Program`]: loads modules, gives every name its meaning and removes the sugar.

use std::sync::Arc;

use crate::diagnostic::Diagnostic;
use crate::term::{FunctionId, ModuleId, Program};

/// A file of a program. A byte-order mark and CR or CRLF line ends in `text` are fine.
#[derive(Clone, Debug)]
pub struct SourceFile {
    /// Equal for two ways to reach one file, such as its canonical path.
    pub identity: String,
    /// What errors call the file.
    pub name: String,
    pub text: Arc<str>,
}

/// Finds the files that `import "path"` names.
pub trait Loader {
    /// The error says why the file cannot be imported, as in "no such file".
    fn load(&self, importer: &SourceFile, path: &str) -> Result<SourceFile, String>;
}

/// Declarations that stand for the host's functions and types. Its `pub` names are in scope in every user module.
#[derive(Clone, Copy)]
pub struct HostModule<'a> {
    pub text: &'a str,
    /// The index of a name here is the one in the `Body::Host` of `pub fn name(…) -> T = builtin`.
    pub functions: &'a [String],
    /// The index of a name here is the one in the `Opaque::Host` of `pub type Name = builtin`.
    pub objects: &'a [String],
}

/// What to resolve. Start from [`Request::new`] and set the fields that differ.
pub struct Request<'a> {
    pub root: SourceFile,
    pub loader: &'a dyn Loader,
    /// Whether `import io` is allowed.
    pub io: bool,
    pub host: Option<HostModule<'a>>,
    /// An expression to put among the root's declarations, as a function without parameters.
    pub expression: Option<SourceFile>,
    /// Treats everything in the standard modules that are loaded as reached, so that it is checked.
    pub reach_everything: bool,
}

impl<'a> Request<'a> {
    pub fn new(root: SourceFile, loader: &'a dyn Loader) -> Self {
        Request { root, loader, io: false, host: None, expression: None, reach_everything: false }
    }
}

/// The program is well formed even if there are errors: `Error` nodes stand for what was reported.
pub struct Resolved {
    pub program: Program,
    pub root: ModuleId,
    /// The function made of [`Request::expression`].
    pub expression: Option<FunctionId>,
    pub diagnostics: Vec<Diagnostic>,
}

pub fn resolve(_request: Request) -> Resolved {
    todo!()
}
