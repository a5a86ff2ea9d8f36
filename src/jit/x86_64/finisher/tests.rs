//! The finisher on functions written out as bytes, and its decoder beside `iced-x86`.

use iced_x86::{Decoder, Register};

use super::decode::SET_FRAME_POINTER;
use super::shape::shape;
use super::*;
use crate::ir::SiteId;
use crate::jit::note::Fault;

const NOWHERE: Safepoint = Safepoint { site: SiteId::NONE, live: 0 };
const OVERFLOW: Option<Note> = Some(Note::Fail(Fault::Overflow, SiteId::NONE));

/// Instructions in hexadecimal, with their note. `@` stands for the field of a call of a function, `%` for a marker's.
type Part<'a> = (&'a str, Option<Note>);

const LEAVE: Part = ("4889ec 5d c3", Some(Note::Exit(Checks::NONE, SiteId::NONE)));

/// The finished code of a function that has Cranelift's prologue and then `parts`.
fn finished(frame_words: u32, parts: &[Part]) -> Result<String, &'static str> {
    let (mut bytes, mut notes, mut relocations) = (SET_FRAME_POINTER.to_vec(), Vec::new(), Vec::new());
    for &(text, note) in parts {
        let start = bytes.len();
        for word in text.split(' ') {
            if let "@" | "%" = word {
                relocations.push((bytes.len() as u32, (word == "@").then_some(FunctionId(0))));
                bytes.extend([0; 4]);
            } else {
                bytes.extend(
                    (0..word.len()).step_by(2).map(|at| u8::from_str_radix(&word[at..at + 2], 16).unwrap()),
                );
            }
        }
        notes.extend(note.map(|note| (start..bytes.len(), note)));
    }
    let layout = FrameLayout { size: frame_words, ..FrameLayout::default() };
    let code = finish(&RawCode { bytes: &bytes, notes, relocations, return_addresses: Vec::new(), layout })?;
    let (mut lines, mut at) = (Vec::new(), 0);
    while at < code.bytes.len() {
        let (length, line) = disassemble(&code.bytes[at..], at);
        lines.push(line);
        at += length;
    }
    Ok(lines.join("; "))
}

fn mnemonics(frame_words: u32, parts: &[Part]) -> String {
    let code = finished(frame_words, parts).unwrap();
    code.split("; ").map(|line| line.split(' ').next().unwrap()).collect::<Vec<_>>().join(" ")
}

#[test]
fn shapes_agree_with_iced() {
    let mut random = fastrand::Rng::with_seed(1);
    let mut compared = 0;
    for _ in 0..60_000 {
        let mut code = Vec::new();
        code.extend(random.choice([None, None, Some(0x66), Some(0xf2), Some(0xf3)]).unwrap());
        code.extend(random.bool().then(|| random.u8(0x40..0x50)));
        match random.u8(..8) {
            0..3 => {}
            3 | 4 => code.push(0x0f),
            5 => code.extend([0x0f, if random.bool() { 0x38 } else { 0x3a }]),
            6 => code = vec![0xc5, random.u8(..)],
            _ => code = vec![0xc4, random.u8(..) & 0xe3, random.u8(..)],
        }
        code.extend(std::iter::repeat_with(|| random.u8(..)).take(12));
        let Some(shape) = shape(&code) else { continue };
        let mut decoder = Decoder::new(64, &code, 0);
        let instruction = decoder.decode();
        if instruction.is_invalid() {
            continue;
        }
        let name = format!("{:?}", instruction.mnemonic());
        let expected = super::shape::Shape {
            length: instruction.len(),
            relative_operand: (instruction.memory_base() == Register::RIP)
                .then(|| decoder.get_constant_offsets(&instruction).displacement_offset()),
            is_based_on_rbp: instruction.memory_base() == Register::RBP,
            transfers_control: name.starts_with('J') || ["Call", "Ret", "Ud2"].contains(&&*name),
        };
        assert_eq!(shape, expected, "{name} {code:02x?}");
        assert!(!["Push", "Pop", "Enter", "Leave"].contains(&&*name), "{code:02x?}");
        compared += 1;
    }
    assert!(compared > 10_000);
}

#[test]
fn the_frame_pointer_goes_and_markers_expand() {
    let parts = [("e8 %", Some(Note::Bump(24))), ("e8 %", Some(Note::Bump(256))), LEAVE];
    assert_eq!(finished(0, &parts).unwrap(), "add r15, 0x18; add r15, 0x100; ret");
}

#[test]
fn checks_precede_their_call_and_fail_out_of_line() {
    let checks = Checks { stack: true, fuel: true, heap: true, passing: Passing::Arguments(8) };
    let parts = [("e8 @", Some(Note::Call(Reason::Call, checks, NOWHERE))), LEAVE];
    assert_eq!(mnemonics(0, &parts), "dec js cmp jb cmp ja call ret call jmp call jmp call jmp");
    assert_eq!(roots(checks.passing), ContextRoots { registers: 0b11_1111, arguments: 0, overflow: 2 });
    assert_eq!(roots(Passing::Results(2)), ContextRoots { registers: 0b100_1000, arguments: 0, overflow: 0 });
}

#[test]
fn what_breaks_an_assumption_is_declined() {
    let call = Some(Note::Call(Reason::Call, Checks::NONE, NOWHERE));
    let cases: [(u32, Part, &str); 11] = [
        (0, ("50", None), "an instruction is not on the list"),
        (0, ("eb00", None), "an instruction is not on the list"),
        (0, ("488b4510", None), "an operand is found by the frame pointer"),
        (0, ("ff10", call), "a jump or a call has an unknown form"),
        (0, ("e8 00000000", call), "a relocation and its call do not match"),
        (0, ("4805 @", None), "a relocation is not the field of a call"),
        (0, ("e8 @", None), "a call, return or trap does not match its note"),
        (0, ("c3", LEAVE.1), "an epilogue is unknown"),
        (0, ("e9 01000000", None), "a jump leads to no instruction"),
        (0, ("4883ec10", None), "the frame changes its size"),
        (2, ("4883ec10", None), "the frame changes its size"),
    ];
    for (frame_words, part, reason) in cases {
        assert_eq!(finished(frame_words, &[part, LEAVE]), Err(reason), "{}", part.0);
    }
}

#[test]
fn an_overflow_test_is_fused_only_if_it_tests_that_flag() {
    let function = |test| {
        mnemonics(
            0,
            &[
                ("4801f7 0f90c0", OVERFLOW),
                (test, OVERFLOW),
                ("0f85 05000000", OVERFLOW),
                LEAVE,
                ("0f0b", OVERFLOW),
            ],
        )
    };
    assert_eq!(function("84c0"), "add jo ret call");
    assert_eq!(function("4889fe 84c0"), "add mov jo ret call");
    assert_eq!(function("84c9"), "add seto test jne ret call");
    assert_eq!(function("31f6 84c0"), "add seto xor test jne ret call");
}

#[test]
fn a_fuel_test_is_fused_only_if_it_reads_the_fuel() {
    let function = |load| {
        mnemonics(
            0,
            &[("e8 % 4889e8", Some(Note::SpendFuel)), (load, Some(Note::SpendFuel)), ("4885c9", None), LEAVE],
        )
    };
    assert_eq!(function("488b4810"), "dec ret");
    assert_eq!(function("488b4808"), "dec mov mov test ret");
    assert_eq!(function("488b4a10"), "dec mov mov test ret");
}

#[test]
fn a_heap_test_is_fused_only_if_it_compares_the_pointer_with_its_limit() {
    let function =
        |compare| mnemonics(0, &[("4c89f8 4889e9 488b09", Some(Note::HeapTest)), (compare, None), LEAVE]);
    assert_eq!(function("483bc1"), "cmp ret");
    assert_eq!(function("4839c8"), "cmp ret");
    assert_eq!(function("483bc8"), "mov mov mov cmp ret");
}

#[test]
fn a_clamp_goes_only_if_it_is_that_of_the_table() {
    let function = |code| mnemonics(0, &[(code, Some(Note::Table { entries: 8 })), LEAVE]);
    assert_eq!(function("b907000000 3bc1 0f42c8"), "mov ret");
    assert_eq!(function("b907000000 8bc0 3bc1 0f42c8"), "mov mov ret");
    assert_eq!(function("b906000000 3bc1 0f42c8"), "mov cmp cmovb ret");
    assert_eq!(function("b907000000 3bd1 0f42c8"), "mov cmp cmovb ret");
    assert_eq!(function("b907000000 8bd1 3bc1 0f42c8"), "mov mov cmp cmovb ret");
}
