//! `ctsc bench`.

use std::ffi::OsString;

use indicatif::{ProgressBar, ProgressStyle};

use super::{
    options::{self, ExecuteFlags},
    report::{Failure, Outcome, print, say, warn},
    run::texts,
};
use crate::{
    driver::EngineKind,
    tools::bench::{self, Plan, Step, Stopped},
};

/// Time a program's `main` on several engines, stage by stage
#[derive(clap::Args)]
#[command(
    override_usage = "ctsc bench [OPTIONS] <FILE> [ARGS]...",
    after_help = "\
What the program prints is not shown, but must be the same in every run.

Example:
  ctsc bench --runs 10 examples/bench/fib/main.cts 32"
)]
pub struct Bench {
    /// What runs the program
    #[arg(long, value_enum, value_delimiter = ',', default_value = "jit,interp")]
    engines: Vec<EngineKind>,
    /// How many runs to time on each engine, after one to warm up
    #[arg(long, value_name = "N", default_value_t = 5, value_parser = clap::value_parser!(u32).range(1..))]
    runs: u32,
    /// Report as JSON, with times in seconds
    #[arg(long)]
    json: bool,
    #[command(flatten)]
    flags: ExecuteFlags,
    /// The program (`-` for standard input), then the arguments for `main`
    #[arg(value_name = "FILE", required = true, trailing_var_arg = true, value_hint = clap::ValueHint::FilePath)]
    operands: Vec<OsString>,
}

impl Bench {
    pub fn execute(self) -> Outcome {
        let arguments = texts(&self.operands[1..])?;
        let file = options::read(self.operands[0].as_ref())?;
        let analyse = || self.flags.compile.check.for_running().analyse_quietly(file.clone(), None);
        warn(&analyse()?);

        let is_first = |&(index, engine): &(usize, &EngineKind)| !self.engines[..index].contains(engine);
        let engines = self.engines.iter().enumerate().filter(is_first);
        let engines = engines.map(|(_, &engine)| self.flags.options(engine)).collect();
        let plan = Plan { engines, runs: self.runs as usize, arguments: &arguments, analyse: &analyse };

        // It draws only on a terminal, and only between runs.
        let bar = ProgressBar::new((u64::from(self.runs) + 1) * plan.engines.len() as u64);
        bar.set_style(
            ProgressStyle::with_template("{bar:30} {pos}/{len} {msg}").expect("the template is valid"),
        );
        let mut finished = 0..;
        let report = plan.measure(|Step { engine, round }| {
            bar.set_position(finished.next().unwrap_or_default());
            bar.set_message(if round == 0 {
                format!("{engine}, warming up")
            } else {
                format!("{engine}, run {round}")
            });
        });
        bar.finish_and_clear();

        match report {
            Ok(report) => print(&if self.json { bench::json(&report) } else { bench::table(&report) }),
            Err(Stopped::Check(failure)) => Err(failure),
            Err(Stopped::Compile(error)) => Err(Failure::Compile(error)),
            Err(Stopped::Run(error)) => Err(Failure::Run(error)),
            Err(Stopped::Disagreement(difference)) => {
                say(&format!("error: {difference}"));
                Err(Failure::Status(1))
            }
        }
    }
}
