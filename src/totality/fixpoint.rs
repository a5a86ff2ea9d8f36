//! Solves recursive equations on demand: the top-down solver of Le Charlier and Van Hentenryck.
//!
//! An unknown starts at its least value. When computing it reads an unknown that is itself being
//! computed, it gets that one's value so far, and is computed again if that value changes.

use std::hash::Hash;

use rustc_hash::FxHashMap;

use super::Prover;

pub trait Unknown: Copy + Eq + Hash {
    /// The default is the least value.
    type Value: Clone + Default + PartialEq;

    fn table<'p>(prover: &'p mut Prover) -> &'p mut Table<Self>;
    fn compute(self, prover: &mut Prover) -> Self::Value;
    /// The value to keep, which must be at least `new`. Every cycle of unknowns must have one for which
    /// this settles; `rises` is its to count with.
    fn widen(self, prover: &Prover, old: &Self::Value, new: Self::Value, rises: &mut u8) -> Self::Value;
}

#[derive(Clone)]
pub struct Table<U: Unknown> {
    indices: FxHashMap<U, usize>,
    entries: Vec<Entry<U::Value>>,
    computing: Option<usize>,
}

#[derive(Clone, Default)]
struct Entry<V> {
    value: V,
    stable: bool,
    running: bool,
    rises: u8,
    readers: smallvec::SmallVec<[u32; 4]>,
}

impl<U: Unknown> Default for Table<U> {
    fn default() -> Self {
        Table { indices: FxHashMap::default(), entries: Vec::new(), computing: None }
    }
}

impl<U: Unknown> Table<U> {
    fn unsettle_readers(&mut self, changed: usize) {
        let mut pending = std::mem::take(&mut self.entries[changed].readers);
        while let Some(reader) = pending.pop() {
            let entry = &mut self.entries[reader as usize];
            entry.stable = false;
            pending.extend(std::mem::take(&mut entry.readers));
        }
    }
}

impl Prover<'_> {
    pub(super) fn solve<U: Unknown>(&mut self, unknown: U) -> U::Value {
        let table = U::table(self);
        let index = *table.indices.entry(unknown).or_insert_with(|| {
            table.entries.push(Entry::default());
            table.entries.len() - 1
        });
        let reader = table.computing;
        if !std::mem::replace(&mut table.entries[index].running, true) {
            table.computing = Some(index);
            while !std::mem::replace(&mut U::table(self).entries[index].stable, true) {
                let new = crate::stack::grow(|| unknown.compute(self));
                let entry = &mut U::table(self).entries[index];
                let (old, mut rises) = (std::mem::take(&mut entry.value), entry.rises);
                let value = unknown.widen(self, &old, new, &mut rises);
                let table = U::table(self);
                if value != old {
                    table.unsettle_readers(index);
                }
                (table.entries[index].value, table.entries[index].rises) = (value, rises);
            }
            let table = U::table(self);
            table.entries[index].running = false;
            table.computing = reader;
        }
        let entry = &mut U::table(self).entries[index];
        if let Some(reader) = reader.map(|reader| reader as u32)
            && entry.readers.last() != Some(&reader)
        {
            entry.readers.push(reader);
        }
        entry.value.clone()
    }
}
