//! Arrays, tables, heaps and queues at their plainest: every write makes a copy, but for
//! [one shortcut](Reducer::append_to_variable).
//!
//! An operation with a `&` parameter gives a pair of its result and that parameter's new value. A table's
//! parts are its keys, each followed by its value.

use std::rc::Rc;

use ctsc_runtime::{
    Builtin, Collection,
    builtin::{Failure, Machine},
    collection::{
        order::{HeapSlots, sorted},
        table::ABSENT,
    },
};

use super::{
    Outcome, Reducer, Stop, Value,
    limits::{error, stuck},
    order::Sort,
    places::passed_places,
    stack::Frame,
    value::Head,
};
use crate::{diagnostic::Code, term::ExprKind};

impl Reducer<'_> {
    pub(super) fn collection_of(&mut self, kind: Collection, parts: &[Value]) -> Outcome<Value> {
        self.require_room(size_of::<u64>() * parts.len())?;
        Ok(self.heap.node(Head::Collection(kind), parts.iter().cloned()))
    }

    pub(super) fn collection_operation(&mut self, builtin: Builtin, arguments: &[Value]) -> Outcome<Value> {
        use Builtin::*;
        let parts = arguments.first().map_or(&[][..], Value::parts);
        let position = || Self::as_int(&arguments[1]) as usize;
        let list = |this: &mut Self, items: Vec<Value>| {
            this.budget.spend(items.len() as u64)?;
            Ok(this.heap.list(items.into_iter(), Value::NIL))
        };
        match builtin {
            ArrayNew => self.collection_of(Collection::Array, &[]),
            HeapNew => self.collection_of(Collection::Heap, &[]),
            QueueNew => self.collection_of(Collection::Queue, &[]),
            TableNew => self.collection_of(Collection::Table, &[]),
            ArrayAudit => Ok(arguments[0].clone()),
            HeapSize | QueueSize => Ok(Value::Int(parts.len() as i64)),
            TableSize => Ok(Value::Int(parts.len() as i64 / 2)),
            HeapLeast => Ok(parts[0].clone()),
            QueueElement | TableValueAt => Ok(parts[position()].clone()),
            TableFind => Ok(Value::Int(self.find_key(parts, &arguments[1])?.map_or(ABSENT, |at| at as i64))),
            TableMissing => {
                let shown = self.show(&arguments[0])?;
                error(Code::Index, Failure::missing_key_message(&shown))
            }
            QueueToList => list(self, parts.to_vec()),
            HeapToList => {
                let sorted = self.sorted_entries(parts, 1)?.concat();
                list(self, sorted)
            }
            TableKeys | TableValues => list(
                self,
                parts.iter().skip(usize::from(builtin == TableValues)).step_by(2).cloned().collect(),
            ),
            TableToList => {
                let pairs = parts.chunks(2).map(|pair| self.heap.node(Head::Tuple, pair.to_vec())).collect();
                list(self, pairs)
            }
            _ => {
                let Some(&Head::Collection(kind)) = arguments[0].head() else {
                    return stuck("a write to no collection");
                };
                self.budget.spend(parts.len() as u64 / 8)?;
                let mut copy = parts.to_vec();
                let result = self.edit(builtin, &mut copy, &arguments[1..])?;
                let written = self.collection_of(kind, &copy)?;
                self.tuple(&[result, written])
            }
        }
    }

    /// Pushes onto a variable's collection without a copy, if its count of references shows that only the
    /// variable holds it. Otherwise a script that pushes until its memory is full would run for minutes.
    pub(super) fn append_to_variable(
        &mut self,
        builtin: Builtin,
        arguments: &mut [Value],
    ) -> Outcome<Option<Value>> {
        let (
            Builtin::ArrayPush | Builtin::QueuePushBack,
            Some(&Frame::WriteBack(call)),
            [Value::Node(given), element],
        ) = (builtin, self.stack.frames.last(), &*arguments)
        else {
            return Ok(None);
        };
        let place = passed_places(self.program, call).next().map(|(_, place)| &self.program[place].kind);
        let (Some(&ExprKind::Variable(variable)), 2) = (place, Rc::strong_count(given)) else {
            return Ok(None);
        };
        let element = element.clone();
        self.require_room(size_of::<u64>())?;
        let Some((_, held)) = self.stack.variables.iter_mut().rfind(|entry| entry.0 == variable) else {
            return stuck("a free variable");
        };
        arguments[0] = Value::Unit;
        let Value::Node(node) = held else { return stuck("a push onto no collection") };
        let Some(node) = Rc::get_mut(node) else { return stuck("a push onto a collection that is held") };
        node.push(element);
        let written = held.clone();
        self.tuple(&[Value::Unit, written]).map(Some)
    }

    fn edit(&mut self, builtin: Builtin, parts: &mut Vec<Value>, operands: &[Value]) -> Outcome<Value> {
        use Builtin::*;
        let length = parts.len();
        let below = |end: usize, index: &Value| match Self::as_int(index) {
            index if (index as u64) < end as u64 => Ok(index as usize),
            index => error(Code::Index, Failure::out_of_range_message(index, length)),
        };
        match (builtin, operands) {
            (ArrayPush | QueuePushBack, [element]) => parts.push(element.clone()),
            (QueuePushFront, [element]) => parts.insert(0, element.clone()),
            (ArrayInsert, [index, element]) => parts.insert(below(length + 1, index)?, element.clone()),
            (ArrayRemove, [index]) => return Ok(parts.remove(below(length, index)?)),
            (ArrayTakeLast | QueueTakeBack, []) => return Ok(parts.remove(length - 1)),
            (QueueTakeFront, []) => return Ok(parts.remove(0)),
            (ArraySwap, [first, second]) => parts.swap(below(length, first)?, below(length, second)?),
            (ArrayExtend, [other]) => {
                self.budget.spend(other.parts().len() as u64 / 8)?;
                parts.extend_from_slice(other.parts());
            }
            (ArrayTruncate, [kept]) => parts.truncate(Self::as_int(kept).max(0) as usize),
            (ArrayFill, [element]) => parts.fill(element.clone()),
            (HeapPush, [element]) => {
                parts.push(element.clone());
                BinaryHeap(self, parts).sift_up(length, element.clone())?;
            }
            (HeapTakeLeast, []) => {
                let least = parts.swap_remove(0);
                if let Some(last) = parts.first().cloned() {
                    BinaryHeap(self, parts).replace_least(length - 1, last)?;
                }
                return Ok(least);
            }
            (TableInsert, [key, value]) => match self.find_key(parts, key)? {
                Some(at) => parts[at] = value.clone(),
                None => parts.extend([key.clone(), value.clone()]),
            },
            (TableTakeAt, [at]) => {
                let at = below(length, at)?;
                parts.remove(at - 1);
                return Ok(parts.remove(at - 1));
            }
            _ => return stuck("an operation on a collection with the wrong operands"),
        }
        Ok(Value::Unit)
    }

    /// Where a table's parts have the value for `key`, which must have an order even if the table is empty.
    fn find_key(&mut self, parts: &[Value], key: &Value) -> Outcome<Option<usize>> {
        self.order(key, key)?;
        let is_simple = self.sort(key) == Sort::String;
        self.budget.spend(parts.len() as u64 / 16)?;
        for (index, entry) in parts.chunks(2).enumerate() {
            let is_same = match (&entry[0], key) {
                (Value::Int(left), Value::Int(right)) => left == right,
                (Value::String(_), _) if is_simple => entry[0].text() == key.text(),
                _ => self.order(&entry[0], key)?.is_eq(),
            };
            if is_same {
                return Ok(Some(2 * index + 1));
            }
        }
        Ok(None)
    }

    /// Runs of `width` parts, in the order of their first ones.
    pub(super) fn sorted_entries<'v>(
        &mut self,
        parts: &'v [Value],
        width: usize,
    ) -> Outcome<Vec<&'v [Value]>> {
        crate::stack::grow(|| {
            sorted(parts.chunks(width).collect(), |left, right| self.order(&left[0], &right[0]))
        })
    }
}

struct BinaryHeap<'a, 'p>(&'a mut Reducer<'p>, &'a mut [Value]);

impl HeapSlots for BinaryHeap<'_, '_> {
    type Element = Value;
    type Error = Box<Stop>;

    fn get(&self, position: usize) -> Value {
        self.1[position].clone()
    }

    fn set(&mut self, position: usize, element: Value) {
        self.1[position] = element;
    }

    fn is_less(&mut self, left: &Value, right: &Value) -> Outcome<bool> {
        Ok(self.0.order(left, right)?.is_lt())
    }
}
