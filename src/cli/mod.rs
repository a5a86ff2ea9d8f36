//! The `ctsc` command. Each subcommand has a file, with its arguments and what it does.

mod bench;
mod check;
mod dump;
mod editor;
mod format;
mod options;
mod repl;
mod report;
mod run;
mod step;
mod test;

use std::{borrow::Cow, ffi::OsString, path::Path, process::ExitCode};

use clap::{CommandFactory, Parser, Subcommand};

use self::report::{Failure, Outcome, print, say};
use crate::{diagnostic::printable, stack};

/// Checks and runs programs in CTS, a typed functional scripting language
#[derive(Parser)]
#[command(
    name = "ctsc",
    version,
    after_help = "\
Example:
  ctsc run script.cts first second
  ctsc script.cts first second

Exit status: 0 success, 1 compile error or failed test, 2 wrong usage or unreadable file, 3 run-time error"
)]
struct Cli {
    #[command(subcommand)]
    command: Command,
}

#[derive(Subcommand)]
enum Command {
    Run(run::Run),
    Eval(run::Eval),
    Check(check::Check),
    Test(test::Test),
    Repl(repl::Repl),
    Type(check::TypeOf),
    Bench(bench::Bench),
    Step(step::Step),
    Dump(dump::Dump),
    Fmt(format::Format),
    Lsp(editor::Serve),
    Doc(editor::Document),
    Explain(editor::Explain),
    Completions(Completions),
}

/// Print a script that makes a shell complete ctsc's commands
#[derive(clap::Args)]
#[command(after_help = "Example:\n  ctsc completions bash > ~/.local/share/bash-completion/completions/ctsc")]
struct Completions {
    /// The shell to write it for
    shell: clap_complete::Shell,
}

impl Completions {
    fn execute(self) -> Outcome {
        let mut script = Vec::new();
        clap_complete::generate(self.shell, &mut Cli::command(), "ctsc", &mut script);
        print(&String::from_utf8_lossy(&script))
    }
}

/// The process's arguments, with `run` put before a script that stands in the place of a command.
fn arguments() -> Vec<OsString> {
    let mut arguments: Vec<_> = std::env::args_os().collect();
    let is_script = |first: &OsString| {
        let (word, path) = (first.to_string_lossy(), Path::new(first));
        !word.starts_with('-')
            && !Command::has_subcommand(&word)
            && word != "help"
            && (word.ends_with(".cts") || word.contains(std::path::is_separator) || path.is_file())
    };
    if arguments.get(1).is_some_and(is_script) {
        arguments.insert(1, "run".into());
    }
    arguments
}

/// A complaint about usage repeats the argument, control characters and all.
fn parse() -> Cli {
    Cli::try_parse_from(arguments()).unwrap_or_else(|error| {
        let is_plain =
            |argument: OsString| matches!(printable(&argument.to_string_lossy()), Cow::Borrowed(_));
        if !error.use_stderr() || std::env::args_os().all(is_plain) {
            error.exit();
        }
        say(printable(&error.to_string()).trim_end());
        std::process::exit(error.exit_code())
    })
}

/// Runs the command that the process's arguments name.
pub fn main() -> ExitCode {
    // The main thread's own stack is mapped as it grows, and a failure to map it is a signal rather than an error.
    let outcome = stack::catch(|| stack::on_new_segment(|| execute(parse().command)));
    let outcome = outcome.unwrap_or_else(|refused| Err(Failure::Run(refused.into_error())));
    ExitCode::from(outcome.map_or_else(Failure::report, |()| 0))
}

fn execute(command: Command) -> Outcome {
    match command {
        Command::Run(command) => command.execute(),
        Command::Eval(command) => command.execute(),
        Command::Check(command) => command.execute(),
        Command::Test(command) => command.execute(),
        Command::Repl(command) => command.execute(),
        Command::Type(command) => command.execute(),
        Command::Bench(command) => command.execute(),
        Command::Step(command) => command.execute(),
        Command::Dump(command) => command.execute(),
        Command::Fmt(command) => command.execute(),
        Command::Lsp(command) => command.execute(),
        Command::Doc(command) => command.execute(),
        Command::Explain(command) => command.execute(),
        Command::Completions(command) => command.execute(),
    }
}
