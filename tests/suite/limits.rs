//! Large, hard and oddly saved input. docs/limits.md states what these tests hold.

mod arithmetic;
#[cfg(target_os = "linux")]
mod edges;
mod files;
#[cfg(target_os = "linux")]
mod shapes;

use ctsc::Backend;

use crate::support::Outcome;

const BACKENDS: [Backend; 3] = [Backend::Jit, Backend::PlainJit, Backend::Interpreter];

/// Runs `ctsc` with 256 KiB of stack, this much address space, and a minute of processor time.
#[cfg(target_os = "linux")]
fn confined(megabytes: usize, folder: &std::path::Path, arguments: &[&str]) -> Outcome {
    let script = format!("ulimit -s 256 && ulimit -v {} && ulimit -t 60 && exec \"$@\"", megabytes << 10);
    let mut command = std::process::Command::new("sh");
    command.current_dir(folder).args(["-c", &script, "sh", env!("CARGO_BIN_EXE_ctsc")]).args(arguments);
    crate::support::finish(command.env_remove("RUST_BACKTRACE"), b"")
}

#[track_caller]
fn assert_fails(outcome: &Outcome, status: i32, parts: &[&str]) {
    let says_all = parts.iter().all(|part| outcome.stderr.contains(part));
    assert!(outcome.status == Some(status) && says_all, "{:?}: {:.2000}", outcome.status, outcome.stderr);
}
