//! The `io` module: the only built-in operations that touch files, processes, the environment or the clock.

mod clock;
mod decode;
mod files;
mod grants;
mod input;
mod lines;
mod output;
#[cfg(unix)]
mod process;

use std::{
    env, fs,
    io::{self, Write},
    path::Path,
    time::{Duration, SystemTime},
};

#[cfg(feature = "bytes")]
pub use self::decode::decode;
pub use self::{
    grants::{Folders, Grants},
    input::StandardInput,
    lines::OpenFiles,
};
use super::{
    Builtin, Failure, Library, Machine,
    document::printable,
    values::{Attempt, Outcome, Values},
};

/// Files and pipes are read this many bytes at a time.
const BLOCK_BYTES: usize = 1 << 16;

/// The fuel for one request to the operating system.
const SYSTEM_CALL_UNITS: u64 = 100;

/// While it waits, a program looks at its limits this often.
const PATIENCE: Duration = Duration::from_millis(20);

pub fn call<M: Library>(machine: &mut M, builtin: Builtin, arguments: &[M::Value]) -> Outcome<M> {
    use Builtin::*;
    let text = |index: usize| M::as_str(&arguments[index]);
    match builtin {
        IoReadFile => input::read_file(machine, text(0), None),
        IoReadFileAs => input::read_file(machine, text(0), Some(text(1))),
        IoReadBytes => input::read_bytes(machine, text(0)),
        IoFirstLines => lines::first(machine, text(0), M::fields(&arguments[1]).first().map(M::as_str)),
        IoNextLines => lines::next(machine, text(0), &arguments[1]),
        IoReadStdin => input::read_stdin(machine),
        IoReadLine => input::read_line(machine),
        IoWriteFile | IoAppendFile => {
            output::write(machine, text(0), text(1).as_bytes(), builtin == IoAppendFile)
        }
        IoWriteBytes => output::write(machine, text(0), M::as_packed(&arguments[1]), false),
        IoCopy => output::copy(machine, text(0), text(1)).and_then(|copied| done(machine, copied)),
        IoRename => output::rename(machine, text(0), text(1)).and_then(|renamed| done(machine, renamed)),
        IoRemoveFile => change(machine, "remove", text(0), |path| fs::remove_file(path)),
        IoRemoveDirectory => change(machine, "remove", text(0), |path| fs::remove_dir(path)),
        IoRemoveTree => files::remove_tree(machine, text(0)).and_then(|removed| done(machine, removed)),
        IoCreateDirectory => change(machine, "create", text(0), |path| fs::create_dir_all(path)),
        IoExists => test_path(machine, text(0), Path::exists),
        IoIsDirectory => test_path(machine, text(0), Path::is_dir),
        IoListDirectory => files::list_directory(machine, text(0)),
        IoWalk => files::walk(machine, text(0)),
        IoMetadata => files::metadata(machine, text(0)),
        IoRealPath => files::path_text(machine, text(0), fs::canonicalize(text(0))),
        IoCurrentDirectory => files::path_text(machine, "the current directory", env::current_dir()),
        IoTemporaryDirectory => files::path_text(machine, "the temporary directory", Ok(env::temp_dir())),
        #[cfg(unix)]
        IoRunWith => process::run(machine, text(0), &arguments[1], &arguments[2]),
        #[cfg(not(unix))]
        IoRunWith => machine.result(Err(cannot("run", text(0), "programs are run on Unix alone"))),
        IoEprint => write_error(machine, &arguments[0], ""),
        IoEprintln => write_error(machine, &arguments[0], "\n"),
        IoFlush => machine.flush().and_then(|()| machine.unit()),
        IoEnv => environment(machine, text(0)),
        IoNow => machine.float(clock::now()),
        IoInstant => clock::instant(machine, SystemTime::now()),
        IoMonotonic => machine.float(clock::monotonic()),
        IoRandomSeed => Ok(M::int(clock::fresh_number())),
        IoSleep => clock::sleep(machine, M::as_float(&arguments[0])),
        IoExit => Err(exit(machine, M::as_int(&arguments[0]))),
        _ => unreachable!("{builtin:?} is not of this module"),
    }
}

/// The system's sentence, without its number.
fn cause(error: &io::Error) -> String {
    let sentence = error.to_string();
    let sentence = sentence.split(" (os error").next().unwrap_or_default();
    let mut letters = sentence.chars();
    letters.next().into_iter().flat_map(char::to_lowercase).chain(letters).collect()
}

fn cannot(verb: &str, path: &str, cause: &str) -> String {
    format!("cannot {verb} {}: {cause}", printable(path))
}

fn change<M: Machine>(
    machine: &mut M,
    verb: &str,
    path: &str,
    action: impl FnOnce(&Path) -> io::Result<()>,
) -> Outcome<M> {
    machine.work(SYSTEM_CALL_UNITS)?;
    done(machine, action(Path::new(path)).map_err(|error| cannot(verb, path, &cause(&error))))
}

fn done<M: Machine>(machine: &mut M, outcome: Result<(), String>) -> Outcome<M> {
    let unit = machine.unit()?;
    machine.result(outcome.map(|()| unit))
}

fn test_path<M: Machine>(machine: &mut M, path: &str, holds: fn(&Path) -> bool) -> Outcome<M> {
    machine.work(SYSTEM_CALL_UNITS)?;
    machine.bool(holds(Path::new(path)))
}

fn write_error<M: Machine>(machine: &mut M, value: &M::Value, ending: &str) -> Outcome<M> {
    machine.flush()?;
    machine.with_printed(value, |_, text| {
        // With standard error closed, there is nowhere left to complain.
        _ = write!(io::stderr(), "{text}{ending}");
        Ok(())
    })?;
    machine.unit()
}

fn environment<M: Machine>(machine: &mut M, name: &str) -> Outcome<M> {
    machine.scan(name.len())?;
    let value = env::var_os(name);
    machine.optional_string(value.as_ref().map(|value| value.to_string_lossy()).as_deref())
}

fn exit<M: Machine>(machine: &mut M, status: i64) -> M::Stop {
    match u8::try_from(status) {
        Ok(status) => machine.fail(Failure::Exit(status)),
        Err(_) => machine.panic(format!("the exit status {status} is not from 0 to 255")),
    }
}
