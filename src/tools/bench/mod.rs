//! Times a program on several engines, stage by stage.

mod json;
mod output;
mod table;
#[cfg(test)]
mod tests;

use std::time::{Duration, Instant};

use ctsc_runtime::Statistics;

use self::output::{Capture, Output};
pub use self::{json::json, table::table};
use crate::driver::{Analysis, EngineKind, Error, RunOptions, Script};

pub struct Plan<'a, E> {
    /// One for each engine.
    pub engines: Vec<RunOptions>,
    pub runs: usize,
    pub arguments: &'a [String],
    /// Checks the program afresh.
    pub analyse: &'a dyn Fn() -> Result<Analysis, E>,
}

pub enum Stopped<E> {
    Check(E),
    Compile(Error),
    Run(Error),
    /// Two runs printed different things; this says how.
    Disagreement(String),
}

/// What is about to run.
pub struct Step {
    pub engine: &'static str,
    /// The warm-up is round 0.
    pub round: usize,
}

pub struct Report {
    pub runs: usize,
    pub engines: Vec<EngineReport>,
}

pub struct EngineReport {
    pub name: &'static str,
    pub check: Spread,
    pub compile: Spread,
    pub run: Spread,
    pub total: Spread,
    /// The reducer has no code and no collector.
    pub code_bytes: Option<usize>,
    /// Of the run with the longest pause.
    pub heap: Option<Statistics>,
}

#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Spread {
    pub least: Duration,
    pub median: Duration,
    pub most: Duration,
}

struct Sample {
    engine: EngineKind,
    check: Duration,
    compile: Duration,
    run: Duration,
    code_bytes: Option<usize>,
    heap: Option<Statistics>,
}

fn name(engine: EngineKind) -> &'static str {
    match engine {
        EngineKind::Jit => "jit",
        EngineKind::PlainJit => "plain-jit",
        EngineKind::Interp => "interp",
        EngineKind::Reduce => "reduce",
    }
}

impl<E> Plan<'_, E> {
    /// The engines take turns, so that a disturbance hits them alike.
    pub fn measure(&self, mut progress: impl FnMut(Step)) -> Result<Report, Stopped<E>> {
        let mut samples: Vec<Vec<Sample>> = self.engines.iter().map(|_| Vec::new()).collect();
        let mut first: Option<(&str, Output)> = None;
        for round in 0..=self.runs {
            for (options, samples) in self.engines.iter().zip(&mut samples) {
                progress(Step { engine: name(options.engine), round });
                let (sample, output) = self.sample(options)?;
                let engine = name(sample.engine);
                match &first {
                    None => first = Some((engine, output)),
                    Some((earlier, expected)) => {
                        expected.compare(earlier, &output, engine).map_err(Stopped::Disagreement)?;
                    }
                }
                samples.extend((round > 0).then_some(sample));
            }
        }
        let engines = samples.iter().map(|runs| summarise(runs));
        Ok(Report { runs: self.runs, engines: engines.collect() })
    }

    fn sample(&self, options: &RunOptions) -> Result<(Sample, Output), Stopped<E>> {
        let started = Instant::now();
        let mut analysis = (self.analyse)().map_err(Stopped::Check)?;
        let (main, takes_arguments) = analysis.main().map_err(Stopped::Compile)?;
        let checked = Instant::now();
        let mut script = Script::new(&mut analysis, &[main], options.clone()).map_err(Stopped::Compile)?;
        let compiled = Instant::now();
        let capture = Capture::default();
        let arguments = takes_arguments.then_some(self.arguments);
        let (result, heap) =
            script.run(Some(Box::new(capture.clone())), |running| running.call(0, arguments));
        let run = compiled.elapsed();
        let shown = match result {
            Err(error) if error.exit_status() == Some(0) => None,
            result => result.map_err(Stopped::Run)?,
        };
        let (engine, code_bytes) = (script.engine(), script.code_size());
        let sample =
            Sample { engine, check: checked - started, compile: compiled - checked, run, code_bytes, heap };
        Ok((sample, capture.finish(shown.as_deref().unwrap_or_default())))
    }
}

fn summarise(samples: &[Sample]) -> EngineReport {
    let spread = |time: fn(&Sample) -> Duration| Spread::of(samples.iter().map(time).collect());
    EngineReport {
        name: name(samples[0].engine),
        check: spread(|sample| sample.check),
        compile: spread(|sample| sample.compile),
        run: spread(|sample| sample.run),
        total: spread(|sample| sample.check + sample.compile + sample.run),
        code_bytes: samples[0].code_bytes,
        heap: samples.iter().filter_map(|sample| sample.heap).max_by_key(|heap| heap.longest_pause),
    }
}

impl Spread {
    /// There is at least one time.
    fn of(mut times: Vec<Duration>) -> Spread {
        times.sort_unstable();
        let last = times.len() - 1;
        Spread { least: times[0], median: (times[last / 2] + times[times.len() / 2]) / 2, most: times[last] }
    }
}

impl Report {
    /// The engine whose run takes longest, which the others are compared with.
    fn slowest(&self) -> &EngineReport {
        self.engines.iter().max_by_key(|engine| engine.run.median).expect("a plan has an engine")
    }
}

/// How many times `time` fits in `baseline`.
fn speed_up(time: Spread, baseline: Spread) -> f64 {
    baseline.median.div_duration_f64(time.median.max(Duration::from_nanos(1)))
}
