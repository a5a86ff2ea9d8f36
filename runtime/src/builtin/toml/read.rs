//! Parsing TOML with the `toml` crate.

use std::borrow::Cow;

use toml::de::{DeTable, DeValue};
use toml_parser::lexer::TokenKind;

use super::MAX_NESTING;
use crate::builtin::{
    Machine,
    document::{located, look_alike, printable, without_byte_order_mark},
    json::whole_number,
    record::RecordMaker,
    values::{Outcome, Values},
};

/// The crate cannot be cut short, so it gets no more than it reads in about a second.
const MAX_TOKENS: usize = 4_000_000;

/// About what the crate keeps for one token, and for a table with one entry.
const TOKEN_BYTES: usize = 100;
const TABLE_BYTES: usize = 1200;

/// The stack for one level of a document, which is read and dropped by recursion.
const LEVEL_BYTES: usize = 16 << 10;

pub fn parse<M: Machine>(machine: &mut M, text: &str) -> Outcome<M> {
    let text = without_byte_order_mark(text);
    let levels = match survey(machine, text)? {
        Ok(levels) => levels,
        Err(cause) => return machine.result(Err(cause)),
    };
    let parsed =
        machine.with_stack((levels + 16) * LEVEL_BYTES, |machine| match DeTable::parse(text) {
            Ok(table) => Builder { machine, text, records: RecordMaker::new() }.table(table.get_ref()),
            Err(error) => {
                let at = text.floor_char_boundary(error.span().map_or(0, |span| span.start));
                Ok(Err(located(
                    text,
                    at,
                    &format!("{}{}", printable(error.message()), look_alike(&text[at..])),
                )))
            }
        })??;
    machine.result(parsed)
}

/// Pays for the parse, and gives a bound on the document's depth. A host can turn the crate's own limit off.
fn survey<M: Machine>(machine: &mut M, text: &str) -> Outcome<M, Result<usize, String>> {
    machine.scan(text.len())?;
    let (mut brackets, mut deepest, mut dots, mut most_dots, mut bytes) = (0_usize, 0, 0, 0, text.len());
    for (count, token) in toml_parser::Source::new(text).lex().enumerate() {
        machine.work(2)?;
        bytes += TOKEN_BYTES;
        match token.kind() {
            TokenKind::LeftSquareBracket | TokenKind::LeftCurlyBracket => {
                (brackets, dots, bytes) = (brackets + 1, 0, bytes + TABLE_BYTES)
            }
            TokenKind::RightSquareBracket | TokenKind::RightCurlyBracket => {
                brackets = brackets.saturating_sub(1)
            }
            TokenKind::Dot => (dots, bytes) = (dots + 1, bytes + TABLE_BYTES * dots.min(1)),
            TokenKind::Equals | TokenKind::Comma | TokenKind::Newline => dots = 0,
            _ => {}
        }
        (deepest, most_dots) = (deepest.max(brackets), most_dots.max(dots));
        let cause = match () {
            _ if brackets > MAX_NESTING => format!("arrays and tables nest more than {MAX_NESTING} deep"),
            _ if dots >= MAX_NESTING => format!("a key has more than {MAX_NESTING} parts"),
            _ if count >= MAX_TOKENS => format!("the document has more than {MAX_TOKENS} tokens"),
            _ => continue,
        };
        return Ok(Err(located(text, token.span().start(), &cause)));
    }
    machine.check_room(bytes)?;
    machine.probe(bytes).map(|()| Ok((deepest + 3) * (most_dots + 1)))
}

struct Builder<'m, 't, M: Machine> {
    machine: &'m mut M,
    text: &'t str,
    records: RecordMaker<'t, M>,
}

impl<'t, M: Machine> Builder<'_, 't, M> {
    fn table(&mut self, table: &DeTable<'t>) -> Outcome<M, Result<M::Value, String>> {
        let labels: Vec<Cow<str>> = table.keys().map(|key| key.get_ref().clone()).collect();
        match self.values(table.values())? {
            Ok(values) => self.records.record(self.machine, &labels, &values).map(Ok),
            Err(cause) => Ok(Err(cause)),
        }
    }

    fn values<'d>(
        &mut self,
        written: impl Iterator<Item = &'d toml::Spanned<DeValue<'t>>>,
    ) -> Outcome<M, Result<Vec<M::Value>, String>>
    where
        't: 'd,
    {
        let mut values = Vec::new();
        for value in written {
            self.machine.work(1)?;
            match self.value(value.get_ref(), value.span().start)? {
                Ok(value) => self.machine.push(&mut values, value)?,
                Err(cause) => return Ok(Err(cause)),
            }
        }
        Ok(Ok(values))
    }

    fn value(&mut self, value: &DeValue<'t>, at: usize) -> Outcome<M, Result<M::Value, String>> {
        let out_of_range = || Ok(Err(located(self.text, at, "number out of range")));
        match value {
            DeValue::String(text) => self.machine.string(text),
            DeValue::Boolean(holds) => self.machine.bool(*holds),
            DeValue::Datetime(moment) => self.machine.string(&moment.to_string()),
            DeValue::Integer(number) => match i64::from_str_radix(number.as_str(), number.radix()) {
                Ok(number) => whole_number(self.machine, itoa::Buffer::new().format(number)),
                Err(_) => return out_of_range(),
            },
            DeValue::Float(number) => match number.as_str().parse::<f64>() {
                Ok(float) if !float.is_infinite() || number.as_str().contains("inf") => {
                    self.machine.float(float)
                }
                _ => return out_of_range(),
            },
            DeValue::Array(elements) => match self.values(elements.iter())? {
                Ok(elements) => self.machine.list_of(&elements),
                Err(cause) => return Ok(Err(cause)),
            },
            DeValue::Table(table) => return self.table(table),
        }
        .map(Ok)
    }
}
