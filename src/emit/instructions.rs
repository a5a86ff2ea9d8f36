//! The instructions inside a block.

use ctsc_runtime::{
    self as runtime, Kind,
    bytecode::{
        LINK_WORDS, Opcode,
        Operand::{self as Argument, Number, Registers, Target, Word},
        Register,
    },
};

use super::{Emitter, RegisterList};
use crate::ir::{
    Callee, FloatOp, FloatUnaryOp, Instruction, IntOp, Measure, Op, Operand, Slot, VIRTUAL_FRAME_BYTES,
};

const LOADS: [Opcode; 4] = [Opcode::Load, Opcode::Load2, Opcode::Load3, Opcode::Load4];
const CONSTRUCTS: [Opcode; 4] =
    [Opcode::Construct1, Opcode::Construct2, Opcode::Construct3, Opcode::Construct4];
const CALLS: [Opcode; 4] = [Opcode::Call1, Opcode::Call2, Opcode::Call3, Opcode::Call4];
const CLOSURE_CALLS: [Opcode; 2] = [Opcode::CallClosure1, Opcode::CallClosure2];

/// The operation made for exactly `count` operands, if there is one.
fn specialised(opcodes: &[Opcode], count: usize) -> Option<Opcode> {
    opcodes.get(count.checked_sub(1)?).copied()
}

/// The word of its object that a slot is, if that is known and needs no check.
fn word_of(slot: Slot) -> Option<u32> {
    u32::try_from(slot.constant().filter(|_| !slot.is_checked)? + 1).ok()
}

fn each<'a>(registers: &[Register]) -> impl Iterator<Item = Argument<'a>> {
    registers.iter().copied().map(Argument::Register)
}

impl Emitter<'_> {
    /// Emits the first of the instructions, or the first few as one, and tells how many.
    pub(super) fn instructions(&mut self, instructions: &[Instruction]) -> usize {
        let instruction = &instructions[0];
        let site = instruction.site;
        match instruction.op {
            Op::Load(_, object, _) => return self.loads(object, instructions),
            Op::Int(op, left, right) => self.arithmetic(instruction, op, left, right),
            Op::Float(op, left, right) => {
                let opcode = match op {
                    FloatOp::Add => Opcode::FloatAdd,
                    FloatOp::Subtract => Opcode::FloatSubtract,
                    FloatOp::Multiply => Opcode::FloatMultiply,
                    FloatOp::Divide => Opcode::FloatDivide,
                };
                self.simple(instruction, opcode, &[left, right], &[]);
            }
            Op::FloatUnary(op, operand) => {
                let opcode = match op {
                    FloatUnaryOp::Negate => Opcode::FloatNegate,
                    FloatUnaryOp::Abs => Opcode::FloatAbs,
                    FloatUnaryOp::Sqrt => Opcode::FloatSqrt,
                };
                self.simple(instruction, opcode, &[operand], &[]);
            }
            Op::FloatMath(builtin, ref operands) => {
                let operands = [operands[0], operands[operands.len() - 1]];
                self.simple(instruction, Opcode::FloatMath, &operands, &[Number(builtin as u32)]);
            }
            Op::IntToFloat(operand) => self.simple(instruction, Opcode::IntToFloat, &[operand], &[]),
            Op::FloatToInt(operand) => self.simple(instruction, Opcode::FloatToInt, &[operand], &[]),
            Op::UnboxFloat(operand) => self.simple(instruction, Opcode::UnboxFloat, &[operand], &[]),
            Op::BoxFloat(operand) => {
                let from = self.read(operand);
                self.may_collect(site);
                let to = self.finish(instruction);
                self.emit(Opcode::BoxFloat, &[to, Argument::Register(from)]);
            }
            Op::Allocate(layout, ref fields) => {
                self.construct(instruction, self.linked.tag(layout, fields.len()), 0, fields)
            }
            Op::AllocateOwned(layout, ref fields) => self.construct(
                instruction,
                self.linked.tag(layout, fields.len()),
                runtime::Value::OWNED,
                fields,
            ),
            Op::Suspend(codatatype, body) => {
                self.construct(instruction, runtime::Tag::new(Kind::Suspension, codatatype), 0, &[body]);
            }
            Op::Fill { cell, index: Operand::Int(index), value } => {
                let [cell, value] = [cell, value].map(|operand| Argument::Register(self.read(operand)));
                self.store(instruction, Opcode::Fill, &[cell, Number(index as u32), value]);
            }
            Op::Fill { cell, index, value } => {
                let operands = [cell, index, value].map(|operand| Argument::Register(self.read(operand)));
                self.store(instruction, Opcode::FillAt, &operands);
            }
            Op::Field { record, label, at_least } => {
                let (likely, index) = match self.module[at_least].iter().position(|&known| known == label) {
                    Some(index) => (self.linked.shapes[at_least.index()], index),
                    None => (runtime::Tag::ARRAY, 0),
                };
                let hints = [Word(self.linked.labels[label.index()]), Number(likely.0), Number(index as u32)];
                self.simple(instruction, Opcode::Field, &[record], &hints);
            }
            Op::Update { record, labels, ref values, .. } => {
                let operands: Vec<_> = std::iter::once(record).chain(values.iter().copied()).collect();
                self.call_runtime(
                    instruction,
                    Opcode::Update,
                    Some(self.linked.shapes[labels.index()].0),
                    &operands,
                );
            }
            Op::FieldSlot { record, label, at_least } => {
                let (likely, slot) = match self.module.slot_of(at_least, label) {
                    Some(slot) => (self.linked.shapes[at_least.index()], runtime::Value::int(slot)),
                    None => (runtime::Tag::ARRAY, runtime::Value::UNIT),
                };
                let hints = [Word(self.linked.labels[label.index()]), Number(likely.0), Word(slot)];
                self.simple(instruction, Opcode::FieldSlot, &[record], &hints);
            }
            Op::Count(collection) => self.simple(instruction, Opcode::Count, &[collection], &[]),
            Op::Element(collection, slot) | Op::Take(collection, slot) => {
                self.element(instruction, collection, slot)
            }
            Op::Find(table, key) => self.fallible(instruction, Opcode::Find, &[table, key], &[]),
            Op::Own(object) => self.write(instruction, Opcode::Own, &[object], &[]),
            Op::Store { object, slot, value, .. } => match word_of(slot) {
                Some(word) => self.write(instruction, Opcode::StoreWord, &[object, value], &[Number(word)]),
                None => {
                    let opcode = if slot.is_checked { Opcode::StoreIndex } else { Opcode::StoreSlot };
                    self.write(instruction, opcode, &[object, slot.number, value], &[]);
                }
            },
            Op::Push(sequence, value) => self.write(instruction, Opcode::Push, &[sequence, value], &[]),
            Op::Write(builtin, target, ref operands) => {
                let padded = |index: usize| operands.get(index).copied().unwrap_or(target);
                self.write(
                    instruction,
                    Opcode::Write,
                    &[target, padded(0), padded(1)],
                    &[Number(builtin as u32)],
                );
            }
            Op::Inherit { parent, part } => {
                let operands = [parent, part].map(|operand| Argument::Register(self.read(operand)));
                self.store(instruction, Opcode::Inherit, &operands);
            }
            Op::Share(value) => {
                let value = Argument::Register(self.read(value));
                self.store(instruction, Opcode::Share, &[value]);
            }
            Op::Measure(measure, string) => {
                let opcode = match measure {
                    Measure::Bytes => Opcode::StringBytes,
                    Measure::Length => Opcode::StringLength,
                    Measure::Key => Opcode::StringKey,
                };
                self.simple(instruction, opcode, &[string], &[]);
            }
            Op::CodePoint(string, index) => {
                self.simple(instruction, Opcode::CodePoint, &[string, index], &[])
            }
            Op::Character(string, index) => {
                let [string, index] = [string, index].map(|operand| Argument::Register(self.read(operand)));
                self.may_collect(site);
                let to = self.finish(instruction);
                self.emit(Opcode::Character, &[to, string, index]);
            }
            Op::ForceBegin(value) => self.fallible(instruction, Opcode::ForceBegin, &[value], &[]),
            Op::ForceFinish(suspension, result) => {
                self.fallible(instruction, Opcode::ForceFinish, &[suspension, result], &[]);
            }
            Op::Global(global) => self.simple(instruction, Opcode::Global, &[], &[Number(global.0)]),
            Op::SetGlobal(global, value) => {
                let value = Argument::Register(self.read(value));
                self.store(instruction, Opcode::SetGlobal, &[Number(global.0), value]);
            }
            Op::Equal(left, right) => self.fallible(instruction, Opcode::Equal, &[left, right], &[]),
            Op::Compare(left, right) => self.fallible(instruction, Opcode::Compare, &[left, right], &[]),
            Op::Join(ref parts) => self.call_runtime(instruction, Opcode::Join, None, parts),
            Op::Call(callee, ref arguments) => self.call(instruction, callee, arguments),
            Op::Builtin(builtin, ref arguments) => {
                self.call_runtime(instruction, Opcode::CallBuiltin, Some(builtin as u32), arguments);
            }
            Op::Host(index, ref arguments) => {
                self.call_runtime(instruction, Opcode::CallHost, Some(index), arguments)
            }
            Op::Native(native, ref arguments) => {
                self.call_runtime(instruction, Opcode::CallNative, Some(native as u32), arguments)
            }
            Op::StackRoom => {
                self.simple(instruction, Opcode::StackRoom, &[], &[Number(VIRTUAL_FRAME_BYTES as u32)])
            }
            Op::Descend(room) => self.fallible(instruction, Opcode::Descend, &[room], &[]),
        }
        1
    }

    fn consume(&mut self, instruction: &Instruction) {
        instruction.op.for_each_operand(|&operand| self.registers.consume(operand));
    }

    /// Gives the results their registers, which may be those of operands, and moves on.
    fn define(&mut self, instruction: &Instruction) -> RegisterList {
        let results = instruction.results.iter().map(|&result| self.registers.define(result)).collect();
        self.registers.advance(&instruction.results);
        results
    }

    /// Ends an instruction that has read its operands and has one result.
    fn finish(&mut self, instruction: &Instruction) -> Argument<'static> {
        self.consume(instruction);
        Argument::Register(self.define(instruction)[0])
    }

    fn store(&mut self, instruction: &Instruction, opcode: Opcode, arguments: &[Argument]) {
        self.consume(instruction);
        self.define(instruction);
        self.emit(opcode, arguments);
    }

    /// An operation that takes its result, then `operands` in registers, then `rest`.
    fn simple(&mut self, instruction: &Instruction, opcode: Opcode, operands: &[Operand], rest: &[Argument]) {
        let registers = self.read_all(operands);
        self.compute(instruction, opcode, &registers, rest);
    }

    fn fallible(
        &mut self,
        instruction: &Instruction,
        opcode: Opcode,
        operands: &[Operand],
        rest: &[Argument],
    ) {
        let registers = self.read_all(operands);
        self.may_fail(instruction.site);
        self.compute(instruction, opcode, &registers, rest);
    }

    fn compute(
        &mut self,
        instruction: &Instruction,
        opcode: Opcode,
        registers: &[Register],
        rest: &[Argument],
    ) {
        let mut arguments = vec![self.finish(instruction)];
        arguments.extend(each(registers).chain(rest.iter().copied()));
        self.emit(opcode, &arguments);
    }

    fn arithmetic(&mut self, instruction: &Instruction, op: IntOp, left: Operand, right: Operand) {
        use IntOp::*;
        let commutes = matches!(op, Add | Multiply | WrappingAdd | WrappingMultiply);
        let (left, right) = if commutes && left.value().is_none() { (right, left) } else { (left, right) };
        let with_constant = match (op, right) {
            (Add, Operand::Int(n)) => Some((Opcode::AddConstant, n)),
            (Subtract, Operand::Int(n)) if n != runtime::Value::MIN_INT => Some((Opcode::AddConstant, -n)),
            (Multiply, Operand::Int(n)) => Some((Opcode::MultiplyConstant, n)),
            (Divide | DivideByPositive, Operand::Int(n @ 1..)) => Some((Opcode::DivideConstant, n)),
            (Remainder | RemainderByPositive, Operand::Int(n @ 1..)) => Some((Opcode::RemainderConstant, n)),
            (WrappingAdd, Operand::Int(n)) => Some((Opcode::WrappingAddConstant, n)),
            (WrappingSubtract, Operand::Int(n)) => Some((Opcode::WrappingAddConstant, -n)),
            _ => None,
        };
        let emit = if op.can_fail() { Self::fallible } else { Self::simple };
        if let Some((opcode, n)) = with_constant {
            return emit(self, instruction, opcode, &[left], &[Word(runtime::Value::int(n))]);
        }
        let opcode = match op {
            Add => Opcode::Add,
            Subtract => Opcode::Subtract,
            Multiply => Opcode::Multiply,
            Divide | DivideByPositive => Opcode::Divide,
            Remainder | RemainderByPositive => Opcode::Remainder,
            WrappingAdd => Opcode::WrappingAdd,
            WrappingSubtract => Opcode::WrappingSubtract,
            WrappingMultiply => Opcode::WrappingMultiply,
            And => Opcode::And,
            Or => Opcode::Or,
            Xor => Opcode::Xor,
            ShiftLeft => Opcode::ShiftLeft,
            ShiftRight => Opcode::ShiftRight,
        };
        emit(self, instruction, opcode, &[left, right], &[]);
    }

    fn element(&mut self, instruction: &Instruction, collection: Operand, slot: Slot) {
        match (word_of(slot), slot.constant()) {
            (Some(word), _) => {
                let collection = Argument::Register(self.read(collection));
                let to = self.finish(instruction);
                self.emit(Opcode::Load, &[collection, to, Number(word)]);
            }
            _ if !slot.is_checked => {
                self.simple(instruction, Opcode::Element, &[collection, slot.number], &[])
            }
            (_, Some(index)) => {
                self.fallible(
                    instruction,
                    Opcode::IndexConstant,
                    &[collection],
                    &[Word(runtime::Value::int(index))],
                );
            }
            _ => self.fallible(instruction, Opcode::Index, &[collection, slot.number], &[]),
        }
    }

    /// A write, which keeps its own operands alive if it collects.
    fn write(&mut self, instruction: &Instruction, opcode: Opcode, operands: &[Operand], rest: &[Argument]) {
        let registers = self.read_all(operands);
        self.consume(instruction);
        self.may_collect(instruction.site);
        self.registers.suggest(instruction.results[0], registers[0]);
        let mut arguments = vec![Argument::Register(self.define(instruction)[0])];
        arguments.extend(each(&registers).chain(rest.iter().copied()));
        self.emit(opcode, &arguments);
    }

    /// Takes together the loads from `object` that start `instructions`.
    fn loads(&mut self, object: Operand, instructions: &[Instruction]) -> usize {
        let mut arguments = vec![Argument::Register(self.read(object))];
        for instruction in instructions.iter().take(LOADS.len()) {
            match instruction.op {
                Op::Load(_, from, index) if from == object => {
                    arguments.extend([self.finish(instruction), Number(index)])
                }
                _ => break,
            }
        }
        let count = arguments.len() / 2;
        self.emit(LOADS[count - 1], &arguments);
        count
    }

    fn construct(&mut self, instruction: &Instruction, tag: runtime::Tag, owned: u64, fields: &[Operand]) {
        let registers = self.read_all(fields);
        // A collection comes before the fields are read, so they are roots too.
        self.may_collect(instruction.site);
        let header = Argument::Bits(tag.header(fields.len()) | owned);
        let mut arguments = vec![self.finish(instruction), header];
        let opcode = specialised(&CONSTRUCTS, fields.len());
        match opcode {
            Some(_) => arguments.extend(each(&registers)),
            None => arguments.push(Registers(&registers)),
        }
        self.emit(opcode.unwrap_or(Opcode::Construct), &arguments);
    }

    /// An operation that keeps its own operands alive.
    fn call_runtime(
        &mut self,
        instruction: &Instruction,
        opcode: Opcode,
        which: Option<u32>,
        operands: &[Operand],
    ) {
        let registers = self.read_all(operands);
        self.consume(instruction);
        self.may_collect(instruction.site);
        let mut arguments = vec![Argument::Register(self.define(instruction)[0])];
        arguments.extend(which.map(Number).into_iter().chain([Registers(&registers)]));
        self.emit(opcode, &arguments);
    }

    fn call(&mut self, instruction: &Instruction, callee: Callee, operands: &[Operand]) {
        let (target, opcodes, general) = match callee {
            Callee::Direct(function) => (Target(Self::entry(function)), &CALLS[..], Opcode::Call),
            Callee::Closure(closure) => {
                (Argument::Register(self.read(closure)), &CLOSURE_CALLS[..], Opcode::CallClosure)
            }
        };
        let registers = self.read_all(operands);
        let top = self.registers.top();
        self.consume(instruction);
        self.may_collect(instruction.site);
        let mut results = self.define(instruction);
        results.reverse();

        // The callee's frame lies above all that is live, read or written.
        let base =
            results.iter().map(|result| result.0 as usize + 1).fold(top, usize::max) + LINK_WORDS as usize;
        self.outgoing = self.outgoing.max(base + 1 + operands.len());
        let mut arguments = vec![target, Argument::Register(Register(base as u16))];
        let opcode = specialised(opcodes, operands.len()).filter(|_| results.len() == 1);
        match (opcode, callee) {
            (Some(_), _) => arguments.extend(each(&registers).chain(each(&results))),
            (None, Callee::Direct(_)) => arguments.extend([Registers(&registers), Registers(&results)]),
            (None, Callee::Closure(_)) => {
                arguments.extend([Registers(&registers), Argument::Register(results[0])])
            }
        }
        self.emit(opcode.unwrap_or(general), &arguments);
    }
}
