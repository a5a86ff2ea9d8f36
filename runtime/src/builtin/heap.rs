//! Built-in operations on the collected heap.

use std::{cmp::Ordering, ops::Range};

use super::{Builtin, Failure, Kind, Known, Machine, StandardInput};
use crate::{Shape, Tag, Trap, TrapCode, Value, View, Vm};

/// What an instance keeps between built-in operations.
#[derive(Default)]
pub(crate) struct State {
    input: Option<Box<StandardInput>>,
    null: Option<Tag>,
    element: Option<Tag>,
    /// Zero until there is a table.
    pub hash_seed: u64,
    /// How many objects [`Vm::audit`] has visited beyond its allowance.
    pub audit_debt: usize,
}

impl Builtin {
    /// Whether its result is a collection that nobody else holds.
    fn gives_owned(self) -> bool {
        use Builtin::*;
        matches!(self, ArrayNew | ArraySlice | ArrayAppend | ArrayAudit | HeapNew | QueueNew | TableNew)
    }

    #[inline]
    pub(crate) fn call(self, vm: &mut Vm, arguments: &[Value]) -> Result<Value, Trap> {
        if self.has_effect() && !vm.io_granted && self.module() == "io" {
            return Err(Trap::new(TrapCode::Host, "the host has not granted the module `io`"));
        }
        // These write straight into the heap, where the general form needs a copy in between.
        match (self, arguments) {
            (Builtin::StringJoin, &[parts, separator]) => vm.join_list(parts, separator),
            (Builtin::ArrayFromList, &[list]) => {
                let length = list.elements().try_fold(0, |length, _| vm.charge(1).map(|()| length + 1))?;
                vm.array_from(length, list.elements())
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
            View::Cell(tag, _) if (tag as usize) < PRELUDE.len() => Kind::Known(PRELUDE[tag as usize]),
            View::Cell(tag, fields) => {
                let constructor = &self.image().constructors[tag as usize];
                match (&*constructor.name, fields.len(), constructor.role) {
                    ("Null", 0, crate::Role::Plain) => Kind::Known(Null),
                    ("Element", 3, crate::Role::Plain) => Kind::Known(Element),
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

    fn standard_input(&mut self) -> &mut StandardInput {
        self.builtins.input.get_or_insert_default()
    }
}
