//! Large records that are changed a field at a time, which a sorted array would make quadratic.
//!
//! ```text
//! record: inline fields… | spine          spine: their labels | root | count of all fields | Flattened
//! ```
//!
//! A field whose label is a static String stays *inline*, so compiled code finds it as in any other record. The
//! rest are in a persistent B-tree. Rust code that asks for all fields or labels gets them from [`Flattened`].

use std::{cell::RefCell, ptr::NonNull};

use rustc_hash::FxHashMap;
use smallvec::{SmallVec, smallvec};

use crate::{Kind, Tag, Trap, Value, Vm};

/// A record with fewer fields is copied whole.
pub(crate) const LARGE_RECORD: usize = 64;
/// The most entries in a node.
const WIDTH: usize = 16;

const SPINE: Tag = Tag(Tag::LABELS.0 - 1);
/// Its words are labels, each followed by its field.
const LEAF: Tag = Tag(Tag::LABELS.0 - 2);
/// Its words are nodes, each after its least label.
const BRANCH: Tag = Tag(Tag::LABELS.0 - 3);

const INLINE_LABELS: usize = 0;
const ROOT: usize = 1;
const COUNT: usize = 2;
/// An address, which is even and so passes for an Int.
const FLATTENED: usize = 3;

/// A label, and a field or a node.
type Entry = [Value; 2];
type Entries = SmallVec<[Entry; WIDTH + 1]>;

fn entries<'a>(node: Value) -> &'a [Entry] {
    node.words().as_chunks().0
}

fn search(entries: &[Entry], label: &str) -> Result<usize, usize> {
    entries.binary_search_by(|entry| entry[0].text().cmp(label))
}

/// The entry of a branch under which `label` belongs.
fn way_down(branch: Value, label: &str) -> usize {
    search(entries(branch), label).unwrap_or_else(|after| after.saturating_sub(1))
}

fn put(entries: &mut Entries, label: Value, field: Option<Value>) {
    let index = search(entries, label.text()).inspect(|&index| _ = entries.remove(index));
    entries.insert_many(index.unwrap_or_else(|index| index), field.map(|field| [label, field]));
}

fn visit_leaves(node: Value, visit: &mut impl FnMut(&[Entry])) {
    match node.object_tag() {
        LEAF => visit(entries(node)),
        _ => entries(node).iter().for_each(|entry| visit_leaves(entry[1], visit)),
    }
}

impl Value {
    /// Takes a record.
    #[inline(always)]
    pub(crate) fn spine(self) -> Option<Value> {
        let last = *self.words().last().filter(|_| self.object_tag() == Tag::DYNAMIC_RECORD)?;
        (last.object_tag() == SPINE).then_some(last)
    }

    /// The labels of the fields that are words of a [`Tag::DYNAMIC_RECORD`].
    #[inline]
    pub(crate) fn inline_labels<'a>(self) -> &'a [Value] {
        self.spine().map_or(self.word(self.words().len() - 1), |spine| spine.word(INLINE_LABELS)).words()
    }

    /// The field of a record's tree that has this label.
    #[inline(never)]
    pub(crate) fn field_in_tree(self, label: &str) -> Option<Value> {
        let mut node = self.spine()?.word(ROOT);
        while node.object_tag() == BRANCH {
            node = entries(node)[way_down(node, label)][1];
        }
        search(entries(node), label).ok().map(|index| entries(node)[index][1])
    }

    /// Takes a record.
    pub(crate) fn field_count(self) -> usize {
        self.spine().map_or_else(|| self.parts().len(), |spine| spine.word(COUNT).as_int() as usize)
    }

    /// All labels and all fields of a record with that spine, until the next safepoint.
    #[cold]
    pub(crate) fn flattened<'a>(self, spine: Value) -> (&'a [Value], &'a [Value]) {
        // SAFETY: the instance that made the record owns this, and only its thread uses its values.
        let mut cache = unsafe { &*(spine.word(FLATTENED).bits() as *const RefCell<Cache>) }.borrow_mut();
        if !cache.records.contains_key(self.words()) {
            let mut all: Vec<Entry> = Vec::with_capacity(self.field_count());
            visit_leaves(spine.word(ROOT), &mut |entries| all.extend(entries));
            all.extend(self.inline_labels().iter().zip(self.words()).map(|(&label, &field)| [label, field]));
            all.sort_by(|one, other| one[0].text().cmp(other[0].text()));
            cache.bytes += size_of_val(&all[..]);
            let columns = [0, 1].into_iter().flat_map(|column| all.iter().map(move |entry| entry[column]));
            cache.records.insert(self.words().into(), columns.collect());
        }
        // SAFETY: the vector's elements stay where they are until the cache is cleared, at a safepoint.
        unsafe { &*std::ptr::from_ref(&cache.records[self.words()][..]) }.split_at(self.field_count())
    }
}

#[derive(Default)]
struct Cache {
    /// The labels and then the fields, by the record's words, since its inline fields may be written in place.
    records: FxHashMap<Box<[Value]>, Vec<Value>>,
    bytes: usize,
}

/// The large records that have been read whole since the last collection, as arrays outside the heap.
#[derive(Default)]
pub(crate) struct Flattened(Option<NonNull<RefCell<Cache>>>);

impl Flattened {
    fn cache(&self) -> Option<&RefCell<Cache>> {
        // SAFETY: it is owned.
        self.0.map(|cache| unsafe { cache.as_ref() })
    }

    pub fn bytes(&self) -> usize {
        self.cache().map_or(0, |cache| cache.borrow().bytes)
    }

    pub fn clear(&mut self) {
        self.cache().map(RefCell::take);
    }

    fn address(&mut self) -> Value {
        Value::raw(
            self.0.get_or_insert_with(|| Box::leak(Box::<RefCell<Cache>>::default()).into()).as_ptr() as u64
        )
    }
}

impl Drop for Flattened {
    fn drop(&mut self) {
        // SAFETY: it came from a box.
        drop(self.0.map(|cache| unsafe { Box::from_raw(cache.as_ptr()) }));
    }
}

impl Vm {
    /// `record` with `field` under `label`, or else without that label.
    pub(crate) fn record_with(
        &mut self,
        record: Value,
        label: Value,
        field: Option<Value>,
    ) -> Result<Value, Trap> {
        assert!(record.has_kind(Kind::Record));
        self.charge_bytes(label.as_str().len())?;
        let was_there = self.record_field(record, label).is_some();
        if !was_there && field.is_none() {
            record.share();
            return Ok(record);
        }
        let count = record.field_count() + usize::from(field.is_some()) - usize::from(was_there);
        record.words().iter().chain(&field).for_each(|field| field.share());
        self.charge_bytes(size_of_val(record.words()))?;

        let image = &self.shared().image;
        let is_inline = |label: Value| image.find_string(label.text()).is_some();
        let (labels, mut root) = match record.spine() {
            Some(spine) if count >= LARGE_RECORD / 2 => (record.inline_labels(), Some(spine.word(ROOT))),
            _ => (image.labels(record), None),
        };
        let fields = if root.is_some() { record.words() } else { record.parts() };
        let mut inline: Entries = labels.iter().zip(fields).map(|(&label, &field)| [label, field]).collect();
        match root {
            Some(node) if !is_inline(label) => {
                let top = self.edited(node, label, field)?;
                root = self.rooted(top)?;
            }
            _ => put(&mut inline, label, field),
        }
        if root.is_none() && count >= LARGE_RECORD {
            self.charge(count)?;
            let others: Vec<Entry>;
            (others, inline) = (
                inline.iter().filter(|entry| !is_inline(entry[0])).copied().collect(),
                inline.into_iter().filter(|entry| is_inline(entry[0])).collect(),
            );
            let leaves = self.nodes(LEAF, &others)?;
            root = self.rooted(leaves)?;
        }

        let [labels, mut fields] =
            [0, 1].map(|column| inline.iter().map(|entry| entry[column]).collect::<SmallVec<[_; WIDTH]>>());
        // A record with a tree has a label that no static shape has.
        let Some(root) = root else {
            let shape = self.shape_of_strings(&labels)?;
            return self.record(shape, &fields);
        };
        let spine = [
            self.object_of_words(Tag::LABELS, &labels)?,
            root,
            Value::int(count as i64),
            self.heap.flattened.address(),
        ];
        fields.push(self.object_of_words(SPINE, &spine)?);
        self.object_of_words(Tag::DYNAMIC_RECORD, &fields)
    }

    /// The none, one or two nodes that take the place of `node`. One that has shrunk is not merged with another.
    fn edited(&mut self, node: Value, label: Value, field: Option<Value>) -> Result<Entries, Trap> {
        let mut changed = Entries::from_slice(entries(node));
        if node.object_tag() == LEAF {
            put(&mut changed, label, field);
        } else {
            let index = way_down(node, label.text());
            let below = self.edited(changed.remove(index)[1], label, field)?;
            changed.insert_from_slice(index, &below);
        }
        self.nodes(node.object_tag(), &changed)
    }

    /// Deals out entries evenly among as few nodes as hold them.
    fn nodes(&mut self, tag: Tag, entries: &[Entry]) -> Result<Entries, Trap> {
        if entries.is_empty() {
            return Ok(smallvec![]);
        }
        self.charge_bytes(size_of_val(entries))?;
        let shares = entries.chunks(entries.len().div_ceil(entries.len().div_ceil(WIDTH)));
        shares.map(|share| Ok([share[0][0], self.object_of_words(tag, share.as_flattened())?])).collect()
    }

    /// The one node above all of `level`, unless that is empty.
    fn rooted(&mut self, mut level: Entries) -> Result<Option<Value>, Trap> {
        while level.len() > 1 {
            level = self.nodes(BRANCH, &level)?;
        }
        Ok(level.first().map(|entry| entry[1]))
    }

    /// Counts the arrays that [`Flattened`] holds as young objects are counted.
    pub(crate) fn check_flattened(&mut self) -> Result<(), Trap> {
        /// A collection need not be made for less.
        const TOLERATED: usize = 1 << 20;
        let bytes = self.heap.flattened.bytes();
        self.heap.collection_due |= bytes > TOLERATED.max(self.heap.settled_bytes());
        if bytes > TOLERATED { self.check_memory(bytes) } else { Ok(()) }
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeMap;

    use crate::{Builtin, Limits, Value, testing};

    #[test]
    fn edits_agree_with_a_model_and_leave_earlier_records_alone() {
        let mut random = fastrand::Rng::with_seed(1);
        let mut image = testing::image();
        let inline = ["k1", "k20", "k300"].map(|label| image.string(label));
        let empty = image.shape(&[]);
        let mut vm = testing::instance(image, testing::no_code(), Limits::default());
        vm.stress_collector();
        let record = vm.object(empty, &[]).unwrap();
        let mut versions = vec![(vm.keep(record), BTreeMap::<String, i64>::new())];
        for round in 0..5000 {
            let (handle, mut model) = versions[versions.len() - 1].clone();
            let name = match round {
                ..3000 => format!("k{}", random.u32(..900)),
                _ => model.keys().nth(random.usize(..model.len().max(1))).cloned().unwrap_or_default(),
            };
            let (record, label) = (vm.kept(&handle).unwrap(), vm.string(&name).unwrap());
            let record = if random.u8(..4) == 0 && round < 3000 || random.u8(..4) != 0 && round >= 3000 {
                model.remove(&name);
                vm.call_builtin(Builtin::RecordRemove, &[record, label]).unwrap()
            } else {
                model.insert(name, round);
                vm.call_builtin(Builtin::RecordInsert, &[record, label, Value::int(round)]).unwrap()
            };
            assert_eq!(record.has_tag(empty), model.is_empty());
            versions.truncate(1 + round as usize / 100);
            versions.push((vm.keep(record), model));
        }
        for (handle, model) in versions {
            let record = vm.kept(&handle).unwrap();
            let found = vm.image().labels(record).iter().zip(record.fields());
            assert!(
                found
                    .map(|(label, field)| (label.as_str(), field.as_int()))
                    .eq(model.iter().map(|(label, &field)| (&**label, field)))
            );
            for (label, &field) in &model {
                assert_eq!(vm.record_field_named(record, label), Some(Value::int(field)));
            }
            for label in inline {
                let field = vm.image().field_index(record, label).map(|index| record.word(index).as_int());
                assert_eq!(field, model.get(label.as_str()).copied());
            }
        }
    }

    #[test]
    fn inserting_is_close_to_linear() {
        let [small, large] = [2000, 8000].map(|count| {
            let mut vm = testing::idle_vm(Limits::default());
            let shape = vm.shape(&[]).unwrap();
            (0..count).fold(vm.record(shape, &[]).unwrap(), |record, number| {
                let label = vm.string(&(number * 7919 % 10_007).to_string()).unwrap();
                vm.call_builtin(Builtin::RecordInsert, &[record, label, Value::int(number)]).unwrap()
            });
            vm.statistics().bytes_allocated
        });
        assert!(large < 6 * small, "{small} {large}");
    }
}
