//! Finds where each x86-64 instruction ends and whether it refers to a place in the code.

/// What must be known of an instruction to move it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Shape {
    pub length: usize,
    /// Where the 32-bit displacement of a `[rip + d]` operand starts.
    pub relative_operand: Option<usize>,
}

/// The shape of the instruction that `code` starts with, if it is one that Cranelift can emit.
pub fn shape(code: &[u8]) -> Option<Shape> {
    let byte = |at: usize| code.get(at).copied();
    let mut at = 0;
    let mut word_immediate = 4;
    while let prefix @ (0x66 | 0xf2 | 0xf3) = byte(at)? {
        if prefix == 0x66 {
            word_immediate = 2;
        }
        at += 1;
    }
    let mut widest_immediate = word_immediate;
    if let rex @ 0x40..=0x4f = byte(at)? {
        if rex & 8 != 0 {
            (word_immediate, widest_immediate) = (4, 8);
        }
        at += 1;
    }

    let (map, escape_length) = match byte(at)? {
        0x0f => match byte(at + 1)? {
            0x38 => (2, 2),
            0x3a => (3, 2),
            _ => (1, 1),
        },
        0xc5 => (1, 2),
        0xc4 => (byte(at + 1)? & 0x1f, 3),
        0x62 => (byte(at + 1)? & 7, 4),
        _ => (0, 0),
    };
    let opcode = byte(at + escape_length)?;
    at += escape_length + 1;

    let is_test = || byte(at).is_some_and(|modrm| modrm & 0x38 == 0);
    let (has_operand, immediate) = match (map, opcode) {
        (0, 0x00..=0x3f) => match opcode & 7 {
            0..=3 => (true, 0),
            4 => (false, 1),
            5 => (false, word_immediate),
            _ => return None,
        },
        (0, 0x50..=0x5f | 0x90 | 0x98 | 0x99 | 0xc3 | 0xcc) => (false, 0),
        (0, 0x63 | 0x84..=0x8b | 0x8d | 0xd0..=0xd3 | 0xfe | 0xff) => (true, 0),
        (0, 0x6b | 0x80 | 0x83 | 0xc0 | 0xc1 | 0xc6) => (true, 1),
        (0, 0x69 | 0x81 | 0xc7) => (true, word_immediate),
        (0, 0x70..=0x7f | 0xa8 | 0xb0..=0xb7 | 0xeb) => (false, 1),
        (0, 0xa9) => (false, word_immediate),
        (0, 0xb8..=0xbf) => (false, widest_immediate),
        (0, 0xe8 | 0xe9) | (1, 0x80..=0x8f) => (false, 4),
        (0, 0xf6) => (true, usize::from(is_test())),
        (0, 0xf7) => (true, if is_test() { word_immediate } else { 0 }),
        (1, 0x0b | 0xc8..=0xcf) => (false, 0),
        (1, 0x70..=0x73 | 0xa4 | 0xac | 0xba | 0xc2 | 0xc4..=0xc6) | (3, _) => (true, 1),
        (1 | 2, _) => (true, 0),
        _ => return None,
    };

    let mut relative_operand = None;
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
        at += match (mode, base) {
            (0, 5) | (2, _) => 4,
            (1, _) => 1,
            _ => 0,
        };
    }
    let length = at + immediate;
    (length <= code.len()).then_some(Shape { length, relative_operand })
}
