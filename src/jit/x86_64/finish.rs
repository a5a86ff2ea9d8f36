//! Turns what Cranelift made of a function into the code that runs.
//!
//! Cranelift selects the instructions and the registers. This pass then copies them one by one, and does
//! what cannot be said in Cranelift's IR, guided by the translator's [`Note`]s:
//!
//! ```text
//! push rbp; mov rbp, rsp              (nothing: frames are found by their sizes)
//! call %claim                         add r15, 24
//! call f                              cmp rsp, [rbp + stack_limit]; jb grow; call f
//! mov rsp, rbp; pop rbp; ret          cmp r15, [rbp + heap_limit]; ja collect; ret
//! trap: ud2                           trap: call [rbp + pause]
//! ```
//!
//! A check beside a call or a return needs no code to save the roots, as the convention says where they are.

use std::mem::offset_of;

use ctsc_runtime::Value;
use rustc_hash::FxHashSet;

use super::assemble::{Assembler, Condition, Label};
use super::decode::{CALL, Decoded, Form, Instruction, JUMP, RETURN, decode, offset_from};
use super::peephole;
use crate::jit::context::Context;
use crate::jit::link::{MachineCode, RawCode};
use crate::jit::note::{Checks, Frame, Note, Place, Reason, Target};

const RESTORE_STACK_POINTER: &[u8] = &[0x48, 0x89, 0xec];
const RESTORE_FRAME_POINTER: &[u8] = &[0x5d];

/// The most instructions that are copied in place of a jump backwards.
const MAX_COPIED: usize = 24;
/// A loop of up to so many of Cranelift's bytes is aligned, so that it takes few fetches.
const SMALL_LOOP_BYTES: usize = 160;
const LOOP_ALIGNMENT: usize = 32;

/// The most that Cranelift aligns a constant to.
const CONSTANT_ALIGNMENT: usize = 16;

/// `None` if the code is not as this pass expects.
pub fn finish(raw: &RawCode) -> Option<MachineCode> {
    let Decoded { mut instructions, is_target, constants_start } = decode(raw)?;
    peephole::improve(&mut instructions);
    let mut finisher = Finisher { raw, out: Assembler::new(raw.bytes.len()), pauses: Vec::new() };
    let small_loop =
        |jump: &Instruction| backward_target(jump).filter(|head| jump.start - head <= SMALL_LOOP_BYTES);
    let small_loops: FxHashSet<usize> = instructions.iter().filter_map(small_loop).collect();
    for instruction in &instructions {
        if small_loops.contains(&instruction.start) {
            finisher.out.align(LOOP_ALIGNMENT);
        }
        if instruction.is_target {
            finisher.out.bind(label(instruction.start));
        }
        let run = short_run(&instructions, instruction).unwrap_or(std::slice::from_ref(instruction));
        run.iter().try_for_each(|instruction| finisher.copy(instruction))?;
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
        for (offset, &byte) in raw.bytes.iter().enumerate().skip(constants_start) {
            if is_target[offset] {
                out.bind(label(offset));
            }
            out.bytes(&[byte]);
        }
        out.bind(end);
        out.mark_data(start, end);
    }
    Some(MachineCode { frame_bytes: 8 * raw.frame_words as usize, ..out.finish() })
}

fn backward_target(jump: &Instruction) -> Option<usize> {
    match jump.form {
        Form::Jump(None, target) if target <= jump.start => Some(target),
        _ => None,
    }
}

/// The code that a jump leads back to, up to the next jump or return, if that is short enough to copy in its place.
/// So a small loop takes one jump for two rounds, and each arm of a dispatch loop has its own indirect jump.
fn short_run<'a>(instructions: &'a [Instruction<'a>], jump: &Instruction) -> Option<&'a [Instruction<'a>]> {
    let target = backward_target(jump)?;
    let rest = &instructions[instructions.binary_search_by_key(&target, |next| next.start).ok()?..];
    for (index, next) in rest.iter().enumerate().filter(|(_, next)| !next.bytes.is_empty()).take(MAX_COPIED) {
        match (next.form, &*next.bytes, next.note) {
            (Form::Table, ..) | (_, [0x0f, 0x0b], _) | (_, _, Some(Note::Call(..) | Note::Helper(_))) => {
                return None;
            }
            (_, [JUMP | RETURN, ..] | [0xff, 0xe0..=0xe7] | [0x41, 0xff, 0xe0..=0xe7], _) => {
                return Some(&rest[..=index]);
            }
            _ => {}
        }
    }
    None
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

    fn copy(&mut self, instruction: &Instruction) -> Option<()> {
        let Instruction { start, form, note, .. } = *instruction;
        let bytes = &*instruction.bytes;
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
            _ => self.out.bytes(bytes),
        }
        Some(())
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
            Note::HeapTest | Note::Slot | Note::Table { .. } => return None,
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
            // cmp r15, [rbp + heap_limit]
            with_context(&mut self.out, &[0x4c, 0x3b], 7, offset_of!(Context, heap_limit));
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
