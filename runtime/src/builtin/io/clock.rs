//! The time, waiting, and fresh seeds.

use std::{
    hash::{BuildHasher, RandomState},
    time::{Duration, Instant, SystemTime},
};

use super::{PATIENCE, SYSTEM_CALL_UNITS};
use crate::builtin::{
    Machine, Packed,
    packed::pack_nanoseconds,
    values::{Outcome, Values},
};

/// The seconds from 1970 that an Instant can hold: from the year -9999 to 9999.
const SECONDS: std::ops::RangeInclusive<i128> = -377_705_023_201..=253_402_207_200;

pub fn now() -> f64 {
    match SystemTime::UNIX_EPOCH.elapsed() {
        Ok(since) => since.as_secs_f64(),
        Err(early) => -early.duration().as_secs_f64(),
    }
}

pub fn instant<M: Machine>(machine: &mut M, time: SystemTime) -> Outcome<M> {
    let nanoseconds = match time.duration_since(SystemTime::UNIX_EPOCH) {
        Ok(since) => since.as_nanos() as i128,
        Err(early) => -(early.duration().as_nanos() as i128),
    };
    let held = nanoseconds.clamp(SECONDS.start() * 1_000_000_000, SECONDS.end() * 1_000_000_000);
    machine.packed(Packed::Instant, &pack_nanoseconds(held))
}

/// The seconds since some moment that stays the same in this process.
#[cfg(unix)]
pub fn monotonic() -> f64 {
    let mut time = libc::timespec { tv_sec: 0, tv_nsec: 0 };
    // SAFETY: `time` is a valid `timespec`, which outlives the call.
    unsafe { libc::clock_gettime(libc::CLOCK_MONOTONIC, &mut time) };
    time.tv_sec as f64 + time.tv_nsec as f64 / 1e9
}

#[cfg(not(unix))]
pub fn monotonic() -> f64 {
    static START: std::sync::LazyLock<Instant> = std::sync::LazyLock::new(Instant::now);
    START.elapsed().as_secs_f64()
}

/// 62 bits that differ from call to call. The standard library draws its keys from the system.
pub fn fresh_number() -> i64 {
    (RandomState::new().hash_one(()) >> 2) as i64
}

/// Waiting costs fuel, so that a program with a budget cannot sleep for ever.
pub fn sleep<M: Machine>(machine: &mut M, seconds: f64) -> Outcome<M> {
    machine.flush()?;
    let start = Instant::now();
    let duration = Duration::try_from_secs_f64(seconds.max(0.0)).unwrap_or(Duration::MAX);
    while let Some(left) = duration.checked_sub(start.elapsed()) {
        std::thread::sleep(left.min(PATIENCE));
        machine.work(SYSTEM_CALL_UNITS)?;
        machine.work(0)?;
    }
    machine.unit()
}
