//! What the compiler knows about one document and its imports, errors or not.

use std::cell::Cell;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::workspace::source_file;
use crate::check::resolve::{Index, Loader, Request, SourceFile, Symbol, resolve};
use crate::check::{self, Checked};
use crate::diagnostic::{Code, Diagnostic};
use crate::driver::AnyFile;
use crate::source::{FileId, Span};
use crate::term::{ExprId, ModuleId, Origin, Program};
use crate::tools::outline::{Entry, outline};
use crate::types::Type;

/// Text that takes the place of what is on disk, by canonical path.
pub type Texts = FxHashMap<String, Arc<str>>;

struct Overlay<'t> {
    texts: &'t Texts,
    was_asked: Cell<bool>,
}

impl Loader for Overlay<'_> {
    fn load(&self, importer: &SourceFile, path: &str) -> Result<SourceFile, String> {
        self.was_asked.set(true);
        let saved = AnyFile.load(importer, path)?;
        Ok(source_file(&saved.identity, self.texts.get(&saved.identity).unwrap_or(&saved.text)))
    }
}

pub struct Snapshot {
    pub program: Program,
    pub root: ModuleId,
    pub index: Index,
    /// The errors in syntax or names.
    pub unresolved: Vec<Diagnostic>,
    pub imports_files: bool,
    checked: Option<Checked>,
    outlines: FxHashMap<FileId, Vec<Entry>>,
}

impl Snapshot {
    /// Resolves names. Types are checked when something first asks for one.
    pub fn new(root: SourceFile, texts: &Texts, cursor: u32) -> Snapshot {
        let loader = Overlay { texts, was_asked: Cell::new(false) };
        let resolved = resolve(Request { io: true, cursor: Some(cursor), ..Request::new(root, &loader) });
        Snapshot {
            program: resolved.program,
            root: resolved.root,
            index: resolved.index,
            unresolved: resolved.diagnostics,
            imports_files: loader.was_asked.get(),
            checked: None,
            outlines: FxHashMap::default(),
        }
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
            diagnostics.extend(self.checked().1.diagnostics.iter().cloned());
            check::advise_on_run_ons(&self.program, &mut diagnostics);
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

    pub fn is_standard(&self, file: FileId) -> bool {
        self.program.modules.values().any(|module| module.file == file && module.origin == Origin::Standard)
    }

    /// The top-level declaration that holds the name at `name`.
    pub fn declaration(&mut self, name: Span) -> Option<&Entry> {
        let standard = self.is_standard(name.file);
        let sources = &self.program.sources;
        let entries =
            self.outlines.entry(name.file).or_insert_with(|| outline(sources, name.file, standard).entries);
        entries.get(entries.partition_point(|entry| entry.span.end <= name.start))
    }
}
