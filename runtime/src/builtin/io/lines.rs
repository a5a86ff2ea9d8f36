//! Reading a file's lines a block at a time.
//!
//! The program holds a cursor, which says all that is needed to go on. So a file may be closed at any time and
//! opened again, and a program that leaves many files half read does not run out of descriptors.

use std::{
    fs::File,
    io::{self, Seek, SeekFrom},
};

use super::{
    Attempt, BLOCK_BYTES, SYSTEM_CALL_UNITS, cannot, cause, clock,
    decode::{Charset, DECLARATION_WINDOW},
    input,
};
use crate::builtin::{
    Library, string,
    values::{Outcome, Values},
};

/// Beyond this many, the file that has waited longest is closed.
const MAX_OPEN_FILES: usize = 32;

/// The files that are being read, the latest last.
#[derive(Default)]
pub struct OpenFiles(Vec<Reader>);

struct Reader {
    cursor: Cursor,
    file: File,
    /// What has been read past the cursor.
    bytes: Vec<u8>,
    has_ended: bool,
}

/// In a program, a tuple of these fields, with the character set by its name.
#[derive(Clone, Copy, PartialEq)]
struct Cursor {
    /// Tells one reading of a file from another.
    serial: i64,
    /// Tells the file from one that has taken its name; 0 for a pipe or a device, which cannot be opened again.
    identity: i64,
    offset: i64,
    line: i64,
    charset: Charset,
}

fn identity(file: &File) -> io::Result<i64> {
    let about = file.metadata()?;
    #[cfg(unix)]
    let number = std::os::unix::fs::MetadataExt::ino(&about);
    #[cfg(not(unix))]
    let number = 0_u64;
    Ok(if about.is_file() { (number % (1 << 61)) as i64 + 1 } else { 0 })
}

pub fn first<M: Library>(machine: &mut M, path: &str, encoding: Option<&str>) -> Outcome<M> {
    machine.work(SYSTEM_CALL_UNITS)?;
    let opened = open(machine, path, encoding)?;
    hand_over(machine, path, opened)
}

fn open<M: Library>(machine: &mut M, path: &str, encoding: Option<&str>) -> Attempt<M, Reader> {
    let (identity, file) = match input::open(path).and_then(|file| Ok((identity(&file)?, file))) {
        Ok(opened) => opened,
        Err(error) => return Ok(Err(cause(&error))),
    };
    let cursor =
        Cursor { serial: clock::fresh_number(), identity, offset: 0, line: 1, charset: Charset::UTF_8 };
    let mut reader = Reader { cursor, file, bytes: Vec::new(), has_ended: false };
    while !reader.has_ended && reader.bytes.len() < DECLARATION_WINDOW && !reader.bytes.contains(&b'\n') {
        if let Err(cause) = reader.read(machine)? {
            return Ok(Err(cause));
        }
    }
    Ok(Charset::detect(&reader.bytes, encoding).map(|(charset, mark)| {
        reader.cursor.charset = charset;
        reader.consume(mark);
        reader
    }))
}

pub fn next<M: Library>(machine: &mut M, path: &str, cursor: &M::Value) -> Outcome<M> {
    machine.work(SYSTEM_CALL_UNITS)?;
    let parts = M::fields(cursor);
    let [serial, identity, offset, line] = std::array::from_fn(|index| M::as_int(&parts[index]));
    let charset = Charset::named(M::as_str(&parts[4])).expect("it is the name of one");
    let cursor = Cursor { serial, identity, offset, line, charset };
    let open = &mut machine.resources().files.0;
    let reader = match open.iter().position(|reader| reader.cursor == cursor) {
        Some(index) => Ok(open.remove(index)),
        None => reopen(path, cursor).map_err(|error| cause(&error)),
    };
    hand_over(machine, path, reader)
}

fn reopen(path: &str, cursor: Cursor) -> io::Result<Reader> {
    let mut file = input::open(path)?;
    if cursor.identity == 0 || identity(&file)? != cursor.identity {
        return Err(io::Error::other("it was closed or replaced before all its lines were read"));
    }
    file.seek(SeekFrom::Start(cursor.offset as u64))?;
    Ok(Reader { cursor, file, bytes: Vec::new(), has_ended: false })
}

/// `Ok` of some lines and, if there may be more, the cursor after them.
fn hand_over<M: Library>(machine: &mut M, path: &str, reader: Result<Reader, String>) -> Outcome<M> {
    let read = match reader {
        Ok(mut reader) => reader.lines(machine)?.map(|lines| (lines, reader)),
        Err(cause) => Err(cause),
    };
    let (lines, reader) = match read {
        Ok(read) => read,
        Err(cause) => return machine.result(Err(cannot("read", path, &cause))),
    };
    let mut cursor = None;
    if !reader.has_ended {
        let Cursor { serial, identity, offset, line, charset } = reader.cursor;
        let name = machine.string(charset.name())?;
        cursor =
            Some(machine.tuple(&[M::int(serial), M::int(identity), M::int(offset), M::int(line), name])?);
        let open = &mut machine.resources().files.0;
        if open.len() == MAX_OPEN_FILES {
            open.remove(open.iter().position(|reader| reader.cursor.identity != 0).unwrap_or(0));
        }
        open.push(reader);
    }
    let pair = [lines, machine.option(cursor)?];
    machine.tuple(&pair).and_then(|pair| machine.result(Ok(pair)))
}

impl Reader {
    fn read<M: Library>(&mut self, machine: &mut M) -> Attempt<M, ()> {
        machine.reserve(&mut self.bytes, BLOCK_BYTES)?;
        Ok(input::read_block(machine, &self.file, &mut self.bytes)?
            .map(|has_more| self.has_ended = !has_more))
    }

    fn consume(&mut self, count: usize) {
        self.bytes.drain(..count);
        self.bytes.shrink_to(4 * BLOCK_BYTES);
        self.cursor.offset += count as i64;
    }

    /// Reads up to the end of a line at least, and gives the list of the whole lines that it then has.
    fn lines<M: Library>(&mut self, machine: &mut M) -> Attempt<M, M::Value> {
        let (charset, mut searched) = (self.cursor.charset, 0);
        let length = loop {
            match charset.last_line_end(&self.bytes, searched) {
                _ if self.has_ended => break self.bytes.len(),
                Some(end) => break end,
                None => searched = self.bytes.len(),
            }
            if let Err(cause) = self.read(machine)? {
                return Ok(Err(cause));
            }
        };
        let mut lines = Vec::new();
        match charset.decode(&self.bytes[..length], self.cursor.line as usize) {
            Ok(text) => string::lines(&text).try_for_each(|line| {
                let line = machine.string(line)?;
                machine.push(&mut lines, line)
            })?,
            Err(cause) => return Ok(Err(cause.replace("read_file_as", "lines_as"))),
        }
        self.consume(length);
        self.cursor.line += lines.len() as i64;
        machine.list_of(&lines).map(Ok)
    }
}
