//! Lays out the pieces of a function, with each jump in its shortest form.

use std::ops::Range;

use crate::ir::FunctionId;
use crate::jit::link::MachineCode;
use crate::jit::note::FrameDescriptor;

/// After so many rounds of lengthening jumps, all are made long, so that layout takes linear time.
const MAX_LAYOUT_ROUNDS: usize = 8;

const TRAP: u8 = 0xcc;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Label(pub u32);

/// The low four bits of a conditional jump's opcode.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Condition(pub u8);

impl Condition {
    pub const OVERFLOW: Condition = Condition(0x0);
    pub const BELOW: Condition = Condition(0x2);
    pub const NOT_ZERO: Condition = Condition(0x5);
    pub const ABOVE: Condition = Condition(0x7);
    pub const NEGATIVE: Condition = Condition(0x8);
}

enum Piece {
    Bytes(Range<usize>),
    Bind(Label),
    Jump {
        condition: Option<Condition>,
        target: Label,
        long: bool,
    },
    /// Four bytes: the distance to `target` from `after` bytes past their end.
    Displacement {
        target: Label,
        after: u8,
    },
    /// Four bytes: the distance from `table` to `target`.
    Entry {
        table: Label,
        target: Label,
    },
    /// Four bytes that the linker fills with the distance to a function.
    Function(FunctionId),
    /// The address here is a return address.
    FrameDescriptor(FrameDescriptor),
    /// Padding that is never run.
    Align(usize),
}

impl Piece {
    fn size(&self, offset: usize) -> usize {
        match self {
            Piece::Bytes(range) => range.len(),
            Piece::Bind(_) | Piece::FrameDescriptor(_) => 0,
            Piece::Jump { long: false, .. } => 2,
            Piece::Jump { condition, .. } => 5 + usize::from(condition.is_some()),
            Piece::Displacement { .. } | Piece::Entry { .. } | Piece::Function(_) => 4,
            Piece::Align(alignment) => offset.next_multiple_of(*alignment) - offset,
        }
    }
}

pub struct Assembler {
    bytes: Vec<u8>,
    pieces: Vec<Piece>,
    labels: Vec<usize>,
    data_labels: Vec<(Label, Label)>,
}

impl Assembler {
    /// The labels below `reserved` exist from the start.
    pub fn new(reserved: usize) -> Assembler {
        Assembler {
            bytes: Vec::new(),
            pieces: Vec::new(),
            labels: vec![0; reserved],
            data_labels: Vec::new(),
        }
    }

    pub fn label(&mut self) -> Label {
        self.labels.push(0);
        Label(self.labels.len() as u32 - 1)
    }

    pub fn bind(&mut self, label: Label) {
        self.pieces.push(Piece::Bind(label));
    }

    pub fn bytes(&mut self, bytes: &[u8]) {
        let start = self.bytes.len();
        self.bytes.extend_from_slice(bytes);
        match self.pieces.last_mut() {
            Some(Piece::Bytes(range)) => range.end = self.bytes.len(),
            _ => self.pieces.push(Piece::Bytes(start..self.bytes.len())),
        }
    }

    pub fn jump(&mut self, condition: Option<Condition>, target: Label) {
        self.pieces.push(Piece::Jump { condition, target, long: false });
    }

    pub fn displacement(&mut self, target: Label, after: u8) {
        self.pieces.push(Piece::Displacement { target, after });
    }

    pub fn entry(&mut self, table: Label, target: Label) {
        self.pieces.push(Piece::Entry { table, target });
    }

    pub fn function(&mut self, function: FunctionId) {
        self.pieces.push(Piece::Function(function));
    }

    pub fn frame(&mut self, frame: FrameDescriptor) {
        self.pieces.push(Piece::FrameDescriptor(frame));
    }

    pub fn align(&mut self, alignment: usize) {
        self.pieces.push(Piece::Align(alignment));
    }

    /// Says that what lies between the labels is not instructions.
    pub fn mark_data(&mut self, start: Label, end: Label) {
        self.data_labels.push((start, end));
    }

    fn place_labels(&mut self) {
        let mut offset = 0;
        for piece in &self.pieces {
            if let Piece::Bind(label) = piece {
                self.labels[label.0 as usize] = offset;
            }
            offset += piece.size(offset);
        }
    }

    /// Lengthens the short jumps that do not reach, or all of them, and says whether there were any.
    fn lengthen_jumps(&mut self, all: bool) -> bool {
        let (mut offset, mut changed) = (0, false);
        for piece in &mut self.pieces {
            offset += piece.size(offset);
            if let Piece::Jump { target, long: long @ false, .. } = piece {
                let distance = self.labels[target.0 as usize] as i64 - offset as i64;
                *long = all || i8::try_from(distance).is_err();
                changed |= *long;
            }
        }
        changed
    }

    pub fn finish(mut self) -> MachineCode {
        for round in 0.. {
            self.place_labels();
            if !self.lengthen_jumps(round == MAX_LAYOUT_ROUNDS) {
                break;
            }
        }
        let offset_of = |label: Label| self.labels[label.0 as usize];
        let distance = |from: usize, to: Label| (offset_of(to) as i64 - from as i64) as i32;
        let mut code = MachineCode::default();
        for piece in &self.pieces {
            let out = &mut code.bytes;
            let end = out.len() + piece.size(out.len());
            match *piece {
                Piece::Bytes(ref range) => out.extend_from_slice(&self.bytes[range.clone()]),
                Piece::Bind(_) => {}
                Piece::Jump { condition, target, long: false } => {
                    out.extend([condition.map_or(0xeb, |test| 0x70 | test.0), distance(end, target) as u8]);
                }
                Piece::Jump { condition, target, long: true } => {
                    match condition {
                        Some(test) => out.extend([0x0f, 0x80 | test.0]),
                        None => out.push(0xe9),
                    }
                    out.extend(distance(end, target).to_le_bytes());
                }
                Piece::Displacement { target, after } => {
                    out.extend(distance(end + usize::from(after), target).to_le_bytes());
                }
                Piece::Entry { table, target } => {
                    out.extend(distance(offset_of(table), target).to_le_bytes())
                }
                Piece::Function(function) => {
                    code.calls.push((out.len() as u32, function));
                    out.extend([TRAP; 4]);
                }
                Piece::FrameDescriptor(frame) => code.frames.push((end as u32, frame)),
                Piece::Align(_) => out.resize(end, TRAP),
            }
        }
        code.data = self.data_labels.iter().map(|&(start, end)| offset_of(start)..offset_of(end)).collect();
        code
    }
}
