//! What commands write, and how they end.

use std::io::{self, IsTerminal, Write};

use crate::{
    diagnostic::printable,
    driver::{Analysis, Error},
};

pub type Outcome<T = ()> = Result<T, Failure>;

pub enum Failure {
    Compile(Error),
    /// Wrong usage, or a file that cannot be read or written.
    Usage(String),
    Run(Error),
    /// There is nothing more to say; end with this status.
    Status(u8),
}

impl Failure {
    pub fn status(&self) -> u8 {
        match self {
            Failure::Compile(_) => 1,
            Failure::Usage(_) => 2,
            Failure::Run(error) => error.exit_status().map_or(3, |status| status as u8),
            Failure::Status(status) => *status,
        }
    }

    /// Says what went wrong, and gives the exit status.
    pub fn report(self) -> u8 {
        match &self {
            // Whoever closed the output, as `head` does, has all that they wanted.
            Failure::Run(error) if error.exit_status().is_some() || error.is_closed_output() => {}
            Failure::Compile(error) | Failure::Run(error) => say(&error.render(colour(&io::stderr()))),
            Failure::Usage(message) => say(&format!("error: {}", printable(message))),
            Failure::Status(_) => {}
        }
        self.status()
    }
}

/// Colour is for terminals, unless `NO_COLOR` says otherwise.
pub fn colour(stream: &impl IsTerminal) -> bool {
    let variable = |name| std::env::var_os(name).unwrap_or_default();
    stream.is_terminal() && variable("NO_COLOR").is_empty() && variable("TERM") != "dumb"
}

/// Writes a line to standard error. If that fails, there is nowhere left to say so.
pub fn say(line: &str) {
    writeln!(io::stderr(), "{line}").ok();
}

/// Writes to standard output.
pub fn print(text: &str) -> Outcome {
    let mut output = io::stdout().lock();
    let written = output.write_all(text.as_bytes()).and_then(|()| output.flush());
    written.map_err(|error| Failure::Run(Error::unwritable(&error)))
}

/// Likewise, for text that holds comments or names from the user's files.
pub fn print_quoting(text: &str) -> Outcome {
    print(&printable(text))
}

/// Prints the warnings, and gives their number.
pub fn warn(analysis: &Analysis) -> usize {
    const MOST_SHOWN: usize = 50;
    let warnings = analysis.warnings();
    for warning in warnings.iter().take(MOST_SHOWN) {
        say(&format!("{}\n", warning.as_error().render(colour(&io::stderr()))));
    }
    if warnings.len() > MOST_SHOWN {
        say(&format!("and {} more warnings, which `ctsc check --json` lists", warnings.len() - MOST_SHOWN));
    }
    warnings.len()
}
