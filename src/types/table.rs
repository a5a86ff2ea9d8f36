//! Tables in which what was made lately lies together.
//!
//! Checking a declaration mostly touches types that it has just built. In one large hash table each of those
//! look-ups would miss the processor's caches, and ten times the code would take well over ten times as long.

use std::hash::Hash;

use rustc_hash::FxHashMap;

/// How many consecutive handles share a hash table.
const ERA: usize = 1024;

/// A hash table for each era, and each key in that of the newest handle in it.
#[derive(Clone)]
pub(super) struct ByEra<K, V>(Vec<FxHashMap<K, V>>);

impl<K, V> Default for ByEra<K, V> {
    fn default() -> Self {
        ByEra(Vec::new())
    }
}

impl<K: Hash + Eq, V> ByEra<K, V> {
    /// Equal keys must give the same `newest`.
    pub fn table(&mut self, newest: usize) -> &mut FxHashMap<K, V> {
        let era = newest / ERA;
        if self.0.len() <= era {
            self.0.resize_with(era + 1, FxHashMap::default);
        }
        &mut self.0[era]
    }
}

/// A value for some of the handles of one kind, by their indices.
#[derive(Clone)]
pub(super) struct ByIndex<V>(Vec<Option<V>>);

impl<V> Default for ByIndex<V> {
    fn default() -> Self {
        ByIndex(Vec::new())
    }
}

impl<V: Copy> ByIndex<V> {
    pub fn get(&self, index: usize) -> Option<V> {
        self.0.get(index).copied().flatten()
    }

    pub fn insert(&mut self, index: usize, value: V) {
        if self.0.len() <= index {
            self.0.resize(index + 1, None);
        }
        self.0[index] = Some(value);
    }
}
