//! Carries out compiled code's operations on run-time types, so that the runtime knows nothing of the checker.
//!
//! Each instance gets its own copy of the program's types when it first needs one, so threads share nothing.

use std::sync::{Arc, Mutex, PoisonError};

use ctsc_runtime::{Collection, Trap, TrapCode, Value, View, Vm};
use la_arena::{Idx, RawIdx};

use crate::{
    ir::{
        Native,
        carried::{self, RunTimeTypes},
    },
    relabel::{self, Environment, Label, Relabeller, Seen, Values},
    stack::grow,
    term::TypeDeclarationId,
    types::{Type, Types},
};

/// How many closures deep, each an argument of the call that made the next, a test follows their types.
const MAX_NESTING: usize = 10_000;

/// What every instance of a program starts from.
struct Original {
    start: Mutex<(Relabeller, Types)>,
    tests: Vec<Type>,
    codatatypes: Vec<TypeDeclarationId>,
}

struct State {
    relabeller: Relabeller,
    types: Types,
    account: Account,
}

/// What the instance has paid for.
struct Account {
    first_bytes: usize,
    bytes: usize,
    work: u64,
}

/// One operation's access to the heap. No object moves while it lasts.
struct Heap<'a> {
    vm: &'a mut Vm,
    original: &'a Original,
    account: &'a mut Account,
    nesting: usize,
}

/// Indexed by [`Native`].
pub(super) fn natives(carried: RunTimeTypes, types: &Types) -> Vec<ctsc_runtime::Native> {
    let RunTimeTypes { relabeller, tests, codatatypes } = carried;
    let original = Arc::new(Original { start: Mutex::new((relabeller, types.clone())), tests, codatatypes });
    let native = |native| -> ctsc_runtime::Native {
        let original = original.clone();
        Box::new(move |vm, operands| original.perform(native, vm, operands))
    };
    Native::ALL.map(native).into()
}

impl Original {
    fn perform(&self, native: Native, vm: &mut Vm, operands: &[Value]) -> Result<Value, Trap> {
        if native == Native::NewCache {
            let slots = self.tests.len() * carried::CACHE_SLOTS as usize;
            return vm.array_from(slots, std::iter::repeat(Value::int(carried::EMPTY_SLOT)));
        }
        let state = vm.extension.take().and_then(|state| state.downcast::<State>().ok());
        let mut state = state.unwrap_or_else(|| self.new_state());
        let State { relabeller, types, account } = &mut *state;
        let mut heap = Heap { vm, original: self, account, nesting: 0 };
        // The heap has environments that only this state can explain, so it must outlive a panic.
        let outcome = std::panic::catch_unwind(std::panic::AssertUnwindSafe(|| {
            let result = heap.perform(native, operands, relabeller, types)?;
            heap.pay(relabeller, types).map(|()| result)
        }));
        vm.extension = Some(state);
        outcome.unwrap_or_else(|payload| std::panic::resume_unwind(payload))
    }

    fn new_state(&self) -> Box<State> {
        let (relabeller, types) = self.start.lock().unwrap_or_else(PoisonError::into_inner).clone();
        let bytes = relabeller.memory(&types);
        let account = Account { first_bytes: bytes, bytes, work: relabeller.work(&types) };
        Box::new(State { relabeller, types, account })
    }
}

fn id<T>(index: u32) -> Idx<T> {
    Idx::from_raw(RawIdx::from_u32(index))
}

fn encode(environment: Environment) -> Value {
    Value::int(carried::encode(environment))
}

impl Heap<'_> {
    fn perform(
        &mut self,
        native: Native,
        operands: &[Value],
        relabeller: &mut Relabeller,
        types: &mut Types,
    ) -> Result<Value, Trap> {
        let index = operands[0].as_int() as u32;
        if native == Native::Test {
            let (function, cache) = (operands[1], operands[2]);
            let (label, environment) = self.open(function, relabeller, types)?;
            let answer = relabeller.test(types, (label, environment), self.original.tests[index as usize]);
            let answer = answer.ok_or(TrapCode::Undecided)?;
            let key = carried::encode(environment) + i64::from(label.0);
            let slot = i64::from(index) * carried::CACHE_SLOTS + (key & (carried::CACHE_SLOTS - 1));
            self.vm.overwrite_with_int(cache, slot as usize, if answer { key } else { !key });
            return Ok(Value::bool(answer));
        }
        let around = self.environment(operands[1], relabeller, types)?;
        match native {
            Native::Fix => {
                let function = (Label(operands[2].as_int() as u32), around);
                Ok(encode(relabeller.instantiate(types, id(index), around, function)))
            }
            Native::Instantiate => {
                let function = self.open(operands[2], relabeller, types)?;
                let environment = relabeller.instantiate(types, id(index), around, function);
                let mut fields = operands[2].fields().to_vec();
                fields[carried::ENVIRONMENT_FIELD as usize] = encode(environment);
                self.vm.object(operands[2].tag(), &fields)
            }
            _ => Ok(encode(relabeller.call(types, id(index), around))),
        }
    }

    /// What a closure carries.
    fn open(
        &mut self,
        closure: Value,
        relabeller: &mut Relabeller,
        types: &mut Types,
    ) -> Result<(Label, Environment), Trap> {
        let held = closure.field(carried::ENVIRONMENT_FIELD as usize);
        let environment = self.environment(held, relabeller, types)?;
        if !held.is_int() {
            self.vm.overwrite_with_int(
                closure,
                carried::ENVIRONMENT_FIELD as usize,
                carried::encode(environment),
            );
        }
        Ok((Label(closure.field(carried::LABEL_FIELD as usize).as_int() as u32), environment))
    }

    /// Works out an environment that has been waiting, once.
    fn environment(
        &mut self,
        held: Value,
        relabeller: &mut Relabeller,
        types: &mut Types,
    ) -> Result<Environment, Trap> {
        let (label, own, arguments) = match *held.fields() {
            [memo, label, own, ref arguments @ ..] if !memo.is_int() => (label, own, arguments),
            [memo, ..] => return Ok(carried::decode(memo.as_int())),
            [] => return Ok(carried::decode(held.as_int())),
        };
        self.nesting += 1;
        let environment = grow(|| {
            let function = (Label(label.as_int() as u32), self.environment(own, relabeller, types)?);
            relabeller.enter(types, self, function, arguments)
        })?;
        self.nesting -= 1;
        self.vm.overwrite_with_int(held, 0, carried::encode(environment));
        self.pay(relabeller, types).map(|()| environment)
    }

    /// Charges the instance for the work done and the types built since the last time.
    fn pay(&mut self, relabeller: &Relabeller, types: &Types) -> Result<(), Trap> {
        let (bytes, work) = (relabeller.memory(types), relabeller.work(types));
        if bytes.saturating_sub(self.account.first_bytes) > relabel::MAX_BYTES {
            return Err(Trap::new(TrapCode::Memory, relabel::TOO_LARGE));
        }
        self.vm.hold_memory(bytes.saturating_sub(self.account.bytes))?;
        self.account.bytes = self.account.bytes.max(bytes);
        self.vm.charge((work - std::mem::replace(&mut self.account.work, work)) as usize)
    }
}

impl Values for Heap<'_> {
    type Value = Value;
    type Error = Trap;

    fn look<'v>(&self, value: &'v Value) -> Seen<'v, Value> {
        let image = self.vm.image();
        match value.view() {
            View::Int(number) => Seen::Int(number),
            View::Float(_) => Seen::Float,
            View::String(text) => Seen::String(text),
            View::Cell(constructor, fields) => Seen::Cell(id(constructor), fields),
            View::Tuple(components) => Seen::Tuple(components),
            View::Record(fields) => {
                Seen::Record(image.labels(*value).iter().map(|label| label.as_str().into()).collect(), fields)
            }
            View::Array(_) => {
                Seen::Collection(Collection::Array, value.some_contents(relabel::MAX_PARTS + 1))
            }
            View::Collection(kind) => Seen::Collection(kind, value.some_contents(relabel::MAX_PARTS + 1)),
            View::Closure(code) => Seen::Function(image.arities[code as usize] as usize),
            View::Suspension(codatatype) => Seen::Codata(self.original.codatatypes[codatatype as usize]),
            View::Packed(sort, _) => Seen::Packed(sort),
            View::Host(index) => Seen::Host(index),
        }
    }

    fn carried(
        &mut self,
        function: &Value,
        relabeller: &mut Relabeller,
        types: &mut Types,
    ) -> Result<Option<(Label, Environment)>, Trap> {
        (self.nesting < MAX_NESTING).then(|| self.open(*function, relabeller, types)).transpose()
    }
}
