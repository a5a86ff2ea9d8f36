//! Writing bytecode, one instruction after the other.

use std::{ops::Range, sync::Arc};

use super::{
    Bytecode, Opcode, Register, Safepoint, fusion,
    step::{Format, HANDLER_BYTES},
};
use crate::{Site, Value};

/// A place in the code. The label of function `n` is `Label(n)`.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Label(pub u32);

#[derive(Clone, Copy, Debug)]
pub enum Operand<'a> {
    Register(Register),
    Target(Label),
    Number(u32),
    Word(Value),
    /// A word that is no value: a header, or an unboxed Float.
    Bits(u64),
    Registers(&'a [Register]),
    Targets(&'a [Label]),
    Words(&'a [Value]),
}

/// A jump whose distance is not known yet.
struct Reference {
    instruction: usize,
    operand: usize,
    label: Label,
}

pub struct Assembler {
    code: Vec<u8>,
    instructions: Vec<(Opcode, u32)>,
    /// The offset of each label.
    labels: Vec<u32>,
    references: Vec<Reference>,
    safepoints: Vec<Safepoint>,
    starts: Vec<Safepoint>,
    frame_words: Vec<u32>,
    root_runs: Vec<Range<u16>>,
    names: Vec<Arc<str>>,
}

impl Assembler {
    /// Takes the name of each function.
    pub fn new(names: Vec<Arc<str>>) -> Assembler {
        let mut assembler = Assembler {
            // As if after a call whose result goes to register 0.
            code: vec![0; super::frames::EXIT_OFFSET],
            instructions: Vec::new(),
            labels: vec![0; names.len()],
            references: Vec::new(),
            safepoints: vec![Safepoint { offset: 0, site: Site(0), roots: 0..0 }],
            starts: Vec::new(),
            frame_words: Vec::new(),
            root_runs: Vec::new(),
            names,
        };
        assembler.emit(Opcode::Exit, &[]);
        assembler
    }

    /// Makes `count` consecutive labels, and gives the first.
    pub fn labels(&mut self, count: usize) -> Label {
        let first = Label(self.labels.len() as u32);
        self.labels.resize(self.labels.len() + count, 0);
        first
    }

    /// Puts a label on the next instruction.
    pub fn bind(&mut self, label: Label) {
        self.labels[label.0 as usize] = self.code.len() as u32;
    }

    /// Describes the next instruction, which can fail, call or collect: its site, and the runs of
    /// registers that the collector must then see.
    pub fn place(&mut self, site: Site, roots: impl IntoIterator<Item = Range<u16>>) {
        let safepoint = self.describe(site, roots);
        self.safepoints.push(safepoint);
    }

    /// Likewise for the start of a function or a loop, where a task can pause.
    pub fn start(&mut self, site: Site, roots: impl IntoIterator<Item = Range<u16>>) {
        let safepoint = self.describe(site, roots);
        self.starts.push(safepoint);
    }

    fn describe(&mut self, site: Site, roots: impl IntoIterator<Item = Range<u16>>) -> Safepoint {
        let first = self.root_runs.len() as u32;
        self.root_runs.extend(roots);
        Safepoint { offset: self.code.len() as u32, site, roots: first..self.root_runs.len() as u32 }
    }

    /// Tells how many registers the function that has just been assembled has.
    pub fn end_function(&mut self, registers: usize) {
        self.frame_words.push(registers as u32);
    }

    pub fn emit(&mut self, opcode: Opcode, operands: &[Operand]) {
        let instruction = self.code.len();
        self.instructions.push((opcode, instruction as u32));
        self.code.extend([0; HANDLER_BYTES]);
        assert_eq!(operands.len(), opcode.formats().len(), "the operands of {opcode:?}");
        for (&operand, &format) in operands.iter().zip(opcode.formats()) {
            assert_eq!(self.encode(instruction, operand), format, "an operand of {opcode:?}");
        }
    }

    fn encode(&mut self, instruction: usize, operand: Operand) -> Format {
        match operand {
            Operand::Register(register) => self.bytes(&register.0.to_ne_bytes(), Format::Register),
            Operand::Number(number) => self.bytes(&number.to_ne_bytes(), Format::Number),
            Operand::Bits(bits) => self.bytes(&bits.to_ne_bytes(), Format::Word),
            Operand::Word(word) => self.bytes(&word.bits().to_ne_bytes(), Format::Word),
            Operand::Target(label) => {
                self.references.push(Reference { instruction, operand: self.code.len(), label });
                self.bytes(&[0; 4], Format::Target)
            }
            Operand::Registers(items) => self.list(instruction, items, Operand::Register, Format::Registers),
            Operand::Targets(items) => self.list(instruction, items, Operand::Target, Format::Targets),
            Operand::Words(items) => self.list(instruction, items, Operand::Word, Format::Words),
        }
    }

    fn bytes(&mut self, bytes: &[u8], format: Format) -> Format {
        self.code.extend_from_slice(bytes);
        format
    }

    fn list<T: Copy>(
        &mut self,
        instruction: usize,
        items: &[T],
        operand: fn(T) -> Operand<'static>,
        format: Format,
    ) -> Format {
        self.encode(instruction, Operand::Number(items.len() as u32));
        for &item in items {
            self.encode(instruction, operand(item));
        }
        format
    }

    /// `frame_words` is the most that any function uses above the start of its frame. Gives nothing if
    /// the code is too long for a jump to cross.
    pub fn finish(mut self, frame_words: usize) -> Option<Bytecode> {
        i32::try_from(self.code.len()).ok()?;
        for reference in &self.references {
            let distance = self.labels[reference.label.0 as usize] as i32 - reference.instruction as i32;
            self.code[reference.operand..][..4].copy_from_slice(&distance.to_ne_bytes());
        }
        for (index, &(opcode, offset)) in self.instructions.iter().enumerate() {
            let following = self.instructions.get(index + 1).map_or(Opcode::Exit, |&(opcode, _)| opcode);
            let handler = fusion::handler(opcode, following) as usize;
            self.code[offset as usize..][..HANDLER_BYTES].copy_from_slice(&handler.to_ne_bytes());
        }
        let code = self.code.into_boxed_slice();
        let entries =
            self.labels[..self.names.len()].iter().map(|&offset| code.as_ptr() as usize + offset as usize);
        Some(Bytecode {
            entries: entries.collect(),
            code,
            frame_bytes: 8 * frame_words,
            safepoints: self.safepoints,
            starts: self.starts,
            frame_words: self.frame_words,
            root_runs: self.root_runs,
            instructions: self.instructions,
            names: self.names,
        })
    }
}
