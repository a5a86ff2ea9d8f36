//! Shortens a few of Cranelift's idioms.
//!
//! Most rules leave some register uncomputed. That is sound because the rule applies only under a note, and
//! the translator uses such a value exactly once.

use std::borrow::Cow;
use std::mem::offset_of;

use super::assemble::Condition;
use super::decode::{Form, Instruction};
use crate::jit::context::Context;
use crate::jit::note::Note;

/// How far apart the parts of an idiom can be, with the register allocator's moves between them.
const WINDOW: usize = 8;

const REX_B: u8 = 1;
const REX_R: u8 = 4;

pub fn improve(instructions: &mut [Instruction]) {
    drop_saves(instructions);
    for index in 0..instructions.len() {
        let Some(note) = instructions[index].note else { continue };
        let later = instructions[index + 1..].iter().take(WINDOW);
        let straight = later.take_while(|next| !next.is_target).count();
        let run = &mut instructions[index..=index + straight];
        match note {
            Note::Fail(..) => jump_on_overflow(run),
            Note::HeapTest => compare_heap_directly(run),
            Note::Slot => address_slot_directly(run),
            Note::Table { .. } => drop_clamp(&mut run[0]),
            _ => {}
        }
    }
}

impl Instruction<'_> {
    /// Its REX prefix or else 0, and the rest.
    fn parts(&self) -> (u8, &[u8]) {
        match &*self.bytes {
            [rex @ 0x40..=0x4f, rest @ ..] => (*rex, rest),
            all => (0, all),
        }
    }

    fn remove(&mut self) {
        self.bytes = Cow::Borrowed(&[]);
    }

    fn replace(&mut self, rex: u8, parts: &[&[u8]]) {
        self.bytes = (rex != 0).then_some(rex).into_iter().chain(parts.concat()).collect();
    }
}

/// Cranelift saves `rbx` and `r12` to `r14` for the caller, but a script keeps nothing in a register across a call.
fn drop_saves(instructions: &mut [Instruction]) {
    let [reserve, body @ ..] = instructions else { return };
    let [0x48, 0x81 | 0x83, 0xec, ..] = *reserve.bytes else { return };
    let mut restores = Vec::new();
    for instruction in body.iter_mut().take_while(|next| !next.is_target) {
        let [rex, 0x89, modrm, 0x24, ..] = *instruction.bytes else { break };
        if !matches!((rex, modrm & 0x3f), (0x48, 0x1c) | (0x4c, 0x24 | 0x2c | 0x34)) {
            break;
        }
        restores.push([&[rex, 0x8b][..], &instruction.bytes[2..]].concat());
        instruction.remove();
    }
    body.iter_mut()
        .filter(|next| restores.iter().any(|bytes| next.bytes[..] == bytes[..]))
        .for_each(Instruction::remove);
}

/// `seto al; test al, al; jne trap` becomes `jo trap`.
fn jump_on_overflow(run: &mut [Instruction]) {
    let [set, rest @ ..] = run else { return };
    let (_, [0x0f, 0x90, _]) = set.parts() else { return };
    let mut others = rest.iter_mut().filter(|next| !matches!(next.parts(), (_, [0x89 | 0x8b, ..])));
    if let (Some(test), Some(jump)) = (others.next(), others.next())
        && let (_, [0x84, _]) = test.parts()
        && let Form::Jump(Some(Condition::NOT_ZERO), trap) = jump.form
    {
        set.remove();
        test.remove();
        jump.form = Form::Jump(Some(Condition::OVERFLOW), trap);
    }
}

/// `mov a, r15; mov b, rbp; mov c, [b + heap_limit]; cmp a, c` becomes `cmp r15, [rbp + heap_limit]`.
fn compare_heap_directly(run: &mut [Instruction]) {
    if let [next, context, limit, compare, ..] = run
        && let [0x4c | 0x4d, 0x89, 0xf8..=0xff] = *next.bytes
        && let [0x48 | 0x49, 0x89, 0xe8..=0xef] = *context.bytes
        && let [0x48..=0x4f, 0x8b, 0x00..=0x7f, ..] = *limit.bytes
        && let [0x48..=0x4f, 0x39 | 0x3b, 0xc0..=0xff] = *compare.bytes
    {
        [next, context, limit].into_iter().for_each(Instruction::remove);
        compare.replace(0x4c, &[&[0x3b, 0x7d, offset_of!(Context, heap_limit) as u8]]);
    }
}

/// `lea a, [rsp + d]; add b, [a]` becomes `add b, [rsp + d]`, and likewise for `sub` and `cmp`.
fn address_slot_directly(run: &mut [Instruction]) {
    let [address, rest @ ..] = run else { return };
    let (address_rex, &[0x8d, address_modrm, 0x24, ref displacement @ ..]) = address.parts() else { return };
    let [user, ..] = rest else { return };
    let (rex, &[opcode @ (0x03 | 0x2b | 0x39 | 0x3b), modrm]) = user.parts() else { return };
    let is_same_register =
        modrm & 0xc7 == address_modrm >> 3 & 7 && (rex & REX_B != 0) == (address_rex & REX_R != 0);
    if is_same_register {
        user.replace(rex & !REX_B, &[&[opcode, address_modrm & 0xc7 | modrm & 0x38, 0x24], displacement]);
        address.remove();
    }
}

/// A table's index is clamped by `mov size; cmp; cmovb`, which need only be a move.
fn drop_clamp(instruction: &mut Instruction) {
    match instruction.parts() {
        (_, [0xb8..=0xbf | 0x39 | 0x3b, ..]) => instruction.remove(),
        (rex, &[0x0f, 0x42, registers]) => instruction.replace(rex, &[&[0x8b, registers]]),
        _ => {}
    }
}
