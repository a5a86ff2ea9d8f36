//! What the compiler knows about one document and its imports, errors or not.

use std::cell::RefCell;
use std::path::PathBuf;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::uri;
use super::workspace::source_file;
use crate::advice;
use crate::check::resolve::{HostInterface, Index, Loader, Request, SourceFile, Symbol, resolve};
use crate::check::{self, Checked};
use crate::diagnostic::{Code, Diagnostic};
use crate::driver::read_import;
use crate::lint;
use crate::source::{FileId, Span};
use crate::term::{ExprId, ModuleId, Origin, Program};
use crate::tools::outline::{Entry, outline};
use crate::tools::project::{Purpose, host_of};
use crate::types::Type;

/// What a program is read from.
#[derive(Clone)]
pub struct Texts {
    /// By name, the text that takes the place of what is on disk.
    pub open: FxHashMap<String, Arc<str>>,
    /// Where a document that is in no folder imports from.
    pub folder: PathBuf,
}

impl Texts {
    fn read(&self, name: &str) -> Result<Arc<str>, String> {
        match (self.open.get(name), uri::path_named(name)) {
            (Some(text), _) => Ok(text.clone()),
            (None, Some(path)) if matches!(path.try_exists(), Ok(false)) => {
                Err("there is no such file".to_owned())
            }
            (None, Some(path)) => read_import(&path),
            (None, None) => Err("it is no file on this machine, and is not open in the editor".to_owned()),
        }
    }

    fn import(&self, importer: &str, path: &str) -> Import {
        let name = uri::imported(importer, path, &self.folder);
        Import { importer: importer.to_owned(), path: path.to_owned(), text: self.read(&name), name }
    }
}

/// An `import` of a file, and what came of it.
#[derive(PartialEq)]
struct Import {
    importer: String,
    path: String,
    name: String,
    text: Result<Arc<str>, String>,
}

struct Overlay<'t> {
    texts: &'t Texts,
    imports: RefCell<Vec<Import>>,
}

impl Loader for Overlay<'_> {
    fn load(&self, importer: &SourceFile, path: &str) -> Result<SourceFile, String> {
        let import = self.texts.import(&importer.identity, path);
        let file = import.text.clone().map(|text| source_file(&import.name, &text));
        self.imports.borrow_mut().push(import);
        file
    }
}

pub struct Snapshot {
    pub program: Program,
    pub root: ModuleId,
    pub index: Index,
    /// The errors in syntax or names.
    pub unresolved: Vec<Diagnostic>,
    imports: Vec<Import>,
    pub host: Option<HostInterface>,
    checked: Option<Checked>,
    outlines: FxHashMap<FileId, Vec<Entry>>,
}

impl Snapshot {
    /// Resolves names. Types are checked when something first asks for one.
    pub fn new(root: SourceFile, texts: &Texts, cursor: u32) -> Snapshot {
        let loader = Overlay { texts, imports: RefCell::default() };
        let (host, faulty_project) = match host_of(&root.identity, &loader, Purpose::Checking) {
            Ok(host) => (host, None),
            Err(error) => (None, Some(error)),
        };
        let request =
            Request { io: true, host: host.as_ref(), cursor: Some(cursor), ..Request::new(root, &loader) };
        let mut resolved = resolve(request);
        if let Some(error) = &faulty_project {
            let place = error.place().map_or_else(String::new, |place| format!("in {place}: "));
            resolved.diagnostics.insert(0, Diagnostic::unplaced(Code::Import, place + error.message()));
        }
        Snapshot {
            program: resolved.program,
            root: resolved.root,
            index: resolved.index,
            unresolved: resolved.diagnostics,
            imports: loader.imports.into_inner(),
            host,
            checked: None,
            outlines: FxHashMap::default(),
        }
    }

    pub fn imports_files(&self) -> bool {
        !self.imports.is_empty()
    }

    /// Whether every import would still give the same. Files change on disk without a word from the editor.
    pub fn is_current(&self, texts: &Texts) -> bool {
        self.imports.iter().all(|import| *import == texts.import(&import.importer, &import.path))
    }

    pub fn file(&self) -> FileId {
        self.program[self.root].file
    }

    pub fn checked(&mut self) -> (&Program, &mut Checked) {
        let checked = self
            .checked
            .get_or_insert_with(|| check::check_and_settle(&mut self.program, check::Options::default()));
        (&self.program, checked)
    }

    pub fn parses(&self) -> bool {
        !self.unresolved.iter().any(|error| matches!(error.code, Code::Syntax | Code::Limit))
    }

    pub fn diagnostics(&mut self) -> Vec<Diagnostic> {
        let mut diagnostics = self.unresolved.clone();
        if self.parses() {
            let (program, checked) = self.checked();
            diagnostics.extend(checked.diagnostics.iter().cloned());
            diagnostics.sort_by_key(Diagnostic::span);
            check::advise_on_run_ons(program, &mut diagnostics);
            advice::improve(program, checked, &mut diagnostics);
        }
        if diagnostics.iter().all(Diagnostic::is_warning) {
            let root = self.root;
            let (program, checked) = self.checked();
            let lint::Findings { faults, doubts } = lint::mistakes(program, checked, root, Origin::User);
            diagnostics.extend([faults, doubts, lint::unused(program, Origin::User)].concat());
        }
        diagnostics
    }

    /// `None` for a type that an error has spoilt.
    pub fn show(&mut self, ty: Type) -> Option<String> {
        let root = self.root;
        let (program, checked) = self.checked();
        (!checked.types.has_error(ty)).then(|| checked.types.show(ty, program, root))
    }

    pub fn type_of(&mut self, expr: ExprId) -> Option<Type> {
        self.checked().1.typing.exprs.get(expr).copied()
    }

    /// The name at or just before `offset` in the document.
    pub fn symbol_at(&self, offset: u32) -> Option<(Span, Symbol)> {
        let touches = |span: Span| {
            span.file == self.file() && span.start < span.end && (span.start..=span.end).contains(&offset)
        };
        self.occurrences().filter(|(span, _)| touches(*span)).max_by_key(|(span, _)| span.start)
    }

    pub fn occurrences(&self) -> impl Iterator<Item = (Span, Symbol)> {
        self.index.definitions.iter().chain(&self.index.uses).copied()
    }

    pub fn definitions(&self, symbol: Symbol) -> Vec<Span> {
        self.index
            .definitions
            .iter()
            .filter(|(_, defined)| *defined == symbol)
            .map(|(span, _)| *span)
            .collect()
    }

    /// The module of the names that the host puts in scope.
    pub fn host_module(&self) -> Option<ModuleId> {
        self.program.modules.iter().find(|(_, module)| module.origin == Origin::Host).map(|(id, _)| id)
    }

    pub fn is_of_host(&self, file: FileId) -> bool {
        self.program.modules.values().any(|module| module.file == file && module.origin == Origin::Host)
    }

    pub fn is_standard(&self, file: FileId) -> bool {
        self.program.modules.values().any(|module| module.file == file && module.origin == Origin::Standard)
    }

    /// The top-level declaration that holds the name at `name`.
    pub fn declaration(&mut self, name: Span) -> Option<&Entry> {
        let standard = self.is_standard(name.file) || self.is_of_host(name.file);
        let sources = &self.program.sources;
        let entries =
            self.outlines.entry(name.file).or_insert_with(|| outline(sources, name.file, standard).entries);
        entries.get(entries.partition_point(|entry| entry.span.end <= name.start))
    }
}
