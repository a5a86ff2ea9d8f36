//! Cutting a text into records and cells (RFC 4180).
//!
//! `csv-core` reads the quoted cells. It accepts any text, so two faults are looked for here: a quote that is never
//! closed, and text after a closing quote. The other cells are lent from the text as they are.

use std::ops::Range;

use csv_core::{ReadFieldResult, Reader, ReaderBuilder};

use super::Source;
use crate::builtin::{
    Machine,
    document::located,
    values::{Outcome, Values},
};

/// A quoted cell is read this many bytes at a time, between two looks at the limits.
const BLOCK_BYTES: usize = 1 << 10;

pub struct Malformed {
    at: usize,
    cause: &'static str,
}

impl Malformed {
    pub fn describe(&self, text: &str) -> String {
        located(text, self.at, self.cause)
    }
}

pub struct Records<'t> {
    text: &'t str,
    at: usize,
    separator: u8,
    /// The bytes that end a cell without quotes.
    ends_cell: [bool; 256],
    /// Made when the first quoted cell comes.
    reader: Option<Box<Reader>>,
    cells: Vec<Cell>,
    /// The text of this record's cells that have doubled quotes.
    unescaped: Vec<u8>,
}

struct Cell {
    /// Where it starts in the text.
    at: usize,
    range: Range<usize>,
    is_unescaped: bool,
}

impl<'t> Records<'t> {
    pub fn new(Source { text, start, .. }: Source<'t>, separator: u8) -> Self {
        let ends_cell = std::array::from_fn(|byte| [separator, b'\n', b'\r'].contains(&(byte as u8)));
        Records {
            text,
            at: start,
            separator,
            ends_cell,
            reader: None,
            cells: Vec::new(),
            unescaped: Vec::new(),
        }
    }

    pub fn len(&self) -> usize {
        self.cells.len()
    }

    #[inline]
    pub fn cell(&self, index: usize) -> Option<&str> {
        self.cells.get(index).map(|cell| self.text_of(cell))
    }

    pub fn cells(&self) -> impl DoubleEndedIterator<Item = &str> {
        self.cells.iter().map(|cell| self.text_of(cell))
    }

    #[inline]
    fn text_of(&self, cell: &Cell) -> &str {
        match cell.is_unescaped {
            true => str::from_utf8(&self.unescaped[cell.range.clone()]).expect("only quotes were taken out"),
            false => &self.text[cell.range.clone()],
        }
    }

    pub fn is_blank(&self) -> bool {
        self.cells().all(|cell| cell.trim_start().is_empty())
    }

    /// Whether a cell has a quote and does not start with one, which hints at the wrong separator.
    pub fn has_stray_quote(&self) -> bool {
        self.cells
            .iter()
            .any(|cell| !self.text[cell.at..].starts_with('"') && self.text_of(cell).contains('"'))
    }

    /// Where a cell of this record starts in the text; for one that it lacks, where the last does.
    pub fn position(&self, index: usize) -> usize {
        self.cells.get(index).or(self.cells.last()).map_or(self.at, |cell| cell.at)
    }

    /// Reads the next record, past any empty lines. `false` at the end of the text.
    pub fn advance<M: Machine>(&mut self, machine: &mut M) -> Outcome<M, Result<bool, Malformed>> {
        let bytes = self.text.as_bytes();
        self.cells.clear();
        self.unescaped.clear();
        let blank = bytes[self.at..].iter().take_while(|byte| matches!(byte, b'\n' | b'\r')).count();
        machine.scan(blank)?;
        self.at += blank;
        if self.at == bytes.len() {
            return Ok(Ok(false));
        }
        loop {
            let (at, rest) = (self.at, &bytes[self.at..]);
            let cell = if rest.first() == Some(&b'"') {
                match self.quoted(machine)? {
                    Ok(cell) => cell,
                    Err(malformed) => return Ok(Err(malformed)),
                }
            } else {
                let length =
                    rest.iter().position(|&byte| self.ends_cell[usize::from(byte)]).unwrap_or(rest.len());
                machine.scan(length)?;
                self.at += length;
                Cell { at, range: at..self.at, is_unescaped: false }
            };
            machine.push(&mut self.cells, cell)?;
            if bytes.get(self.at) != Some(&self.separator) {
                return Ok(Ok(true));
            }
            self.at += 1;
        }
    }

    /// Reads from an opening quote up to the separator or line end after the cell.
    fn quoted<M: Machine>(&mut self, machine: &mut M) -> Outcome<M, Result<Cell, Malformed>> {
        let (bytes, at, start) = (self.text.as_bytes(), self.at, self.unescaped.len());
        let reader =
            self.reader.get_or_insert_with(|| ReaderBuilder::new().delimiter(self.separator).build().into());
        reader.reset();
        let mut block = 64;
        while self.at < bytes.len() {
            let filled = self.unescaped.len();
            machine.scan(4 * block)?;
            machine.reserve(&mut self.unescaped, block)?;
            self.unescaped.resize(filled + block, 0);
            let (outcome, read, written) =
                reader.read_field(&bytes[self.at..], &mut self.unescaped[filled..]);
            self.unescaped.truncate(filled + written);
            self.at += read;
            if let ReadFieldResult::Field { .. } = outcome {
                self.at -= 1;
                break;
            }
            block = BLOCK_BYTES;
        }
        // A well-formed cell closes at its last byte, with the first quote that is not one of a pair.
        let mut quotes = memchr::memchr_iter(b'"', &bytes[at + 1..self.at]).map(|offset| at + 1 + offset);
        let closing = loop {
            match quotes.next() {
                None => return Ok(Err(Malformed { at, cause: "this quote is never closed" })),
                Some(quote) if bytes.get(quote + 1) == Some(&b'"') => _ = quotes.next(),
                Some(quote) => break quote,
            }
        };
        if closing + 1 < self.at {
            let cause = "text follows the closing quote; inside quotes, a quote is written twice";
            return Ok(Err(Malformed { at: closing + 1, cause }));
        }
        let is_unescaped = self.unescaped.len() - start < closing - at - 1;
        if is_unescaped {
            return Ok(Ok(Cell { at, range: start..self.unescaped.len(), is_unescaped }));
        }
        self.unescaped.truncate(start);
        Ok(Ok(Cell { at, range: at + 1..closing, is_unescaped }))
    }
}
