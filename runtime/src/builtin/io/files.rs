//! Folders, and what is known about a file.

use std::{
    fs,
    io::{self, ErrorKind},
    path::{Path, PathBuf},
};

use super::{Attempt, SYSTEM_CALL_UNITS, cannot, cause, clock};
use crate::builtin::{
    Machine,
    values::{Outcome, Values},
};

fn failed<T>(verb: &str, path: &Path, error: &io::Error) -> Result<T, String> {
    Err(cannot(verb, &path.to_string_lossy(), &cause(error)))
}

pub fn list_directory<M: Machine>(machine: &mut M, path: &str) -> Outcome<M> {
    let mut names = Vec::new();
    let listed = each_entry(machine, Path::new(path), |machine, entry| {
        let name = machine.string(&entry.file_name().to_string_lossy())?;
        machine.push(&mut names, name).map(Ok)
    })?;
    sorted(machine, listed.map(|()| names))
}

fn each_entry<M: Machine>(
    machine: &mut M,
    folder: &Path,
    mut visit: impl FnMut(&mut M, fs::DirEntry) -> Attempt<M, ()>,
) -> Attempt<M, ()> {
    machine.work(SYSTEM_CALL_UNITS)?;
    let entries = match fs::read_dir(folder) {
        Ok(entries) => entries,
        Err(error) => return Ok(failed("list", folder, &error)),
    };
    for entry in entries {
        machine.work(1)?;
        let visited = match entry {
            Ok(entry) => visit(machine, entry)?,
            Err(error) => failed("list", folder, &error),
        };
        if visited.is_err() {
            return Ok(visited);
        }
    }
    Ok(Ok(()))
}

fn sorted<M: Machine>(machine: &mut M, names: Result<Vec<M::Value>, String>) -> Outcome<M> {
    let list = match names {
        Ok(mut names) => {
            names.sort_unstable_by(|a, b| M::as_str(a).cmp(M::as_str(b)));
            Ok(machine.list_of(&names)?)
        }
        Err(cause) => Err(cause),
    };
    machine.result(list)
}

/// Visits all that is below `root` but its folders, and follows no link. Gives those, each before the ones in it.
fn descend<M: Machine>(
    machine: &mut M,
    root: &str,
    mut visit: impl FnMut(&mut M, &Path) -> Attempt<M, ()>,
) -> Attempt<M, Vec<PathBuf>> {
    let (mut folders, mut listed, mut bytes) = (vec![PathBuf::from(root)], 0, 0);
    while let Some(folder) = folders.get(listed).cloned() {
        listed += 1;
        let outcome =
            each_entry(machine, &folder, |machine, entry| match (entry.file_type(), entry.path()) {
                (Ok(kind), path) if kind.is_dir() => {
                    bytes += path.as_os_str().len();
                    machine.check_room(bytes)?;
                    machine.push(&mut folders, path).map(Ok)
                }
                (Ok(_), path) => visit(machine, &path),
                (Err(error), path) => Ok(failed("examine", &path, &error)),
            })?;
        if let Err(cause) = outcome {
            return Ok(Err(cause));
        }
    }
    Ok(Ok(folders))
}

pub fn walk<M: Machine>(machine: &mut M, root: &str) -> Outcome<M> {
    let mut files = Vec::new();
    let walked = descend(machine, root, |machine, path| {
        let Some(text) = path.to_str() else {
            return Ok(Err(cannot("list", &path.to_string_lossy(), "its name is not valid UTF-8")));
        };
        let file = machine.string(text)?;
        machine.push(&mut files, file).map(Ok)
    })?;
    sorted(machine, walked.map(|_| files))
}

/// `fs::remove_dir_all` could not be cut short.
pub fn remove_tree<M: Machine>(machine: &mut M, root: &str) -> Attempt<M, ()> {
    let remove = |machine: &mut M, path: &Path, action: fn(&Path) -> io::Result<()>| {
        machine.work(SYSTEM_CALL_UNITS)?;
        Ok(action(path).or_else(|error| failed("remove", path, &error)))
    };
    let own: PathBuf = Path::new(root).components().collect();
    if own.file_name().is_none() || own.is_symlink() {
        let error = if own.is_symlink() {
            ErrorKind::NotADirectory.into()
        } else {
            io::Error::other("its path must end in its name")
        };
        return Ok(failed("remove", Path::new(root), &error));
    }
    let folders =
        match descend(machine, root, |machine, path| remove(machine, path, |path| fs::remove_file(path)))? {
            Ok(folders) => folders,
            Err(cause) => return Ok(Err(cause)),
        };
    for folder in folders.iter().rev() {
        if let Err(cause) = remove(machine, folder, |path| fs::remove_dir(path))? {
            return Ok(Err(cause));
        }
    }
    Ok(Ok(()))
}

pub fn metadata<M: Machine>(machine: &mut M, path: &str) -> Outcome<M> {
    machine.work(SYSTEM_CALL_UNITS)?;
    let examined = fs::symlink_metadata(path).and_then(|own| {
        // A link to nothing is described itself.
        let is_link = own.is_symlink();
        let about = if is_link { fs::metadata(path).unwrap_or(own) } else { own };
        Ok((about.modified()?, about, is_link))
    });
    let (modified, about, is_link) = match examined {
        Ok(examined) => examined,
        Err(error) => return machine.result(failed("examine", Path::new(path), &error)),
    };
    let fields = [
        ("is_directory", machine.bool(about.is_dir())?),
        ("is_file", machine.bool(about.is_file())?),
        ("is_link", machine.bool(is_link)?),
        ("is_read_only", machine.bool(about.permissions().readonly())?),
        ("modified", clock::instant(machine, modified)?),
        ("size", M::int(about.len().min(u64::MAX >> 2) as i64)),
    ];
    let record = machine.record_of(fields)?;
    machine.result(Ok(record))
}

/// The text of a path that the system gave.
pub fn path_text<M: Machine>(machine: &mut M, subject: &str, path: io::Result<PathBuf>) -> Outcome<M> {
    machine.work(SYSTEM_CALL_UNITS)?;
    let text = path.map_err(|error| cause(&error)).and_then(|path| {
        path.into_os_string().into_string().map_err(|_| "its name is not valid UTF-8".to_owned())
    });
    machine.text_result(text.map_err(|cause| cannot("find", subject, &cause)))
}
