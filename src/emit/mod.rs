//! IR to bytecode, in one pass over each function.
//!
//! Blocks are taken in an order in which every definition comes before its uses, so a value can be given
//! a register when it is defined and keep it for life (Hack, *Register Allocation for Programs in SSA
//! Form*). In `loop(n, sum) { m = n - 1; t = sum + n; loop(m, t) }` the parameters get `r0` and `r1`.
//! `m` would like `r0`, but `n` is still there, so it gets `r2`; `t` takes over `r1`; the jump moves
//! `r2` to `r0`.

mod control;
mod instructions;
mod moves;
mod registers;
#[cfg(test)]
mod tests;

use ctsc_runtime::{
    Site,
    bytecode::{Assembler, Bytecode, Label, Opcode, Operand as Argument, Register},
};
use smallvec::SmallVec;

use self::registers::Registers;
use crate::ir::{BlockId, Function, FunctionId, Linked, Liveness, Module, Operand, SiteId, Terminator};

/// The most values that a function can hold at once.
pub const MAX_REGISTERS: usize = 65_000;

/// A program that bytecode cannot express.
#[derive(Clone, Debug)]
pub struct TooLarge {
    /// The function at fault, or [`SiteId::NONE`].
    pub site: SiteId,
    pub message: String,
}

pub fn emit(module: &Module, linked: &Linked) -> Result<Bytecode, TooLarge> {
    let mut assembler =
        Assembler::new(module.functions.iter().map(|function| function.name.clone()).collect());
    let mut frame_words = 1;
    for (index, function) in module.functions.iter().enumerate() {
        assembler.bind(Label(index as u32));
        let first_label = assembler.labels(function.blocks.len());
        let registers = Registers::new(function);
        let assembler = &mut assembler;
        let mut emitter =
            Emitter { module, linked, function, assembler, first_label, registers, outgoing: 0 };
        if !emitter.function() {
            let message = format!("`{}` holds more than {MAX_REGISTERS} values at once", function.name);
            return Err(TooLarge { site: function.site, message });
        }
        frame_words = frame_words.max(emitter.outgoing).max(emitter.registers.count());
        emitter.assembler.end_function(emitter.registers.count());
    }
    let message = "the program's bytecode is larger than 2 GiB";
    assembler.finish(frame_words).ok_or_else(|| TooLarge { site: SiteId::NONE, message: message.into() })
}

type RegisterList = SmallVec<[Register; 8]>;

struct Emitter<'a> {
    module: &'a Module,
    linked: &'a Linked,
    function: &'a Function,
    assembler: &'a mut Assembler,
    /// The label of block 0. Those of the others follow.
    first_label: Label,
    registers: Registers<'a>,
    /// How far above the frame's start the arguments of calls reach.
    outgoing: usize,
}

impl Emitter<'_> {
    /// Fails if there are too few registers.
    fn function(&mut self) -> bool {
        let function = self.function;
        let liveness = Liveness::new(function);
        let (order, is_start) = (layout(function), starts(function));
        for (position, &id) in order.iter().enumerate() {
            self.assembler.bind(self.label(id));
            self.registers.enter_block(id, &liveness);
            if is_start[id.index()] {
                self.assembler.start(Site(function.site.0), self.registers.roots());
            }
            let mut rest = &function[id].instructions[..];
            while !rest.is_empty() && self.registers.suffice() {
                rest = &rest[self.instructions(rest)..];
            }
            if self.registers.suffice() {
                self.terminator(id, order.get(position + 1).copied(), &liveness);
            }
            if !self.registers.suffice() {
                return false;
            }
        }
        true
    }

    fn label(&self, block: BlockId) -> Label {
        Label(self.first_label.0 + block.0)
    }

    fn entry(function: FunctionId) -> Label {
        Label(function.0)
    }

    fn emit(&mut self, opcode: Opcode, arguments: &[Argument]) {
        self.assembler.emit(opcode, arguments);
    }

    /// The next instruction can fail, but never collects.
    fn may_fail(&mut self, site: SiteId) {
        self.assembler.place(Site(site.0), []);
    }

    /// The next instruction can collect, while the registers that are now live hold their values.
    fn may_collect(&mut self, site: SiteId) {
        self.assembler.place(Site(site.0), self.registers.roots());
    }

    /// The register that holds an operand. A constant is put in one that lasts for this instruction.
    fn read(&mut self, operand: Operand) -> Register {
        if let Operand::Value(value) = operand {
            return self.registers.of(value);
        }
        let scratch = self.registers.scratch();
        self.load_constant(scratch, operand);
        scratch
    }

    fn read_all(&mut self, operands: &[Operand]) -> RegisterList {
        operands.iter().map(|&operand| self.read(operand)).collect()
    }

    fn load_constant(&mut self, to: Register, constant: Operand) {
        let opcode =
            if matches!(constant, Operand::Float(_)) { Opcode::FloatConstant } else { Opcode::Constant };
        let word = self.linked.bits(constant).expect("the operand is a constant");
        self.emit(opcode, &[Argument::Register(to), Argument::Bits(word)]);
    }
}

/// Which blocks an instruction that takes fuel may go to: the first, the headers of loops, and what follows the
/// test in such a header.
fn starts(function: &Function) -> Vec<bool> {
    let mut is_start = vec![false; function.blocks.len()];
    is_start[0] = true;
    for id in function.block_ids() {
        if let Terminator::Jump(header, _) = function[id].terminator
            && header <= id
        {
            is_start[header.index()] = true;
            if let Terminator::Branch(_, yes, no) = function[header].terminator {
                (is_start[yes.index()], is_start[no.index()]) = (true, true);
            }
        }
    }
    is_start
}

/// The blocks, each after those with a forward edge to it and, where possible, right after one of them.
fn layout(function: &Function) -> Vec<BlockId> {
    let mut waiting = vec![0_u32; function.blocks.len()];
    for id in function.block_ids() {
        function[id].terminator.for_each_successor(|&next| waiting[next.index()] += u32::from(next > id));
    }
    let mut order = Vec::with_capacity(function.blocks.len());
    let mut ready = vec![BlockId(0)];
    while let Some(id) = ready.pop() {
        order.push(id);
        let mut successors = function[id].terminator.successors();
        successors.reverse();
        // Falling through is the fastest way on, and a block that only leaves is seldom the common case.
        successors.sort_by_key(|&next| {
            let leaves = matches!(function[next].terminator, Terminator::Return(_) | Terminator::Unreachable);
            (!function[next].instructions.is_empty(), !leaves)
        });
        for next in successors.into_iter().filter(|&next| next > id) {
            waiting[next.index()] -= 1;
            if waiting[next.index()] == 0 {
                ready.push(next);
            }
        }
    }
    order
}
