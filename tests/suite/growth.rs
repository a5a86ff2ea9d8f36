//! Writes take constant time: each function of `tests/growth/in_place.cts` copies no more than its data, once or twice.

use crate::support::{ctsc, project};

const STEPS: u64 = 400;
/// Copying the collection at each step would be `8 * STEPS * STEPS`.
const LINEAR: u64 = 64 * STEPS;

/// These rely on the optimiser to find a record's shape, or the code of a closure.
const NEED_THE_OPTIMISER: [&str; 2] = ["returned_in_a_record", "set_in_a_fold"];

fn bytes_copied(options: &str, function: &str) -> u64 {
    let file = project().join("tests/growth/in_place.cts");
    let operands = [format!("{function}({STEPS})"), file.display().to_string()];
    let words = ["eval", "--stats"].into_iter().chain(options.split(' ')).map(str::to_owned);
    let outcome = ctsc(words.chain(operands));
    assert_eq!(outcome.status, Some(0), "{function} with {options}: {}", outcome.stderr);
    let line =
        outcome.stderr.lines().find_map(|line| line.strip_prefix("copied")).expect("copies are reported");
    line.split_whitespace().next().unwrap().parse().unwrap()
}

#[test]
fn everyday_writes_copy_nothing_in_their_loops() {
    let source = std::fs::read_to_string(project().join("tests/growth/in_place.cts")).unwrap();
    let functions: Vec<_> =
        source.lines().filter_map(|line| line.strip_prefix("pub fn ")?.split('(').next()).collect();
    assert!(functions.len() > 20);
    let mut quadratic = Vec::new();
    for options in ["--engine jit", "--engine interp", "--engine interp --no-opt"] {
        let relevant =
            |function: &&&str| !(options.ends_with("no-opt") && NEED_THE_OPTIMISER.contains(function));
        let copying =
            functions.iter().filter(relevant).filter(|function| bytes_copied(options, function) > LINEAR);
        quadratic.extend(copying.map(|function| format!("{function} with {options}")));
    }
    assert_eq!(quadratic, [""; 0]);
}

#[test]
fn a_value_that_is_kept_is_copied_at_every_write() {
    assert!(bytes_copied("--engine jit", "kept_every_turn") >= 8 * STEPS * STEPS);
}
