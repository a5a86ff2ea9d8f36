//! Writing files so that a failure, or a limit, leaves the old contents and not a part of the new.

use std::{
    fs::{self, File, Metadata},
    io::{self, ErrorKind, Read, Seek, SeekFrom, Write},
    path::{Path, PathBuf},
};

use super::{Attempt, BLOCK_BYTES, SYSTEM_CALL_UNITS, cannot, cause, clock, input};
use crate::builtin::{
    Machine,
    values::{Outcome, Values},
};

/// The system follows no more links than this in one path.
const MAX_LINKS: usize = 40;

/// A new file beside its destination, which is removed unless it takes that place.
struct Draft {
    file: File,
    path: PathBuf,
    destination: PathBuf,
}

impl Draft {
    /// `None` where only writing in place would do: for a device or a pipe, a file with several names or another
    /// owner, or in a folder that takes no new file.
    fn beside(path: &Path) -> io::Result<Option<Draft>> {
        let Some(destination) = follow_links(path) else { return Ok(None) };
        let old = match fs::metadata(&destination) {
            Ok(old) if !old.is_file() || has_other_names(&old) => return Ok(None),
            // Opening it shows whether it may be written.
            Ok(old) => File::options().write(true).open(&destination).map(|_| Some(old))?,
            Err(error) if error.kind() == ErrorKind::NotFound && destination.file_name().is_some() => None,
            Err(error) => return Err(error),
        };
        let path = destination.with_file_name(format!(".ctsc-{:x}", clock::fresh_number()));
        let file = match File::create_new(&path) {
            Ok(file) => file,
            Err(error) if old.is_some() && error.kind() == ErrorKind::PermissionDenied => return Ok(None),
            Err(error) => return Err(error),
        };
        let draft = Draft { file, path, destination };
        let is_alike = old.is_none_or(|old| {
            take_owner(&draft.file, &old).and(draft.file.set_permissions(old.permissions())).is_ok()
        });
        Ok(is_alike.then_some(draft))
    }

    fn finish(&mut self) -> io::Result<()> {
        fs::rename(&self.path, &self.destination).map(|()| self.path.clear())
    }
}

impl Drop for Draft {
    fn drop(&mut self) {
        if !self.path.as_os_str().is_empty() {
            // There is nobody left to tell if this fails.
            _ = fs::remove_file(&self.path);
        }
    }
}

/// The file that a chain of links ends in. `None` if it leads to an open descriptor, as `/dev/stdout` does.
fn follow_links(path: &Path) -> Option<PathBuf> {
    let mut path = path.to_owned();
    for _ in 0..MAX_LINKS {
        if path.starts_with("/proc") || path.starts_with("/dev/fd") {
            return None;
        }
        let Ok(target) = fs::read_link(&path) else { return Some(path) };
        path = path.parent()?.join(target);
    }
    None
}

#[cfg(unix)]
fn has_other_names(about: &Metadata) -> bool {
    std::os::unix::fs::MetadataExt::nlink(about) > 1
}

#[cfg(unix)]
fn take_owner(file: &File, old: &Metadata) -> io::Result<()> {
    use std::os::unix::fs::{MetadataExt, fchown};
    let own = file.metadata()?;
    if (own.uid(), own.gid()) == (old.uid(), old.gid()) {
        Ok(())
    } else {
        fchown(file, Some(old.uid()), Some(old.gid()))
    }
}

#[cfg(not(unix))]
fn has_other_names(_: &Metadata) -> bool {
    false
}

#[cfg(not(unix))]
fn take_owner(_: &File, _: &Metadata) -> io::Result<()> {
    Ok(())
}

/// Writes what goes past the old end first, so that a full disk is met before anything is lost.
fn overwrite(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let mut file = File::options().write(true).create(true).truncate(false).open(path)?;
    let about = file.metadata()?;
    if !about.is_file() {
        return file.write_all(bytes);
    }
    let (front, back) = bytes.split_at(bytes.len().min(about.len().try_into().unwrap_or(usize::MAX)));
    if !back.is_empty() && !front.is_empty() {
        file.seek(SeekFrom::End(0))?;
        file.write_all(back).inspect_err(|_| _ = file.set_len(about.len()))?;
        file.rewind()?;
    }
    file.write_all(if front.is_empty() { bytes } else { front })?;
    if about.len() > bytes.len() as u64 { file.set_len(bytes.len() as u64) } else { Ok(()) }
}

/// A file that is mounted on its own cannot be replaced.
fn is_mounted(error: &io::Error) -> bool {
    matches!(error.kind(), ErrorKind::ResourceBusy | ErrorKind::CrossesDevices)
}

fn replace(path: &Path, bytes: &[u8]) -> io::Result<()> {
    let Some(mut draft) = Draft::beside(path)? else { return overwrite(path, bytes) };
    draft.file.write_all(bytes)?;
    draft.finish().or_else(|error| if is_mounted(&error) { overwrite(path, bytes) } else { Err(error) })
}

pub fn write<M: Machine>(machine: &mut M, path: &str, bytes: &[u8], appends: bool) -> Outcome<M> {
    machine.scan(bytes.len())?;
    // The path may lead to where the program's output goes.
    machine.flush()?;
    super::change(machine, "write", path, |path| match appends {
        true => File::options().create(true).append(true).open(path)?.write_all(bytes),
        false => replace(path, bytes),
    })
}

/// A new file gets the permissions of the one that it copies.
pub fn copy<M: Machine>(machine: &mut M, from: &str, to: &str) -> Attempt<M, ()> {
    machine.work(SYSTEM_CALL_UNITS)?;
    let unreadable = |cause: String| Ok(Err(cannot("read", from, &cause)));
    let written = |outcome: io::Result<()>| Ok(outcome.map_err(|error| cannot("write", to, &cause(&error))));
    let (source, about) = match input::open(from).and_then(|file| file.metadata().map(|about| (file, about)))
    {
        Ok(opened) => opened,
        Err(error) => return unreadable(cause(&error)),
    };
    let mut draft = match Draft::beside(Path::new(to)) {
        Ok(Some(draft)) if about.is_file() => draft,
        Ok(_) => {
            let mut bytes = Vec::new();
            return match input::read_to_end(machine, &source, &mut bytes)? {
                Ok(()) => written(replace(Path::new(to), &bytes)),
                Err(cause) => unreadable(cause),
            };
        }
        Err(error) => return written(Err(error)),
    };
    if !draft.destination.exists()
        && let Err(error) = draft.file.set_permissions(about.permissions())
    {
        return written(Err(error));
    }
    loop {
        match io::copy(&mut (&source).take(16 * BLOCK_BYTES as u64), &mut draft.file) {
            Ok(0) => return written(draft.finish()),
            Ok(count) => machine.scan(count as usize)?,
            Err(error) => return written(Err(error)),
        }
    }
}

/// Between two file systems, a file is copied and then removed.
pub fn rename<M: Machine>(machine: &mut M, from: &str, to: &str) -> Attempt<M, ()> {
    machine.work(SYSTEM_CALL_UNITS)?;
    let failed = |error: io::Error| cannot("rename", &format!("{from} to {to}"), &cause(&error));
    let is_plain_file =
        || fs::symlink_metadata(from).is_ok_and(|about| about.is_file()) && !Path::new(to).is_symlink();
    match fs::rename(from, to) {
        Err(error) if error.kind() == ErrorKind::CrossesDevices && is_plain_file() => {
            Ok(copy(machine, from, to)?.and_then(|()| fs::remove_file(from).map_err(failed)))
        }
        renamed => Ok(renamed.map_err(failed)),
    }
}
