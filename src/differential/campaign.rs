//! Goes through a range of seeds, reports progress, and saves each failure with its smallest form.

use std::{
    collections::BTreeMap,
    fmt, fs,
    ops::Range,
    path::Path,
    time::{Duration, Instant},
};

use fastrand::Rng;

use super::{
    generate::{Generated, generate},
    mutate::mutate,
    outline::Outline,
    shrink::shrink,
    trial::{Verdict, is_limit},
    worker::{HANG, Worker},
};

const PROGRESS_INTERVAL: Duration = Duration::from_secs(20);
/// One program in so many is mutated, until a mutant checks or there have been so many.
const MUTATED_EVERY: u64 = 5;
const MAX_MUTANTS: usize = 4;
/// Later failures of a kind are saved as they are.
const SHRUNK_OF_A_KIND: usize = 3;

#[derive(Default)]
pub struct Tally {
    pub programs: u64,
    pub cut_short: u64,
    pub failures: u64,
    mutants: u64,
    mutants_run: u64,
    /// How the calls of `main` in the generated programs ended.
    endings: BTreeMap<String, u64>,
    kinds: BTreeMap<String, usize>,
}

impl fmt::Display for Tally {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        let Tally { programs, cut_short, failures, mutants, mutants_run, .. } = self;
        write!(out, "{programs} programs ({cut_short} met a limit), ")?;
        write!(out, "{mutants} mutants ({mutants_run} checked and ran), {failures} failures")
    }
}

struct Campaign {
    worker: Worker,
    tally: Tally,
}

pub fn run(seeds: Range<u64>, max_failures: u64) -> Tally {
    let mut campaign = Campaign { worker: Worker::start(), tally: Tally::default() };
    let (started, mut reported) = (Instant::now(), Instant::now());
    for seed in seeds {
        campaign.try_seed(seed);
        if campaign.tally.failures >= max_failures {
            break;
        }
        if reported.elapsed() >= PROGRESS_INTERVAL {
            reported = Instant::now();
            eprintln!("{:.0?}, at seed {seed}: {}", started.elapsed(), campaign.tally);
        }
    }
    eprintln!(
        "calls ended with {:?}\ndone in {:.0?}: {}",
        campaign.tally.endings,
        started.elapsed(),
        campaign.tally
    );
    campaign.tally
}

/// What a smaller program must share with a failing one, and a report.
fn complaint(verdict: Verdict) -> Option<(String, String)> {
    match verdict {
        Verdict::Agreed { .. } => None,
        Verdict::Refused { summary, report } => Some((format!("refused with {summary}"), report)),
        Verdict::Failed { kind, report } => Some((kind, report)),
    }
}

impl Campaign {
    fn try_seed(&mut self, seed: u64) {
        let program = generate(seed, None);
        self.tally.programs += 1;
        match self.worker.judge(&program.text, seed) {
            Verdict::Agreed { endings } => {
                self.tally.cut_short += u64::from(endings.iter().any(|ending| is_limit(ending)));
                endings.into_iter().for_each(|ending| *self.tally.endings.entry(ending).or_default() += 1);
                if seed.is_multiple_of(MUTATED_EVERY) {
                    self.try_mutants(seed, &program);
                }
            }
            verdict => self.report(seed, &program.text, verdict),
        }
    }

    fn try_mutants(&mut self, seed: u64, program: &Generated) {
        let (mut random, outline) = (Rng::with_seed(!seed), Outline::of(&program.text));
        for attempt in 0..MAX_MUTANTS {
            let mutant = match attempt % 2 {
                0 => generate(seed, Some(random.usize(..program.holes))).text,
                _ => mutate(&program.text, &outline, &mut random),
            };
            self.tally.mutants += 1;
            match self.worker.judge(&mutant, seed) {
                Verdict::Refused { .. } => {}
                Verdict::Agreed { .. } => return self.tally.mutants_run += 1,
                verdict => return self.report(seed, &mutant, verdict),
            }
        }
    }

    fn report(&mut self, seed: u64, text: &str, verdict: Verdict) {
        let is_refusal = matches!(verdict, Verdict::Refused { .. });
        let (kind, mut report) = complaint(verdict).expect("it failed");
        self.tally.failures += 1;
        eprintln!("FAILED at seed {seed}, after {} programs: {kind}", self.tally.programs);
        save(&format!("{seed}.cts"), text);
        let earlier = self.tally.kinds.entry(kind.clone()).or_default();
        *earlier += 1;
        // Cutting a well-typed program could make one that is rightly refused.
        if *earlier <= SHRUNK_OF_A_KIND && kind != HANG && !is_refusal {
            let smallest = shrink(text, |smaller| match complaint(self.worker.judge(smaller, seed)) {
                Some((own, own_report)) if own == kind => {
                    report = own_report;
                    true
                }
                _ => false,
            });
            save(&format!("{seed}.shrunk.cts"), &smallest);
            eprint!("{smallest}");
        }
        eprintln!("{report:.3000}\n");
    }
}

fn save(name: &str, text: &str) {
    let directory = Path::new("target/differential");
    let path = directory.join(name);
    fs::create_dir_all(directory).and_then(|()| fs::write(&path, text)).expect("the program can be saved");
    eprintln!("saved {}", path.display());
}
