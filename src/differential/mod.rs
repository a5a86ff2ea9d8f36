//! Differential testing: random programs must do the same on every engine. docs/testing.md is the manual.
//!
//! `generate` makes programs and `mutate` damages them. `trial` judges one, in a `worker` process so that a
//! crash is a verdict like any other. `campaign` goes through the seeds, and has `shrink` cut failures down.

mod campaign;
mod erase;
mod generate;
mod mutate;
mod outline;
mod shrink;
mod trial;
mod worker;

use std::env;

/// The share that `cargo test` runs.
const QUICK_SEEDS: &str = "0..40";

#[test]
fn engines_agree() {
    if worker::is_worker() {
        return worker::serve();
    }
    let number = |text: &str| text.parse::<u64>().expect("CTSC_SEEDS and CTSC_FAILURES hold numbers");
    let seeds = env::var("CTSC_SEEDS").unwrap_or(QUICK_SEEDS.to_owned());
    let (first, end) = seeds.split_once("..").expect("CTSC_SEEDS is a range, such as 0..1000");
    let max_failures = env::var("CTSC_FAILURES").map_or(1, |text| number(&text));
    let tally = campaign::run(number(first)..number(end), max_failures);
    assert_eq!(tally.failures, 0, "{tally}");
    assert!(tally.programs < 20 || 10 * tally.cut_short < tally.programs, "few programs should meet a limit");
}

#[test]
fn a_seed_gives_one_program() {
    assert_eq!(generate::generate(7, None).text, generate::generate(7, None).text);
    assert_ne!(generate::generate(7, None).text, generate::generate(8, None).text);
}

/// Generated signatures use unions, ranges and tests, which reconstruction does not promise to find. Most are
/// found all the same, and then the engines must agree as before.
#[test]
fn most_programs_need_no_annotations() {
    let (mut accepted, mut refusals) = (0, Vec::new());
    for seed in 0..env::var("CTSC_ERASED").map_or(16, |count| count.parse().expect("CTSC_ERASED is a number"))
    {
        let text = erase::erase(&generate::generate(seed, None).text);
        match trial::judge(&text, seed, &mut |_| {}) {
            trial::Verdict::Agreed { .. } => accepted += 1,
            trial::Verdict::Refused { report, .. } => refusals.push(format!("seed {seed}: {report}")),
            trial::Verdict::Failed { report, .. } => panic!("seed {seed}: {report}\n{text}"),
        }
    }
    assert!(accepted >= 3 * refusals.len(), "{accepted} were accepted\n{}", refusals.join("\n"));
}
