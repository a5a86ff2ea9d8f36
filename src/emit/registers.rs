//! Which register holds which value, as the emitter walks through a function.

use std::ops::Range;

use ctsc_runtime::bytecode::Register;

use super::MAX_REGISTERS;
use crate::ir::{BlockId, Callee, Function, Liveness, Operand, Repr, Terminator, Value};

/// Stands for a value that is still needed after its block.
const NEVER: u32 = u32::MAX;

#[derive(Clone, Default)]
struct RegisterSet(Vec<u64>);

impl RegisterSet {
    fn word(&self, index: usize) -> u64 {
        self.0.get(index).copied().unwrap_or(0)
    }

    fn contains(&self, register: Register) -> bool {
        self.word(register.0 as usize / 64) >> (register.0 % 64) & 1 != 0
    }

    fn set(&mut self, register: Register, member: bool) {
        let index = register.0 as usize / 64;
        if index >= self.0.len() {
            self.0.resize(index + 1, 0);
        }
        self.0[index] = self.0[index] & !(1 << (register.0 % 64)) | u64::from(member) << (register.0 % 64);
    }

    /// The first register from `start` on that is a member, or that is not.
    fn find(&self, start: usize, member: bool) -> Option<usize> {
        (start / 64..=self.0.len()).find_map(|index| {
            let bits = if member { self.word(index) } else { !self.word(index) };
            let bits = if index == start / 64 { bits & u64::MAX << (start % 64) } else { bits };
            (bits != 0).then(|| index * 64 + bits.trailing_zeros() as usize)
        })
    }
}

/// Where a value should be, so that no move is needed later.
#[derive(Clone, Copy)]
enum Wish {
    None,
    /// It is that argument of a tail call.
    Position(Register),
    /// It is passed to that parameter of a block.
    Parameter(Value),
}

pub struct Registers<'a> {
    function: &'a Function,
    assigned: Vec<Option<Register>>,
    wishes: Vec<Wish>,
    /// For a parameter, the register of the first argument that was seen for it.
    suggested: Vec<Option<Register>>,
    /// The registers that some value will wish for, which others leave alone.
    contested: RegisterSet,
    is_loop_header: Vec<bool>,
    occupied: RegisterSet,
    /// Those of `occupied` that hold tagged values.
    tagged: RegisterSet,
    scratch: Vec<Register>,
    /// For each value in the current block, the position of its last use.
    last_use: Vec<u32>,
    /// The current instruction, counting from one. The parameters are defined at zero.
    position: u32,
    count: usize,
}

impl<'a> Registers<'a> {
    pub fn new(function: &'a Function) -> Registers<'a> {
        let values = function.values.len();
        let mut registers = Registers {
            function,
            assigned: vec![None; values],
            wishes: vec![Wish::None; values],
            suggested: vec![None; values],
            contested: RegisterSet::default(),
            is_loop_header: vec![false; function.blocks.len()],
            occupied: RegisterSet::default(),
            tagged: RegisterSet::default(),
            scratch: Vec::new(),
            last_use: vec![0; values],
            position: 0,
            count: 0,
        };
        function.block_ids().for_each(|id| registers.note_wishes(id));
        registers
    }

    fn note_wishes(&mut self, id: BlockId) {
        match &self.function[id].terminator {
            Terminator::Jump(target, arguments) => {
                self.is_loop_header[target.index()] |= *target <= id;
                for (argument, &parameter) in arguments.iter().zip(&self.function[*target].parameters) {
                    if let Operand::Value(value) = *argument
                        && value != parameter
                        && (*target <= id || matches!(self.wishes[value.index()], Wish::None))
                    {
                        self.wishes[value.index()] = Wish::Parameter(parameter);
                    }
                }
            }
            Terminator::TailCall(callee, arguments) => {
                let closure = if let Callee::Closure(closure) = callee { Some(closure) } else { None };
                for (index, argument) in closure.into_iter().chain(arguments).enumerate() {
                    let position = self.numbered(index);
                    self.contested.set(position, true);
                    if let Operand::Value(value) = *argument {
                        self.wishes[value.index()] = Wish::Position(position);
                    }
                }
            }
            _ => {}
        }
    }

    /// How many registers the function has used.
    pub fn count(&self) -> usize {
        self.count
    }

    /// Once this is false, the registers that were handed out mean nothing.
    pub fn suffice(&self) -> bool {
        self.count <= MAX_REGISTERS
    }

    pub fn numbered(&mut self, index: usize) -> Register {
        self.count = self.count.max(index + 1);
        Register(index.min(MAX_REGISTERS) as u16)
    }

    pub fn of(&self, value: Value) -> Register {
        self.assigned[value.index()].expect("a value is defined before it is used")
    }

    pub fn enter_block(&mut self, id: BlockId, liveness: &Liveness) {
        let function = self.function;
        let block = &function[id];
        block.parameters.iter().for_each(|parameter| self.last_use[parameter.index()] = 0);
        for (instruction, position) in block.instructions.iter().zip(1..) {
            instruction.op.for_each_operand(|operand| self.used_at(*operand, position));
            instruction.results.iter().for_each(|result| self.last_use[result.index()] = position);
        }
        block
            .terminator
            .for_each_operand(|operand| self.used_at(*operand, block.instructions.len() as u32 + 1));
        liveness.live_out(function, id).iter().for_each(|value| self.last_use[value.index()] = NEVER);

        if id == BlockId(0) {
            for (index, parameter) in block.parameters.iter().enumerate() {
                self.assigned[parameter.index()] = Some(self.numbered(index));
            }
        }
        self.occupy_for(id, liveness);
        self.position = 0;
        self.release_unused(&block.parameters);
        self.position = 1;
    }

    fn used_at(&mut self, operand: Operand, position: u32) {
        if let Operand::Value(value) = operand {
            self.last_use[value.index()] = position;
        }
    }

    /// Makes the occupied registers those of a block's entry, giving its parameters theirs if need be.
    pub fn occupy_for(&mut self, id: BlockId, liveness: &Liveness) {
        self.occupied.0.clear();
        self.tagged.0.clear();
        self.scratch.clear();
        liveness.live_in(id).iter().for_each(|&value| self.occupy(value, self.of(value)));
        let parameters = &self.function[id].parameters;
        // Those that can have the register they want go first, so that no other takes it.
        for &parameter in parameters {
            if let Some(register) = self.assigned[parameter.index()].or_else(|| self.wanted(parameter)) {
                self.occupy(parameter, register);
            }
        }
        for &parameter in parameters {
            let register = self.assigned[parameter.index()].unwrap_or_else(|| self.define(parameter));
            if self.is_loop_header[id.index()] {
                self.contested.set(register, true);
            }
        }
    }

    /// Notes that `parameter` would need no move if it were in `register`.
    pub fn suggest(&mut self, parameter: Value, register: Register) {
        self.suggested[parameter.index()].get_or_insert(register);
    }

    fn wanted(&self, value: Value) -> Option<Register> {
        let mut wish = self.wishes[value.index()];
        let mut wished = None;
        // Through a few joins, to the loop that the value ends up in.
        for _ in 0..4 {
            match wish {
                Wish::None => break,
                Wish::Position(register) => wished = Some(register),
                Wish::Parameter(parameter) => {
                    wished = self.assigned[parameter.index()];
                    wish = self.wishes[parameter.index()];
                }
            }
            if wished.is_some() {
                break;
            }
        }
        [self.suggested[value.index()], wished]
            .into_iter()
            .flatten()
            .find(|&register| !self.occupied.contains(register))
    }

    fn occupy(&mut self, value: Value, register: Register) {
        self.assigned[value.index()] = Some(register);
        self.occupied.set(register, true);
        self.tagged.set(register, self.function[value] != Repr::Float);
    }

    fn free(&mut self) -> Register {
        let taken = |index| self.occupied.word(index) | self.contested.word(index);
        let index = (0..).find(|&index| taken(index) != u64::MAX).expect("the sets are finite");
        self.numbered(index * 64 + taken(index).trailing_ones() as usize)
    }

    pub fn define(&mut self, value: Value) -> Register {
        let register = self.wanted(value).unwrap_or_else(|| self.free());
        self.occupy(value, register);
        register
    }

    /// A register for the current instruction alone. It is no root, so it must not hold a heap object
    /// across a collection.
    pub fn scratch(&mut self) -> Register {
        let register = self.free();
        self.reserve(register);
        register
    }

    /// Keeps `scratch` from choosing `register` for the current instruction.
    pub fn reserve(&mut self, register: Register) {
        if !self.occupied.contains(register) {
            self.occupied.set(register, true);
            self.scratch.push(register);
        }
    }

    fn release(&mut self, register: Register) {
        self.occupied.set(register, false);
        self.tagged.set(register, false);
    }

    fn release_unused(&mut self, values: &[Value]) {
        for &value in values {
            if self.last_use[value.index()] == self.position {
                self.release(self.of(value));
            }
        }
    }

    /// Frees the register of an operand that the current instruction is the last to read.
    pub fn consume(&mut self, operand: Operand) {
        self.release_unused(operand.value().as_slice());
        while let Some(register) = self.scratch.pop() {
            self.release(register);
        }
    }

    /// Moves on from an instruction with these results.
    pub fn advance(&mut self, results: &[Value]) {
        self.release_unused(results);
        self.position += 1;
    }

    /// One past the highest register in use.
    pub fn top(&self) -> usize {
        let last = self.occupied.0.iter().rposition(|&bits| bits != 0);
        last.map_or(0, |index| index * 64 + 64 - self.occupied.0[index].leading_zeros() as usize)
    }

    /// The registers that the collector must see, as runs. Ints are among them: they do no harm, and
    /// keep the runs long.
    pub fn roots(&self) -> impl Iterator<Item = Range<u16>> {
        let mut end = 0;
        std::iter::from_fn(move || {
            let start = self.tagged.find(end, true)?;
            end = self.tagged.find(start, false)?;
            Some(start as u16..end as u16)
        })
    }
}
