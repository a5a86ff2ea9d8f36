//! The files that the editor has open, and the folders that they are in.

use std::cell::OnceCell;
use std::collections::hash_map::Entry;
use std::path::PathBuf;
use std::sync::Arc;

use gen_lsp_types::{self as protocol, Location, TextDocumentContentChangeEvent as Change, TextEdit, Uri};
use rustc_hash::FxHashMap;
use serde_json::{Map, Value, json};
use tempfile::TempDir;
use unicode_normalization::UnicodeNormalization;

use super::client::Client;
use super::position;
use super::snapshot::{Snapshot, Texts};
use super::uri::{name_of, name_of_path, normal_form, path_named, path_of, uri_of};
use crate::check::resolve::SourceFile;
use crate::driver::read_source;
use crate::source::{self, File, FileId, Sources, Span};
use crate::tools::files;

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
    pub client: Client,
    folders: Vec<PathBuf>,
    /// By the normal form of their URIs.
    documents: FxHashMap<String, Document>,
    /// The documents whose errors the editor has not been sent, most urgent last.
    unreported: Vec<Uri>,
    /// Holds copies of the standard modules, for an editor to open.
    library: OnceCell<Option<TempDir>>,
    requests_sent: i32,
}

fn folder_at(uri: &Value) -> Option<PathBuf> {
    path_named(&name_of_path(&path_of(&Uri(uri.as_str()?.to_owned()))?))
}

fn folders_in(list: &Value) -> impl Iterator<Item = PathBuf> {
    list.as_array().into_iter().flatten().filter_map(|folder| folder_at(&folder["uri"]))
}

impl Workspace {
    pub fn new(initialization: &Value) -> Workspace {
        let mut folders: Vec<_> = folders_in(&initialization["workspaceFolders"]).collect();
        let root =
            folder_at(&initialization["rootUri"]).or(initialization["rootPath"].as_str().map(PathBuf::from));
        folders.extend(root.filter(|root| !folders.contains(root)));
        Workspace {
            client: Client(initialization["capabilities"].clone()),
            folders,
            documents: FxHashMap::default(),
            unreported: Vec::new(),
            library: OnceCell::new(),
            requests_sent: 0,
        }
    }

    pub fn next_request_id(&mut self) -> i32 {
        self.requests_sent += 1;
        self.requests_sent
    }

    pub fn change_folders(&mut self, event: &Value) {
        self.folders.retain(|folder| folders_in(&event["removed"]).all(|removed| removed != *folder));
        self.folders.extend(folders_in(&event["added"]));
    }

    pub fn open(&mut self, parameters: protocol::DidOpenTextDocumentParams) {
        let protocol::TextDocumentItem { uri, version, text, .. } = parameters.text_document;
        let file = File::new(name_of(&uri), text);
        self.documents
            .insert(normal_form(&uri), Document { uri: uri.clone(), file, version, snapshot: None });
        self.touch(uri);
    }

    pub fn change(&mut self, parameters: protocol::DidChangeTextDocumentParams) {
        let uri = parameters.text_document.text_document_identifier.uri;
        let Some(document) = self.documents.get_mut(&normal_form(&uri)) else { return };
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
        self.documents.remove(&normal_form(&parameters.text_document.uri));
        self.touch(parameters.text_document.uri);
    }

    fn touch(&mut self, uri: Uri) {
        self.forget_importers();
        self.forget(uri);
    }

    fn forget(&mut self, uri: Uri) {
        if let Some(document) = self.documents.get_mut(&normal_form(&uri)) {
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
            .filter(|document| document.snapshot.as_ref().is_some_and(Snapshot::imports_files));
        for uri in importers.map(|document| document.uri.clone()).collect::<Vec<_>>() {
            self.forget(uri);
        }
    }

    pub fn next_to_report(&mut self) -> Option<Uri> {
        self.unreported.pop()
    }

    pub fn document(&self, uri: &Uri) -> Result<&Document, String> {
        self.documents.get(&normal_form(uri)).ok_or_else(|| format!("{} is not open", uri.0))
    }

    pub fn open_texts(&self) -> Texts {
        let files =
            self.documents.values().map(|document| (document.file.name.clone(), document.file.text.clone()));
        let folder =
            self.folders.first().cloned().or_else(|| std::env::current_dir().ok()).unwrap_or_default();
        Texts { open: files.collect(), folder }
    }

    /// Runs `work` on the program whose root is this document.
    pub fn with_snapshot<T>(
        &mut self,
        uri: &Uri,
        work: impl FnOnce(&Self, &mut Snapshot) -> T,
    ) -> Result<T, String> {
        let kept = self.documents.get_mut(&normal_form(uri)).and_then(|document| document.snapshot.take());
        let texts = self.open_texts();
        let kept = kept.filter(|snapshot| {
            let is_current = snapshot.is_current(&texts);
            if !is_current {
                self.forget(uri.clone());
            }
            is_current
        });
        let file = &self.document(uri)?.file;
        let mut snapshot =
            kept.unwrap_or_else(|| Snapshot::new(source_file(&file.name, &file.text), &texts, 0));
        let result = work(self, &mut snapshot);
        self.documents.entry(normal_form(uri)).and_modify(|document| document.snapshot = Some(snapshot));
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

    /// The open documents, and the files in the workspace's folders or beside those named `near`, that have one
    /// of `words`; and a message for each place that may have one and cannot be read.
    pub fn files_with(&self, words: &[&str], near: &[&str]) -> (Vec<SourceFile>, Vec<String>) {
        let words: Vec<String> = words.iter().map(|word| word.nfc().collect()).collect();
        let has_word = |text: &str| {
            let composed = (!text.is_ascii()).then(|| text.nfc().collect::<String>());
            words.iter().any(|word| composed.as_deref().unwrap_or(text).contains(word))
        };
        let beside = near.iter().filter_map(|name| Some(path_named(name)?.parent()?.to_owned()));
        let beside = beside.filter(|folder| !self.folders.iter().any(|root| folder.starts_with(root)));
        let places = self
            .folders
            .iter()
            .map(|folder| (folder.clone(), true))
            .chain(beside.map(|folder| (folder, false)));
        let (mut texts, mut unreadable) = (self.open_texts().open, Vec::new());
        for (folder, is_root) in places.filter(|(folder, _)| !matches!(folder.try_exists(), Ok(false))) {
            let (paths, problems) = files::search(&folder, |name| is_root && name != ".git");
            unreadable.extend(problems);
            for path in paths {
                let Entry::Vacant(slot) = texts.entry(name_of_path(&path)) else { continue };
                let cause = match std::fs::File::open(&path).and_then(read_source) {
                    Err(error) => error.to_string(),
                    Ok(bytes) => match source::decode(&bytes) {
                        Ok(decoded) => {
                            slot.insert(decoded.text.into());
                            continue;
                        }
                        // In an unknown encoding, only ASCII can be told to be absent.
                        Err(_)
                            if words.iter().all(|word| word.is_ascii())
                                && !has_word(&String::from_utf8_lossy(&bytes).replace('\0', "")) =>
                        {
                            continue;
                        }
                        Err(error) => error.to_string(),
                    },
                };
                unreadable.push(format!("cannot read {}: {cause}", path.display()));
            }
        }
        let found = texts.iter().filter(|(name, text)| has_word(text) && !self.is_in_library(name));
        (found.map(|(name, text)| source_file(name, text)).collect(), unreadable)
    }

    /// Whether the file is the copy of a standard module.
    pub fn is_in_library(&self, name: &str) -> bool {
        self.library
            .get()
            .and_then(Option::as_ref)
            .is_some_and(|folder| name.starts_with(&name_of_path(folder.path())))
    }

    pub fn uri(&self, file: &File) -> Option<Uri> {
        if let Some(document) = self.documents.values().find(|document| document.file.name == file.name) {
            return Some(document.uri.clone());
        }
        let Some(module) = file.name.strip_prefix('<').and_then(|name| name.strip_suffix('>')) else {
            return uri_of(&path_named(&file.name)?);
        };
        let folder =
            self.library.get_or_init(|| tempfile::Builder::new().prefix("ctsc-library-").tempdir().ok());
        let path = folder.as_ref()?.path().join(format!("{module}.cts"));
        if !path.exists() {
            std::fs::write(&path, &*file.text).ok()?;
        }
        uri_of(&path)
    }

    /// A `WorkspaceEdit`. With versions, the editor refuses it if a document has changed meanwhile.
    pub fn edit(&self, changes: Vec<(Uri, Vec<TextEdit>)>) -> Value {
        if !self.client.checks_versions_of_edits() {
            return json!({"changes": changes.into_iter().map(|(uri, edits)| (uri.0, json!(edits))).collect::<Map<_, _>>()});
        }
        let change = |(uri, edits)| {
            let version = self.document(&uri).ok().map(|document| document.version);
            json!({"textDocument": {"uri": uri, "version": version}, "edits": edits})
        };
        json!({"documentChanges": changes.into_iter().map(change).collect::<Vec<_>>()})
    }

    pub fn location(&self, sources: &Sources, span: Span) -> Option<Location> {
        let file = &sources[span.file];
        Some(Location { uri: self.uri(file)?, range: position::range(file, span.range()) })
    }
}

pub fn source_file(name: &str, text: &Arc<str>) -> SourceFile {
    SourceFile { identity: name.to_owned(), name: name.to_owned(), text: text.clone() }
}
