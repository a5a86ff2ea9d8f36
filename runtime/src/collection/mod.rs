//! Arrays, tables, heaps and queues, which are written in place while they are [owned](owned).
//!
//! Each is one object of the kind [`Kind::Array`](crate::Kind): an Int, and then *slots* that all hold
//! values. Growing makes a new object, so every write gives the collection that takes the old one's place.
//! Nothing here collects.

mod hash;
pub mod order;
mod owned;
mod sequence;
pub mod table;
#[cfg(test)]
mod tests;

use std::cmp::Ordering;

use crate::{Builtin, Kind, Tag, Trap, TrapCode, Value, Vm, builtin::Failure};

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub enum Collection {
    /// The length, and the elements. Spare slots hold 0, here and in the next two.
    Array,
    /// As an array, in the order of a binary heap.
    Heap,
    /// The slot after the last element; in slot 0, the slot of the first; and the elements.
    Queue,
    /// The size, and what [`table`] describes.
    Table,
}

impl Collection {
    pub const fn tag(self) -> Tag {
        Tag::new(Kind::Array, self as u32)
    }

    pub(crate) const fn of(tag: Tag) -> Collection {
        match tag.index() {
            0 => Collection::Array,
            1 => Collection::Heap,
            2 => Collection::Queue,
            _ => Collection::Table,
        }
    }

    /// How `show` begins.
    pub const fn opening(self) -> &'static str {
        match self {
            Collection::Array => "array.from_list([",
            Collection::Heap => "heap.from_list([",
            Collection::Queue => "queue.from_list([",
            Collection::Table => "table.from_list([",
        }
    }
}

impl Trap {
    #[cold]
    pub fn out_of_range(index: i64, length: usize) -> Trap {
        Trap::new(TrapCode::Index, Failure::out_of_range_message(index, length))
    }
}

impl Value {
    /// At most so many of [`Vm::contents`].
    pub fn some_contents(self, most: usize) -> Vec<Value> {
        if self.has_tag(Collection::Table.tag()) {
            table::Table(self).entries().flatten().take(most).collect()
        } else {
            self.fields().iter().copied().take(most).collect()
        }
    }
}

impl Vm {
    /// The keys of a dictionary in ascending order, each followed by its value if `with_values`.
    pub fn dict_contents(&mut self, dict: Value, with_values: bool) -> Result<Vec<Value>, Trap> {
        let mut contents = Vec::new();
        let mut ancestors = Vec::new();
        let mut node = dict;
        loop {
            while node.is_pointer() {
                ancestors.push(node);
                node = node.field(0);
            }
            let Some(parent) = ancestors.pop() else { return Ok(contents) };
            self.charge(1)?;
            contents.try_reserve(2)?;
            contents.extend_from_slice(&parent.fields()[1..2 + usize::from(with_values)]);
            node = parent.field(3);
        }
    }

    /// The elements of a collection as they are stored; for a table, each key and then its value.
    pub fn contents(&mut self, collection: Value) -> Result<Vec<Value>, Trap> {
        assert!(collection.has_kind(Kind::Array));
        self.charge(collection.count())?;
        Ok(collection.some_contents(usize::MAX))
    }

    /// The contents in the order in which `==` and `compare` see them, which forgets how they were added.
    pub(crate) fn canonical_contents(&mut self, collection: Value) -> Result<Vec<Value>, Trap> {
        let contents = self.contents(collection)?;
        let width = match Collection::of(collection.tag()) {
            Collection::Array | Collection::Queue => return Ok(contents),
            Collection::Heap => 1,
            Collection::Table => 2,
        };
        // Keys can hold tables in turn.
        let sorted = stacker::maybe_grow(64 << 10, 1 << 20, || {
            order::sorted(contents.chunks(width).collect(), |left, right| self.compare(left[0], right[0]))
        });
        Ok(sorted?.concat())
    }

    /// A heap is shown from its least element up, unless its elements have no order.
    pub fn shown_contents(&mut self, collection: Value) -> Result<Vec<Value>, Trap> {
        if collection.has_tag(Collection::Heap.tag()) {
            match self.canonical_contents(collection) {
                Err(trap) if trap.code == TrapCode::Incomparable => {}
                sorted => return sorted,
            }
        }
        self.contents(collection)
    }

    /// A new collection with what [`Vm::contents`] would give. Of a table's repeated keys the last counts.
    pub fn collection(&mut self, kind: Collection, contents: &[Value]) -> Result<Value, Trap> {
        contents.iter().for_each(|value| value.share());
        match kind {
            Collection::Array => self.array(contents),
            Collection::Table => {
                let table = self.new_table(contents.len() / 2)?;
                contents
                    .chunks(2)
                    .try_fold(table, |table, entry| self.table_insert(table, entry[0], entry[1]))
            }
            Collection::Heap | Collection::Queue => {
                let push = if kind == Collection::Heap { Vm::heap_push } else { Vm::push };
                let empty = self.new_sequence(kind, contents.len())?;
                contents.iter().try_fold(empty, |so_far, &element| push(self, so_far, element))
            }
        }
    }

    /// For engines: the write that `builtin` makes to its first parameter. It gives the collection that
    /// results, whatever the operation's own result is. The operands must be owned or shared, never lent.
    #[inline]
    pub fn write(
        &mut self,
        builtin: Builtin,
        target: Value,
        [first, second]: [Value; 2],
    ) -> Result<Value, Trap> {
        let written = match builtin {
            Builtin::ArrayPush | Builtin::QueuePushBack => self.push(target, first),
            Builtin::ArrayInsert => self.array_insert(target, first.as_int(), second),
            Builtin::ArrayRemove => self.array_remove(target, first.as_int()),
            Builtin::ArrayExtend => self.array_extend(target, first),
            Builtin::ArrayTruncate => self.array_truncate(target, first.as_int()),
            Builtin::ArrayFill => self.array_fill(target, first),
            Builtin::QueuePushFront => self.queue_push_front(target, first),
            Builtin::HeapPush => self.heap_push(target, first),
            Builtin::HeapTakeLeast => self.heap_drop_least(target),
            Builtin::TableInsert => self.table_insert(target, first, second),
            Builtin::TableTakeAt => self.table_remove(target, first.as_int() as usize),
            _ => Err(Trap::new(TrapCode::Panic, "this operation writes nothing")),
        };
        self.heap.request_due_collection(&mut self.context);
        written
    }

    /// The operations on collections that only read. Engines do the others themselves.
    pub(crate) fn read_collection(&mut self, builtin: Builtin, arguments: &[Value]) -> Result<Value, Trap> {
        match (builtin, arguments) {
            (Builtin::ArrayNew, _) => self.new_sequence(Collection::Array, 0),
            (Builtin::HeapNew, _) => self.new_sequence(Collection::Heap, 0),
            (Builtin::QueueNew, _) => self.new_sequence(Collection::Queue, 0),
            (Builtin::TableNew, _) => self.new_table(0),
            (Builtin::QueueToList, &[queue]) => self.list(queue.fields()),
            (Builtin::HeapToList, &[heap]) => self.canonical_contents(heap).and_then(|all| self.list(&all)),
            (Builtin::TableKeys | Builtin::TableValues | Builtin::TableToList, &[table]) => {
                self.charge(table.count())?;
                table::Table(table).entries().try_rfold(Value::NIL, |rest, entry| {
                    let head = match builtin {
                        Builtin::TableKeys => entry[0],
                        Builtin::TableValues => entry[1],
                        _ => self.tuple(&entry)?,
                    };
                    self.cons(head, rest)
                })
            }
            (Builtin::TableMissing, &[key]) => {
                Err(Trap::new(TrapCode::Index, Failure::missing_key_message(&self.show(key)?)))
            }
            (Builtin::ArrayAudit, &[object]) => self.audit(object).map(|()| object),
            _ => Err(Trap::new(TrapCode::Panic, "this operation has no general form")),
        }
    }

    /// `compare`, with the usual elements of a heap settled on the spot.
    #[inline(always)]
    fn compare_quickly(&mut self, left: Value, right: Value) -> Result<Ordering, Trap> {
        let is_tuple = |value: Value| value.has_kind(Kind::Tuple);
        let (x, y) =
            if is_tuple(left) && is_tuple(right) { (left.word(0), right.word(0)) } else { (left, right) };
        if x != y && x.is_int() && y.is_int() {
            return Ok((x.bits() as i64).cmp(&(y.bits() as i64)));
        }
        if x.bits() & y.bits() & 3 == Value::FLOAT_BITS
            && let Some(order) = x.float().partial_cmp(&y.float()).filter(|order| order.is_ne())
        {
            return Ok(order);
        }
        self.compare(left, right)
    }
}
