//! Source files on disk.

use std::{
    fs::File,
    io::{self, Read},
    path::Path,
    sync::Arc,
};

#[cfg(feature = "cli")]
use crate::check::resolve::{Loader, SourceFile};
use crate::source::{MAX_FILE_BYTES, decode};

/// Finds any file, relative to the one that imports it.
#[cfg(feature = "cli")]
pub(crate) struct AnyFile;

#[cfg(feature = "cli")]
impl Loader for AnyFile {
    fn load(&self, importer: &SourceFile, path: &str) -> Result<SourceFile, String> {
        let beside = |file: &str| Path::new(file).parent().unwrap_or(Path::new("")).join(path);
        let found = beside(&importer.identity).canonicalize().map_err(describe)?;
        let name = normalised(&beside(&importer.name).to_string_lossy());
        Ok(SourceFile { identity: found.to_string_lossy().into_owned(), name, text: read_import(&found)? })
    }
}

#[cfg(feature = "cli")]
impl SourceFile {
    /// Source that is in no file. Its imports are relative to the working directory.
    pub fn unsaved(name: &str, text: &str) -> SourceFile {
        SourceFile { identity: name.to_owned(), name: name.to_owned(), text: text.into() }
    }
}

pub(crate) fn read_import(path: &Path) -> Result<Arc<str>, String> {
    // Opening a pipe or a device could wait for ever.
    if !path.is_file() {
        return Err("it is not a regular file".to_owned());
    }
    let bytes = File::open(path).and_then(read_source).map_err(describe)?;
    Ok(decode(&bytes).map_err(|error| error.to_string())?.text.into())
}

/// Reads no more than it takes to see that a file is too large.
pub(crate) fn read_source(file: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    file.take(MAX_FILE_BYTES as u64 + 1).read_to_end(&mut bytes)?;
    Ok(bytes)
}

fn describe(error: io::Error) -> String {
    match error.kind() {
        io::ErrorKind::NotFound => "there is no such file".to_owned(),
        _ => error.to_string(),
    }
}

/// The path without `.`, and without `..` where a name comes before it.
pub(crate) fn normalised(path: &str) -> String {
    let mut parts = Vec::new();
    for part in path.split(std::path::is_separator) {
        match part {
            "" | "." => {}
            ".." if parts.last().is_some_and(|&last| last != "..") => drop(parts.pop()),
            _ => parts.push(part),
        }
    }
    format!("{}{}", if path.starts_with('/') { "/" } else { "" }, parts.join("/"))
}
