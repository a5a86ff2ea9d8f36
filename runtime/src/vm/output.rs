//! Where `print` goes. Text is held back until there is much of it or the host has control again.

use std::{
    io::{self, IsTerminal, Write},
    panic::{self, AssertUnwindSafe},
};

use super::Vm;
use crate::trap::{Trap, TrapCode};

const BUFFER_BYTES: usize = 16 << 10;

#[derive(Default)]
pub(super) struct Output {
    /// Standard output if there is none.
    sink: Option<Box<dyn Write + Send>>,
    pending: Vec<u8>,
    /// Whether someone is watching, so that nothing is held back. Found out at the first write.
    immediate: Option<bool>,
}

impl Output {
    #[inline]
    pub fn is_pending(&self) -> bool {
        !self.pending.is_empty()
    }

    /// Writes what is pending, and then `more`.
    fn deliver(&mut self, more: &[u8]) -> Result<(), Trap> {
        let mut standard = io::stdout();
        let sink: &mut dyn Write = match &mut self.sink {
            Some(sink) => sink,
            None => &mut standard,
        };
        let written = panic::catch_unwind(AssertUnwindSafe(|| {
            sink.write_all(&self.pending)?;
            sink.write_all(more)?;
            sink.flush()
        }));
        self.pending.clear();
        written.map_err(|payload| Trap::from_panic("the output", payload))?.map_err(|error| {
            match error.kind() {
                io::ErrorKind::BrokenPipe => TrapCode::OutputClosed.into(),
                _ => Trap::new(TrapCode::Host, format!("the output could not be written: {error}")),
            }
        })
    }
}

impl Vm {
    pub fn set_output(&mut self, sink: Box<dyn Write + Send>) {
        self.output.sink = Some(sink);
        self.output.immediate = Some(false);
    }

    pub fn write_output(&mut self, text: &str) -> Result<(), Trap> {
        self.charge_bytes(text.len())?;
        let output = &mut self.output;
        let immediate = *output.immediate.get_or_insert_with(|| io::stdout().is_terminal());
        if immediate || output.pending.len() + text.len() > BUFFER_BYTES {
            return output.deliver(text.as_bytes());
        }
        output.pending.extend_from_slice(text.as_bytes());
        Ok(())
    }

    /// Happens by itself before a host function runs and when the outermost call ends.
    pub fn flush_output(&mut self) -> Result<(), Trap> {
        if self.output.is_pending() { self.output.deliver(&[]) } else { Ok(()) }
    }
}
