//! Source files, places in them, and interned names.

mod decode;
#[cfg(test)]
mod tests;

use std::sync::{Arc, OnceLock};

use string_interner::{StringInterner, backend::StringBackend, symbol::SymbolU32};

pub use self::decode::{MAX_FILE_BYTES, decode, normalize};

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

    pub fn new(file: FileId, range: std::ops::Range<usize>) -> Span {
        Span { file, start: range.start as u32, end: range.end as u32 }
    }

    pub fn range(self) -> std::ops::Range<usize> {
        self.start as usize..self.end as usize
    }
}

#[derive(Clone)]
pub struct File {
    /// What errors call the file.
    pub name: String,
    /// Has no byte-order mark, and its lines end in `\n`.
    pub text: Arc<str>,
    line_starts: OnceLock<Vec<u32>>,
}

/// A place as people count it: both start at 1, and a column is one character.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Position {
    pub line: usize,
    pub column: usize,
}

impl File {
    pub fn new(name: impl Into<String>, text: impl Into<Arc<str>>) -> File {
        let text = text.into();
        let text = match normalize(&text) {
            std::borrow::Cow::Borrowed(clean) if clean.len() == text.len() => text,
            clean => clean.into(),
        };
        File { name: name.into(), text, line_starts: OnceLock::new() }
    }

    fn line_starts(&self) -> &[u32] {
        self.line_starts.get_or_init(|| {
            std::iter::once(0).chain(self.text.match_indices('\n').map(|(end, _)| end as u32 + 1)).collect()
        })
    }

    /// The line that holds the byte at `offset`, counted from 0.
    pub fn line_index(&self, offset: usize) -> usize {
        self.line_starts().partition_point(|&start| start as usize <= offset) - 1
    }

    /// The bytes of a line without its end; past the last line, the end of the text.
    pub fn line_range(&self, index: usize) -> std::ops::Range<usize> {
        let starts = self.line_starts();
        let start = starts.get(index).map_or(self.text.len(), |&start| start as usize);
        start..starts.get(index + 1).map_or(self.text.len(), |&next| next as usize - 1)
    }

    pub fn position(&self, offset: usize) -> Position {
        let line = self.line_index(offset);
        let before = &self.text[self.line_range(line).start..self.text.floor_char_boundary(offset)];
        Position { line: line + 1, column: before.chars().count() + 1 }
    }
}

/// Every file of one program.
#[derive(Clone, Default)]
pub struct Sources {
    files: Vec<File>,
}

impl Sources {
    pub fn add(&mut self, name: impl Into<String>, text: impl Into<Arc<str>>) -> FileId {
        self.files.push(File::new(name, text));
        FileId(self.files.len() as u32 - 1)
    }

    /// Where `span` starts.
    pub fn position(&self, span: Span) -> Position {
        self[span.file].position(span.start as usize)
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
