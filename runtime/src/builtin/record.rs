//! The `record` module, and records whose labels come from a document.

use std::{borrow::Cow, cmp::Ordering, hash::BuildHasher};

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::{
    Machine,
    values::{Outcome, Values},
};

pub fn entries<M: Machine>(machine: &mut M, record: &M::Value) -> Outcome<M> {
    machine.list(M::fields(record).iter().enumerate(), |machine, (index, value)| {
        let label = machine.label_value(record, index)?;
        machine.tuple(&[label, value.clone()])
    })
}

pub fn keys<M: Machine>(machine: &mut M, record: &M::Value) -> Outcome<M> {
    machine.list(0..M::fields(record).len(), |machine, index| machine.label_value(record, index))
}

/// The values under the labels that `listed` does not have, in no particular order.
pub fn values_except<M: Machine>(machine: &mut M, record: &M::Value, listed: &M::Value) -> Outcome<M> {
    let (mut others, mut next) = (machine.list_of(&[])?, 0);
    let count = M::fields(listed).len();
    for (index, value) in M::fields(record).iter().enumerate() {
        machine.scan(machine.label(record, index).len())?;
        while next < count && machine.label(listed, next) < machine.label(record, index) {
            next += 1;
        }
        if next == count || machine.label(listed, next) != machine.label(record, index) {
            others = machine.cell(super::Known::Cons, &[value.clone(), others])?;
        }
    }
    Ok(others)
}

pub fn get<M: Machine>(machine: &mut M, record: &M::Value, label: &str) -> Outcome<M> {
    let values = M::fields(record);
    let (mut low, mut high) = (0, values.len());
    while low < high {
        machine.scan(label.len())?;
        let middle = low.midpoint(high);
        match machine.label(record, middle).cmp(label) {
            Ordering::Less => low = middle + 1,
            Ordering::Equal => return machine.option(Some(values[middle].clone())),
            Ordering::Greater => high = middle,
        }
    }
    machine.option(None)
}

/// `record` with `field` under `label`, or else without that label.
pub fn with<M: Machine>(
    machine: &mut M,
    record: &M::Value,
    label: &str,
    field: Option<&M::Value>,
) -> Outcome<M> {
    let (mut labels, mut values) = (Vec::new(), Vec::new());
    let kept = M::fields(record).iter().enumerate().map(|(index, value)| (Some(index), value));
    for (index, value) in kept.chain(field.map(|field| (None, field))) {
        let own = index.map_or(label, |index| machine.label(record, index)).to_owned();
        machine.scan(own.len())?;
        if index.is_none() || own != label {
            machine.push(&mut labels, Cow::Owned(own))?;
            machine.push(&mut values, value.clone())?;
        }
    }
    Arrangement::new(machine, &labels)?.record(machine, &values, &mut Vec::new())
}

pub fn from_entries<M: Machine>(machine: &mut M, entries: &M::Value) -> Outcome<M> {
    let (mut labels, mut values) = (Vec::new(), Vec::new());
    for entry in M::elements(entries) {
        let pair = M::fields(entry);
        let label = M::as_str(&pair[0]);
        machine.scan(label.len())?;
        machine.push(&mut labels, Cow::Borrowed(label))?;
        machine.push(&mut values, pair[1].clone())?;
    }
    Arrangement::new(machine, &labels)?.record(machine, &values, &mut Vec::new())
}

/// `{..first, ..second}`.
pub fn merged<M: Machine>(machine: &mut M, first: &M::Value, second: &M::Value) -> Outcome<M> {
    let (mut labels, mut values) = (Vec::new(), Vec::new());
    for record in [first, second] {
        for (index, value) in M::fields(record).iter().enumerate() {
            let label = machine.label(record, index).to_owned();
            machine.scan(label.len())?;
            machine.push(&mut labels, Cow::Owned(label))?;
            machine.push(&mut values, value.clone())?;
        }
    }
    Arrangement::new(machine, &labels)?.record(machine, &values, &mut Vec::new())
}

/// How fields that came in some order make a record.
struct Arrangement<M: Machine> {
    shape: M::Shape,
    /// For each sorted label, the position at which it last came.
    sources: Vec<usize>,
}

impl<M: Machine> Arrangement<M> {
    fn new(machine: &mut M, labels: &[Cow<str>]) -> Outcome<M, Self> {
        let mut sources = Vec::new();
        machine.reserve(&mut sources, labels.len())?;
        machine.work(1 + labels.len() as u64 * u64::from(labels.len().max(1).ilog2()))?;
        sources.extend(0..labels.len());
        sources.sort_unstable_by(|&a, &b| labels[a].cmp(&labels[b]).then(b.cmp(&a)));
        sources.dedup_by(|a, b| labels[*a] == labels[*b]);
        let mut sorted: Vec<&str> = Vec::new();
        machine.reserve(&mut sorted, sources.len())?;
        sorted.extend(sources.iter().map(|&source| &*labels[source]));
        Ok(Arrangement { shape: machine.shape(&sorted)?, sources })
    }

    fn record(&self, machine: &mut M, values: &[M::Value], scratch: &mut Vec<M::Value>) -> Outcome<M> {
        scratch.clear();
        machine.reserve(scratch, self.sources.len())?;
        scratch.extend(self.sources.iter().map(|&source| values[source].clone()));
        machine.record(&self.shape, scratch)
    }
}

/// The number of label sequences that are remembered. A new one evicts the one in its slot, so that a
/// document cannot make the cache large or slow.
const CACHE_SLOTS: u64 = 4096;

/// Longer sequences are tables keyed by data, which seldom come twice.
const MAX_CACHED_LABELS: usize = 256;

/// Makes the records of one document, which mostly repeat a few sequences of labels.
pub struct RecordMaker<'t, M: Machine> {
    seen: FxHashMap<u64, (Vec<Cow<'t, str>>, Arrangement<M>)>,
    scratch: Vec<M::Value>,
}

impl<'t, M: Machine> RecordMaker<'t, M> {
    pub fn new() -> Self {
        RecordMaker { seen: FxHashMap::default(), scratch: Vec::new() }
    }

    /// Of repeated labels, the last counts.
    pub fn record(&mut self, machine: &mut M, labels: &[Cow<'t, str>], values: &[M::Value]) -> Outcome<M> {
        if labels.len() > MAX_CACHED_LABELS {
            return Arrangement::new(machine, labels)?.record(machine, values, &mut self.scratch);
        }
        let slot = FxBuildHasher.hash_one(labels) % CACHE_SLOTS;
        if let Some((known, arrangement)) = self.seen.get(&slot)
            && known == labels
        {
            return arrangement.record(machine, values, &mut self.scratch);
        }
        let arrangement = Arrangement::new(machine, labels)?;
        let record = arrangement.record(machine, values, &mut self.scratch);
        self.seen.insert(slot, (labels.to_vec(), arrangement));
        record
    }
}
