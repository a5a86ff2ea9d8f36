//! What every target demands of an input.

use std::time::Duration;

use rustix::time::{ClockId, clock_gettime};

/// An input of a few kilobytes that takes longer counts as a hang.
const PATIENCE: Duration = Duration::from_secs(10);

/// Counts processor time, since libFuzzer's own clock also runs while the machine does other work.
pub fn without_hanging(work: impl FnOnce()) {
    let now =
        || Duration::try_from(clock_gettime(ClockId::ThreadCPUTime)).expect("the clock is not negative");
    let start = now();
    work();
    let taken = now() - start;
    assert!(taken < PATIENCE, "this input took {taken:.1?}");
}

/// An error's text must hold nothing that a terminal would obey.
pub fn assert_printable(message: &str) {
    let control = message.chars().find(|&point| point.is_control() && !matches!(point, '\n' | '\t'));
    assert_eq!(control, None, "in {message:?}");
}
