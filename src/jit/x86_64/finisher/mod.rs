//! An optional pass that rewrites Cranelift's code for a leaner convention than its IR can express.
//!
//! `rbp` holds the [`CodeContext`] and `r15` the allocation pointer. Guided by the translator's [`Note`]s:
//!
//! ```text
//! push rbp; mov rbp, rsp              (nothing: frames are found by their sizes)
//! call %marker                        add r15, 24
//! call f                              cmp rsp, [rbp + stack_limit]; jb grow; call f
//! mov rsp, rbp; pop rbp; ret          cmp r15, [rbp + heap_limit]; ja collect; ret
//! trap: ud2                           trap: call [rbp + slow_path]
//! ```
//!
//! A check beside a call or a return needs no code to spill the roots, as the convention says where they are.
//! If `decode` meets anything that is not on its list, the pass declines, and the program is compiled plain.

mod assemble;
mod decode;
mod peephole;
mod shape;
#[cfg(test)]
mod tests;

use std::mem::offset_of;

use self::assemble::{Assembler, Condition, Label};
use self::decode::{Decoded, Form, Instruction, decode, offset_from};
use super::WORD_ARGUMENTS;
use crate::ir::FunctionId;
use crate::jit::context::CodeContext;
use crate::jit::link::{MachineCode, RawCode};
use crate::jit::mode::{Finisher, Trampolines};
use crate::jit::note::{
    Checks, ContextRoots, FrameDescriptor, FrameLayout, Note, Passing, Reason, Safepoint,
};

pub static FINISHER: Finisher = Finisher {
    finish,
    trampolines: trampolines!(
        context: "rbp",
        link: "",
        unlink: "",
        store: "mov [rbp + {next_object}], r15",
        load: "mov r15, [rbp + {next_object}]"
    ),
    disassemble,
};

/// Where each result is among [`CodeContext::registers`].
const RESULT_REGISTERS: [u16; crate::ir::MAX_RESULTS] = [6, 3, 2, 1, 0, 4];

/// The most instructions that are copied in place of a jump backwards.
const MAX_COPIED: usize = 24;

/// The most that Cranelift aligns a constant to.
const CONSTANT_ALIGNMENT: usize = 16;

fn finish(raw: &RawCode) -> Result<MachineCode, &'static str> {
    let Decoded { mut instructions, is_target, constants_start } = decode(raw)?;
    peephole::improve(&mut instructions);
    let mut writer =
        Writer { layout: raw.layout, out: Assembler::new(raw.bytes.len()), slow_paths: Vec::new() };
    for instruction in &instructions {
        if instruction.is_target {
            writer.out.bind(label(instruction.start));
        }
        let run = short_run(&instructions, instruction).unwrap_or(std::slice::from_ref(instruction));
        run.iter().try_for_each(|instruction| writer.copy(instruction))?;
    }

    for SlowPath { entry, resume, frame } in std::mem::take(&mut writer.slow_paths) {
        writer.out.bind(entry);
        writer.call_slow_path(frame);
        writer.out.jump(None, resume);
    }
    let mut out = writer.out;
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
    Ok(MachineCode { frame_bytes: 8 * raw.layout.size as usize, ..out.finish() })
}

fn backward_target(jump: &Instruction) -> Option<usize> {
    match jump.form {
        Form::Jump(None, target) if target <= jump.start => Some(target),
        _ => None,
    }
}

/// Tail duplication: the code that a jump leads back to, up to the next jump or return, if that is short enough to
/// copy in its place. So a small loop takes one jump for two rounds, and each arm of a dispatch loop has its own
/// indirect jump.
fn short_run<'a>(instructions: &'a [Instruction<'a>], jump: &Instruction) -> Option<&'a [Instruction<'a>]> {
    let target = backward_target(jump)?;
    let rest = &instructions[instructions.binary_search_by_key(&target, |next| next.start).ok()?..];
    for (index, next) in rest.iter().enumerate().filter(|(_, next)| !next.is_removed()).take(MAX_COPIED) {
        match (next.form, next.note) {
            (Form::Call(_), Some(Note::Call(Reason::Call, ..))) | (Form::Table | Form::Trap, _) => {
                return None;
            }
            (Form::Jump(None, _) | Form::Dispatch | Form::Exit(_), _) => return Some(&rest[..=index]),
            _ => {}
        }
    }
    None
}

fn label(offset: usize) -> Label {
    Label(offset as u32)
}

/// The bytes of `opcode` with the operands `register` and `[rbp + field]`.
fn with_context(opcode: [u8; 2], register: u8, field: usize) -> [u8; 4] {
    assert!(field < 0x80, "the fields that checks use come first");
    [opcode[0], opcode[1], 0x45 | register << 3, field as u8]
}

/// `cmp r15, [rbp + heap_limit]`
fn compare_heap() -> [u8; 4] {
    with_context([0x4c, 0x3b], 7, offset_of!(CodeContext, heap_limit))
}

/// `dec qword [rbp + fuel]`
fn spend_fuel() -> [u8; 4] {
    with_context([0x48, 0xff], 1, offset_of!(CodeContext, fuel))
}

/// Where the slow path's trampoline leaves those values.
fn roots(passing: Passing) -> ContextRoots {
    let (registers, overflow) = match passing {
        Passing::Arguments(count) => {
            let in_registers = count.min(WORD_ARGUMENTS as u32);
            ((1 << in_registers) - 1, count - in_registers)
        }
        Passing::Results(count) => {
            (RESULT_REGISTERS[..count as usize].iter().map(|index| 1 << index).sum(), 0)
        }
    };
    ContextRoots { registers, arguments: 0, overflow }
}

/// Code out of line that calls the runtime when a check fails, and goes on.
struct SlowPath {
    entry: Label,
    resume: Label,
    frame: FrameDescriptor,
}

struct Writer {
    layout: FrameLayout,
    out: Assembler,
    slow_paths: Vec<SlowPath>,
}

impl Writer {
    fn copy(&mut self, instruction: &Instruction) -> Result<(), &'static str> {
        let Instruction { start, form, note, .. } = *instruction;
        let (bytes, layout) = (&*instruction.bytes, self.layout);
        match (form, note.copied()) {
            (Form::Ordinary | Form::Dispatch, _) => self.out.bytes(bytes),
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
            (Form::Trap, Some(Note::Fail(fault, site))) => {
                let safepoint = Safepoint::without_roots(site);
                self.call_slow_path(FrameDescriptor { safepoint, reason: Reason::Fail(fault), layout });
            }
            // add r15, bytes
            (Form::Marker, Some(Note::Bump(bytes @ ..0x80))) => {
                self.out.bytes(&[0x49, 0x83, 0xc7, bytes as u8])
            }
            (Form::Marker, Some(Note::Bump(bytes))) => {
                self.out.bytes(&[0x49, 0x81, 0xc7]);
                self.out.bytes(&bytes.to_le_bytes());
            }
            (Form::Marker, Some(Note::SpendFuel)) => self.out.bytes(&spend_fuel()),
            (Form::Call(callee), Some(Note::Call(reason, checks, safepoint))) => {
                self.check(checks, safepoint, layout);
                self.transfer(bytes, callee);
                self.out.frame(FrameDescriptor { safepoint, reason, layout });
            }
            (Form::Exit(callee), Some(Note::Exit(checks, site))) => {
                self.check(checks, Safepoint::without_roots(site), FrameLayout::default());
                self.transfer(bytes, callee);
            }
            _ => return Err("a call, return or trap does not match its note"),
        }
        Ok(())
    }

    fn transfer(&mut self, bytes: &[u8], callee: Option<FunctionId>) {
        match callee {
            Some(function) => {
                self.out.bytes(&bytes[..1]);
                self.out.function(function);
            }
            None => self.out.bytes(bytes),
        }
    }

    fn check(&mut self, checks: Checks, safepoint: Safepoint, layout: FrameLayout) {
        let roots = roots(checks.passing);
        let compare_stack = with_context([0x48, 0x3b], 4, offset_of!(CodeContext, stack_limit));
        for (is_due, test, condition, reason) in [
            (checks.fuel, spend_fuel(), Condition::NEGATIVE, Reason::Refuel(roots)),
            (checks.stack, compare_stack, Condition::BELOW, Reason::GrowStack),
            (checks.heap, compare_heap(), Condition::ABOVE, Reason::Collect(roots)),
        ] {
            if is_due {
                let (entry, resume) = (self.out.label(), self.out.label());
                self.out.bytes(&test);
                self.out.jump(Some(condition), entry);
                self.out.bind(resume);
                self.slow_paths.push(SlowPath {
                    entry,
                    resume,
                    frame: FrameDescriptor { safepoint, reason, layout },
                });
            }
        }
    }

    fn call_slow_path(&mut self, frame: FrameDescriptor) {
        // A call needs no prefix.
        self.out.bytes(&with_context([0x48, 0xff], 2, offset_of!(CodeContext, slow_path))[1..]);
        self.out.frame(frame);
    }
}

fn disassemble(code: &[u8], address: usize) -> (usize, String) {
    let instruction = iced_x86::Decoder::with_ip(64, code, address as u64, 0).decode();
    let mut formatter = iced_x86::FastFormatter::new();
    let options = formatter.options_mut();
    options.set_space_after_operand_separator(true);
    options.set_use_hex_prefix(true);
    options.set_uppercase_hex(false);
    let mut text = String::new();
    formatter.format(&instruction, &mut text);
    (instruction.len().max(1), text.replace("0x00000000", "0x"))
}
