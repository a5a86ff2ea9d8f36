//! Syntax trees to one [`Program`]: loads modules, gives every name its meaning and removes the sugar.
//!
//! Modules are loaded imports first. Each declares its names and resolves its types at once; the bodies of
//! functions and constants wait in a queue, which those of standard modules join only when mentioned.

mod block;
mod constructors;
mod control;
mod declarations;
mod expr;
mod function;
mod host;
mod index;
mod literal;
mod modules;
mod open;
mod order;
mod pattern;
mod place;
mod schema;
mod scope;
mod session;
mod subscript;
mod support;
#[cfg(test)]
mod tests;
mod types;
mod unknown;

use std::collections::VecDeque;
use std::sync::Arc;

use bumpalo::Bump;
use la_arena::{ArenaMap, RawIdx};
use rustc_hash::{FxHashMap, FxHashSet};

use self::{block::LocalFunctions, constructors::Constructors, declarations::Unresolved, scope::Scope};
pub use self::{
    host::HostInterface,
    index::{Index, Symbol},
    types::PRIMITIVES,
};
use crate::diagnostic::{Code, Diagnostic};
use crate::source::{Name, Span};
use crate::syntax::tree::Word;
use crate::term::{FunctionId, Global, Item, ModuleId, Program, VariableId};

/// After this many errors in names, no more are reported.
const MAX_ERRORS: usize = 100;

pub const PRELUDE: ModuleId = ModuleId::from_raw(RawIdx::from_u32(0));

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

/// What to resolve. Start from [`Request::new`] and set the fields that differ.
pub struct Request<'a> {
    pub root: SourceFile,
    /// The earlier entries of an interactive session, oldest first. Each, and then the root, has all the
    /// names and imports of the one before it, and may hide them.
    pub earlier: Vec<SourceFile>,
    /// The identities of those entries, and of the root, that are statements rather than declarations.
    pub statements: Vec<String>,
    pub loader: &'a dyn Loader,
    /// Whether `import io` is allowed.
    pub io: bool,
    pub host: Option<&'a HostInterface>,
    /// An expression to put among the root's declarations, as a function without parameters.
    pub expression: Option<SourceFile>,
    /// Treats everything in the standard modules that are loaded as reached, so that it is checked.
    pub reach_everything: bool,
    /// Asks for an [`Index`], with the local names in scope at this byte of the root file.
    pub cursor: Option<u32>,
}

impl<'a> Request<'a> {
    pub fn new(root: SourceFile, loader: &'a dyn Loader) -> Self {
        Request {
            root,
            earlier: Vec::new(),
            statements: Vec::new(),
            loader,
            io: false,
            host: None,
            expression: None,
            reach_everything: false,
            cursor: None,
        }
    }
}

/// The program is well formed even if there are errors: `Error` nodes stand for what was reported.
pub struct Resolved {
    pub program: Program,
    pub root: ModuleId,
    /// The function made of [`Request::expression`], or one that gives the result of the root's statements.
    pub expression: Option<FunctionId>,
    /// If any file does not parse, its syntax errors alone, since others may follow from them.
    pub diagnostics: Vec<Diagnostic>,
    /// Empty without a [`Request::cursor`].
    #[cfg_attr(not(feature = "cli"), allow(dead_code))]
    pub index: Index,
}

pub fn resolve(request: Request) -> Resolved {
    let arena = Bump::new();
    let mut resolver = Resolver::new(&arena, &request);
    let root = resolver.load_program();
    let expression = request.expression.as_ref().map(|file| resolver.root_expression(root, file));
    let expression = expression.or_else(|| resolver.result_of_statements(root));
    resolver.resolve_queue();
    resolver.refuse_bare_templates();
    resolver.order();

    let Resolver { program, syntax_errors, mut errors, index, .. } = resolver;
    errors.sort_by_key(Diagnostic::span);
    let diagnostics = if syntax_errors.is_empty() { errors } else { syntax_errors };
    Resolved { program, root, expression, diagnostics, index }
}

struct Resolver<'a> {
    arena: &'a Bump,
    request: &'a Request<'a>,
    program: Program,
    syntax_errors: Vec<Diagnostic>,
    errors: Vec<Diagnostic>,
    index: Index,
    underscore: Name,

    host: host::HostModules,
    standard_modules: FxHashMap<Name, ModuleId>,
    /// The files that are loaded, by identity.
    files: FxHashMap<String, ModuleId>,
    /// The files whose imports are being loaded, outermost first.
    loading: Vec<SourceFile>,
    /// The names under which a module failed to import something.
    failed_imports: FxHashSet<(ModuleId, Name)>,
    constructors: Constructors,
    /// The last of [`Request::earlier`] that is loaded.
    previous_entry: Option<ModuleId>,
    /// What the name of a constant meant in the session's earlier entries.
    hidden: FxHashMap<Global, Global>,
    session: session::Variables,

    unresolved: FxHashMap<Item, Unresolved<'a>>,
    queue: VecDeque<(Item, Unresolved<'a>)>,
    added_branches: open::AddedBranches<'a>,
    templates: schema::Templates<'a>,
    /// The items that belong to the program even if nothing mentions them, in source order.
    roots: Vec<Item>,
    mentions: FxHashMap<Item, Vec<Item>>,

    /// The module whose text is being resolved.
    module: ModuleId,
    /// What the item that is being resolved has mentioned so far.
    mentioned: Vec<Item>,
    /// The constant whose value is being resolved.
    constant: Option<Global>,
    scope: Scope,
    enclosing: control::Enclosing,
    in_type_reading: bool,
    /// One for each enclosing block that declares functions.
    blocks: Vec<LocalFunctions>,
    /// For the name of a local function, its place in `blocks` and its number there.
    local_functions: ArenaMap<VariableId, (usize, usize)>,
}

impl<'a> Resolver<'a> {
    fn new(arena: &'a Bump, request: &'a Request<'a>) -> Self {
        let mut program = Program::default();
        Resolver {
            arena,
            request,
            underscore: program.names.intern("_"),
            program,
            syntax_errors: Vec::new(),
            errors: Vec::new(),
            index: Index::default(),
            host: Default::default(),
            standard_modules: FxHashMap::default(),
            files: FxHashMap::default(),
            loading: Vec::new(),
            failed_imports: FxHashSet::default(),
            constructors: Constructors::default(),
            previous_entry: None,
            hidden: FxHashMap::default(),
            session: session::Variables::default(),
            unresolved: FxHashMap::default(),
            queue: VecDeque::new(),
            added_branches: FxHashMap::default(),
            templates: Default::default(),
            roots: Vec::new(),
            mentions: FxHashMap::default(),
            module: PRELUDE,
            mentioned: Vec::new(),
            constant: None,
            scope: Scope::default(),
            enclosing: control::Enclosing::default(),
            in_type_reading: false,
            blocks: Vec::new(),
            local_functions: ArenaMap::default(),
        }
    }

    fn text(&self, name: Name) -> &str {
        &self.program.names[name]
    }

    /// The error is made only if it will be shown, since a suggestion costs a look at every name in scope.
    fn report(&mut self, error: impl FnOnce(&Self) -> Diagnostic) {
        if self.errors.len() < MAX_ERRORS {
            self.errors.push(error(self));
        }
    }

    fn duplicate(&mut self, what: &str, second: Word, first: Span) {
        self.report(|this| {
            let message = format!("the {what} `{}` appears twice", this.text(second.name));
            Diagnostic::new(Code::Duplicate, second.span, message)
                .here("again here")
                .label(first, "first here")
        });
    }

    /// Reports each word, other than `_`, that repeats an earlier one, and says whether there was none.
    fn distinct(&mut self, what: &str, words: impl ExactSizeIterator<Item = Word>) -> bool {
        if words.len() < 2 {
            return true;
        }
        let mut seen = FxHashMap::default();
        let mut distinct = true;
        for word in words {
            if let Some(first) = seen.insert(word.name, word.span)
                && (word.name != self.underscore || what == LABEL)
            {
                self.duplicate(what, word, first);
                distinct = false;
            }
        }
        distinct
    }
}

/// What errors call a record's label, for which `_` is a name like any other.
const LABEL: &str = "field";

fn plural(count: usize, noun: &str) -> String {
    format!("{count} {noun}{}", if count == 1 { "" } else { "s" })
}
