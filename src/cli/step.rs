//! `ctsc step`.

use std::path::PathBuf;

use super::{
    options::{CheckFlags, LimitFlags},
    report::{Failure, Outcome, say},
};
use crate::{
    diagnostic::Diagnostic,
    driver::{Analysis, EngineKind, Error},
    reduce::{Reducer, Stop},
};

/// Show each step by which the reference reducer evaluates an expression
#[derive(clap::Args)]
#[command(after_help = "Example:\n  ctsc step 'half(S(S(Z)))' numbers.cts")]
pub struct Step {
    #[command(flatten)]
    check: CheckFlags,
    #[command(flatten)]
    limits: LimitFlags,
    /// Stop after this many steps
    #[arg(long, value_name = "N", default_value_t = 1000)]
    max_steps: u64,
    /// The expression
    #[arg(value_name = "EXPR", allow_hyphen_values = true)]
    expression: String,
    /// The declarations (`-` for standard input)
    file: Option<PathBuf>,
}

impl Step {
    pub fn execute(self) -> Outcome {
        let mut analysis = self.check.for_running().analyse(self.file.as_deref(), Some(&self.expression))?;
        let entry = analysis.expression.expect("an expression was asked for");
        let (limits, mut output) =
            (self.limits.options(EngineKind::Reduce).reducer_limits(), std::io::stdout());
        let Analysis { program, checked, .. } = &mut analysis;
        let mut reducer = Reducer::new(program, &checked.typing, &mut checked.types, limits, &mut output);
        let outcome = reducer.initialise().and_then(|()| reducer.write_steps(entry, self.max_steps));
        match outcome.map_err(|stop| *stop) {
            Ok(true) => Ok(()),
            Ok(false) | Err(Stop::Interrupted) => {
                say(&format!("stopped after {} steps; `--max-steps` allows more", self.max_steps));
                Ok(())
            }
            // The steps so far are the trace.
            Err(Stop::Error { code, message, trace }) => {
                let labels = trace.iter().take(1).map(|place| (place.span, String::new())).collect();
                Err(Failure::Run(
                    analysis.error(Diagnostic { labels, ..Diagnostic::unplaced(code, message) }),
                ))
            }
            Err(Stop::Exit(status)) => Err(Failure::Status(status)),
            Err(Stop::Output(cause)) => Err(Failure::Run(Error::unwritable(&cause))),
        }
    }
}
