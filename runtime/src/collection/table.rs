//! Hash tables in order of first insertion: entries side by side, and an index that is probed linearly.
//!
//! After the size come three slots, [`FIRST_SLOT`], [`END_SLOT`] and the capacity; then the entries; then
//! the index. An entry is a hash, a key and a value, and is known by the slot of its value. The index has
//! two 32-bit cells for each entry. A cell holds an entry's number and, in the bits that are left, more of
//! its hash. Its lowest bit is clear, so the collector takes the index for Ints.

use super::Collection;
use crate::{Kind, Trap, Value, Vm};

/// The slots that hold the first entry that is still there, and the one after the last.
pub const FIRST_SLOT: i64 = 0;
pub const END_SLOT: i64 = 1;
/// The slots that an entry takes, and how far before its value its hash and its key are.
pub const ENTRY_SLOTS: i64 = 3;
pub const HASH_DISTANCE: i64 = 2;
pub const KEY_DISTANCE: i64 = 1;
/// The hash of an entry that was removed. No other is negative.
pub const REMOVED: i64 = -1;
/// What a search gives for a key that is not there.
pub const ABSENT: i64 = -1;

const FIRST: usize = 1 + FIRST_SLOT as usize;
const END: usize = 1 + END_SLOT as usize;
const CAPACITY: usize = 3;
const ENTRIES: usize = 4;

/// The word of an entry's hash.
const fn word_of(entry: usize) -> usize {
    ENTRIES + ENTRY_SLOTS as usize * entry
}

const fn slot_of(entry: usize) -> Value {
    Value::int(word_of(entry) as i64 - 1 + HASH_DISTANCE)
}

const fn entry_at(slot: usize) -> usize {
    (slot - slot_of(0).as_int() as usize) / ENTRY_SLOTS as usize
}

#[derive(Clone, Copy)]
pub(super) struct Table(pub Value);

impl Table {
    #[inline(always)]
    fn number(self, word: usize) -> usize {
        self.0.word(word).as_int() as usize
    }

    #[inline(always)]
    fn hash(self, entry: usize) -> i64 {
        self.0.word(word_of(entry)).as_int()
    }

    #[inline(always)]
    fn index(self) -> Index {
        let capacity = self.number(CAPACITY);
        Index { cells: self.0.slot(word_of(capacity)).cast(), mask: 2 * capacity - 1 }
    }

    fn present(self) -> impl DoubleEndedIterator<Item = usize> {
        let used = entry_at(self.number(FIRST))..entry_at(self.number(END));
        used.filter(move |&entry| self.hash(entry) != REMOVED)
    }

    /// Each key with its value.
    pub fn entries(self) -> impl DoubleEndedIterator<Item = [Value; 2]> {
        self.present().map(move |entry| [1, 2].map(|part| self.0.word(word_of(entry) + part)))
    }
}

/// It is never more than half full.
#[derive(Clone, Copy)]
struct Index {
    cells: *mut u32,
    mask: usize,
}

impl Index {
    #[inline(always)]
    fn get(self, position: usize) -> u32 {
        // SAFETY: the mask keeps the position within the table's index.
        unsafe { self.cells.add(position & self.mask).read() }
    }

    /// Only for an owned table.
    #[inline(always)]
    fn set(self, position: usize, cell: u32) {
        // SAFETY: as for `get`, and nobody else is looking.
        unsafe { self.cells.add(position & self.mask).write(cell) }
    }

    /// The bits of a cell that number its entry.
    #[inline(always)]
    fn number_bits(self) -> u32 {
        2 * self.mask as u32 + 1
    }

    #[inline(always)]
    fn cell(self, hash: i64, entry: usize) -> u32 {
        (hash >> 30) as u32 & !self.number_bits() | (entry as u32 + 1) << 1
    }

    #[inline(always)]
    fn entry(self, cell: u32) -> usize {
        ((cell & self.number_bits()) >> 1) as usize - 1
    }

    /// The first position from that of `hash` on whose cell is `wanted`.
    #[inline(always)]
    fn position(self, hash: i64, wanted: u32) -> usize {
        let mut position = hash as usize;
        while self.get(position) != wanted {
            position += 1;
        }
        position
    }

    #[inline(always)]
    fn add(self, hash: i64, entry: usize) {
        self.set(self.position(hash, 0), self.cell(hash, entry));
    }
}

/// A key that was found. Code often asks for one key several times in a row, as in `t[k] = t[k] + 1`.
#[derive(Clone, Copy)]
pub(crate) struct Lookup {
    /// The table, the key, and how many collections there had been, since those reuse addresses.
    question: (Value, Value, u64),
    entry: usize,
}

fn capacity_for(size: usize) -> usize {
    size.max(4).next_power_of_two()
}

impl Vm {
    pub(super) fn new_table(&mut self, size: usize) -> Result<Value, Trap> {
        self.seed_hashes();
        let capacity = capacity_for(size);
        self.owned_object(Collection::Table.tag(), word_of(capacity) + capacity, |words| {
            words[FIRST..ENTRIES].copy_from_slice(&[slot_of(0), slot_of(0), Value::int(capacity as i64)]);
        })
    }

    /// An owned successor without removed entries.
    #[inline(never)]
    fn rebuilt(&mut self, table: Table, capacity: usize) -> Result<Table, Trap> {
        let size = table.0.count();
        let rebuilt = Table(self.successor(table.0, word_of(capacity) + capacity, |words| {
            let header = [table.0.word(0), slot_of(0), slot_of(size), Value::int(capacity as i64)];
            words[..ENTRIES].copy_from_slice(&header);
            for (to, from) in words[ENTRIES..].chunks_exact_mut(ENTRY_SLOTS as usize).zip(table.present()) {
                to.copy_from_slice(&table.0.words()[word_of(from)..word_of(from + 1)]);
            }
        })?);
        (0..size).for_each(|entry| rebuilt.index().add(rebuilt.hash(entry), entry));
        Ok(rebuilt)
    }

    #[inline(always)]
    fn search(&mut self, table: Table, hash: i64, key: Value) -> Result<Option<usize>, Trap> {
        let (index, mut position) = (table.index(), hash as usize);
        loop {
            let cell = index.get(position);
            if cell == 0 {
                return Ok(None);
            }
            if cell ^ index.cell(hash, 0) <= index.number_bits() {
                let entry = index.entry(cell);
                let found = table.0.word(word_of(entry) + 1);
                if found == key || table.hash(entry) == hash && self.is_same_key(found, key)? {
                    return Ok(Some(entry));
                }
            }
            position += 1;
        }
    }

    #[inline(always)]
    fn is_same_key(&mut self, left: Value, right: Value) -> Result<bool, Trap> {
        if left.has_kind(Kind::String) && right.has_kind(Kind::String) {
            return Ok(left.as_str() == right.as_str());
        }
        // The fuel that this takes must not depend on the seed, and a key that gets here is all but sure to match.
        Ok(self.compare(left, right)?.is_eq())
    }

    /// For engines: the slot of the value for `key`, or [`ABSENT`].
    #[inline]
    pub fn table_find(&mut self, table: Value, key: Value) -> Result<Value, Trap> {
        assert!(table.has_tag(Collection::Table.tag()));
        Ok(self.look_up(Table(table), key)?.map_or(Value::int(ABSENT), slot_of))
    }

    /// The entry for `key`, or else its hash.
    #[inline(always)]
    fn look_up(&mut self, table: Table, key: Value) -> Result<Result<usize, i64>, Trap> {
        let question = (table.0, key, self.heap.collections());
        if let Some(last) = self.builtins.last_lookup.filter(|last| last.question == question) {
            return Ok(Ok(last.entry));
        }
        let hash = self.hash(key)?;
        let Some(entry) = self.search(table, hash, key)? else { return Ok(Err(hash)) };
        // Any other key could be written in place, and keep its address.
        if !key.is_pointer() || key.has_kind(Kind::String) {
            self.builtins.last_lookup = Some(Lookup { question, entry });
        }
        Ok(Ok(entry))
    }

    #[inline]
    pub(super) fn table_insert(&mut self, table: Value, key: Value, value: Value) -> Result<Value, Trap> {
        let mut table = Table(table);
        let hash = match self.look_up(table, key)? {
            Ok(entry) => {
                let table = self.own(table.0)?;
                self.store(table, word_of(entry) + 2, value);
                return Ok(table);
            }
            Err(hash) => hash,
        };
        let size = table.0.count();
        if !table.0.is_owned() || table.number(END) == slot_of(table.number(CAPACITY)).as_int() as usize {
            table = self.rebuilt(table, capacity_for(size + 1 + size / 2))?;
        }
        let entry = entry_at(table.number(END));
        for (part, word) in [Value::int(hash), key, value].into_iter().enumerate() {
            self.store(table.0, word_of(entry) + part, word);
        }
        table.index().add(hash, entry);
        self.store(table.0, END, slot_of(entry + 1));
        self.store(table.0, 0, Value::int(size as i64 + 1));
        Ok(table.0)
    }

    /// Takes a slot that [`Vm::table_find`] gave.
    pub(super) fn table_remove(&mut self, table: Value, slot: usize) -> Result<Value, Trap> {
        let table = Table(self.own(table)?);
        self.builtins.last_lookup = None;
        let (entry, index) = (entry_at(slot), table.index());
        let mut gap = index.position(table.hash(entry), index.cell(table.hash(entry), entry));
        // Later cells of the run move back where they may, so the index needs no tombstones.
        let mut position = gap + 1;
        while let cell @ 1.. = index.get(position) {
            let home = table.hash(index.entry(cell)) as usize;
            if position.wrapping_sub(home) & index.mask >= position - gap {
                index.set(gap, cell);
                gap = position;
            }
            position += 1;
        }
        index.set(gap, 0);
        for (part, word) in [REMOVED, 0, 0].into_iter().enumerate() {
            self.store(table.0, word_of(entry) + part, Value::int(word));
        }
        let size = table.0.count() - 1;
        self.store(table.0, 0, Value::int(size as i64));
        self.store(table.0, FIRST, table.present().next().map_or(table.0.word(END), slot_of));
        // Going through the entries must take time in proportion to those that are left.
        if table.number(CAPACITY) > 8 * capacity_for(size) {
            return Ok(self.rebuilt(table, capacity_for(2 * size))?.0);
        }
        Ok(table.0)
    }
}
