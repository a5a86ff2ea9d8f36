//! Reading files and standard input a block at a time, so that an endless or silent source cannot escape
//! the limits.

use std::{
    fs::File,
    io::{self, ErrorKind, Read},
};

pub use self::system::open;
use super::{
    Attempt, BLOCK_BYTES, SYSTEM_CALL_UNITS, cannot, cause,
    decode::{decode, is_unmarked},
};
use crate::builtin::{
    Library, Machine, Packed,
    values::{Outcome, Values},
};

#[cfg(unix)]
mod system {
    use std::os::{
        fd::{AsFd, AsRawFd},
        unix::fs::OpenOptionsExt,
    };

    use super::*;

    /// Does not wait for a named pipe's writer.
    pub fn open(path: &str) -> io::Result<File> {
        File::options().read(true).custom_flags(libc::O_NONBLOCK).open(path)
    }

    pub fn standard_input() -> io::Result<File> {
        io::stdin().as_fd().try_clone_to_owned().map(File::from)
    }

    /// Waits a little for something to read.
    pub fn is_ready(file: &File) -> bool {
        let mut request = libc::pollfd { fd: file.as_raw_fd(), events: libc::POLLIN, revents: 0 };
        // SAFETY: `request` is one valid `pollfd`, which outlives the call.
        match unsafe { libc::poll(&mut request, 1, crate::builtin::io::PATIENCE.as_millis() as libc::c_int) }
        {
            -1 => io::Error::last_os_error().kind() != ErrorKind::Interrupted,
            ready => ready > 0,
        }
    }
}

#[cfg(windows)]
mod system {
    use std::os::windows::io::AsHandle;

    use super::*;

    pub fn open(path: &str) -> io::Result<File> {
        File::open(path)
    }

    pub fn standard_input() -> io::Result<File> {
        io::stdin().as_handle().try_clone_to_owned().map(File::from)
    }

    pub fn is_ready(_: &File) -> bool {
        true
    }
}

/// Adds at most a block to `bytes`, and says whether there was any.
pub fn read_block<M: Machine>(machine: &mut M, mut file: &File, bytes: &mut Vec<u8>) -> Attempt<M, bool> {
    loop {
        machine.work(0)?;
        if !system::is_ready(file) {
            continue;
        }
        let start = bytes.len();
        machine.reserve(bytes, 1)?;
        bytes.resize(bytes.capacity().min(start + BLOCK_BYTES), 0);
        let read = file.read(&mut bytes[start..]);
        bytes.truncate(start + read.as_ref().map_or(0, |&count| count));
        match read {
            Ok(count) => {
                machine.check_room(bytes.len())?;
                return machine.scan(count).map(|()| Ok(count > 0));
            }
            Err(error) if matches!(error.kind(), ErrorKind::Interrupted | ErrorKind::WouldBlock) => {}
            Err(error) => return Ok(Err(cause(&error))),
        }
    }
}

pub fn read_to_end<M: Machine>(machine: &mut M, file: &File, bytes: &mut Vec<u8>) -> Attempt<M, ()> {
    let size = file.metadata().ok().filter(|about| about.is_file()).map_or(0, |about| about.len());
    // The byte to spare is for the read that finds the end.
    machine.reserve(bytes, usize::try_from(size).unwrap_or(usize::MAX).saturating_add(1).max(4096))?;
    loop {
        match read_block(machine, file, bytes)? {
            Ok(true) => {}
            ended => return Ok(ended.map(drop)),
        }
    }
}

fn contents<M: Machine>(machine: &mut M, path: &str) -> Attempt<M, Vec<u8>> {
    machine.work(SYSTEM_CALL_UNITS)?;
    let mut bytes = Vec::new();
    Ok(match open(path) {
        Ok(file) => read_to_end(machine, &file, &mut bytes)?.map(|()| bytes),
        Err(error) => Err(cause(&error)),
    })
}

pub fn read_file<M: Machine>(machine: &mut M, path: &str, encoding: Option<&str>) -> Outcome<M> {
    let bytes = contents(machine, path)?;
    let text = bytes.as_ref().map_err(String::clone).and_then(|bytes| decode(bytes, encoding));
    machine.text_result(text.map_err(|cause| cannot("read", path, &cause)))
}

pub fn read_bytes<M: Machine>(machine: &mut M, path: &str) -> Outcome<M> {
    let bytes = match contents(machine, path)? {
        Ok(bytes) => Ok(machine.packed(Packed::Bytes, &bytes)?),
        Err(cause) => Err(cannot("read", path, &cause)),
    };
    machine.result(bytes)
}

/// What has been read from standard input and not yet handed to the program.
#[derive(Default)]
pub struct StandardInput {
    file: Option<File>,
    bytes: Vec<u8>,
    handed_over: usize,
    /// Whether the encoding has been settled, after which `bytes` are meant to be UTF-8.
    is_decoded: bool,
    has_ended: bool,
    /// The last line ended in CR, so an LF that comes next belongs to it.
    after_carriage_return: bool,
    lines: usize,
}

impl StandardInput {
    fn pending(&self) -> &[u8] {
        &self.bytes[self.handed_over..]
    }

    fn read<M: Machine>(&mut self, machine: &mut M, to_end: bool) -> Attempt<M, ()> {
        if self.has_ended {
            return Ok(Ok(()));
        }
        // A prompt should be seen before its answer is awaited.
        machine.flush()?;
        let file = match self.file.take().map_or_else(system::standard_input, Ok) {
            Ok(file) => self.file.insert(file),
            Err(error) => return Ok(Err(cause(&error))),
        };
        self.bytes.drain(..std::mem::take(&mut self.handed_over));
        let more = if to_end {
            read_to_end(machine, file, &mut self.bytes)?.map(|()| false)
        } else {
            machine.reserve(&mut self.bytes, BLOCK_BYTES)?;
            read_block(machine, file, &mut self.bytes)?
        };
        Ok(more.map(|more| self.has_ended = !more))
    }

    /// Reads everything, and turns it into UTF-8 if that is still to be done.
    fn read_and_decode<M: Machine>(&mut self, machine: &mut M) -> Attempt<M, ()> {
        let read = self.read(machine, true)?;
        if read.is_err() || self.is_decoded {
            return Ok(read);
        }
        match decode(&self.bytes, None) {
            Ok(std::borrow::Cow::Borrowed(text)) => self.handed_over = self.bytes.len() - text.len(),
            Ok(std::borrow::Cow::Owned(text)) => self.bytes = text.into_bytes(),
            Err(cause) => return Ok(Err(cause)),
        }
        self.is_decoded = true;
        Ok(Ok(()))
    }

    fn finish_line_end(&mut self) {
        if let Some(&next) = self.pending().first()
            && std::mem::take(&mut self.after_carriage_return)
        {
            self.handed_over += usize::from(next == b'\n');
        }
    }

    /// Hands over `length` bytes as a String, and skips `skipped` more.
    fn hand_over<M: Machine>(
        &mut self,
        machine: &mut M,
        length: usize,
        skipped: usize,
    ) -> Attempt<M, M::Value> {
        let bytes = &self.pending()[..length];
        let string = match str::from_utf8(bytes) {
            Ok(text) => Ok(machine.string(text)?),
            Err(error) => {
                let (good, bad) = bytes.split_at(error.valid_up_to());
                let line = self.lines + 1 + memchr::memchr_iter(b'\n', good).count();
                Err(format!("line {line}: the byte 0x{:02X} is not valid UTF-8", bad[0]))
            }
        };
        self.handed_over += length + skipped;
        self.lines += 1;
        Ok(string)
    }

    fn rest<M: Machine>(&mut self, machine: &mut M) -> Attempt<M, M::Value> {
        if let Err(cause) = self.read_and_decode(machine)? {
            return Ok(Err(cause));
        }
        self.finish_line_end();
        let rest = self.hand_over(machine, self.pending().len(), 0)?;
        (self.bytes, self.handed_over) = (Vec::new(), 0);
        Ok(rest)
    }

    fn line<M: Machine>(&mut self, machine: &mut M) -> Attempt<M, M::Value> {
        let mut searched = 0;
        let (length, ending) = loop {
            self.finish_line_end();
            let end = memchr::memchr2(b'\n', b'\r', &self.pending()[searched..]).map(|at| searched + at);
            let progress = match end {
                None if !self.has_ended => {
                    searched = self.pending().len();
                    self.read(machine, false)?
                }
                _ if !self.is_decoded && !is_unmarked(&self.bytes) => {
                    searched = 0;
                    self.read_and_decode(machine)?
                }
                Some(end) => break (end, 1),
                None if self.pending().is_empty() => return machine.option(None).map(Ok),
                None => break (self.pending().len(), 0),
            };
            if let Err(cause) = progress {
                return Ok(Err(cause));
            }
        };
        self.is_decoded = true;
        self.after_carriage_return = self.pending().get(length) == Some(&b'\r');
        match self.hand_over(machine, length, ending)? {
            Ok(line) => machine.option(Some(line)).map(Ok),
            Err(cause) => Ok(Err(cause)),
        }
    }
}

fn with_input<M: Library>(
    machine: &mut M,
    read: fn(&mut StandardInput, &mut M) -> Attempt<M, M::Value>,
) -> Outcome<M> {
    machine.work(1)?;
    let mut input = std::mem::take(&mut machine.resources().input);
    let attempt = read(&mut input, machine);
    machine.resources().input = input;
    machine.result(attempt?.map_err(|cause| cannot("read", "standard input", &cause)))
}

pub fn read_stdin<M: Library>(machine: &mut M) -> Outcome<M> {
    with_input(machine, StandardInput::rest)
}

pub fn read_line<M: Library>(machine: &mut M) -> Outcome<M> {
    with_input(machine, StandardInput::line)
}
