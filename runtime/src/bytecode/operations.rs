//! The table of operations. Arithmetic works on the words of Ints, which are twice the numbers.

use std::marker::PhantomData;

use super::{
    frames,
    step::{
        Address, Decode, Dispatch, Format, Frame, HANDLER_BYTES, Handler, List, Register, Resume, Run, Step,
        Target,
    },
    writes::Operands,
};
use crate::{Builtin, Kind, Tag, TrapCode, Value, Vm};

/// What [`Opcode::JumpUnlessClass`] tests for.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u32)]
pub enum ValueClass {
    /// An Int, `()` or a constructor without fields.
    Immediate,
    Int,
    Float,
    /// An object of the [`Kind`] that the detail gives.
    Kind,
    /// A closure that takes as many arguments as the detail gives.
    Function,
}

#[inline(always)]
fn belongs(vm: &Vm, value: Value, class: u32, detail: u32) -> bool {
    match class {
        _ if class == ValueClass::Immediate as u32 => value.is_int() || value.is_immediate(),
        _ if class == ValueClass::Int as u32 => value.is_int(),
        _ if class == ValueClass::Float as u32 => value.is_float(),
        _ if class == ValueClass::Kind as u32 => {
            value.is_pointer() && value.object_tag().0 >> Tag::KIND_SHIFT == detail
        }
        _ => {
            value.has_kind(Kind::Closure) && vm.image().arities[value.object_tag().index() as usize] == detail
        }
    }
}

/// The tag of any value that has one, and otherwise a number that no tag is.
#[inline(always)]
fn tag_of(value: Value) -> u64 {
    if value.is_pointer() {
        value.object_tag().0 as u64
    } else {
        (value.bits() ^ Value::IMMEDIATE_BITS).rotate_right(3)
    }
}

#[inline(always)]
fn select(targets: List<Target>, index: u64, default: Target) -> Target {
    if index < targets.count as u64 {
        // SAFETY: the index is in range.
        unsafe { targets.get(index as usize) }
    } else {
        std::hint::cold_path();
        default
    }
}

/// Where `key` is among ascending `keys`, or else their count.
#[inline(always)]
fn search(keys: List<Value>, key: i64) -> u64 {
    let (mut low, mut high) = (0, keys.count);
    while low < high {
        let middle = (low + high) / 2;
        // SAFETY: `middle` is below `high`, which is at most the count.
        match (unsafe { keys.get(middle) }.bits() as i64).cmp(&key) {
            std::cmp::Ordering::Less => low = middle + 1,
            std::cmp::Ordering::Equal => return middle as u64,
            std::cmp::Ordering::Greater => high = middle,
        }
    }
    keys.count as u64
}

#[inline(always)]
fn signed(word: Value) -> i64 {
    word.bits() as i64
}

#[inline(never)]
fn find_field(vm: &Vm, record: Value, label: Value) -> Option<Value> {
    vm.record_field(record, label)
}

macro_rules! operations {
    ($step:ident; $($(#[$note:meta])* $name:ident($($operand:ident: $format:ty),*) => $body:expr;)*) => {
        #[derive(Clone, Copy, Debug, PartialEq, Eq)]
        pub enum Opcode {
            $($(#[$note])* $name,)*
        }

        impl Opcode {
            pub(super) fn formats(self) -> &'static [Format] {
                match self {
                    $(Opcode::$name => &[$(<$format>::FORMAT),*],)*
                }
            }

            pub(super) fn handler(self) -> Handler {
                match self {
                    $(Opcode::$name => $name::<Dispatch>::run,)*
                }
            }
        }

        $(
            pub(super) struct $name<Then>(PhantomData<Then>);

            impl<Then: Run> Run for $name<Then> {
                #[inline(always)]
                #[allow(unused_mut)]
                unsafe fn run(at: Address, frame: Frame, vm: &mut Vm) -> Resume {
                    let mut end = at.wrapping_add(HANDLER_BYTES);
                    // SAFETY: the assembler has checked the operands against these same formats.
                    $(let $operand = unsafe { <$format>::decode(&mut end) };)*
                    let $step = Step::<Then> { at, end, frame, vm, then: PhantomData };
                    $body
                }
            }
        )*
    };
}

type R = Register;

operations! {
    s;

    Constant(to: R, word: Value) => s.give(to, word);
    FloatConstant(to: R, bits: Value) => s.give(to, bits);
    Move(to: R, from: R) => { let value = s.get(from); s.give(to, value) };
    /// This and the next two read all their sources before they write.
    Move2(a: R, x: R, b: R, y: R) => {
        let (x, y) = (s.get(x), s.get(y));
        s.set(a, x);
        s.give(b, y)
    };
    Move3(a: R, x: R, b: R, y: R, c: R, z: R) => {
        let (x, y, z) = (s.get(x), s.get(y), s.get(z));
        s.set(a, x);
        s.set(b, y);
        s.give(c, z)
    };
    Move4(a: R, w: R, b: R, x: R, c: R, y: R, d: R, z: R) => {
        let (w, x, y, z) = (s.get(w), s.get(x), s.get(y), s.get(z));
        s.set(a, w);
        s.set(b, x);
        s.set(c, y);
        s.give(d, z)
    };
    Global(to: R, index: u32) => {
        // SAFETY: the image has room for every global that the code names.
        let value = unsafe { (s.vm.context.globals as *const Value).add(index as usize).read() };
        s.give(to, value)
    };
    SetGlobal(index: u32, from: R) => { s.vm.set_global(index, s.get(from)); s.next() };

    Add(to: R, x: R, y: R) => { let sum = s.word(x).checked_add(s.word(y)); s.give_checked(to, sum) };
    AddConstant(to: R, x: R, y: Value) => { let sum = s.word(x).checked_add(signed(y)); s.give_checked(to, sum) };
    Subtract(to: R, x: R, y: R) => { let rest = s.word(x).checked_sub(s.word(y)); s.give_checked(to, rest) };
    Multiply(to: R, x: R, y: R) => {
        let product = s.word(x).checked_mul(s.word(y) >> 1);
        s.give_checked(to, product)
    };
    MultiplyConstant(to: R, x: R, y: Value) => {
        let product = s.word(x).checked_mul(y.as_int());
        s.give_checked(to, product)
    };
    Divide(to: R, x: R, y: R) => match s.word(x).checked_div(s.word(y)) {
        Some(quotient) => s.give_checked(to, quotient.checked_mul(2)),
        None => s.fail(TrapCode::DivideByZero),
    };
    Remainder(to: R, x: R, y: R) => match s.word(x).checked_rem(s.word(y)) {
        Some(remainder) => s.give_word(to, remainder),
        None => s.fail(TrapCode::DivideByZero),
    };
    /// The divisor is positive, as in the next.
    DivideConstant(to: R, x: R, y: Value) => {
        let quotient = s.word(x) / signed(y).max(1);
        s.give(to, Value::int(quotient))
    };
    RemainderConstant(to: R, x: R, y: Value) => { let rest = s.word(x) % signed(y).max(1); s.give_word(to, rest) };
    WrappingAdd(to: R, x: R, y: R) => { let sum = s.word(x).wrapping_add(s.word(y)); s.give_word(to, sum) };
    WrappingAddConstant(to: R, x: R, y: Value) => { let sum = s.word(x).wrapping_add(signed(y)); s.give_word(to, sum) };
    WrappingSubtract(to: R, x: R, y: R) => { let rest = s.word(x).wrapping_sub(s.word(y)); s.give_word(to, rest) };
    WrappingMultiply(to: R, x: R, y: R) => { let word = s.word(x).wrapping_mul(s.word(y) >> 1); s.give_word(to, word) };
    And(to: R, x: R, y: R) => { let word = s.word(x) & s.word(y); s.give_word(to, word) };
    Or(to: R, x: R, y: R) => { let word = s.word(x) | s.word(y); s.give_word(to, word) };
    Xor(to: R, x: R, y: R) => { let word = s.word(x) ^ s.word(y); s.give_word(to, word) };
    ShiftLeft(to: R, x: R, y: R) => {
        let word = s.word(x).wrapping_shl(s.get(y).as_int() as u32);
        s.give_word(to, word)
    };
    ShiftRight(to: R, x: R, y: R) => {
        let word = s.word(x).wrapping_shr(s.get(y).as_int() as u32) & !1;
        s.give_word(to, word)
    };

    FloatAdd(to: R, x: R, y: R) => { let sum = s.float(x) + s.float(y); s.give_float(to, sum) };
    FloatSubtract(to: R, x: R, y: R) => { let rest = s.float(x) - s.float(y); s.give_float(to, rest) };
    FloatMultiply(to: R, x: R, y: R) => { let product = s.float(x) * s.float(y); s.give_float(to, product) };
    FloatDivide(to: R, x: R, y: R) => { let ratio = s.float(x) / s.float(y); s.give_float(to, ratio) };
    FloatNegate(to: R, x: R) => { let negated = -s.float(x); s.give_float(to, negated) };
    FloatAbs(to: R, x: R) => { let magnitude = s.float(x).abs(); s.give_float(to, magnitude) };
    FloatSqrt(to: R, x: R) => { let root = s.float(x).sqrt(); s.give_float(to, root) };
    /// A builtin on one or two unboxed Floats; the first kind ignores `y`.
    FloatMath(to: R, x: R, y: R, builtin: u32) => s.slowly(to, |s| {
        let (builtin, x, y) = (Builtin::ALL[builtin as usize], s.float(x), s.float(y));
        let result = builtin.unary_float().map(|f| f(x)).or_else(|| builtin.binary_float().map(|f| f(x, y)));
        Ok(Value::raw(result.expect("the builtin works on Floats").to_bits()))
    });
    IntToFloat(to: R, x: R) => { let x = s.get(x).as_int() as f64; s.give_float(to, x) };
    FloatToInt(to: R, x: R) => { let n = s.float(x) as i64; s.give(to, Value::int(n)) };
    BoxFloat(to: R, x: R) => match Value::small_float(s.float(x)) {
        Some(small) => s.give(to, small),
        None => {
            std::hint::cold_path();
            s.construct(to, Value::raw(Tag::FLOAT.header(1)), [x])
        }
    };
    UnboxFloat(to: R, x: R) => { let x = s.get(x).float(); s.give_float(to, x) };

    Construct1(to: R, header: Value, a: R) => s.construct(to, header, [a]);
    Construct2(to: R, header: Value, a: R, b: R) => s.construct(to, header, [a, b]);
    Construct3(to: R, header: Value, a: R, b: R, c: R) => s.construct(to, header, [a, b, c]);
    Construct4(to: R, header: Value, a: R, b: R, c: R, d: R) => s.construct(to, header, [a, b, c, d]);
    Construct(to: R, header: Value, fields: List<R>) => {
        s.allocate(to, header.bits(), fields.count, |s, object| s.copy(fields.iter(), object))
    };
    /// Stores into a hole.
    Fill(object: R, index: u32, from: R) => { s.copy([from], s.get(object).slot(index as usize)); s.next() };
    FillAt(object: R, index: R, from: R) => {
        s.copy([from], s.get(object).slot(s.get(index).as_int() as usize));
        s.next()
    };
    Load(object: R, a: R, i: u32) => { let field = s.get(object).word(i as usize); s.give(a, field) };
    Load2(object: R, a: R, i: u32, b: R, j: u32) => {
        let object = s.get(object);
        s.set(a, object.word(i as usize));
        s.give(b, object.word(j as usize))
    };
    Load3(object: R, a: R, i: u32, b: R, j: u32, c: R, k: u32) => {
        let object = s.get(object);
        s.set(a, object.word(i as usize));
        s.set(b, object.word(j as usize));
        s.give(c, object.word(k as usize))
    };
    Load4(object: R, a: R, i: u32, b: R, j: u32, c: R, k: u32, d: R, l: u32) => {
        let object = s.get(object);
        s.set(a, object.word(i as usize));
        s.set(b, object.word(j as usize));
        s.set(c, object.word(k as usize));
        s.give(d, object.word(l as usize))
    };
    /// A record of the shape `likely` has the field at `index`.
    Field(to: R, record: R, label: Value, likely: u32, index: u32) => {
        let record = s.get(record);
        let field = if record.object_tag() == Tag(likely) {
            record.word(index as usize)
        } else {
            find_field(s.vm, record, label).unwrap_or(Value::UNIT)
        };
        s.give(to, field)
    };
    /// The operands are a record, and a new field for each label of `shape`.
    Update(to: R, shape: u32, operands: List<R>) => {
        s.slowly_with(to, operands, |vm, operands| vm.call_record_update(Tag(shape), operands))
    };
    Count(to: R, array: R) => { let length = s.get(array).word(0); s.give(to, length) };
    Element(to: R, array: R, index: R) => {
        let element = s.get(array).word((1 + s.get(index).as_int()) as usize);
        s.give(to, element)
    };
    /// This and the others that take an index, not a slot, check it.
    Index(to: R, array: R, index: R) => {
        let index = s.get(index);
        s.within(array, index, |s, word| { let element = s.get(array).word(word); s.give(to, element) })
    };
    IndexConstant(to: R, array: R, index: Value) => {
        s.within(array, index, |s, word| { let element = s.get(array).word(word); s.give(to, element) })
    };
    /// The writes give the object that takes the place of theirs: itself, if it is owned.
    Own(to: R, object: R) => s.own(to, object);
    StoreIndex(to: R, array: R, index: R, from: R) => {
        let index = s.get(index);
        s.within(array, index, |s, word| s.store(Operands(to, array, from), word))
    };
    StoreSlot(to: R, object: R, slot: R, from: R) => {
        let word = (1 + s.get(slot).as_int()) as usize;
        s.store(Operands(to, object, from), word)
    };
    StoreWord(to: R, object: R, from: R, word: u32) => s.store(Operands(to, object, from), word as usize);
    Push(to: R, sequence: R, from: R) => s.push(Operands(to, sequence, from));
    /// Those with fewer operands ignore the rest.
    Write(to: R, target: R, a: R, b: R, builtin: u32) => s.slowly(to, |s| {
        let operands = [s.get(target), s.get(a), s.get(b)];
        s.vm.at_safepoint(&operands, |vm, all| vm.write(Builtin::ALL[builtin as usize], all[0], [all[1], all[2]]))
    });
    Share(x: R) => { s.get(x).share(); s.next() };
    Inherit(parent: R, part: R) => {
        if !s.get(parent).is_owned() {
            s.get(part).share();
        }
        s.next()
    };
    Find(to: R, table: R, key: R) => s.slowly(to, |s| s.vm.table_find(s.get(table), s.get(key)));
    /// A record of the shape `likely` has the field in `slot`.
    FieldSlot(to: R, record: R, label: Value, likely: u32, slot: Value) => {
        let record = s.get(record);
        let slot = if record.object_tag() == Tag(likely) { slot } else { s.vm.field_slot(record, label) };
        s.give(to, slot)
    };
    StringBytes(to: R, string: R) => { let bytes = s.get(string).size().bytes; s.give(to, Value::int(bytes as i64)) };
    StringLength(to: R, string: R) => { let length = s.get(string).size().length(); s.give(to, Value::int(length as i64)) };
    StringKey(to: R, string: R) => { let key = s.get(string).string_key(); s.give(to, key) };
    CodePoint(to: R, string: R, index: R) => {
        let (string, index) = (s.get(string), s.get(index).as_int() as usize);
        // SAFETY: the code has tested that the index is within the String.
        let code = unsafe { s.vm.code_point(string, index) };
        s.give(to, Value::int(code.into()))
    };
    Character(to: R, string: R, index: R) => {
        let (string, index) = (s.get(string), s.get(index).as_int() as usize);
        // SAFETY: likewise.
        match unsafe { s.vm.code_point(string, index) } {
            code @ ..0x80 => s.give(to, Value::character(code as u8)),
            code => {
                let [header, text] = crate::string::character_object(code);
                // SAFETY: the new object has one word.
                s.allocate(to, header, 1, |_, word| unsafe { word.write(Value::raw(text)) })
            }
        }
    };

    ForceBegin(to: R, value: R) => s.slowly(to, |s| s.vm.force_begin(s.get(value)));
    ForceFinish(to: R, suspension: R, result: R) => s.slowly(to, |s| s.vm.force_finish(s.get(suspension), s.get(result)));
    Equal(to: R, x: R, y: R) => match s.get(x).equal_by_first_word(s.get(y)) {
        Some(equal) => s.give(to, Value::bool(equal)),
        None => s.slowly(to, |s| s.vm.equal(s.get(x), s.get(y)).map(Value::bool)),
    };
    Compare(to: R, x: R, y: R) => s.slowly(to, |s| s.vm.compare(s.get(x), s.get(y)).map(Value::ordering));
    Join(to: R, parts: List<R>) => s.slowly_with(to, parts, Vm::concatenate);
    CallBuiltin(to: R, builtin: u32, arguments: List<R>) => {
        s.slowly_with(to, arguments, |vm, arguments| vm.call_builtin(Builtin::ALL[builtin as usize], arguments))
    };
    CallHost(to: R, index: u32, arguments: List<R>) => {
        s.slowly_with(to, arguments, |vm, arguments| vm.call_host(index, arguments))
    };
    CallNative(to: R, index: u32, arguments: List<R>) => {
        s.slowly_with(to, arguments, |vm, arguments| vm.call_native(index, arguments))
    };
    /// How many frames of `bytes` the stack limit still allows.
    StackRoom(to: R, bytes: u32) => {
        let room = frames::room(s.vm, s.frame) / (bytes as usize).max(1);
        s.give(to, Value::int(room.min(Value::MAX_INT as usize) as i64))
    };
    /// Counts such room down by one.
    Descend(to: R, room: R) => match s.word(room).wrapping_sub(2) {
        ..0 => s.fail(TrapCode::Stack),
        room => s.give_word(to, room),
    };

    Jump(target: Target) => s.jump(target);
    /// A jump that takes fuel: round a loop, or to a function as a tail call.
    Loop(target: Target) => s.loop_if(true, target);
    /// The back edge of a loop, and the test that the loop starts with.
    LoopIfLess(x: R, y: R, target: Target) => { let holds = s.word(x) < s.word(y); s.loop_if(holds, target) };
    LoopIfBelow(x: R, y: Value, target: Target) => { let holds = s.word(x) < signed(y); s.loop_if(holds, target) };
    JumpIfEqual(x: R, y: R, target: Target) => { let holds = s.get(x) == s.get(y); s.jump_if(holds, target) };
    JumpUnlessEqual(x: R, y: R, target: Target) => { let holds = s.get(x) == s.get(y); s.jump_if(!holds, target) };
    JumpIfLess(x: R, y: R, target: Target) => { let holds = s.word(x) < s.word(y); s.jump_if(holds, target) };
    JumpUnlessLess(x: R, y: R, target: Target) => { let holds = s.word(x) < s.word(y); s.jump_if(!holds, target) };
    JumpIfConstant(x: R, y: Value, target: Target) => { let holds = s.get(x) == y; s.jump_if(holds, target) };
    JumpUnlessConstant(x: R, y: Value, target: Target) => { let holds = s.get(x) == y; s.jump_if(!holds, target) };
    JumpIfBelow(x: R, y: Value, target: Target) => { let holds = s.word(x) < signed(y); s.jump_if(holds, target) };
    JumpUnlessBelow(x: R, y: Value, target: Target) => { let holds = s.word(x) < signed(y); s.jump_if(!holds, target) };
    JumpUnlessFloatEqual(x: R, y: R, target: Target) => { let holds = s.float(x) == s.float(y); s.jump_if(!holds, target) };
    JumpUnlessFloatLess(x: R, y: R, target: Target) => { let holds = s.float(x) < s.float(y); s.jump_if(!holds, target) };
    JumpUnlessFloatAtMost(x: R, y: R, target: Target) => { let holds = s.float(x) <= s.float(y); s.jump_if(!holds, target) };
    JumpIfTag(x: R, tag: u32, target: Target) => { let holds = s.get(x).has_tag(Tag(tag)); s.jump_if(holds, target) };
    JumpUnlessTag(x: R, tag: u32, target: Target) => { let holds = s.get(x).has_tag(Tag(tag)); s.jump_if(!holds, target) };
    JumpUnlessClass(x: R, class: u32, detail: u32, target: Target) => {
        let holds = belongs(s.vm, s.get(x), class, detail);
        s.jump_if(!holds, target)
    };
    JumpUnlessField(record: R, label: Value, target: Target) => {
        let holds = find_field(s.vm, s.get(record), label).is_some();
        s.jump_if(!holds, target)
    };
    /// The targets are for consecutive tags from `first`.
    SwitchTag(x: R, first: u32, default: Target, targets: List<Target>) => {
        let target = select(targets, tag_of(s.get(x)).wrapping_sub(first as u64), default);
        s.jump(target)
    };
    SwitchInt(x: R, first: Value, default: Target, targets: List<Target>) => {
        let target = select(targets, s.get(x).as_int().wrapping_sub(first.as_int()) as u64, default);
        s.jump(target)
    };
    /// The targets are for the tags that the ascending Ints `keys` give.
    SearchTag(x: R, default: Target, keys: List<Value>, targets: List<Target>) => {
        let target = select(targets, search(keys, tag_of(s.get(x)).min(u32::MAX as u64) as i64 * 2), default);
        s.jump(target)
    };
    SearchInt(x: R, default: Target, keys: List<Value>, targets: List<Target>) => {
        let target = select(targets, search(keys, s.word(x)), default);
        s.jump(target)
    };

    /// The callee's register 0 is the caller's `base`.
    Call1(callee: Target, base: R, a: R, _to: R) => { let entry = s.address(callee); s.call_with(base, entry, [a]) };
    Call2(callee: Target, base: R, a: R, b: R, _to: R) => {
        let entry = s.address(callee);
        s.call_with(base, entry, [a, b])
    };
    Call3(callee: Target, base: R, a: R, b: R, c: R, _to: R) => {
        let entry = s.address(callee);
        s.call_with(base, entry, [a, b, c])
    };
    Call4(callee: Target, base: R, a: R, b: R, c: R, d: R, _to: R) => {
        let entry = s.address(callee);
        s.call_with(base, entry, [a, b, c, d])
    };
    /// The registers for the results are in reverse order.
    Call(callee: Target, base: R, arguments: List<R>, _results: List<R>) => {
        let entry = s.address(callee);
        s.call(base, entry, |s, frame| s.copy(arguments.iter(), frame))
    };
    CallClosure1(closure: R, base: R, a: R, _to: R) => {
        let entry = s.entry(s.get(closure));
        s.call_with(base, entry, [closure, a])
    };
    CallClosure2(closure: R, base: R, a: R, b: R, _to: R) => {
        let entry = s.entry(s.get(closure));
        s.call_with(base, entry, [closure, a, b])
    };
    CallClosure(closure: R, base: R, arguments: List<R>, _to: R) => {
        let entry = s.entry(s.get(closure));
        s.call(base, entry, |s, frame| {
            s.copy([closure], frame);
            s.copy(arguments.iter(), frame.wrapping_add(1));
        })
    };
    /// The closure is in register 0, and the arguments follow it.
    TailCallClosure() => { let (entry, frame) = (s.entry(s.get(Register(0))), s.frame); s.go_metered(entry, frame) };
    Return1(result: R) => s.leave([result]);
    Return(results: List<R>) => s.leave(results.iter());
    /// Gives control back to the host.
    Exit() => Resume(s.at, std::ptr::null_mut());
    Unreachable() => frames::unreachable(s.at, s.frame, s.vm);
}
