//! Finding the CTS files under a folder.

use std::io;
use std::path::{Path, PathBuf};

/// The `.cts` files under `folder`, in order. Hidden folders and links to folders are passed over.
pub fn source_files(folder: &Path) -> io::Result<Vec<PathBuf>> {
    let mut found = Vec::new();
    let mut pending = vec![folder.to_owned()];
    while let Some(folder) = pending.pop() {
        for entry in std::fs::read_dir(folder)? {
            let entry = entry?;
            let (path, name) = (entry.path(), entry.file_name());
            if !entry.file_type()?.is_dir() {
                found.extend(
                    Some(path)
                        .filter(|path| path.extension().is_some_and(|end| end == "cts") && path.is_file()),
                );
            } else if !name.as_encoded_bytes().starts_with(b".") {
                pending.push(path);
            }
        }
    }
    found.sort();
    Ok(found)
}
