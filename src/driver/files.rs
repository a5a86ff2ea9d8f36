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
        let beside = |file: &Path| file.parent().unwrap_or(Path::new("")).join(path);
        let found = beside(&path_from_identity(&importer.identity)).canonicalize().map_err(describe)?;
        let name = normalised(&beside(Path::new(&importer.name)).to_string_lossy());
        Ok(SourceFile { identity: identity(&found), name, text: read_import(&found)? })
    }
}

#[cfg(feature = "cli")]
impl SourceFile {
    /// Source that is in no file. Its imports are relative to the working directory.
    pub fn unsaved(name: &str, text: &str) -> SourceFile {
        SourceFile { identity: name.to_owned(), name: name.to_owned(), text: text.into() }
    }
}

/// A path as text from which [`path_from_identity`] gets it back. A byte that is not UTF-8 is written as
/// U+FFFD and two hexadecimal digits, and so are the bytes of U+FFFD itself.
#[cfg(feature = "cli")]
pub(crate) fn identity(path: &Path) -> String {
    let escaped = |bytes: &[u8]| bytes.iter().map(|byte| format!("\u{fffd}{byte:02X}")).collect::<String>();
    let chunks = path.as_os_str().as_encoded_bytes().utf8_chunks();
    chunks
        .map(|chunk| {
            chunk.valid().replace('\u{fffd}', &escaped("\u{fffd}".as_bytes())) + &escaped(chunk.invalid())
        })
        .collect()
}

#[cfg(feature = "cli")]
pub(crate) fn path_from_identity(identity: &str) -> std::path::PathBuf {
    let mut pieces = identity.split('\u{fffd}');
    let mut bytes = pieces.next().unwrap_or_default().as_bytes().to_vec();
    for piece in pieces {
        let (digits, rest) = piece.split_at_checked(2).unwrap_or(("", piece));
        bytes.extend(u8::from_str_radix(digits, 16).into_iter().chain(rest.bytes()));
    }
    #[cfg(unix)]
    return <std::ffi::OsString as std::os::unix::ffi::OsStringExt>::from_vec(bytes).into();
    #[cfg(not(unix))]
    return String::from_utf8_lossy(&bytes).into_owned().into();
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
