//! Finding which character separates the cells.

use super::{Attempt, Source, records::Records};
use crate::builtin::{
    Machine,
    document::{line_number, printable},
    values::Outcome,
};

pub const CANDIDATES: [u8; 4] = *b",;\t|";

/// The separator, and the header, are looked for in this many records.
pub const SAMPLE_RECORDS: usize = 100;

/// The separator that a first line such as `sep=;` names, and where that line ends.
pub fn declared(text: &str) -> Option<(u8, usize)> {
    let (line, quote) = text.strip_prefix('"').map_or((text, ""), |line| (line, "\""));
    let (&mark, rest) = line
        .as_bytes()
        .split_at_checked(4)
        .filter(|(word, _)| word.eq_ignore_ascii_case(b"sep="))?
        .1
        .split_first()?;
    let rest = rest.strip_prefix(quote.as_bytes())?;
    let is_mark = mark.is_ascii() && !mark.is_ascii_alphanumeric() && !b"\"\r\n".contains(&mark);
    (is_mark && matches!(rest, [] | [b'\r' | b'\n', ..])).then_some((mark, text.len() - rest.len()))
}

/// The one that cuts the most rows into the same number of cells. A comma if none cuts them.
pub fn find<M: Machine>(machine: &mut M, source: Source) -> Attempt<M, u8> {
    if let Some(separator) = source.separator {
        return Ok(Ok(separator));
    }
    let mut ranked = Vec::new();
    for candidate in CANDIDATES {
        ranked.extend(suitability(machine, source, candidate)?.map(|score| (score, candidate)));
    }
    ranked.sort_by_key(|&(score, _)| std::cmp::Reverse(score));
    Ok(match ranked[..] {
        [] => Ok(b','),
        [(best, one), (next, other), ..] if best == next => {
            let [one, other] = [one, other].map(|mark| printable(&char::from(mark).to_string()));
            let line = line_number(source.text, source.text.len() - source.text.trim_start().len());
            Err(format!(
                "line {line}: the separator could be `{one}` or `{other}`; name it with csv.parse_with"
            ))
        }
        [(_, best), ..] => Ok(best),
    })
}

/// Whether its quotes all make sense, and how many rows have the commonest width. `None` if it hardly occurs.
fn suitability<M: Machine>(
    machine: &mut M,
    source: Source,
    separator: u8,
) -> Outcome<M, Option<(bool, usize)>> {
    let (mut records, mut widths, mut is_clean) = (Records::new(source, separator), Vec::new(), true);
    while widths.len() < SAMPLE_RECORDS {
        let read = records.advance(machine)?;
        is_clean &= read.is_ok() && !records.has_stray_quote();
        match read {
            Ok(true) => widths.push(records.len()),
            Ok(false) => break,
            Err(_) => {
                widths.push(records.len() + 1);
                break;
            }
        }
    }
    let cut: Vec<usize> = widths.iter().copied().filter(|&width| width > 1).collect();
    let alike = cut.iter().map(|width| cut.iter().filter(|&other| other == width).count()).max();
    Ok(alike.filter(|_| widths[0] > 1 || 2 * cut.len() > widths.len()).map(|alike| (is_clean, alike)))
}
