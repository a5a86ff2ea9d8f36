//! `ctsc fmt`.

use std::{
    fs::File,
    io::{self, Write},
    path::{Path, PathBuf},
    sync::Arc,
};

use super::{
    options::source_files,
    report::{Failure, Outcome, print},
};
use crate::{
    diagnostic::printable,
    driver::{Error, read_source},
    source::{Sources, decode},
    tools::{files::replace, format::format},
};

/// Rewrite files in the one standard layout
#[derive(clap::Args)]
#[command(after_help = "Example:\n  ctsc fmt --check scripts")]
pub struct Format {
    /// Change nothing; list the files that would change, and end with status 1 if there is one
    #[arg(long)]
    check: bool,
    /// Files, or folders to search for .cts files (`-` for standard input to standard output)
    #[arg(value_name = "PATH", required = true)]
    paths: Vec<PathBuf>,
}

impl Format {
    pub fn execute(self) -> Outcome {
        let statuses = source_files(&self.paths)?
            .into_iter()
            .map(|path| self.one(&path).map_or_else(Failure::report, |()| 0));
        match statuses.max() {
            None | Some(0) => Ok(()),
            Some(status) => Err(Failure::Status(status)),
        }
    }

    fn one(&self, path: &Path) -> Outcome {
        let is_stdin = path == Path::new("-");
        let name = if is_stdin { "<stdin>".to_owned() } else { path.display().to_string() };
        let cannot = |verb: &str, cause: &dyn std::fmt::Display| {
            Failure::Usage(format!("cannot {verb} {name}: {cause}"))
        };
        let bytes = if is_stdin { read_source(io::stdin()) } else { File::open(path).and_then(read_source) };
        let decoded = decode(&bytes.map_err(|error| cannot("read", &error))?)
            .map_err(|error| cannot("read", &error))?;
        let mut sources = Sources::default();
        let file = sources.add(&name, decoded.text.as_str());
        let text = format(&sources, file)
            .map_err(|errors| Failure::Compile(Error::reported(errors, Arc::new(sources))))?;
        match (self.check, text == decoded.text) {
            (false, _) if is_stdin => {
                let mut output = io::stdout().lock();
                let written = output.write_all(&decoded.saving.encode(&text)).and_then(|()| output.flush());
                written.map_err(|error| Failure::Run(Error::unwritable(&error)))
            }
            (_, true) => Ok(()),
            (true, false) => print(&format!("{}\n", printable(&name))).and(Err(Failure::Status(1))),
            (false, false) => {
                replace(path, &decoded.saving.encode(&text)).map_err(|error| cannot("write", &error))
            }
        }
    }
}
