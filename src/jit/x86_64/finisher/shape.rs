//! The list of instructions that the finisher may move, and where each of them ends.
//!
//! None pushes or pops, but for calls and returns. `iced-x86` builds its tables when it is first used, which every
//! run would wait for, so it only serves for listings and to test this module.

/// What must be known of an instruction to move it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shape {
    pub length: usize,
    /// Where the 32-bit displacement of a `[rip + d]` operand starts.
    pub relative_operand: Option<usize>,
    /// Whether it has an operand `[rbp + …]`.
    pub is_based_on_rbp: bool,
    pub transfers_control: bool,
}

/// The shape of the instruction that `code` starts with, if it is on the list.
pub fn shape(code: &[u8]) -> Option<Shape> {
    let byte = |at: usize| code.get(at).copied();
    let mut at = usize::from(matches!(byte(0)?, 0x66 | 0xf2 | 0xf3));
    let mut word_immediate = if byte(0)? == 0x66 { 2 } else { 4 };
    let mut widest_immediate = word_immediate;
    let mut has_high_base = false;
    if let rex @ 0x40..=0x4f = byte(at)? {
        if rex & 8 != 0 {
            (word_immediate, widest_immediate) = (4, 8);
        }
        has_high_base = rex & 1 != 0;
        at += 1;
    }

    let (map, escape_length) = match byte(at)? {
        0x0f => match byte(at + 1)? {
            0x38 => (2, 2),
            0x3a => (3, 2),
            _ => (1, 1),
        },
        0xc5 if at == 0 => (1, 2),
        0xc4 if at == 0 => {
            has_high_base = byte(1)? & 0x20 == 0;
            (Some(byte(1)? & 0x1f).filter(|&map| map != 0)?, 3)
        }
        _ => (0, 0),
    };
    let opcode = byte(at + escape_length)?;
    at += escape_length + 1;

    // For an opcode that stands for a group of instructions.
    let member = byte(at).map_or(0, |modrm| modrm >> 3 & 7);
    let transfers_control = matches!(
        (map, opcode, member),
        (0, 0xc3 | 0xe8 | 0xe9, _) | (0, 0xff, 2 | 4) | (1, 0x0b | 0x80..=0x8f, _)
    );
    let (has_operand, immediate) = match (map, opcode, member) {
        // add, or, adc, sbb, and, sub, xor, cmp
        (0, 0x00..=0x3f, _) => match opcode & 7 {
            0..=3 => (true, 0),
            4 => (false, 1),
            5 => (false, word_immediate),
            _ => return None,
        },
        // Those with a constant; imul, shifts and rotations, mov and test with one.
        (0, 0x6b | 0x80 | 0x83 | 0xc0 | 0xc1, _) | (0, 0xc6 | 0xf6, 0) => (true, 1),
        (0, 0x69 | 0x81, _) | (0, 0xc7 | 0xf7, 0) => (true, word_immediate),
        (0, 0xa8 | 0xb0..=0xb7, _) => (false, 1),
        (0, 0xa9, _) => (false, word_immediate),
        (0, 0xb8..=0xbf, _) => (false, widest_immediate),
        // movsxd, test, mov, lea, shifts and rotations; not, neg, mul, div; inc, dec; indirect call and jmp
        (0, 0x63 | 0x84 | 0x85 | 0x88..=0x8b | 0x8d | 0xd0..=0xd3, _)
        | (0, 0xf6 | 0xf7, 2..)
        | (0, 0xfe | 0xff, 0 | 1)
        | (0, 0xff, 2 | 4) => (true, 0),
        // nop, sign extensions, ret; ud2, bswap
        (0, 0x90 | 0x98 | 0x99 | 0xc3, _) | (1, 0x0b | 0xc8..=0xcf, _) => (false, 0),
        // call, jmp, jcc
        (0, 0xe8 | 0xe9, _) | (1, 0x80..=0x8f, _) => (false, 4),
        // cmov, setcc, bit tests and counts, imul, movzx, movsx; andn and the shifts and products of BMI
        (1, 0x40..=0x4f | 0x90..=0x9f | 0xa3 | 0xaf | 0xb6..=0xb8 | 0xbc..=0xbf, _)
        | (2, 0xf2 | 0xf3 | 0xf5..=0xf7, _) => (true, 0),
        // Moves, conversions, comparisons, arithmetic and logic of SSE and AVX.
        (
            1,
            0x10
            | 0x11
            | 0x28..=0x2a
            | 0x2c..=0x2f
            | 0x51
            | 0x54..=0x5f
            | 0x6e
            | 0x6f
            | 0x7e
            | 0x7f
            | 0xd6
            | 0xef,
            _,
        ) => (true, 0),
        // bt and cmpsd with a constant; roundsd, rorx
        (1, 0xba | 0xc2, _) | (3, 0x0b | 0xf0, _) => (true, 1),
        _ => return None,
    };

    let (mut relative_operand, mut is_based_on_rbp) = (None, false);
    if has_operand {
        let modrm = byte(at)?;
        at += 1;
        let (mode, mut base) = (modrm >> 6, modrm & 7);
        if mode == 0 && base == 5 {
            relative_operand = Some(at);
        } else if mode != 3 && base == 4 {
            base = byte(at)? & 7;
            at += 1;
        }
        is_based_on_rbp = matches!(mode, 1 | 2) && base == 5 && !has_high_base;
        at += match (mode, base) {
            (0, 5) | (2, _) => 4,
            (1, _) => 1,
            _ => 0,
        };
    }
    let length = at + immediate;
    (length <= code.len()).then_some(Shape { length, relative_operand, is_based_on_rbp, transfers_control })
}
