//! Built-in operations on the collected heap.

use std::{cmp::Ordering, ops::Range, sync::Arc};

use super::{Builtin, Failure, Kind, Known, Library, Machine, Packed, Resources, schema::Schema};
use crate::{Shape, Tag, Trap, TrapCode, Value, View, Vm};

/// What an instance keeps between built-in operations.
#[derive(Default)]
pub(crate) struct State {
    resources: Option<Box<Resources>>,
    null: Option<Tag>,
    element: Option<Tag>,
    /// Zero until there is a table.
    pub hash_seed: u64,
    pub last_lookup: Option<crate::collection::table::Lookup>,
    /// How many objects [`Vm::audit`] has visited beyond its allowance.
    pub audit_debt: usize,
}

impl Builtin {
    /// Whether its result is a collection that nobody else holds.
    fn gives_owned(self) -> bool {
        use Builtin::*;
        matches!(self, ArrayNew | ArraySlice | ArrayAppend | ArrayAudit | HeapNew | QueueNew | TableNew)
    }

    fn require_grant(self, vm: &Vm, arguments: &[Value]) -> Result<(), Trap> {
        let granted = match &vm.io_grants {
            _ if !vm.io_granted => Err("the host has not granted the module `io`".to_owned()),
            Some(grants) => grants.check(self, |index| arguments[index].as_str()),
            None => Ok(()),
        };
        granted.map_err(|refusal| Trap::new(TrapCode::Host, refusal))
    }

    #[inline]
    pub(crate) fn call(self, vm: &mut Vm, arguments: &[Value]) -> Result<Value, Trap> {
        if self.has_effect() && self.module() == "io" {
            self.require_grant(vm, arguments)?;
        }
        // These write straight into the heap, where the general form needs a copy in between.
        match (self, arguments) {
            (Builtin::StringJoin, &[parts, separator]) => vm.join_list(parts, separator),
            (Builtin::ArrayFromList, &[list]) => {
                let length = list.elements().try_fold(0, |length, _| vm.charge(1).map(|()| length + 1))?;
                vm.array_from(length, list.elements())
            }
            // These need not read a large record whole.
            (Builtin::RecordInsert, &[record, label, field]) => vm.record_with(record, label, Some(field)),
            (Builtin::RecordRemove, &[record, label]) => vm.record_with(record, label, None),
            (Builtin::RecordSize, &[record]) => Ok(Value::int(record.field_count() as i64)),
            (Builtin::RecordGet, &[record, label]) => {
                vm.charge_bytes(label.as_str().len())?;
                vm.record_field(record, label).map_or(Ok(Value::NONE), |field| vm.object(Tag::SOME, &[field]))
            }
            (Builtin::ArrayRepeat, &[element, count]) => vm.array_repeat(element, count.as_int()),
            // What gives back one of its operands, or a part of one, has made a second name for it.
            _ if !self.gives_owned() => super::call(vm, self, arguments).inspect(|result| result.share()),
            _ => super::call(vm, self, arguments),
        }
    }
}

impl Vm {
    #[cold]
    fn find_document_tag(&mut self, constructor: Known) -> Tag {
        let find = |name, arity| self.image().find_constructor(name, arity).expect("its module declares it");
        match constructor {
            Known::Null => *self.builtins.null.insert(find("Null", 0)),
            _ => *self.builtins.element.insert(find("Element", 3)),
        }
    }
}

impl Machine for Vm {
    type Value = Value;
    type Shape = Shape;
    type Stop = Trap;

    #[inline]
    fn kind(&self, value: &Value) -> Kind {
        use Known::*;
        const PRELUDE: [Known; 11] = [False, True, Nil, Cons, None, Some, Ok, Err, Less, Equal, Greater];
        match value.view() {
            View::Int(_) => Kind::Int,
            View::Float(_) => Kind::Float,
            View::String(_) => Kind::String,
            View::Record(_) => Kind::Record,
            View::Tuple(_) => Kind::Tuple,
            View::Array(_) => Kind::Array,
            View::Collection(crate::Collection::Table) => Kind::Table,
            View::Packed(sort, _) => Kind::Packed(sort),
            View::Cell(tag, _) if (tag as usize) < PRELUDE.len() => Kind::Known(PRELUDE[tag as usize]),
            View::Cell(tag, fields) => {
                let constructor = &self.image().constructors[tag as usize];
                match (&*constructor.name, fields.len(), constructor.role) {
                    ("Null", 0, crate::Role::Plain) => Kind::Known(Null),
                    ("Element", 3, crate::Role::Plain) => Kind::Known(Element),
                    (.., crate::Role::Dict) => Kind::Dict,
                    _ => Kind::Other,
                }
            }
            _ => Kind::Other,
        }
    }

    #[inline]
    fn as_int(value: &Value) -> i64 {
        value.as_int()
    }

    #[inline]
    fn as_float(value: &Value) -> f64 {
        value.as_float()
    }

    #[inline]
    fn as_str(value: &Value) -> &str {
        value.as_str()
    }

    #[inline]
    fn known_length(string: &Value) -> Option<usize> {
        Some(string.size().length())
    }

    #[inline]
    fn known_offset(&mut self, string: &Value, index: usize) -> Option<usize> {
        Some(self.byte_offset(*string, index))
    }

    #[inline]
    fn substring(&mut self, string: &Value, range: Range<usize>) -> Result<Value, Trap> {
        Vm::substring(self, *string, range)
    }

    #[inline]
    fn fields(value: &Value) -> &[Value] {
        value.fields()
    }

    fn label<'a>(&'a self, record: &'a Value, index: usize) -> &'a str {
        self.image().labels(*record)[index].as_str()
    }

    fn label_value(&mut self, record: &Value, index: usize) -> Result<Value, Trap> {
        Ok(self.image().labels(*record)[index])
    }

    #[inline]
    fn int(value: i64) -> Value {
        Value::int(value)
    }

    #[inline]
    fn float(&mut self, value: f64) -> Result<Value, Trap> {
        Vm::float(self, value)
    }

    #[inline]
    fn string(&mut self, text: &str) -> Result<Value, Trap> {
        Vm::string(self, text)
    }

    #[inline(always)]
    fn cell(&mut self, constructor: Known, fields: &[Value]) -> Result<Value, Trap> {
        let tag = match constructor {
            Known::Null => self.builtins.null,
            Known::Element => self.builtins.element,
            prelude => Some(Tag(prelude as u32)),
        };
        let tag = tag.unwrap_or_else(|| self.find_document_tag(constructor));
        self.object(tag, fields)
    }

    #[inline]
    fn tuple(&mut self, components: &[Value]) -> Result<Value, Trap> {
        Vm::tuple(self, components)
    }

    #[inline]
    fn as_packed(value: &Value) -> &[u8] {
        value.as_packed()
    }

    fn packed(&mut self, sort: Packed, bytes: &[u8]) -> Result<Value, Trap> {
        Vm::packed(self, sort, bytes)
    }

    fn array(&mut self, elements: &[Value]) -> Result<Value, Trap> {
        Vm::array(self, elements)
    }

    fn collection(&mut self, builtin: Builtin, arguments: &[Value]) -> Result<Value, Trap> {
        self.read_collection(builtin, arguments)
    }

    fn shape(&mut self, labels: &[&str]) -> Result<Shape, Trap> {
        Vm::shape(self, labels)
    }

    #[inline]
    fn record(&mut self, shape: &Shape, values: &[Value]) -> Result<Value, Trap> {
        Vm::record(self, *shape, values)
    }

    #[inline]
    fn work(&mut self, units: u64) -> Result<(), Trap> {
        if units == 0 { self.refuel() } else { self.charge(units as usize) }
    }

    #[inline]
    fn check_room(&mut self, bytes: usize) -> Result<(), Trap> {
        self.check_memory(bytes)
    }

    fn fail(&mut self, failure: Failure) -> Trap {
        match failure {
            Failure::Overflow(message) => Trap::new(TrapCode::Overflow, message),
            Failure::Index(message) => Trap::new(TrapCode::Index, message),
            Failure::DivideByZero => TrapCode::DivideByZero.into(),
            Failure::TooLarge(message) => Trap::new(TrapCode::Memory, message),
            Failure::Panic(message) => Trap::new(TrapCode::Panic, message),
            Failure::OutOfMemory => Trap::refused_memory(),
            Failure::Exit(status) => TrapCode::Exit(status.into()).into(),
        }
    }

    fn show(&mut self, value: &Value) -> Result<String, Trap> {
        Vm::show(self, *value)
    }

    #[inline]
    fn compare(&mut self, left: &Value, right: &Value) -> Result<Ordering, Trap> {
        Vm::compare(self, *left, *right)
    }

    fn write(&mut self, text: &str) -> Result<(), Trap> {
        self.write_output(text)
    }

    fn flush(&mut self) -> Result<(), Trap> {
        self.flush_output()
    }
}

impl Library for Vm {
    fn constructor(&self, value: &Value) -> Option<u32> {
        if let View::Cell(constructor, _) = value.view() { Some(constructor) } else { None }
    }

    fn record_like(&mut self, model: &Value, values: &[Value]) -> Result<Value, Trap> {
        assert!(model.has_kind(crate::Kind::Record) && model.fields().len() == values.len());
        Vm::record(self, Shape::of(*model), values)
    }

    fn schema(&mut self, index: usize) -> Arc<Schema> {
        self.image().schemas[index].clone()
    }

    fn resources(&mut self) -> &mut Resources {
        self.builtins.resources.get_or_insert_default()
    }

    fn has_limits(&self) -> bool {
        let limits = self.limits();
        limits.fuel.is_some() || limits.memory.is_some() || limits.timeout.is_some()
    }
}
