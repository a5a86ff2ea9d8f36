//! Wakes async calls whose time is up, with no help from an executor.
//!
//! An engine's programs share one thread for this. It exists only while calls wait under a time-out, and a
//! moment longer.

use std::{
    collections::BTreeMap,
    sync::{Arc, Condvar, Mutex, MutexGuard, PoisonError},
    task::Waker,
    time::{Duration, Instant},
};

use super::Error;

/// The longest that the thread sleeps before it looks whether it is still needed.
const PATIENCE: Duration = Duration::from_secs(1);

#[derive(Clone, Default)]
pub(super) struct Timer(Arc<(Mutex<Schedule>, Condvar)>);

#[derive(Default)]
struct Schedule {
    alarms: BTreeMap<Key, Waker>,
    serial: u64,
    /// When the thread will next look, if there is a thread.
    next_look: Option<Instant>,
}

type Key = (Instant, u64);

/// Dropping it withdraws it.
pub(super) struct Alarm(Timer, Key);

impl Timer {
    pub fn set(&self, time: Instant, waker: Waker) -> Result<Alarm, Error> {
        let mut schedule = self.schedule();
        match schedule.next_look {
            None => {
                let timer = self.clone();
                let thread =
                    std::thread::Builder::new().name("ctsc timer".to_owned()).spawn(move || timer.run());
                thread.map_err(|cause| {
                    Error::host(format!("no thread could be started for the time-out: {cause}"))
                })?;
                schedule.next_look = Some(Instant::now());
            }
            Some(next_look) if time < next_look => self.0.1.notify_one(),
            Some(_) => {}
        }
        schedule.serial += 1;
        let key = (time, schedule.serial);
        schedule.alarms.insert(key, waker);
        Ok(Alarm(self.clone(), key))
    }

    fn run(&self) {
        let mut schedule = self.schedule();
        let mut last_needed = Instant::now();
        loop {
            let now = Instant::now();
            let sleep = match schedule.alarms.first_entry() {
                Some(first) if first.key().0 <= now => {
                    let waker = first.remove();
                    // A waker may poll the call at once, which takes the lock. Its panic must not end the timer.
                    drop(schedule);
                    _ = std::panic::catch_unwind(|| waker.wake());
                    schedule = self.schedule();
                    continue;
                }
                Some(first) => {
                    last_needed = now;
                    PATIENCE.min(first.key().0 - now)
                }
                None if now - last_needed < PATIENCE => PATIENCE,
                None => return schedule.next_look = None,
            };
            schedule.next_look = Some(now + sleep);
            schedule = self.0.1.wait_timeout(schedule, sleep).unwrap_or_else(PoisonError::into_inner).0;
        }
    }

    fn schedule(&self) -> MutexGuard<'_, Schedule> {
        self.0.0.lock().unwrap_or_else(PoisonError::into_inner)
    }
}

impl Drop for Alarm {
    fn drop(&mut self) {
        // The waker may own other calls, so it is dropped after the lock is released.
        let waker = self.0.schedule().alarms.remove(&self.1);
        drop(waker);
    }
}
