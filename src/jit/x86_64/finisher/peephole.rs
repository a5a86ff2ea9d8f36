//! Shortens a few of Cranelift's idioms. Code that is not exactly the idiom is left alone.
//!
//! Most rules leave some register uncomputed. That is sound because the rule applies only under a note, and
//! the translator uses such a value exactly once.

use std::borrow::Cow;
use std::mem::offset_of;

use super::assemble::Condition;
use super::compare_heap;
use super::decode::{Form, Instruction};
use crate::jit::context::CodeContext;
use crate::jit::note::{Fault, Note};

/// How far apart the parts of an idiom can be, with the register allocator's moves between them.
const WINDOW: usize = 8;

const RBP: u8 = 5;
const R15: u8 = 15;

pub fn improve(instructions: &mut [Instruction]) {
    for index in 0..instructions.len() {
        let Some(note) = instructions[index].note else { continue };
        let later = instructions[index + 1..].iter().take(WINDOW);
        let straight = later.take_while(|next| !next.is_target).count();
        let run = &mut instructions[index..=index + straight];
        match note {
            Note::Fail(Fault::Overflow, _) => jump_on_overflow(run),
            Note::HeapTest => compare_heap_directly(run),
            Note::SpendFuel => test_fuel_directly(run),
            &Note::Table { entries } => drop_clamp(run, entries - 1),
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

    /// If it has this opcode and two registers, their numbers: that of the `reg` field, and that of `r/m`.
    fn registers(&self, opcode: &[u8]) -> Option<(u8, u8)> {
        let (rex, rest) = self.parts();
        let &[modrm @ 0xc0..=0xff] = rest.strip_prefix(opcode)? else { return None };
        Some(register_numbers(rex, modrm))
    }

    /// If it is `mov a, b` on whole registers, `a`.
    fn copy_of(&self, source: u8) -> Option<u8> {
        let (from, to) = self.registers(&[0x89])?;
        (from == source && self.parts().0 & 8 != 0).then_some(to)
    }

    /// If it is `mov a, [base + offset]`, with a short offset, `a`.
    fn load_from(&self, base: u8, offset: usize) -> Option<u8> {
        let (rex @ 0x48.., &[0x8b, modrm @ 0..0x80, ref rest @ ..]) = self.parts() else { return None };
        let (loaded, found_base) = register_numbers(rex, modrm);
        let displacement = if base & 7 == 4 { rest.strip_prefix(&[0x24])? } else { rest };
        let is_offset = matches!((displacement, offset), ([], 0)) || displacement == [offset as u8];
        (found_base == base && is_offset).then_some(loaded)
    }

    fn remove(&mut self) {
        self.bytes = Cow::Borrowed(&[]);
    }
}

fn register_numbers(rex: u8, modrm: u8) -> (u8, u8) {
    (modrm >> 3 & 7 | (rex & 4) << 1, modrm & 7 | (rex & 1) << 3)
}

/// `seto al; test al, al; jne trap` becomes `jo trap`. The moves that may come between leave the flags alone.
fn jump_on_overflow(run: &mut [Instruction]) {
    let [set, rest @ ..] = run else { return };
    let Some((_, flag)) = set.registers(&[0x0f, 0x90]) else { return };
    let mut others = rest.iter_mut().filter(|next| !matches!(next.parts(), (_, [0x89 | 0x8b, ..])));
    if let (Some(test), Some(jump)) = (others.next(), others.next())
        && test.registers(&[0x84]) == Some((flag, flag))
        && let Some(Note::Fail(Fault::Overflow, _)) = test.note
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
        && [&context, &limit].iter().all(|part| matches!(part.note, Some(Note::HeapTest)))
        && let Some(a) = next.copy_of(R15)
        && let Some(c) =
            context.copy_of(RBP).and_then(|b| limit.load_from(b, offset_of!(CodeContext, heap_limit)))
        && (compare.registers(&[0x3b]) == Some((a, c)) || compare.registers(&[0x39]) == Some((c, a)))
    {
        [next, context, limit].into_iter().for_each(Instruction::remove);
        compare.bytes = compare_heap().to_vec().into();
    }
}

/// `dec [rbp + fuel]; mov a, rbp; mov b, [a + fuel]; test b, b` needs only the `dec`, which sets the same flags.
fn test_fuel_directly(run: &mut [Instruction]) {
    if let [spend, context, fuel, test, ..] = run
        && spend.form == Form::Marker
        && [&context, &fuel].iter().all(|part| matches!(part.note, Some(Note::SpendFuel)))
        && let Some(b) = context.copy_of(RBP).and_then(|a| fuel.load_from(a, offset_of!(CodeContext, fuel)))
        && test.registers(&[0x85]) == Some((b, b))
    {
        [context, fuel, test].into_iter().for_each(Instruction::remove);
    }
}

/// `mov a, cases; cmp b, a; cmovb a, b` becomes `mov a, b`: the translator has made sure that `b` is in range.
fn drop_clamp(run: &mut [Instruction], cases: u32) {
    let [limit, rest @ ..] = run else { return };
    let (rex @ 0..0x48, &[opcode @ 0xb8..=0xbf, ref constant @ ..]) = limit.parts() else { return };
    let a = register_numbers(rex, opcode).1;
    let widens = |next: &Instruction| next.registers(&[0x8b]).is_some_and(|(to, from)| to != a && from != a);
    let mut others = rest.iter_mut().skip_while(|next| widens(next));
    if let (Some(compare), Some(choose)) = (others.next(), others.next())
        && constant == cases.to_le_bytes()
        && let Some((chosen, b)) = choose.registers(&[0x0f, 0x42])
        && chosen == a
        && (compare.registers(&[0x3b]) == Some((b, a)) || compare.registers(&[0x39]) == Some((a, b)))
    {
        let [prefix @ .., _, _, modrm] = &*choose.bytes else { return };
        choose.bytes = [prefix, &[0x8b, *modrm]].concat().into();
        limit.remove();
        compare.remove();
    }
}
