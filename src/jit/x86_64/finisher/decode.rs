//! Splits Cranelift's code for a function into instructions, jump tables and constants, and checks what the
//! finisher assumes of it:
//!
//! - every instruction is on the list in `shape`, and none addresses memory through `rbp`;
//! - the frame is made at the start and undone just before each exit, by the size that Cranelift reports;
//! - every relocation is the field of a direct call, and every jump leads to an instruction.

use std::borrow::Cow;

use super::assemble::Condition;
use super::shape::shape;
use crate::ir::FunctionId;
use crate::jit::link::RawCode;
use crate::jit::note::Note;

/// `push rbp; mov rbp, rsp`
pub const SET_FRAME_POINTER: &[u8] = &[0x55, 0x48, 0x89, 0xe5];
/// `mov rsp, rbp; pop rbp`
const RESTORE_FRAME_POINTER: &[u8] = &[0x48, 0x89, 0xec, 0x5d];

const CALL: u8 = 0xe8;
const JUMP: u8 = 0xe9;
const RETURN: u8 = 0xc3;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Form {
    /// It means the same wherever it stands.
    Ordinary,
    Jump(Option<Condition>, usize),
    /// With an operand `[rip + d]`: where `d` starts within the instruction, and what it refers to.
    Relative(usize, usize),
    /// The indirect jump before a table.
    Dispatch,
    /// A jump table, which is not an instruction.
    Table,
    /// Of that function, or else through a register.
    Call(Option<FunctionId>),
    /// A tail call likewise, or a return.
    Exit(Option<FunctionId>),
    Marker,
    Trap,
}

pub struct Instruction<'a> {
    pub start: usize,
    pub bytes: Cow<'a, [u8]>,
    pub form: Form,
    pub note: Option<&'a Note>,
    /// Whether anything jumps here.
    pub is_target: bool,
}

impl<'a> Instruction<'a> {
    fn new(start: usize, bytes: &'a [u8], form: Form, note: Option<&'a Note>) -> Instruction<'a> {
        Instruction { start, bytes: Cow::Borrowed(bytes), form, note, is_target: false }
    }

    pub fn is_removed(&self) -> bool {
        self.bytes.is_empty()
    }

    /// How many bytes it adds to `rsp`, if it adds or subtracts a constant.
    pub fn stack_adjustment(&self) -> Option<i64> {
        let (modrm, amount) = match *self.bytes {
            [0x48, 0x83, modrm @ (0xc4 | 0xec), amount] => (modrm, i64::from(amount as i8)),
            [0x48, 0x81, modrm @ (0xc4 | 0xec), a, b, c, d] => {
                (modrm, i32::from_le_bytes([a, b, c, d]).into())
            }
            _ => return None,
        };
        Some(if modrm == 0xc4 { amount } else { -amount })
    }
}

pub struct Decoded<'a> {
    /// Those that set and restore the frame pointer are left out.
    pub instructions: Vec<Instruction<'a>>,
    /// For each offset, whether anything refers to it.
    pub is_target: Vec<bool>,
    pub constants_start: usize,
}

pub fn offset_from(base: usize, field: &[u8]) -> usize {
    base.wrapping_add_signed(i32::from_le_bytes([field[0], field[1], field[2], field[3]]) as isize)
}

fn ensure(holds: bool, otherwise: &'static str) -> Result<(), &'static str> {
    if holds { Ok(()) } else { Err(otherwise) }
}

pub fn decode<'a>(raw: &'a RawCode) -> Result<Decoded<'a>, &'static str> {
    const STRAY: &str = "a jump leads to no instruction";
    let code = raw.bytes;
    let mut instructions = Vec::with_capacity(code.len() / 3);
    let mut is_target = vec![false; code.len()];
    let mut constants_start = code.len();
    let mut noted = raw.notes.iter().peekable();
    let mut relocations = raw.relocations.iter().peekable();
    let mut table = None;
    ensure(code.starts_with(SET_FRAME_POINTER), "the prologue is unknown")?;
    let mut next = SET_FRAME_POINTER.len();

    // Zeros pad the gap before the constants.
    while code.get(next..constants_start).ok_or("code overlaps its constants")?.iter().any(|&byte| byte != 0)
    {
        if let Some((_, entries)) = table.take_if(|&mut (at, _)| at == next) {
            let bytes = code.get(next..next + 4 * entries).ok_or("a table is cut short")?;
            for entry in bytes.chunks(4) {
                *is_target.get_mut(offset_from(next, entry)).ok_or(STRAY)? = true;
            }
            instructions.push(Instruction::new(next, bytes, Form::Table, None));
            next += bytes.len();
            continue;
        }
        // An exit starts where its frame pointer is restored.
        let start = next;
        let leaves = code[start..].starts_with(RESTORE_FRAME_POINTER);
        let at = if leaves { start + RESTORE_FRAME_POINTER.len() } else { start };
        let shape =
            code.get(at..constants_start).and_then(shape).ok_or("an instruction is not on the list")?;
        ensure(!shape.is_based_on_rbp, "an operand is found by the frame pointer")?;
        next = at + shape.length;
        let bytes = &code[at..next];
        while noted.next_if(|(range, _)| range.end <= at).is_some() {}
        let note = noted.peek().filter(|(range, _)| range.start <= at).map(|(_, note)| note);
        let callee = relocations.next_if(|&&(field, _)| field as usize == at + 1).map(|&(_, callee)| callee);

        let form = match (bytes, callee) {
            ([CALL, ..], Some(None)) => Form::Marker,
            ([CALL, ..], Some(callee)) => Form::Call(callee),
            ([JUMP, ..], Some(callee @ Some(_))) => Form::Exit(callee),
            ([CALL, ..], None) | (_, Some(_)) => return Err("a relocation and its call do not match"),
            ([RETURN], _) => Form::Exit(None),
            ([0xff, 0xd0..=0xd7] | [0x41, 0xff, 0xd0..=0xd7], _) => Form::Call(None),
            ([0xff, 0xe0..=0xe7] | [0x41, 0xff, 0xe0..=0xe7], _) => match table {
                Some((table_start, _)) if table_start == next => Form::Dispatch,
                _ => Form::Exit(None),
            },
            ([JUMP, field @ ..], _) => Form::Jump(None, offset_from(next, field)),
            ([0x0f, opcode @ 0x80..=0x8f, field @ ..], _) => {
                Form::Jump(Some(Condition(opcode & 0xf)), offset_from(next, field))
            }
            ([0x0f, 0x0b], _) => Form::Trap,
            _ if shape.transfers_control => return Err("a jump or a call has an unknown form"),
            _ => shape
                .relative_operand
                .map_or(Form::Ordinary, |field| Form::Relative(field, offset_from(next, &bytes[field..]))),
        };
        ensure(leaves == matches!(form, Form::Exit(_)), "an epilogue is unknown")?;
        if let Form::Jump(_, target) | Form::Relative(_, target) = form {
            *is_target.get_mut(target).ok_or(STRAY)? = true;
        }
        match (form, bytes, note) {
            (Form::Relative(_, target), [_, 0x8d, ..], Some(Note::Table { entries })) => {
                table = Some((target, *entries as usize));
            }
            (Form::Relative(_, target), ..) => constants_start = constants_start.min(target),
            _ => {}
        }
        instructions.push(Instruction::new(start, bytes, form, note));
    }
    ensure(relocations.next().is_none(), "a relocation is not the field of a call")?;

    for instruction in &mut instructions {
        instruction.is_target = is_target[instruction.start];
    }
    let targets = is_target[..constants_start].iter().filter(|&&is_target| is_target).count();
    ensure(targets == instructions.iter().filter(|instruction| instruction.is_target).count(), STRAY)?;
    ensure(keeps_frame_size(&instructions, 8 * i64::from(raw.layout.size)), "the frame changes its size")?;
    Ok(Decoded { instructions, is_target, constants_start })
}

/// Whether `rsp` is right without the frame pointer: lowered first, raised before each exit, and else left alone.
fn keeps_frame_size(instructions: &[Instruction], frame_bytes: i64) -> bool {
    let is_exit = |instruction: &Instruction| matches!(instruction.form, Form::Exit(_));
    instructions.iter().enumerate().all(|(index, instruction)| {
        let is_last = instructions.get(index + 1).is_some_and(is_exit);
        let expected = frame_bytes * (i64::from(is_last) - i64::from(index == 0));
        let skips_adjustment = instruction.is_target && (index == 0 || is_exit(instruction));
        instruction.stack_adjustment().unwrap_or(0) == expected && !(frame_bytes > 0 && skips_adjustment)
    })
}
