//! Splits Cranelift's code for a function into instructions, jump tables and constants.

use std::borrow::Cow;

use super::assemble::Condition;
use super::shape::shape;
use crate::jit::link::RawCode;
use crate::jit::note::Note;

/// `push rbp; mov rbp, rsp`
const SET_FRAME_POINTER: &[u8] = &[0x55, 0x48, 0x89, 0xe5];

pub const CALL: u8 = 0xe8;
pub const JUMP: u8 = 0xe9;
pub const RETURN: u8 = 0xc3;

#[derive(Clone, Copy)]
pub enum Form {
    Plain,
    Jump(Option<Condition>, usize),
    /// With an operand `[rip + d]`: where `d` starts within the instruction, and what it refers to.
    Relative(usize, usize),
    /// A jump table, which is not an instruction.
    Table,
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
}

pub struct Decoded<'a> {
    pub instructions: Vec<Instruction<'a>>,
    /// For each offset, whether anything refers to it.
    pub is_target: Vec<bool>,
    pub constants_start: usize,
}

pub fn offset_from(base: usize, field: &[u8]) -> usize {
    base.wrapping_add_signed(i32::from_le_bytes([field[0], field[1], field[2], field[3]]) as isize)
}

/// Leaves out the code that sets the frame pointer.
pub fn decode<'a>(raw: &'a RawCode) -> Option<Decoded<'a>> {
    let code = raw.bytes;
    let mut instructions = Vec::with_capacity(code.len() / 3);
    let mut is_target = vec![false; code.len()];
    let mut constants_start = code.len();
    let mut noted = raw.notes.iter().peekable();
    let mut table = None;
    let mut start = code.starts_with(SET_FRAME_POINTER).then_some(SET_FRAME_POINTER.len())?;

    // Zeros pad the gap before the constants.
    while code[start..constants_start].iter().any(|&byte| byte != 0) {
        if let Some((_, entries)) = table.take_if(|&mut (at, _)| at == start) {
            let bytes = code.get(start..start + 4 * entries)?;
            for entry in bytes.chunks(4) {
                *is_target.get_mut(offset_from(start, entry))? = true;
            }
            instructions.push(Instruction::new(start, bytes, Form::Table, None));
            start += bytes.len();
            continue;
        }
        while noted.next_if(|(range, _)| range.end <= start).is_some() {}
        let note = noted.peek().filter(|(range, _)| range.start <= start).map(|(_, note)| note);
        let shape = shape(&code[start..constants_start])?;
        let end = start + shape.length;
        let bytes = &code[start..end];
        let form = match (bytes, shape.relative_operand) {
            ([JUMP, ..], _) if matches!(note, Some(Note::TailCall(..))) => Form::Plain,
            ([JUMP, field @ ..], _) => Form::Jump(None, offset_from(end, field)),
            ([0x0f, opcode @ 0x80..=0x8f, field @ ..], _) => {
                Form::Jump(Some(Condition(opcode & 0xf)), offset_from(end, field))
            }
            ([0x70..=0x7f | 0xeb, _], _) => return None,
            (_, Some(field)) => Form::Relative(field, offset_from(end, &bytes[field..])),
            _ => Form::Plain,
        };
        if let Form::Jump(_, target) | Form::Relative(_, target) = form {
            *is_target.get_mut(target)? = true;
        }
        match (form, bytes, note) {
            (Form::Relative(_, target), [_, 0x8d, ..], Some(Note::Table { entries, .. })) => {
                table = Some((target, *entries as usize));
            }
            (Form::Relative(_, target), ..) if target < end => return None,
            (Form::Relative(_, target), ..) => constants_start = constants_start.min(target),
            _ => {}
        }
        instructions.push(Instruction::new(start, bytes, form, note));
        start = end;
    }
    for instruction in &mut instructions {
        instruction.is_target = is_target[instruction.start];
    }
    Some(Decoded { instructions, is_target, constants_start })
}
