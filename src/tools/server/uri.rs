//! URIs, and the names by which the server knows documents.
//!
//! A file's name is its [`identity`] with links resolved. Any other document's is its URI.

use std::path::{Component, Path, PathBuf};

use gen_lsp_types::Uri;
use url::Url;

use crate::driver::{identity, path_from_identity};

/// `None` for a document that is not a file on this machine.
pub fn path_of(uri: &Uri) -> Option<PathBuf> {
    Url::parse(&uri.0).ok().filter(|url| url.scheme() == "file")?.to_file_path().ok()
}

pub fn uri_of(path: &Path) -> Option<Uri> {
    Url::from_file_path(path).ok().map(|url| Uri(url.into()))
}

/// One spelling for all that an editor may use for a URI.
pub fn normal_form(uri: &Uri) -> String {
    match path_of(uri) {
        Some(path) => identity(&path),
        None => Url::parse(&uri.0).map_or_else(|_| uri.0.clone(), String::from),
    }
}

pub fn name_of(uri: &Uri) -> String {
    path_of(uri).map_or_else(|| normal_form(uri), |path| name_of_path(&path))
}

/// The file, and the folders above it, need not exist yet.
pub fn name_of_path(path: &Path) -> String {
    let mut resolved = PathBuf::new();
    for component in path.components() {
        match component {
            Component::ParentDir => _ = resolved.pop(),
            _ => resolved.push(component),
        }
        if resolved.has_root() {
            resolved = resolved.canonicalize().unwrap_or(resolved);
        }
    }
    identity(&resolved)
}

/// `None` if the document of this name is no file.
pub fn path_named(name: &str) -> Option<PathBuf> {
    Some(path_from_identity(name)).filter(|path| path.is_absolute())
}

/// The name of what the document `importer` means by `import "path"`. A document that is in no folder, as
/// `untitled:1` is, imports from `folder`.
pub fn imported(importer: &str, path: &str, folder: &Path) -> String {
    if let Some(file) = path_named(importer) {
        return name_of_path(&file.parent().unwrap_or(&file).join(path));
    }
    let beside = Url::parse(importer).ok().and_then(|url| url.join(path).ok());
    beside.map_or_else(|| name_of_path(&folder.join(path)), String::from)
}
