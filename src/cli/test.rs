//! `ctsc test`.

use std::{io, path::PathBuf};

use super::{
    options::{RunFlags, source_files},
    report::{Failure, Outcome, colour, print},
};
use crate::{
    diagnostic::printable,
    tools::test::{self, Verdict},
};

/// Run the `test` declarations in files and folders
#[derive(clap::Args)]
#[command(after_help = "Example:\n  ctsc test --filter parser src")]
pub struct Test {
    #[command(flatten)]
    flags: RunFlags,
    /// Run only the tests whose titles contain this
    #[arg(long, value_name = "TEXT", default_value = "", hide_default_value = true)]
    filter: String,
    /// Files, or folders to search for .cts files (`-` for standard input)
    #[arg(value_name = "PATH", required = true)]
    paths: Vec<PathBuf>,
}

impl Test {
    pub fn execute(self) -> Outcome {
        let (mut passed, mut failed, mut status) = (0, 0, 0);
        let mut written = Ok(());
        for path in source_files(&self.paths)? {
            let report = |title: &str, verdict| {
                let name = printable(&format!("{}: {title}", path.display())).into_owned();
                let text = match verdict {
                    Verdict::Passed => {
                        passed += 1;
                        format!("ok      {name}\n")
                    }
                    Verdict::Failed(error) => {
                        failed += 1;
                        format!("FAILED  {name}\n{}\n\n", error.render(colour(&io::stdout())))
                    }
                };
                written = print(&text);
            };
            let outcome = self.flags.check().analyse(Some(&path), None).and_then(|mut analysis| {
                // A file whose constants fail counts as one that does not compile: none of its tests can run.
                test::run(&mut analysis, &self.filter, self.flags.options(), report).map_err(Failure::Compile)
            });
            std::mem::replace(&mut written, Ok(()))?;
            status = status.max(outcome.map_or_else(Failure::report, |()| 0));
        }
        print(&format!("{passed} passed, {failed} failed\n"))?;
        match status.max(u8::from(failed > 0)) {
            0 => Ok(()),
            status => Err(Failure::Status(status)),
        }
    }
}
