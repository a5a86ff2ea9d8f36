//! Finding the row that names the fields of a record type, and the separator with it.

use std::collections::HashMap;

use super::{
    Attempt, Source,
    records::Records,
    separator::{self, CANDIDATES, SAMPLE_RECORDS},
};
use crate::builtin::{
    Machine,
    document::{excerpt, line_number},
    values::{Outcome, Values},
};

/// A message lists this many of a header's names.
const MAX_LISTED: usize = 12;

pub struct Header<'t> {
    /// Has just read the header.
    pub records: Records<'t>,
    pub separator: u8,
    /// For each label that was sought, its column.
    pub columns: Vec<Option<usize>>,
}

/// A name without its letter case, spaces, underscores and hyphens.
fn simplified(name: &str) -> String {
    name.chars()
        .filter(|&c| !c.is_whitespace() && !matches!(c, '_' | '-' | '\u{feff}'))
        .flat_map(char::to_lowercase)
        .collect()
}

/// `labels` come with whether each is required.
pub fn find<'t, M: Machine>(
    machine: &mut M,
    source: Source<'t>,
    labels: &[(&str, bool)],
) -> Attempt<M, Header<'t>> {
    let mut sought: HashMap<String, Vec<usize>> = HashMap::new();
    for (index, (label, _)) in labels.iter().enumerate() {
        machine.scan(8 * label.len())?;
        sought.entry(simplified(label)).or_default().push(index);
    }
    let candidates = source.separator.as_ref().map_or(&CANDIDATES[..], std::slice::from_ref);
    // The required labels found, all labels found, how early the row is, and whether it has several cells.
    let mut best = None;
    for &separator in candidates {
        let mut records = Records::new(source, separator);
        for row in 0..SAMPLE_RECORDS {
            if !matches!(records.advance(machine)?, Ok(true)) {
                break;
            }
            let matches = matches(machine, &records, &sought, labels)?;
            let found = || labels.iter().zip(&matches).filter(|(_, columns)| !columns.is_empty());
            let required = found().filter(|((_, is_required), _)| *is_required).count();
            let score = (required, found().count(), std::cmp::Reverse(row), records.len() > 1);
            if score.1 > 0 && best.is_none_or(|(best, _, _)| score > best) {
                best = Some((score, separator, row));
            }
            if score.1 == labels.len() {
                break;
            }
        }
    }
    let (separator, row) = match best {
        Some((_, separator, row)) => (separator, row),
        None => match separator::find(machine, source)? {
            Ok(separator) => (separator, 0),
            Err(cause) => return Ok(Err(cause.replace("parse_with", "decode_with"))),
        },
    };
    let mut records = Records::new(source, separator);
    for position in 0.. {
        match records.advance(machine)? {
            Ok(true) if position >= row && !records.is_blank() => break,
            Ok(true) => {}
            Ok(false) => return Ok(Err("line 1: the text has no header".into())),
            Err(malformed) => return Ok(Err(malformed.describe(source.text))),
        }
    }
    let columns = columns(&records, labels, matches(machine, &records, &sought, labels)?);
    Ok(match columns {
        Ok(columns) => Ok(Header { records, separator, columns }),
        Err(cause) => Err(format!("line {}: {cause}", line_number(source.text, records.position(0)))),
    })
}

/// For each label, the cells that name it. One that spells a label exactly names no other.
fn matches<M: Machine>(
    machine: &mut M,
    records: &Records,
    sought: &HashMap<String, Vec<usize>>,
    labels: &[(&str, bool)],
) -> Outcome<M, Vec<Vec<usize>>> {
    /// A longer cell is no name.
    const MAX_NAME_BYTES: usize = 4096;
    let mut matches = vec![Vec::new(); labels.len()];
    for (column, cell) in records.cells().enumerate().filter(|(_, cell)| cell.len() <= MAX_NAME_BYTES) {
        machine.scan(8 * cell.len())?;
        let named = sought.get(&simplified(cell)).map_or(&[][..], Vec::as_slice);
        let exact = named.iter().find(|&&label| labels[label].0 == cell.trim());
        for &label in exact.map_or(named, std::slice::from_ref) {
            machine.push(&mut matches[label], column)?;
        }
    }
    Ok(matches)
}

fn columns(
    header: &Records,
    labels: &[(&str, bool)],
    matches: Vec<Vec<usize>>,
) -> Result<Vec<Option<usize>>, String> {
    let choose = |(&(label, is_required), mut columns): (&(&str, bool), Vec<usize>)| {
        let is_exact = |column: &usize| header.cell(*column).is_some_and(|cell| cell.trim() == label);
        if columns.iter().any(is_exact) {
            columns.retain(is_exact);
        }
        match columns[..] {
            [] if is_required => {
                let names: Vec<_> =
                    header.cells().take(MAX_LISTED).map(|cell| format!("`{}`", excerpt(cell))).collect();
                let more = if header.len() > MAX_LISTED { ", …" } else { "" };
                Err(format!(
                    "the header has no column `{}`; it has {}{more}",
                    excerpt(label),
                    names.join(", ")
                ))
            }
            [one, other, ..] => {
                Err(format!("the columns {} and {} could both be `{}`", one + 1, other + 1, excerpt(label)))
            }
            _ => Ok(columns.first().copied()),
        }
    };
    labels.iter().zip(matches).map(choose).collect()
}
