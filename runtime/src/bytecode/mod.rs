//! Register bytecode and its interpreter.
//!
//! An instruction is the address of its handler followed by its operands, packed. A handler ends by
//! jumping to the next (Bell, *Threaded Code*). One table, in [`operations`], defines each operation's
//! operands and meaning, and drives the [`Assembler`] and the listing as well.
//!
//! Code is trusted: only the compiler assembles it, from a program that has been checked.

mod assembler;
mod frames;
mod fusion;
mod listing;
mod operations;
mod pause;
mod step;
#[cfg(test)]
mod tests;
mod writes;

use std::ops::Range;

pub(crate) use self::frames::State;
pub use self::{
    assembler::{Assembler, Label, Operand},
    operations::{Opcode, ValueClass},
    step::Register,
};
use crate::Site;

/// The words of a frame that lie below its registers: the caller's frame, and where to return to.
pub const LINK_WORDS: u16 = 2;

pub struct Bytecode {
    code: Box<[u8]>,
    /// The address of each function.
    entries: Vec<usize>,
    /// The most bytes that a function uses above its frame's start, outgoing arguments included.
    frame_bytes: usize,
    /// In the order of the code.
    safepoints: Vec<Safepoint>,
    /// The start of each function and loop, where a task can pause. In the order of the code.
    starts: Vec<Safepoint>,
    /// How many registers each function has.
    frame_words: Vec<u32>,
    /// Runs of registers that hold live values.
    root_runs: Vec<Range<u16>>,
    /// For the listing: the operation and offset of each instruction, and the name of each function.
    instructions: Vec<(Opcode, u32)>,
    names: Vec<std::sync::Arc<str>>,
}

impl Bytecode {
    /// In bytes.
    pub fn size(&self) -> usize {
        self.code.len()
    }
}

/// An instruction that can fail, call or collect.
struct Safepoint {
    offset: u32,
    site: Site,
    /// Indexes `root_runs`.
    roots: Range<u32>,
}
