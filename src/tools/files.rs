//! Finding the CTS files under a folder, and replacing one.

use std::ffi::OsStr;
use std::fs::{self, File, Metadata};
use std::io::{self, Write};
use std::path::{Path, PathBuf};

use tempfile::NamedTempFile;

/// The `.cts` files under `folder`, in order. Hidden folders and links to folders are passed over.
pub fn source_files(folder: &Path) -> Result<Vec<PathBuf>, String> {
    let (found, mut unreadable) = search(folder, |name| !name.as_encoded_bytes().starts_with(b"."));
    unreadable.pop().map_or(Ok(found), Err)
}

/// The `.cts` files in `folder` and in those below it that it `enters`, and a message for each place that
/// cannot be read.
pub fn search(folder: &Path, enters: impl Fn(&OsStr) -> bool) -> (Vec<PathBuf>, Vec<String>) {
    let (mut found, mut unreadable) = (Vec::new(), Vec::new());
    let mut pending = vec![folder.to_owned()];
    while let Some(folder) = pending.pop() {
        let mut list = || {
            for entry in fs::read_dir(&folder)? {
                let entry = entry?;
                let path = entry.path();
                if entry.file_type()?.is_dir() {
                    pending.extend(enters(&entry.file_name()).then_some(path));
                } else if path.extension().is_some_and(|end| end == "cts") {
                    match fs::metadata(&path) {
                        Err(error) if error.kind() == io::ErrorKind::PermissionDenied => return Err(error),
                        // A link that leads nowhere, as an editor's lock file does, holds no program.
                        about => found.extend(about.is_ok_and(|about| about.is_file()).then_some(path)),
                    }
                }
            }
            Ok(())
        };
        unreadable.extend(list().err().map(|error| format!("cannot read {}: {error}", folder.display())));
    }
    found.sort();
    (found, unreadable)
}

/// Gives a file new contents, and changes nothing else about it.
///
/// They are first saved beside it. If that copy can be made to pass for the file, it is renamed, so that no
/// reader and no crash sees half of it. Otherwise the file is overwritten, and the copy stays if that fails.
pub fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    // A link stays a link.
    let path = path.canonicalize()?;
    let old = fs::metadata(&path)?;
    if !old.is_file() || old.permissions().readonly() {
        return Err(io::Error::other("it is read-only, or not a regular file"));
    }
    let mut builder = tempfile::Builder::new();
    let beside = builder.prefix(".ctsc-fmt-").tempfile_in(path.parent().unwrap_or(Path::new(".")));
    let is_beside = beside.is_ok();
    let mut copy = beside.or_else(|_| builder.tempfile())?;
    copy.write_all(bytes)?;
    copy.as_file().sync_all()?;
    if is_beside && takes_the_place_of(&copy, &path, &old) {
        // After the owner, since changing that clears the set-user-ID bit.
        copy.as_file().set_permissions(old.permissions())?;
        copy.persist(path)?;
        return Ok(());
    }
    let mut file = File::options().write(true).open(&path)?;
    let written =
        file.write_all(bytes).and_then(|()| file.set_len(bytes.len() as u64)).and_then(|()| file.sync_all());
    written.map_err(|error| match copy.keep() {
        Ok((_, kept)) => io::Error::other(format!("{error}; its whole text is in {}", kept.display())),
        Err(_) => error,
    })
}

/// Gives `copy` the file's owner, and says whether the file has nothing else that a copy would lack.
#[cfg(unix)]
fn takes_the_place_of(copy: &NamedTempFile, path: &Path, old: &Metadata) -> bool {
    use std::os::unix::fs::{MetadataExt, fchown};

    // Access control lists are extended attributes too.
    let has_attributes = |path: &Path| {
        cfg_select! {
            any(target_os = "linux", target_os = "macos") => {
                rustix::fs::listxattr(path, &mut [0u8; 0]).is_ok_and(|size| size > 0)
            }
            _ => { _ = path; false }
        }
    };
    old.nlink() == 1
        && !has_attributes(path)
        && !has_attributes(copy.path())
        && fchown(copy.as_file(), Some(old.uid()), Some(old.gid())).is_ok()
}

#[cfg(not(unix))]
fn takes_the_place_of(_: &NamedTempFile, _: &Path, _: &Metadata) -> bool {
    false
}
