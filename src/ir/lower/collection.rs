//! Indexing, and the built-in operations on collections, which become a few loads and stores.

use ctsc_runtime::{Builtin, Collection, Packed, collection::table};

use super::{call::Call, *};
use crate::{term::ExprId, typing};

/// The slot in which a queue has the slot of its first element.
pub(super) const QUEUE_FRONT: Operand = Operand::Int(0);

/// What `e[i]` can be applied to.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Indexed {
    Array,
    Table,
    String,
    Bytes,
    Dict,
}

/// One of the kinds of value that an expression can have.
pub(super) trait Kind: Copy {
    /// What tells it from the others. Only the last in a list may have nothing.
    fn class(self) -> Option<Class>;
}

impl Kind for Indexed {
    fn class(self) -> Option<Class> {
        match self {
            Indexed::Array => Some(Class::Collection(Collection::Array)),
            Indexed::Table => Some(Class::Collection(Collection::Table)),
            Indexed::String => Some(Class::String),
            Indexed::Bytes => Some(Class::Packed(Packed::Bytes)),
            Indexed::Dict => None,
        }
    }
}

impl Lowering<'_> {
    pub(super) fn indexed_kinds(&self, subject: ExprId) -> Vec<Indexed> {
        use typing::Collection::*;
        let all = [
            (Array, Indexed::Array),
            (Table, Indexed::Table),
            (String, Indexed::String),
            (Bytes, Indexed::Bytes),
            (Dict, Indexed::Dict),
        ];
        all.into_iter().filter(|&(kind, _)| self.may_be(subject, kind)).map(|(_, indexed)| indexed).collect()
    }

    pub(super) fn may_be(&self, subject: ExprId, kind: typing::Collection) -> bool {
        self.typing.collections.get(&subject).is_some_and(|kinds| kinds.contains(kind))
    }

    /// Has `write` end a block for each of the kinds that the value may be of.
    pub(super) fn for_each_kind<K: Kind>(
        &mut self,
        kinds: &[K],
        value: Operand,
        mut write: impl FnMut(&mut Self, K),
    ) {
        let Some((&last, others)) = kinds.split_last() else { return self.end(Terminator::Unreachable) };
        for &kind in others {
            let class = kind.class().expect("the kind without a class comes last");
            self.when(Test::Is(class, value), |this| write(this, kind));
        }
        write(self, last);
    }

    /// `object[key]`, where `subject` gave the object.
    pub(super) fn index(
        &mut self,
        subject: ExprId,
        object: Operand,
        key: Operand,
        ty: Type,
        site: SiteId,
    ) -> Operand {
        let (kinds, object, key) = (self.indexed_kinds(subject), self.tagged(object), self.tagged(key));
        // Without a join, `==` can see that it is short.
        if let [Indexed::String] = kinds[..] {
            return self.character_at(object, key, site);
        }
        self.joined(ty, |this, join| {
            this.for_each_kind(&kinds, object, |this, kind| {
                let element = match kind {
                    Indexed::Array => this.emit_typed(Op::Element(object, Slot::checked(key)), ty, site),
                    Indexed::Table => {
                        let slot = this.find_present(object, key, site);
                        this.emit_typed(Op::Element(object, Slot::known(slot)), ty, site)
                    }
                    Indexed::String => this.character_at(object, key, site),
                    Indexed::Bytes => this.byte_at(object, key, site),
                    Indexed::Dict => {
                        let found = this.call_support(this.program.support.dict_get, vec![object, key], site);
                        this.when(Test::Is(Class::Immediate, found), |this| this.missing_key(key, site));
                        this.emit_typed(Op::Load(Container::Cell, found, 0), ty, site)
                    }
                };
                this.send(element, join);
            });
        })
    }

    pub(super) fn byte_at(&mut self, bytes: Operand, index: Operand, site: SiteId) -> Operand {
        self.emit_at(Op::Builtin(Builtin::BytesAt, vec![bytes, index]), Repr::Immediate, site)
    }

    pub(super) fn part(&mut self, tuple: Operand, index: u32, ty: Type) -> Operand {
        let tuple = self.tagged(tuple);
        self.emit_typed(Op::Load(Container::Tuple, tuple, index), ty, SiteId::NONE)
    }

    /// Calls a standard function that some form of the language stands for.
    pub(super) fn call_support(
        &mut self,
        function: Option<term::FunctionId>,
        arguments: Vec<Operand>,
        site: SiteId,
    ) -> Operand {
        let function = function.expect("the module of a value that is indexed or looped over is loaded");
        let call =
            Call { types: vec![Type::ANY; arguments.len()], arguments, result: Type::ANY, site, given: None };
        self.joined(Type::ANY, |this, join| this.call_function(function, call, join))
    }

    /// The slot of a key in a table, or the error `index`.
    pub(super) fn find_present(&mut self, table: Operand, key: Operand, site: SiteId) -> Operand {
        let slot = self.emit_at(Op::Find(table, key), Repr::Immediate, site);
        self.when(Test::Int(Comparison::Equal, slot, Operand::Int(table::ABSENT)), |this| {
            this.missing_key(key, site)
        });
        slot
    }

    fn missing_key(&mut self, key: Operand, site: SiteId) {
        self.emit_at(Op::Builtin(Builtin::TableMissing, vec![key]), Repr::Tagged, site);
        self.end(Terminator::Unreachable);
    }

    pub(super) fn count(&mut self, collection: Operand) -> Operand {
        self.emit(Op::Count(collection), Repr::Immediate)
    }

    /// A slot that holds an Int of the collection's own.
    pub(super) fn number_in(&mut self, collection: Operand, slot: Operand) -> Operand {
        self.emit(Op::Element(collection, Slot::known(slot)), Repr::Immediate)
    }

    pub(super) fn offset(&mut self, number: Operand, by: i64) -> Operand {
        self.int_op(IntOp::WrappingAdd, number, Operand::Int(by), SiteId::NONE)
    }

    pub(super) fn store(&mut self, object: Operand, slot: Slot, value: Operand, site: SiteId) -> Operand {
        self.emit_at(Op::Store { object, slot, value, is_owned: false }, Repr::Tagged, site)
    }

    pub(super) fn write_collection(
        &mut self,
        builtin: Builtin,
        target: Operand,
        operands: Vec<Operand>,
        site: SiteId,
    ) -> Operand {
        self.emit_at(Op::Write(builtin, target, operands), Repr::Tagged, site)
    }

    /// The value of an operation that reads a collection, if it needs no call.
    pub(super) fn read_collection(
        &mut self,
        builtin: Builtin,
        arguments: &[Operand],
        ty: Type,
        site: SiteId,
    ) -> Option<Operand> {
        let (collection, slot) = match (builtin, arguments) {
            (Builtin::ArrayLength | Builtin::HeapSize | Builtin::TableSize, &[collection]) => {
                return Some(self.count(collection));
            }
            (Builtin::QueueSize, &[queue]) => {
                let (end, front) = (self.count(queue), self.number_in(queue, QUEUE_FRONT));
                return Some(self.int_op(IntOp::WrappingSubtract, end, front, SiteId::NONE));
            }
            (Builtin::TableFind, &[table, key]) => {
                return Some(self.emit_at(Op::Find(table, key), Repr::Immediate, site));
            }
            (Builtin::ArrayElement | Builtin::TableValueAt, &[collection, slot]) => (collection, slot),
            (Builtin::HeapLeast, &[heap]) => (heap, Operand::Int(0)),
            (Builtin::QueueElement, &[queue, index]) => {
                let front = self.number_in(queue, QUEUE_FRONT);
                (queue, self.int_op(IntOp::WrappingAdd, front, index, SiteId::NONE))
            }
            (Builtin::ArraySet, &[array, index, element]) => {
                let (length, outside) = (self.count(array), self.new_block());
                self.require(Test::Int(Comparison::LessOrEqual, Operand::Int(0), index), outside);
                self.require(Test::Int(Comparison::Less, index, length), outside);
                let inside = self.code.block;
                self.enter(outside);
                self.emit_at(Op::Builtin(builtin, arguments.to_vec()), Repr::Tagged, site);
                self.end(Terminator::Unreachable);
                self.enter(inside);
                return Some(self.store(array, Slot::known(index), element, site));
            }
            _ => return None,
        };
        Some(self.emit_typed(Op::Element(collection, Slot::known(slot)), ty, site))
    }

    /// An operation whose first parameter has `&`. That parameter's new value is left in `self.code.written`.
    pub(super) fn call_writing_builtin(&mut self, builtin: Builtin, call: Call) -> Operand {
        let (mut operands, site) = (self.all_tagged(call.arguments), call.site);
        let target = operands.remove(0);
        let take = |this: &mut Self, slot: Slot| {
            let owned = this.emit_at(Op::Own(target), Repr::Tagged, site);
            (this.emit_typed(Op::Take(owned, slot), call.result, site), owned)
        };
        let (result, written) = match builtin {
            Builtin::ArrayPush | Builtin::QueuePushBack => {
                (Operand::Unit, self.emit_at(Op::Push(target, operands[0]), Repr::Tagged, site))
            }
            Builtin::ArraySwap => {
                (Operand::Unit, self.swap(target, [operands[0], operands[1]], call.types[0], site))
            }
            Builtin::ArrayTakeLast | Builtin::QueueTakeBack => {
                let end = self.count(target);
                let last = self.offset(end, -1);
                let (element, owned) = take(self, Slot::known(last));
                let cleared = self.store(owned, Slot::known(last), Operand::Int(0), site);
                (element, self.store(cleared, Slot::COUNT, last, site))
            }
            Builtin::QueueTakeFront => {
                let front = self.number_in(target, QUEUE_FRONT);
                let (element, owned) = take(self, Slot::known(front));
                let (cleared, next) =
                    (self.store(owned, Slot::known(front), Operand::Int(0), site), self.offset(front, 1));
                (element, self.store(cleared, Slot::known(QUEUE_FRONT), next, site))
            }
            Builtin::ArrayRemove | Builtin::TableTakeAt | Builtin::HeapTakeLeast => {
                let number = operands.first().copied().unwrap_or(Operand::Int(0));
                let (element, owned) =
                    take(self, Slot { number, is_checked: builtin == Builtin::ArrayRemove });
                (element, self.write_collection(builtin, owned, operands, site))
            }
            _ => (Operand::Unit, self.write_collection(builtin, target, operands, site)),
        };
        self.code.written = vec![written];
        result
    }

    fn swap(&mut self, mut array: Operand, indexes: [Operand; 2], ty: Type, site: SiteId) -> Operand {
        let element = self.element_type(ty);
        let is_writable = self.summary(element).writable;
        if is_writable {
            array = self.emit_at(Op::Own(array), Repr::Tagged, site);
        }
        let read = if is_writable { Op::Take } else { Op::Element };
        let [first, second] =
            indexes.map(|index| self.emit_typed(read(array, Slot::checked(index)), element, site));
        let half = self.store(array, Slot::known(indexes[0]), second, site);
        self.store(half, Slot::known(indexes[1]), first, site)
    }

    /// Holds all the elements of arrays of that type.
    fn element_type(&mut self, array: Type) -> Type {
        let outline = self.types.outline(array);
        let [(crate::types::Shape::Nominal(declaration), _)] = outline.shapes[..] else { return Type::ANY };
        match self.types.nominal_arguments(array, declaration, 1) {
            Ok(members) if !self.types.has_variables(array) => {
                self.types.union_all(members.iter().map(|member| member[0]))
            }
            _ => Type::ANY,
        }
    }
}
