//! `ctsc run` and `ctsc eval`.

use std::{mem::ManuallyDrop, path::PathBuf, time::Instant};

use super::{
    options::RunFlags,
    report::{Failure, Outcome, print, say},
};
use crate::{
    driver::{Analysis, Script},
    term::FunctionId,
};

/// Run a program's `main`
#[derive(clap::Args)]
#[command(
    override_usage = "ctsc run [OPTIONS] <FILE> [ARGS]...",
    after_help = "Example:\n  ctsc run --timeout 5 --max-memory 64M script.cts first second"
)]
pub struct Run {
    #[command(flatten)]
    common: Common,
    /// The program (`-` for standard input), then the arguments for `main`
    #[arg(value_name = "FILE", required = true, trailing_var_arg = true, value_hint = clap::ValueHint::FilePath)]
    operands: Vec<std::ffi::OsString>,
}

/// Evaluate an expression among a file's declarations
#[derive(clap::Args)]
#[command(after_help = "Example:\n  ctsc eval 'area(Circle(2.0))' shapes.cts")]
pub struct Eval {
    #[command(flatten)]
    common: Common,
    /// The expression
    #[arg(value_name = "EXPR", allow_hyphen_values = true)]
    expression: String,
    /// The declarations (`-` for standard input); without it, the standard modules need no import
    file: Option<PathBuf>,
}

#[derive(clap::Args)]
struct Common {
    #[command(flatten)]
    flags: RunFlags,
    /// Afterwards, report time, code size and collections on standard error
    #[arg(long)]
    stats: bool,
}

impl Run {
    pub fn execute(self) -> Outcome {
        let started = Instant::now();
        let arguments = texts(&self.operands[1..])?;
        let mut analysis = self.common.flags.check().analyse(Some(self.operands[0].as_ref()), None)?;
        let (main, takes_arguments) = analysis.main().map_err(Failure::Compile)?;
        self.common.run(analysis, main, takes_arguments.then_some(&arguments), started)
    }
}

/// A script's arguments are Strings, and changing one would name another file.
pub fn texts(arguments: &[std::ffi::OsString]) -> Outcome<Vec<String>> {
    let not_text =
        |argument: std::ffi::OsString| Failure::Usage(format!("the argument {argument:?} is not UTF-8"));
    arguments.iter().map(|argument| argument.clone().into_string().map_err(not_text)).collect()
}

impl Eval {
    pub fn execute(self) -> Outcome {
        let started = Instant::now();
        let analysis = self.common.flags.check().analyse(self.file.as_deref(), Some(&self.expression))?;
        let entry = analysis.expression.expect("an expression was asked for");
        self.common.run(analysis, entry, None, started)
    }
}

impl Common {
    fn run(
        &self,
        analysis: Analysis,
        entry: FunctionId,
        arguments: Option<&[String]>,
        started: Instant,
    ) -> Outcome {
        // The process is about to end, and freeing a large program takes a while.
        let mut analysis = ManuallyDrop::new(analysis);
        let checked = Instant::now();
        let mut script =
            Script::new(&mut analysis, &[entry], self.flags.options()).map_err(Failure::Compile)?;
        let compiled = Instant::now();
        let (result, statistics) = script.run(None, |running| running.call(0, arguments));
        let outcome =
            result.map_err(Failure::Run).and_then(|shown| shown.map_or(Ok(()), |text| print(&(text + "\n"))));
        if self.stats {
            let times =
                [("check", checked - started), ("compile", compiled - checked), ("run", compiled.elapsed())];
            times.iter().for_each(|(stage, time)| say(&format!("{stage:<14}{time:.2?}")));
            if let (Some(size), Some(heap)) = (script.code_size(), statistics) {
                say(&format!("code          {size} bytes"));
                say(&format!(
                    "allocated     {} bytes, at most {} at once",
                    heap.bytes_allocated, heap.peak_bytes
                ));
                say(&format!("copied        {} bytes, by writes to shared values", heap.bytes_copied));
                say(&format!(
                    "collections   {}, {} of them major",
                    heap.minor_collections, heap.major_collections
                ));
                say(&format!(
                    "pauses        {:.2?} in all, the longest {:.2?}",
                    heap.total_pause, heap.longest_pause
                ));
            }
        }
        outcome
    }
}
