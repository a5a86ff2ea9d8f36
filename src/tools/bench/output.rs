//! What a run printed, in bounded memory.

use std::hash::{DefaultHasher, Hasher};
use std::io::{self, Write};
use std::sync::{Arc, Mutex, PoisonError};

use crate::diagnostic::printable;

/// This much of the output is kept to show where two runs differ. The rest is only hashed.
const KEPT_BYTES: usize = 1 << 20;
const SHOWN_CHARACTERS: usize = 100;

#[derive(Default)]
pub struct Output {
    start: Vec<u8>,
    rest: DefaultHasher,
}

#[derive(Clone, Default)]
pub struct Capture(Arc<Mutex<Output>>);

impl Output {
    fn add(&mut self, bytes: &[u8]) {
        let (kept, hashed) = bytes.split_at(bytes.len().min(KEPT_BYTES - self.start.len()));
        self.start.extend_from_slice(kept);
        self.rest.write(hashed);
    }

    /// Fails with a description of the first difference.
    pub fn compare(&self, engine: &str, other: &Output, other_engine: &str) -> Result<(), String> {
        if self.start == other.start && self.rest.finish() == other.rest.finish() {
            return Ok(());
        }
        let heading = match engine == other_engine {
            true => format!("the output of {engine} differs from one run to the next"),
            false => format!("the outputs of {engine} and {other_engine} differ"),
        };
        if self.start == other.start {
            return Err(format!("{heading} after the first {} MiB", KEPT_BYTES >> 20));
        }
        let common = self.start.iter().zip(&other.start).take_while(|(ours, theirs)| ours == theirs).count();
        let line = self.start[..common].iter().filter(|&&byte| byte == b'\n').count();
        let (ours, theirs) = (self.line(line), other.line(line));
        Err(format!("{heading} at line {}\n  {engine}: {ours}\n  {other_engine}: {theirs}", line + 1))
    }

    fn line(&self, index: usize) -> String {
        let line = self.start.split(|&byte| byte == b'\n').nth(index).unwrap_or_default();
        let shown: String = String::from_utf8_lossy(line).chars().take(SHOWN_CHARACTERS).collect();
        printable(&shown).to_string()
    }
}

impl Capture {
    /// What was printed, followed by the program's `result`.
    pub fn finish(self, result: &str) -> Output {
        let mut output = std::mem::take(&mut *self.0.lock().unwrap_or_else(PoisonError::into_inner));
        output.add(result.as_bytes());
        output
    }
}

impl Write for Capture {
    fn write(&mut self, bytes: &[u8]) -> io::Result<usize> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner).add(bytes);
        Ok(bytes.len())
    }

    fn flush(&mut self) -> io::Result<()> {
        Ok(())
    }
}
