//! Text that is built piece by piece, within the limits.

use super::{
    Failure, Machine,
    values::{Outcome, Values},
};

#[derive(Default)]
pub(super) struct TextBuffer(String);

impl TextBuffer {
    /// Refuses a size beyond the limit before anything is allocated.
    #[inline]
    pub fn reserve<M: Machine>(&mut self, machine: &mut M, more: usize) -> Outcome<M, ()> {
        if self.0.capacity() - self.0.len() >= more {
            return Ok(());
        }
        machine.check_room(self.0.len().saturating_add(more))?;
        self.0.try_reserve(more.max(64)).map_err(|_| machine.fail(Failure::OutOfMemory))
    }

    #[inline]
    pub fn push<M: Machine>(&mut self, machine: &mut M, piece: &str) -> Outcome<M, ()> {
        machine.scan(piece.len())?;
        self.reserve(machine, piece.len())?;
        self.0.push_str(piece);
        Ok(())
    }

    pub fn push_char<M: Machine>(&mut self, machine: &mut M, point: char) -> Outcome<M, ()> {
        self.push(machine, point.encode_utf8(&mut [0; 4]))
    }

    /// Pushes `text`, with each ASCII character for which `escape` has a spelling replaced by it.
    pub fn push_escaped<M: Machine, S: AsRef<str>>(
        &mut self,
        machine: &mut M,
        text: &str,
        escape: impl Fn(u8) -> Option<S>,
    ) -> Outcome<M, ()> {
        let mut done = 0;
        for (index, byte) in text.bytes().enumerate() {
            if let Some(spelling) = escape(byte) {
                self.push(machine, &text[done..index])?;
                self.push(machine, spelling.as_ref())?;
                done = index + 1;
            }
        }
        self.push(machine, &text[done..])
    }

    pub fn as_str(&self) -> &str {
        &self.0
    }

    pub fn into_string(self) -> String {
        self.0
    }

    pub fn clear(&mut self) {
        self.0.clear();
    }
}
