//! From the text of a cell to the value that its field wants.

use super::number::{self, DECIMAL_MARKS};
use crate::builtin::{
    Known, Machine,
    schema::{Head, Node, NodeId, Schema},
    values::Outcome,
};
#[cfg(feature = "time")]
use crate::builtin::{
    Packed,
    time::{self, Made},
};

/// The types that a field has, in one alternative of the record type or another.
pub struct Wanted<'s> {
    nodes: Vec<&'s Node>,
    /// It is `Any`, or takes Strings alone.
    is_text: bool,
    ints: bool,
    floats: bool,
}

pub enum Reading<V> {
    Value(V),
    Unfit,
    /// Such as `1,234` or `01/02/2024`; with what it could be, and what would settle that.
    Ambiguous(&'static str),
}

/// What is known of how a text writes its numbers and dates.
#[derive(Clone, Copy)]
pub struct Convention {
    /// The decimal mark, if the program or an earlier look at the whole text has settled it.
    pub decimal: Option<u8>,
    /// Whether the program named it, so that the other is refused.
    pub is_strict: bool,
    /// Commas separate the cells, so a point is taken for the decimal mark, and a comma in an Int for no such thing.
    pub favours_point: bool,
    pub is_day_first: Option<bool>,
}

impl<'s> Wanted<'s> {
    pub fn new(schema: &'s Schema, nodes: impl Iterator<Item = NodeId>) -> Self {
        let nodes: Vec<&Node> = nodes.map(|node| &schema.nodes[node]).collect();
        let is_text = |node: &&Node| {
            let takes_others =
                node.floats || !node.ints.is_empty() || !node.heads.is_empty() || !node.packed.is_empty();
            node.other_strings && node.strings.is_empty() && (node.other_heads || !takes_others)
        };
        Wanted {
            is_text: nodes.iter().all(is_text),
            ints: nodes.iter().any(|node| !node.ints.is_empty()),
            floats: nodes.iter().any(|node| node.floats),
            nodes,
        }
    }

    pub fn is_numeric(&self) -> bool {
        !self.is_text && (self.ints || self.floats)
    }

    #[cfg(feature = "time")]
    pub fn takes(&self, sort: Packed) -> bool {
        self.nodes.iter().any(|node| node.packed.contains(&sort))
    }

    pub fn shown(&self) -> String {
        let mut shown: Vec<&str> = self.nodes.iter().map(|node| &*node.shown).collect();
        shown.dedup();
        shown.join(" | ")
    }

    /// Tries an Int, a Float, a Bool, a Date, an Instant and a String, in that order.
    #[inline]
    pub fn read<M: Machine>(
        &self,
        machine: &mut M,
        cell: &str,
        convention: Convention,
    ) -> Outcome<M, Reading<M::Value>> {
        if self.is_text {
            return machine.string(cell).map(Reading::Value);
        }
        if self.ints
            && let Some(int) = cell.parse().ok().and_then(|int| self.int::<M>(int))
        {
            return Ok(Reading::Value(int));
        }
        if self.floats
            && let Some(float) = plain_float(cell, convention)
        {
            return machine.float(float).map(Reading::Value);
        }
        self.read_unusual(machine, cell, convention)
    }

    fn int<M: Machine>(&self, int: i64) -> Option<M::Value> {
        self.nodes.iter().any(|node| node.holds_int(int)).then(|| M::int(int))
    }

    fn read_unusual<M: Machine>(
        &self,
        machine: &mut M,
        cell: &str,
        convention: Convention,
    ) -> Outcome<M, Reading<M::Value>> {
        let trimmed = cell.trim();
        if self.is_numeric() {
            machine.work(8)?;
            let spelling = match (number::readings(trimmed), convention.decimal) {
                ([point, _], Some(b'.')) if convention.is_strict => point,
                ([_, comma], Some(_)) if convention.is_strict => comma,
                ([Some(point), Some(comma)], decimal) if point != comma => match decimal {
                    _ if convention.favours_point && trimmed.contains('.') => Some(point),
                    Some(decimal) => Some(if decimal == DECIMAL_MARKS[0] { point } else { comma }),
                    None if convention.favours_point && !self.floats => Some(point),
                    None => {
                        return Ok(Reading::Ambiguous(
                            "could have a decimal mark or a mark between thousands; name the decimal mark",
                        ));
                    }
                },
                ([point, comma], _) => point.or(comma),
            };
            let is_fractional =
                self.floats && spelling.as_ref().is_some_and(|spelling| spelling.contains('.'));
            let whole = spelling.as_deref().filter(|_| !is_fractional).and_then(number::whole);
            if let Some(int) = whole.and_then(|int| self.int::<M>(int)) {
                return Ok(Reading::Value(int));
            }
            let spelling =
                spelling.as_deref().or(["NaN", "inf", "-inf"].into_iter().find(|&word| word == trimmed));
            if let Some(float) = spelling.filter(|_| self.floats).and_then(|spelling| spelling.parse().ok()) {
                return machine.float(float).map(Reading::Value);
            }
        }
        for (truth, words) in [(Known::True, ["true", "yes", "1"]), (Known::False, ["false", "no", "0"])] {
            if words.iter().any(|word| word.eq_ignore_ascii_case(trimmed))
                && self.nodes.iter().any(|node| node.rows(Head::Cell(truth as u32)).is_none())
            {
                return machine.cell(truth, &[]).map(Reading::Value);
            }
        }
        #[cfg(feature = "time")]
        if let Some(reading) = self.read_time(machine, trimmed, convention)? {
            return Ok(reading);
        }
        match [cell, trimmed].into_iter().find(|text| self.nodes.iter().any(|node| node.holds_string(text))) {
            Some(text) => machine.string(text).map(Reading::Value),
            None => Ok(Reading::Unfit),
        }
    }

    #[cfg(feature = "time")]
    fn read_time<M: Machine>(
        &self,
        machine: &mut M,
        cell: &str,
        convention: Convention,
    ) -> Outcome<M, Option<Reading<M::Value>>> {
        let readings = if self.takes(Packed::Date) { time::date_readings(cell) } else { [None; 2] };
        let date = match (readings, convention.is_day_first) {
            (_, Some(is_day_first)) => readings[usize::from(!is_day_first)],
            ([Some(one), Some(other)], None) if one != other => {
                return Ok(Some(Reading::Ambiguous(
                    "could have its day or its month first; name `day_first`",
                )));
            }
            ([one, other], None) => one.or(other),
        };
        let instant = || time::parse_instant(cell).ok().map(Made::Instant);
        let made = date.map(Made::Date).or_else(|| self.takes(Packed::Instant).then(instant)?);
        made.map(|made| machine.work(10).and_then(|()| made.value(machine)).map(Reading::Value)).transpose()
    }
}

/// A short number with at most a decimal mark, where that can mean nothing else. Most numbers are such.
#[inline]
fn plain_float(cell: &str, convention: Convention) -> Option<f64> {
    let digits = cell.strip_prefix('-').unwrap_or(cell).as_bytes();
    let (mut mantissa, mut mark) = (0_i64, None);
    for (at, &byte) in digits.iter().enumerate().take(16) {
        match byte {
            b'0'..=b'9' => mantissa = mantissa * 10 + i64::from(byte - b'0'),
            b'.' | b',' if mark.is_none() => mark = Some((at, byte)),
            _ => return None,
        }
    }
    let places = mark.map_or(0, |(at, _)| digits.len() - at - 1);
    let is_certain = mark.is_none_or(|(_, byte)| match convention.decimal {
        Some(decimal) if convention.is_strict || decimal == byte => decimal == byte,
        _ => places != 3 || convention.favours_point && byte == b'.',
    });
    if !is_certain || digits.len() == usize::from(mark.is_some()) {
        return None;
    }
    if digits.len() > 15 {
        return cell.parse().ok().filter(|number: &f64| number.is_finite());
    }
    // Both numbers are exact as Floats, so their quotient is rounded once.
    let size = mantissa as f64 / 10_i64.pow(places as u32) as f64;
    Some(if digits.len() < cell.len() { -size } else { size })
}
