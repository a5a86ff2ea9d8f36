//! Source files, places in them, and interned names.

use std::sync::Arc;

use string_interner::{StringInterner, backend::StringBackend, symbol::SymbolU32};

/// An interned identifier, label or string literal.
pub type Name = SymbolU32;

/// The text of every [`Name`] in one program.
#[derive(Clone)]
pub struct Names(StringInterner<StringBackend, rustc_hash::FxBuildHasher>);

impl Default for Names {
    fn default() -> Self {
        Names(StringInterner::new())
    }
}

impl Names {
    pub fn intern(&mut self, text: &str) -> Name {
        self.0.get_or_intern(text)
    }

    pub fn find(&self, text: &str) -> Option<Name> {
        self.0.get(text)
    }
}

impl std::ops::Index<Name> for Names {
    type Output = str;

    fn index(&self, name: Name) -> &str {
        self.0.resolve(name).expect("a name is used only with the table that made it")
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct FileId(u32);

/// A range of bytes in one file.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Span {
    pub file: FileId,
    pub start: u32,
    pub end: u32,
}

impl Span {
    /// From the start of `self` to the end of `last`.
    pub fn to(self, last: Span) -> Span {
        Span { end: last.end, ..self }
    }

    pub fn range(self) -> std::ops::Range<usize> {
        self.start as usize..self.end as usize
    }
}

#[derive(Clone)]
pub struct File {
    /// What errors call the file.
    pub name: String,
    pub text: Arc<str>,
}

/// Every file of one program.
#[derive(Clone, Default)]
pub struct Sources {
    files: Vec<File>,
}

impl Sources {
    pub fn add(&mut self, name: impl Into<String>, text: impl Into<Arc<str>>) -> FileId {
        self.files.push(File { name: name.into(), text: text.into() });
        FileId(self.files.len() as u32 - 1)
    }

    pub fn text(&self, span: Span) -> &str {
        &self[span.file].text[span.range()]
    }
}

impl std::ops::Index<FileId> for Sources {
    type Output = File;

    fn index(&self, file: FileId) -> &File {
        &self.files[file.0 as usize]
    }
}
