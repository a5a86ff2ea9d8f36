//! The `csv` module.

mod cell;
mod decode;
mod header;
mod number;
mod records;
mod separator;
mod write;

use self::records::Records;
use super::{
    Builtin, Kind, Known, Library,
    document::{excerpt, without_byte_order_mark},
    values::{Attempt, Outcome, Values},
};

pub fn call<M: Library>(machine: &mut M, builtin: Builtin, arguments: &[M::Value]) -> Outcome<M> {
    let options = &arguments[1];
    let mark = |machine: &mut M, name: &str| {
        let Some(text) = machine.field(options, name).map(M::as_str) else { return Ok(None) };
        match *text.as_bytes() {
            [mark] if !b"\"\r\n".contains(&mark) => Ok(Some(mark)),
            _ => Err(machine.panic(format!(
                "the {name} `{}` is not one ASCII character other than a quote or a line end",
                excerpt(text)
            ))),
        }
    };
    let (separator, decimal) = (mark(machine, "separator")?, mark(machine, "decimal")?);
    if builtin == Builtin::CsvPrintWith {
        return write::print(machine, &arguments[0], options, separator.unwrap_or(b','), decimal);
    }
    let text = without_byte_order_mark(M::as_str(&arguments[0]));
    let (declared, start) = separator::declared(text).map_or((None, 0), |(mark, start)| (Some(mark), start));
    let source = Source { text, start, separator: separator.or(declared) };
    let rows = match builtin {
        Builtin::CsvParseWith => parse(machine, source)?,
        _ => {
            let schema = machine.schema(M::as_int(&arguments[2]) as usize);
            let is_day_first = machine
                .field(options, "day_first")
                .map(|flag| machine.kind(flag) == Kind::Known(Known::True));
            decode::decode(machine, source, &schema, decimal, is_day_first)?
        }
    };
    machine.result(rows)
}

#[derive(Clone, Copy)]
struct Source<'t> {
    text: &'t str,
    /// Where the rows start, after any `sep=` line.
    start: usize,
    separator: Option<u8>,
}

fn parse<M: Library>(machine: &mut M, source: Source) -> Attempt<M, M::Value> {
    let separator = match separator::find(machine, source)? {
        Ok(separator) => separator,
        Err(cause) => return Ok(Err(cause)),
    };
    let (mut records, mut rows) = (Records::new(source, separator), Vec::new());
    loop {
        match records.advance(machine)? {
            Ok(true) => {}
            Ok(false) => return machine.list_of(&rows).map(Ok),
            Err(malformed) => return Ok(Err(malformed.describe(source.text))),
        }
        let row = machine.list(records.cells(), M::string)?;
        machine.push(&mut rows, row)?;
    }
}
