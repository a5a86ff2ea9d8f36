//! The parts of `io` that a host can grant one by one.

use std::path::{Component, Path, PathBuf};

use crate::builtin::{Builtin, document::printable};

/// The default grants nothing.
#[derive(Clone, Debug, Default, PartialEq, Eq)]
pub struct Grants {
    pub read: Folders,
    pub write: Folders,
    /// Running programs, which can do all that the process can.
    pub processes: bool,
    /// Its variables, and the names of the current and the temporary folder.
    pub environment: bool,
    /// Reading the time, sleeping, and fresh seeds.
    pub clock: bool,
    /// Standard input and error, and the exit status.
    pub console: bool,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub enum Folders {
    All,
    /// These and all that is below them, once links are followed.
    Only(Vec<PathBuf>),
}

impl Default for Folders {
    fn default() -> Self {
        Folders::Only(Vec::new())
    }
}

/// Whether an operation follows a link that its path ends in, or acts on the link.
#[derive(Clone, Copy, PartialEq)]
enum LastLink {
    Followed,
    Itself,
}

impl Grants {
    pub const ALL: Grants = Grants {
        read: Folders::All,
        write: Folders::All,
        processes: true,
        environment: true,
        clock: true,
        console: true,
    };

    /// Says why an operation of `io` is refused. `path` gives an argument that is a path.
    pub(crate) fn check<'p>(&self, builtin: Builtin, path: impl Fn(usize) -> &'p str) -> Result<(), String> {
        use {Builtin::*, LastLink::*};
        let within = |folders: &Folders, verb: &str, index: usize, last_link: LastLink| {
            let refusal = || format!("the host has not granted {verb} {}", printable(path(index)));
            folders.hold(Path::new(path(index)), last_link).then_some(()).ok_or_else(refusal)
        };
        let read = |index, last_link| within(&self.read, "reading", index, last_link);
        let write = |index, last_link| within(&self.write, "writing", index, last_link);
        let needs = |is_granted: bool, what: &str| {
            is_granted.then_some(()).ok_or_else(|| format!("the host has not granted {what}"))
        };
        match builtin {
            IoReadFile | IoReadFileAs | IoReadBytes | IoFirstLines | IoNextLines | IoExists
            | IoIsDirectory | IoListDirectory | IoWalk | IoMetadata | IoRealPath => read(0, Followed),
            IoWriteFile | IoAppendFile | IoWriteBytes | IoCreateDirectory => write(0, Followed),
            IoRemoveFile | IoRemoveDirectory | IoRemoveTree => write(0, Itself),
            IoCopy => read(0, Followed).and(write(1, Followed)),
            // A file that is moved can be read where it lands.
            IoRename => read(0, Itself).and(write(0, Itself)).and(write(1, Itself)),
            IoRunWith => needs(self.processes, "running programs"),
            IoEnv | IoCurrentDirectory | IoTemporaryDirectory => needs(self.environment, "the environment"),
            IoNow | IoInstant | IoMonotonic | IoSleep | IoRandomSeed => needs(self.clock, "the clock"),
            IoReadStdin | IoReadLine | IoEprint | IoEprintln | IoExit => needs(self.console, "the console"),
            IoFlush => Ok(()),
            _ => needs(*self == Grants::ALL, "all of the module `io`"),
        }
    }
}

impl Folders {
    fn hold(&self, path: &Path, last_link: LastLink) -> bool {
        let Folders::Only(folders) = self else { return true };
        let is_below = |place: PathBuf| {
            folders.iter().filter_map(|folder| resolve(folder)).any(|folder| place.starts_with(folder))
        };
        // The system follows a link after all in `link/` and `link/.`.
        let ends_in_name = path
            .file_name()
            .is_some_and(|name| path.as_os_str().as_encoded_bytes().ends_with(name.as_encoded_bytes()));
        let own = || Some(resolve(path.parent()?)?.join(path.file_name()?));
        match last_link {
            LastLink::Itself if ends_in_name => own().is_some_and(is_below),
            LastLink::Itself => own().is_some_and(is_below) && resolve(path).is_some_and(is_below),
            LastLink::Followed => resolve(path).is_some_and(is_below),
        }
    }
}

/// Where a path leads, though its end may not exist yet. `None` if that cannot be told: there is a link to
/// nothing, or `..` after a folder that is missing.
fn resolve(path: &Path) -> Option<PathBuf> {
    /// The system refuses a longer path anyway.
    const MAX_PATH_BYTES: usize = 4096;
    let path = std::path::absolute(Path::new(".").join(path))
        .ok()
        .filter(|path| path.as_os_str().len() <= MAX_PATH_BYTES)?;
    // Rebuilding it drops a final `/`, through which the system would look at a link's target.
    let path: PathBuf = path.components().collect();
    let existing = path.ancestors().find(|ancestor| ancestor.symlink_metadata().is_ok())?;
    let missing = path.strip_prefix(existing).ok()?;
    let is_plain = missing.components().all(|part| matches!(part, Component::Normal(_)));
    Some(existing.canonicalize().ok().filter(|_| is_plain)?.join(missing))
}

#[cfg(all(test, unix))]
mod tests {
    use std::{fs, os::unix::fs::symlink};

    use super::*;

    #[test]
    fn a_folder_holds_what_a_path_really_leads_to() {
        let root = tempfile::tempdir().unwrap();
        let at = |path: &str| root.path().join(path);
        ["granted/inner", "granted-not", "other"]
            .iter()
            .for_each(|name| fs::create_dir_all(at(name)).unwrap());
        for (target, link) in
            [("../other", "granted/out"), ("../other/new", "granted/dangling"), ("../granted", "other/in")]
        {
            symlink(target, at(link)).unwrap();
        }
        let folders = Folders::Only(vec![at("granted")]);
        for (path, followed, itself) in [
            ("granted/inner/../new/file", true, true),
            ("other/in/file", true, true),
            ("granted-not/file", false, false),
            ("granted/../other", false, false),
            ("granted/missing/../../other/file", false, false),
            ("granted/out/file", false, false),
            ("granted/out", false, true),
            ("granted/out/", false, false),
            ("granted/dangling", false, true),
            ("other/in", true, false),
        ] {
            let held =
                [LastLink::Followed, LastLink::Itself].map(|last_link| folders.hold(&at(path), last_link));
            assert_eq!(held, [followed, itself], "{path}");
        }
    }

    #[test]
    fn each_operation_needs_one_of_the_parts() {
        let everywhere = Folders::Only(vec!["/".into()]);
        let all_parts = Grants { read: everywhere.clone(), write: everywhere, ..Grants::ALL };
        for &builtin in Builtin::ALL.iter().filter(|builtin| builtin.module() == "io") {
            assert_eq!(all_parts.check(builtin, |_| "file"), Ok(()), "{builtin:?}");
            assert_eq!(
                Grants::default().check(builtin, |_| "file").is_ok(),
                builtin == Builtin::IoFlush,
                "{builtin:?}"
            );
        }
    }
}
