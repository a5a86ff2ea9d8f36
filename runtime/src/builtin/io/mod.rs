//! The `io` module: the only built-in operations that touch files, the environment or the clock.

mod decode;
mod input;

use std::{
    fs,
    io::{self, Write},
    path::Path,
    time::{Duration, Instant, SystemTime},
};

pub use self::input::{StandardInput, read_file, read_line, read_stdin};
use super::{
    Failure, Machine,
    document::printable,
    values::{Outcome, Values},
};

/// The fuel for one request to the operating system.
const SYSTEM_CALL_UNITS: u64 = 100;

/// While it waits, a program looks at its limits this often.
const PATIENCE: Duration = Duration::from_millis(20);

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

pub fn change<M: Machine>(
    machine: &mut M,
    verb: &str,
    path: &str,
    action: impl FnOnce(&Path) -> io::Result<()>,
) -> Outcome<M> {
    machine.work(SYSTEM_CALL_UNITS)?;
    let unit = machine.unit()?;
    machine.result(action(Path::new(path)).map(|()| unit).map_err(|error| cannot(verb, path, &cause(&error))))
}

pub fn write_file<M: Machine>(machine: &mut M, path: &str, text: &str, append: bool) -> Outcome<M> {
    machine.scan(text.len())?;
    // The path may lead to where the program's output goes.
    machine.flush()?;
    change(machine, "write", path, |path| {
        let mut options = fs::File::options();
        options
            .create(true)
            .write(true)
            .append(append)
            .truncate(!append)
            .open(path)?
            .write_all(text.as_bytes())
    })
}

pub fn test_path<M: Machine>(machine: &mut M, path: &str, holds: fn(&Path) -> bool) -> Outcome<M> {
    machine.work(SYSTEM_CALL_UNITS)?;
    machine.bool(holds(Path::new(path)))
}

pub fn list_directory<M: Machine>(machine: &mut M, path: &str) -> Outcome<M> {
    let failed =
        |machine: &mut M, error: io::Error| machine.result(Err(cannot("list", path, &cause(&error))));
    machine.work(SYSTEM_CALL_UNITS)?;
    let entries = match fs::read_dir(path) {
        Ok(entries) => entries,
        Err(error) => return failed(machine, error),
    };
    let mut names = Vec::new();
    for entry in entries {
        machine.work(1)?;
        let name = match entry {
            Ok(entry) => machine.string(&entry.file_name().to_string_lossy())?,
            Err(error) => return failed(machine, error),
        };
        machine.push(&mut names, name)?;
    }
    names.sort_unstable_by(|a, b| M::as_str(a).cmp(M::as_str(b)));
    let list = machine.list_of(&names)?;
    machine.result(Ok(list))
}

pub fn write_error<M: Machine>(machine: &mut M, value: &M::Value, ending: &str) -> Outcome<M> {
    machine.flush()?;
    machine.with_printed(value, |_, text| {
        // With standard error closed, there is nowhere left to complain.
        _ = write!(io::stderr(), "{text}{ending}");
        Ok(())
    })?;
    machine.unit()
}

pub fn environment<M: Machine>(machine: &mut M, name: &str) -> Outcome<M> {
    machine.scan(name.len())?;
    let value = std::env::var_os(name);
    machine.optional_string(value.as_ref().map(|value| value.to_string_lossy()).as_deref())
}

pub fn now() -> f64 {
    match SystemTime::UNIX_EPOCH.elapsed() {
        Ok(since) => since.as_secs_f64(),
        Err(early) => -early.duration().as_secs_f64(),
    }
}

/// Waiting costs fuel, so that a program with a budget cannot sleep for ever.
pub fn sleep<M: Machine>(machine: &mut M, seconds: f64) -> Outcome<M> {
    machine.flush()?;
    let start = Instant::now();
    let duration = Duration::try_from_secs_f64(seconds.max(0.0)).unwrap_or(Duration::MAX);
    while let Some(left) = duration.checked_sub(start.elapsed()) {
        std::thread::sleep(left.min(PATIENCE));
        machine.work(SYSTEM_CALL_UNITS)?;
        machine.work(0)?;
    }
    machine.unit()
}

pub fn exit<M: Machine>(machine: &mut M, status: i64) -> M::Stop {
    match u8::try_from(status) {
        Ok(status) => machine.fail(Failure::Exit(status)),
        Err(_) => machine.panic(format!("the exit status {status} is not from 0 to 255")),
    }
}
