//! The files that the editor has open, and the folders that they are in.

use std::cell::OnceCell;
use std::path::{Path, PathBuf};
use std::sync::Arc;

use gen_lsp_types::{self as protocol, Location, TextDocumentContentChangeEvent as Change, Uri};
use rustc_hash::FxHashMap;
use serde_json::Value;
use tempfile::TempDir;

use super::position::{self, path_of, uri_of};
use super::snapshot::{Snapshot, Texts};
use crate::check::resolve::SourceFile;
use crate::source::{self, File, FileId, Sources, Span};
use crate::tools::files::source_files;

pub struct Document {
    pub uri: Uri,
    /// Its name is its canonical path, or its URI if it is no file.
    pub file: File,
    pub version: i32,
    snapshot: Option<Snapshot>,
}

impl Document {
    /// The text with nothing that it imports.
    pub fn alone(&self) -> (Sources, FileId) {
        let mut sources = Sources::default();
        let file = sources.add(&*self.file.name, self.file.text.clone());
        (sources, file)
    }
}

pub struct Workspace {
    folders: Vec<PathBuf>,
    documents: FxHashMap<String, Document>,
    /// The documents whose errors the editor has not been sent, most urgent last.
    unreported: Vec<Uri>,
    /// Holds copies of the standard modules, for an editor to open.
    library: OnceCell<Option<TempDir>>,
}

fn canonical(path: PathBuf) -> String {
    path.canonicalize().unwrap_or(path).to_string_lossy().into_owned()
}

impl Workspace {
    pub fn new(initialization: &Value) -> Workspace {
        let listed =
            initialization["workspaceFolders"].as_array().into_iter().flatten().map(|folder| &folder["uri"]);
        let uris = listed.chain([&initialization["rootUri"]]).filter_map(Value::as_str);
        let mut folders: Vec<_> = uris.filter_map(|uri| path_of(&Uri(uri.to_owned()))).collect();
        folders.dedup();
        Workspace {
            folders,
            documents: FxHashMap::default(),
            unreported: Vec::new(),
            library: OnceCell::new(),
        }
    }

    pub fn open(&mut self, parameters: protocol::DidOpenTextDocumentParams) {
        let protocol::TextDocumentItem { uri, version, text, .. } = parameters.text_document;
        let file = File::new(path_of(&uri).map_or_else(|| uri.0.clone(), canonical), text);
        self.documents.insert(uri.0.clone(), Document { uri: uri.clone(), file, version, snapshot: None });
        self.touch(uri);
    }

    pub fn change(&mut self, parameters: protocol::DidChangeTextDocumentParams) {
        let uri = parameters.text_document.text_document_identifier.uri;
        let Some(document) = self.documents.get_mut(&uri.0) else { return };
        document.version = parameters.text_document.version;
        for change in parameters.content_changes {
            let old = &document.file;
            let text = match change {
                Change::TextDocumentContentChangeWholeDocument(whole) => whole.text,
                Change::TextDocumentContentChangePartial(part) => {
                    let (start, end) =
                        (position::offset(old, part.range.start), position::offset(old, part.range.end));
                    [&old.text[..start], &part.text, &old.text[end.max(start)..]].concat()
                }
            };
            document.file = File::new(&*old.name, text);
        }
        self.touch(uri);
    }

    pub fn close(&mut self, parameters: protocol::DidCloseTextDocumentParams) {
        self.documents.remove(&parameters.text_document.uri.0);
        self.touch(parameters.text_document.uri);
    }

    fn touch(&mut self, uri: Uri) {
        self.forget_importers();
        self.forget(uri);
    }

    fn forget(&mut self, uri: Uri) {
        if let Some(document) = self.documents.get_mut(&uri.0) {
            document.snapshot = None;
        }
        self.unreported.retain(|waiting| *waiting != uri);
        self.unreported.push(uri);
    }

    /// Some file has changed, which matters to every document that imports files.
    pub fn forget_importers(&mut self) {
        let importers = self
            .documents
            .values()
            .filter(|document| document.snapshot.as_ref().is_some_and(|s| s.imports_files));
        for uri in importers.map(|document| document.uri.clone()).collect::<Vec<_>>() {
            self.forget(uri);
        }
    }

    pub fn next_to_report(&mut self) -> Option<Uri> {
        self.unreported.pop()
    }

    pub fn document(&self, uri: &Uri) -> Result<&Document, String> {
        self.documents.get(&uri.0).ok_or_else(|| format!("{} is not open", uri.0))
    }

    pub fn open_texts(&self) -> Texts {
        self.documents
            .values()
            .map(|document| (document.file.name.clone(), document.file.text.clone()))
            .collect()
    }

    /// Runs `work` on the program whose root is this document.
    pub fn with_snapshot<T>(
        &mut self,
        uri: &Uri,
        work: impl FnOnce(&Self, &mut Snapshot) -> T,
    ) -> Result<T, String> {
        let kept = self.documents.get_mut(&uri.0).and_then(|document| document.snapshot.take());
        let file = &self.document(uri)?.file;
        let mut snapshot =
            kept.unwrap_or_else(|| Snapshot::new(source_file(&file.name, &file.text), &self.open_texts(), 0));
        let result = work(self, &mut snapshot);
        self.documents.entry(uri.0.clone()).and_modify(|document| document.snapshot = Some(snapshot));
        Ok(result)
    }

    /// Like [`Self::with_snapshot`], with the place as an offset.
    pub fn at<T>(
        &mut self,
        place: &protocol::TextDocumentPositionParams,
        work: impl FnOnce(&Self, &mut Snapshot, u32) -> T,
    ) -> Result<T, String> {
        let offset = position::offset(&self.document(&place.text_document.uri)?.file, place.position);
        self.with_snapshot(&place.text_document.uri, |workspace, snapshot| {
            work(workspace, snapshot, offset as u32)
        })
    }

    /// The open documents, and the files in the workspace's folders or beside `near`, whose text has `word`.
    pub fn files_with(&self, word: &str, near: &str) -> Vec<SourceFile> {
        let mut texts = self.open_texts();
        let beside = Path::new(near)
            .parent()
            .filter(|folder| !self.folders.iter().any(|root| folder.starts_with(root)));
        let neighbours =
            beside.into_iter().flat_map(std::fs::read_dir).flatten().flatten().map(|entry| entry.path());
        let neighbours =
            neighbours.filter(|path| path.is_file() && path.extension().is_some_and(|end| end == "cts"));
        for path in self.folders.iter().flat_map(|folder| source_files(folder)).flatten().chain(neighbours) {
            if let Some(decoded) = std::fs::read(&path).ok().and_then(|bytes| source::decode(&bytes).ok()) {
                texts.entry(canonical(path)).or_insert_with(|| decoded.text.into());
            }
        }
        texts
            .iter()
            .filter(|(_, text)| text.contains(word))
            .map(|(name, text)| source_file(name, text))
            .collect()
    }

    /// Whether the file is the copy of a standard module.
    pub fn is_in_library(&self, name: &str) -> bool {
        self.library
            .get()
            .and_then(Option::as_ref)
            .is_some_and(|folder| name.starts_with(&canonical(folder.path().into())))
    }

    pub fn uri(&self, file: &File) -> Option<Uri> {
        if let Some(document) = self.documents.values().find(|document| document.file.name == file.name) {
            return Some(document.uri.clone());
        }
        let Some(module) = file.name.strip_prefix('<').and_then(|name| name.strip_suffix('>')) else {
            return Some(uri_of(Path::new(&file.name)));
        };
        let folder =
            self.library.get_or_init(|| tempfile::Builder::new().prefix("ctsc-library-").tempdir().ok());
        let path = folder.as_ref()?.path().join(format!("{module}.cts"));
        if !path.exists() {
            std::fs::write(&path, &*file.text).ok()?;
        }
        Some(uri_of(&path))
    }

    pub fn location(&self, sources: &Sources, span: Span) -> Option<Location> {
        let file = &sources[span.file];
        Some(Location { uri: self.uri(file)?, range: position::range(file, span.range()) })
    }
}

pub fn source_file(name: &str, text: &Arc<str>) -> SourceFile {
    SourceFile { identity: name.to_owned(), name: name.to_owned(), text: text.clone() }
}
