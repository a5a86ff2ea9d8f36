//! Turns what Cranelift made of a function into the code that runs.
//!
//! Cranelift selects the instructions and the registers. This pass then copies them one by one, and does
//! what cannot be said in Cranelift's IR, guided by the translator's [`Note`]s:
//!
//! ```text
//! push rbp; mov rbp, rsp              (nothing: frames are found by their sizes)
//! add rdi, rsi; seto al               add rdi, rsi
//! test al, al; jne trap               jo trap
//! call %claim                         add r15, 24
//! call f                              cmp rsp, [rbp + stack_limit]; jb grow; call f
//! mov rsp, rbp; pop rbp; ret          cmp r15, [rbp + heap_limit]; ja collect; ret
//! trap: ud2                           trap: call [rbp + pause]
//! ```
//!
//! A check beside a call or a return needs no code to save the roots, as the convention says where they are.

use std::mem::offset_of;

use ctsc_runtime::Value;

use super::assemble::{Assembler, Condition, Label};
use super::decode::shape;
use crate::jit::context::Context;
use crate::jit::link::{MachineCode, RawCode};
use crate::jit::note::{Checks, Frame, Note, Place, Reason, Target};

const SET_FRAME_POINTER: &[u8] = &[0x55, 0x48, 0x89, 0xe5];
const RESTORE_STACK_POINTER: &[u8] = &[0x48, 0x89, 0xec];
const RESTORE_FRAME_POINTER: &[u8] = &[0x5d];
const CALL: u8 = 0xe8;
const JUMP: u8 = 0xe9;
const RETURN: u8 = 0xc3;

/// The most that Cranelift aligns a constant to.
const CONSTANT_ALIGNMENT: usize = 16;

#[derive(Clone, Copy)]
enum Form {
    Plain,
    Jump(Option<Condition>, usize),
    /// With an operand `[rip + d]`: where `d` starts within the instruction, and what it refers to.
    Relative(usize, usize),
    /// A jump table, which is not an instruction.
    Table,
}

#[derive(Clone, Copy)]
struct Instruction<'a> {
    start: usize,
    bytes: &'a [u8],
    form: Form,
    note: Option<&'a Note>,
}

struct Decoded<'a> {
    instructions: Vec<Instruction<'a>>,
    is_target: Vec<bool>,
    constants_start: usize,
}

fn offset_from(base: usize, field: &[u8]) -> usize {
    base.wrapping_add_signed(i32::from_le_bytes([field[0], field[1], field[2], field[3]]) as isize)
}

fn decode<'a>(raw: &'a RawCode) -> Option<Decoded<'a>> {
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
            instructions.push(Instruction { start, bytes, form: Form::Table, note: None });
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
        instructions.push(Instruction { start, bytes, form, note });
        start = end;
    }
    Some(Decoded { instructions, is_target, constants_start })
}

/// `None` if the code is not as this pass expects.
pub fn finish(raw: &RawCode) -> Option<MachineCode> {
    let Decoded { instructions, is_target, constants_start } = decode(raw)?;
    let mut finisher = Finisher { raw, out: Assembler::new(raw.bytes.len()), pauses: Vec::new() };
    let mut rest = &instructions[..];
    while let [first, ..] = rest {
        if is_target[first.start] {
            finisher.out.bind(label(first.start));
        }
        let straight = rest[1..].iter().take(2).take_while(|next| !is_target[next.start]).count();
        let taken = match finisher.fuse(&rest[..=straight]) {
            Some(taken) => taken,
            None => finisher.copy(first).map(|()| 1)?,
        };
        rest = &rest[taken..];
    }

    let Finisher { mut out, pauses, .. } = finisher;
    for Pause { entry, resume, frame } in pauses {
        out.bind(entry);
        call_through(&mut out, offset_of!(Context, pause), frame);
        out.jump(None, resume);
    }
    if constants_start < raw.bytes.len() {
        let (start, end) = (out.label(), out.label());
        out.bind(start);
        out.align(CONSTANT_ALIGNMENT);
        out.bytes(&[0; CONSTANT_ALIGNMENT][..constants_start % CONSTANT_ALIGNMENT]);
        for offset in constants_start..raw.bytes.len() {
            if is_target[offset] {
                out.bind(label(offset));
            }
            out.bytes(&raw.bytes[offset..=offset]);
        }
        out.bind(end);
        out.mark_data(start, end);
    }
    Some(MachineCode { frame_bytes: 8 * raw.frame_words as usize, ..out.finish() })
}

fn label(offset: usize) -> Label {
    Label(offset as u32)
}

/// Emits `opcode` with the operands `register` and `[rbp + field]`.
fn with_context(out: &mut Assembler, opcode: &[u8], register: u8, field: usize) {
    out.bytes(opcode);
    match i8::try_from(field) {
        Ok(short) => out.bytes(&[0x45 | register << 3, short as u8]),
        Err(_) => {
            out.bytes(&[0x85 | register << 3]);
            out.bytes(&(field as u32).to_le_bytes());
        }
    }
}

fn call_through(out: &mut Assembler, field: usize, frame: Frame) {
    with_context(out, &[0xff], 2, field);
    out.frame(frame);
}

/// `cmp r15, [rbp + heap_limit]`
fn compare_heap(out: &mut Assembler) {
    with_context(out, &[0x4c, 0x3b], 7, offset_of!(Context, heap_limit));
}

/// Code out of line that calls the runtime when a check fails, and goes on.
struct Pause {
    entry: Label,
    resume: Label,
    frame: Frame,
}

struct Finisher<'a> {
    raw: &'a RawCode<'a>,
    out: Assembler,
    pauses: Vec<Pause>,
}

impl Finisher<'_> {
    fn frame(&self, place: Place, reason: Reason) -> Frame {
        let RawCode { frame_words: size, first_slot, untracked_slots, .. } = *self.raw;
        Frame { place, reason, size, first_slot, untracked_slots }
    }

    /// Emits shorter code for the first few of `run`, into which nothing jumps, and says for how many.
    /// The translator uses each value that this leaves uncomputed only once.
    fn fuse(&mut self, run: &[Instruction]) -> Option<usize> {
        let [first, second, third] = run else { return None };
        match (first.note?, third.note?) {
            (Note::Fail(..), Note::Fail(..)) => {
                let ([0x0f, 0x90, _] | [0x40..=0x41, 0x0f, 0x90, _]) = first.bytes else { return None };
                let ([0x84, _] | [0x40..=0x45, 0x84, _]) = second.bytes else { return None };
                let Form::Jump(Some(Condition::NOT_ZERO), target) = third.form else { return None };
                self.out.jump(Some(Condition::OVERFLOW), label(target));
            }
            (Note::HeapTest, Note::HeapTest) => {
                let [0x4c | 0x4d, 0x89, 0xf8..=0xff] = first.bytes else { return None };
                let [0x48 | 0x49, 0x89, 0xe8..=0xef] = second.bytes else { return None };
                let [0x48..=0x4f, 0x3b, 0x00..=0x7f, ..] = third.bytes else { return None };
                compare_heap(&mut self.out);
            }
            _ => return None,
        }
        Some(run.len())
    }

    fn copy(&mut self, instruction: &Instruction) -> Option<()> {
        let &Instruction { start, bytes, form, note } = instruction;
        match (form, bytes) {
            (Form::Jump(condition, target), _) => self.out.jump(condition, label(target)),
            (Form::Relative(field, target), _) => {
                let immediate = &bytes[field + 4..];
                self.out.bytes(&bytes[..field]);
                self.out.displacement(label(target), immediate.len() as u8);
                self.out.bytes(immediate);
            }
            (Form::Table, _) => {
                for entry in bytes.chunks(4) {
                    self.out.entry(label(start), label(offset_from(start, entry)));
                }
                let end = self.out.label();
                self.out.bind(end);
                self.out.mark_data(label(start), end);
            }
            (_, RESTORE_STACK_POINTER | RESTORE_FRAME_POINTER) => {}
            (_, [CALL | JUMP | RETURN, ..] | [0x0f, 0x0b]) => self.expand(*note?)?,
            _ if matches!(note, Some(Note::Table { .. })) => self.copy_without_clamp(bytes),
            _ => self.out.bytes(bytes),
        }
        Some(())
    }

    /// Cranelift clamps a table's index with `mov size; cmp; cmovb`, which need only be a move.
    fn copy_without_clamp(&mut self, bytes: &[u8]) {
        let (prefix, rest) = bytes.split_at(usize::from(bytes[0] & 0xf0 == 0x40));
        match rest {
            [0xb8..=0xbf | 0x39 | 0x3b, ..] => {}
            [0x0f, 0x42, registers] => self.out.bytes(&[prefix, &[0x8b, *registers]].concat()),
            _ => self.out.bytes(bytes),
        }
    }

    /// Emits what a call, return or trap stands for.
    fn expand(&mut self, note: Note) -> Option<()> {
        let gone = |site| Frame {
            place: Place { site, live: 0 },
            reason: Reason::Call,
            size: 0,
            first_slot: 0,
            untracked_slots: 0,
        };
        match note {
            Note::Fail(fault, site) => {
                let frame = self.frame(Place { site, live: 0 }, Reason::Fail(fault));
                call_through(&mut self.out, offset_of!(Context, pause), frame);
            }
            // add r15, bytes
            Note::Claim(bytes @ ..0x80) => self.out.bytes(&[0x49, 0x83, 0xc7, bytes as u8]),
            Note::Claim(bytes) => {
                self.out.bytes(&[0x49, 0x81, 0xc7]);
                self.out.bytes(&bytes.to_le_bytes());
            }
            Note::Check(checks, place) => self.check(checks, self.frame(place, Reason::Call)),
            Note::Call(target, checks, place) => {
                let frame = self.frame(place, Reason::Call);
                self.check(checks, frame);
                self.transfer(CALL, target);
                self.out.frame(frame);
            }
            Note::TailCall(target, checks, site) => {
                self.check(checks, gone(site));
                self.transfer(JUMP, target);
            }
            Note::Return(checks, site) => {
                self.check(checks, gone(site));
                self.out.bytes(&[RETURN]);
            }
            Note::Helper(place) => {
                let frame = self.frame(place, Reason::Call);
                call_through(&mut self.out, offset_of!(Context, helper), frame);
            }
            Note::Query { site, keep_floats } => {
                let frame = self.frame(Place { site, live: 0 }, Reason::Call);
                let field = match keep_floats {
                    true => offset_of!(Context, query_keeping_floats),
                    false => offset_of!(Context, query),
                };
                call_through(&mut self.out, field, frame);
            }
            Note::HeapTest | Note::Table { .. } => return None,
        }
        Some(())
    }

    fn transfer(&mut self, opcode: u8, target: Target) {
        match target {
            Target::Function(function) => {
                self.out.bytes(&[opcode]);
                self.out.function(function);
            }
            Target::Closure => {
                // mov eax, [rdi + tag]; mov r11, [rbp + functions]; call or jmp [r11 + 8 * rax]
                self.out.bytes(&[0x8b, 0x47, Value::TAG_OFFSET as u8]);
                with_context(&mut self.out, &[0x4c, 0x8b], 3, offset_of!(Context, functions));
                self.out.bytes(&[0x41, 0xff, if opcode == CALL { 0x14 } else { 0x24 }, 0xc3]);
            }
        }
    }

    fn check(&mut self, checks: Checks, frame: Frame) {
        if checks.fuel {
            // dec qword [rbp + fuel]
            with_context(&mut self.out, &[0x48, 0xff], 1, offset_of!(Context, fuel));
            self.pause_if(Condition::NEGATIVE, Frame { reason: Reason::Refuel, ..frame });
        }
        if checks.stack {
            // cmp rsp, [rbp + stack_limit]
            with_context(&mut self.out, &[0x48, 0x3b], 4, offset_of!(Context, stack_limit));
            self.pause_if(Condition::BELOW, Frame { reason: Reason::GrowStack, ..frame });
        }
        if let Some(passing) = checks.heap {
            compare_heap(&mut self.out);
            self.pause_if(Condition::ABOVE, Frame { reason: Reason::Collect(passing), ..frame });
        }
    }

    fn pause_if(&mut self, condition: Condition, frame: Frame) {
        let (entry, resume) = (self.out.label(), self.out.label());
        self.out.jump(Some(condition), entry);
        self.out.bind(resume);
        self.pauses.push(Pause { entry, resume, frame });
    }
}
