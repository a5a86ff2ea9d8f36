//! Where a value does not fit a schema, and how that is put: `items[2].price: expected 0.., found -5`.

use smallvec::SmallVec;

use super::{Head, NodeId, Schema};
use crate::builtin::{
    Kind, Known, Library,
    document::excerpt,
    values::{Outcome, Values},
};

/// A longer path loses its middle.
const MAX_PATH_STEPS: usize = 24;
const MAX_EXPECTED: usize = 8;
/// A value with more parts is named by its kind, and not shown.
const MAX_SHOWN_PARTS: usize = 12;

#[derive(Clone)]
pub struct Fault<'v, V> {
    /// The first link in [`Paths`].
    pub path: Option<usize>,
    /// Any of these would have done. With none, a record has a field that it should not.
    pub expected: SmallVec<[NodeId; 2]>,
    /// `None` for a missing field.
    found: Option<&'v V>,
    /// Whether it is one step in, at a literal.
    pub is_at_tag: bool,
}

impl<'v, V: Clone> Fault<'v, V> {
    pub fn new(expected: Option<NodeId>, found: Option<&'v V>) -> Self {
        Fault { path: None, expected: expected.into_iter().collect(), found, is_at_tag: false }
    }

    /// Joins two faults at one place.
    pub fn or(&self, other: &Self) -> Self {
        let mut joined = self.clone();
        let more = other.expected.iter().filter(|node| !self.expected.contains(node));
        joined.expected.extend(more.copied().take((MAX_EXPECTED + 1).saturating_sub(self.expected.len())));
        joined
    }
}

pub enum Step<'v, V> {
    /// The field of a record at this position.
    Field(&'v V, usize),
    /// A field that is missing.
    Label(&'v str),
    /// Of a tuple or a cell.
    Part(usize),
    /// An element of a list, counted from those skipped.
    Element(usize),
    /// Past this many elements of a list.
    Skip(usize),
}

/// Paths that share their ends: each link is a step and the link after it.
pub struct Paths<'v, V>(Vec<(Step<'v, V>, Option<usize>)>);

impl<V> Default for Paths<'_, V> {
    fn default() -> Self {
        Paths(Vec::new())
    }
}

impl<'v, V> Paths<'v, V> {
    pub fn prepend<M: Library>(
        &mut self,
        machine: &mut M,
        step: Step<'v, V>,
        rest: Option<usize>,
    ) -> Outcome<M, usize> {
        machine.push(&mut self.0, (step, rest)).map(|()| self.0.len() - 1)
    }

    fn steps(&self, path: Option<usize>) -> impl Iterator<Item = &Step<'v, V>> {
        std::iter::successors(path, |&link| self.0[link].1).map(|link| &self.0[link].0)
    }

    /// Whether two short paths from one value lead to one place.
    pub fn are_same(&self, one: Option<usize>, other: Option<usize>) -> bool {
        let (mut one, mut other) = (self.steps(one), self.steps(other));
        for _ in 0..MAX_PATH_STEPS {
            match (one.next(), other.next()) {
                (None, None) => return true,
                (Some(Step::Label(a)), Some(Step::Label(b))) if a == b => {}
                (Some(Step::Field(_, a)), Some(Step::Field(_, b)))
                | (Some(Step::Part(a)), Some(Step::Part(b)))
                | (Some(Step::Element(a)), Some(Step::Element(b)))
                | (Some(Step::Skip(a)), Some(Step::Skip(b)))
                    if a == b => {}
                _ => return false,
            }
        }
        false
    }

    pub fn describe<M: Library<Value = V>>(
        &self,
        machine: &mut M,
        schema: &Schema,
        fault: &Fault<V>,
    ) -> Outcome<M, String> {
        let (mut pieces, mut skipped) = (Vec::new(), 0);
        for step in self.steps(fault.path) {
            let piece = match *step {
                Step::Field(record, position) => label(machine.label(record, position)),
                Step::Label(text) => label(text),
                Step::Part(position) => format!(".{position}"),
                Step::Element(position) => format!("[{}]", skipped + position),
                Step::Skip(count) => {
                    skipped += count;
                    continue;
                }
            };
            skipped = 0;
            machine.push(&mut pieces, piece)?;
        }
        let shown = |nodes: &mut dyn Iterator<Item = NodeId>| {
            let mut shown: Vec<&str> = Vec::new();
            for text in nodes.map(|node| &*schema.nodes[node].shown) {
                shown.extend((shown.len() <= MAX_EXPECTED && !shown.contains(&text)).then_some(text));
            }
            if let Some(last) = shown.get_mut(MAX_EXPECTED) {
                *last = "…";
            }
            shown.join(" | ")
        };
        let mut expected = shown(&mut fault.expected.iter().copied());
        let found = match fault.found.map(|found| (found, machine.kind(found))) {
            None => "no such field".to_owned(),
            Some((_, Kind::Known(Known::Nil))) if skipped > 0 => {
                let rows = fault
                    .expected
                    .iter()
                    .filter_map(|&node| schema.nodes[node].rows(Head::Cell(Known::Cons as u32)));
                expected = shown(&mut rows.flatten().map(|row| row.columns[0].node));
                "the end of the list".to_owned()
            }
            Some((rest, Kind::Known(Known::Cons))) if skipped > 0 => {
                expected = "the end of the list".to_owned();
                briefly(machine, &M::fields(rest)[0])?
            }
            Some((found, _)) => briefly(machine, found)?,
        };
        pieces.extend((skipped > 0).then(|| format!("[{skipped}]")));
        if pieces.len() > MAX_PATH_STEPS {
            pieces.splice(MAX_PATH_STEPS / 2..pieces.len() - MAX_PATH_STEPS / 2, ["…".to_owned()]);
        }
        let path = pieces.concat();
        let place =
            if path.is_empty() { path } else { format!("{}: ", path.strip_prefix('.').unwrap_or(&path)) };
        let expected = if expected.is_empty() { "no such field" } else { &expected };
        Ok(format!("{place}expected {expected}, found {found}"))
    }
}

/// A step to a field, as a program writes it.
fn label(text: &str) -> String {
    let is_name = text.starts_with(|c: char| c == '_' || c.is_alphabetic())
        && text.chars().all(|c| c == '_' || c.is_alphanumeric());
    if is_name { format!(".{}", excerpt(text)) } else { format!(".\"{}\"", excerpt(text)) }
}

/// A small value as `show` writes it, and a large one by its kind.
fn briefly<M: Library>(machine: &mut M, value: &M::Value) -> Outcome<M, String> {
    let (mut pending, mut parts) = (vec![value], 0);
    while let Some(part) = pending.pop().filter(|_| parts <= MAX_SHOWN_PARTS) {
        let kind = machine.kind(part);
        if matches!(kind, Kind::Record | Kind::Tuple | Kind::Array) || machine.constructor(part).is_some() {
            parts += M::fields(part).len();
            pending.extend(M::fields(part).iter().take(MAX_SHOWN_PARTS));
        }
    }
    Ok(match machine.kind(value) {
        _ if parts <= MAX_SHOWN_PARTS => excerpt(&machine.show(value)?),
        Kind::Record => "a record".to_owned(),
        Kind::Tuple => "a tuple".to_owned(),
        Kind::Array => "an array".to_owned(),
        Kind::Known(Known::Cons) => "a list".to_owned(),
        Kind::Known(Known::Element) if machine.kind(&M::fields(value)[0]) == Kind::String => {
            format!("Element({}, …)", excerpt(&machine.show(&M::fields(value)[0])?))
        }
        _ => "a large value of another kind".to_owned(),
    })
}
