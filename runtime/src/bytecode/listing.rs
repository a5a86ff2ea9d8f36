//! The disassembler.

use std::fmt;

use rustc_hash::FxHashMap;

use super::{
    Bytecode, Opcode,
    step::{Format, HANDLER_BYTES},
};
use crate::{Builtin, Kind, Value};

/// Reads the operands of one instruction.
struct Reader<'a> {
    opcode: Opcode,
    offset: usize,
    rest: &'a [u8],
    functions: &'a FxHashMap<usize, &'a str>,
}

impl fmt::Display for Bytecode {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        let offsets = self.entries.iter().map(|entry| entry - self.code.as_ptr() as usize);
        let functions: FxHashMap<usize, &str> = offsets.zip(self.names.iter().map(|name| &**name)).collect();
        for (index, &(opcode, offset)) in self.instructions.iter().skip(1).enumerate() {
            let offset = offset as usize;
            if let Some(name) = functions.get(&offset) {
                writeln!(f, "{}fn {name}", if index == 0 { "" } else { "\n" })?;
            }
            write!(f, "{offset:>7}  {opcode:?}")?;
            let mut reader =
                Reader { opcode, offset, rest: &self.code[offset + HANDLER_BYTES..], functions: &functions };
            for (position, &format) in opcode.formats().iter().enumerate() {
                f.write_str(if position == 0 { " " } else { ", " })?;
                reader.operand(f, format)?;
            }
            writeln!(f)?;
        }
        Ok(())
    }
}

impl Reader<'_> {
    fn take<const N: usize>(&mut self) -> [u8; N] {
        let (bytes, rest) = self.rest.split_first_chunk().expect("an instruction has all its operands");
        self.rest = rest;
        *bytes
    }

    fn operand(&mut self, f: &mut fmt::Formatter<'_>, format: Format) -> fmt::Result {
        match format {
            Format::Register => write!(f, "r{}", u16::from_ne_bytes(self.take())),
            Format::Number => match (self.opcode, u32::from_ne_bytes(self.take())) {
                (Opcode::CallBuiltin | Opcode::FloatMath, index) => {
                    let builtin = Builtin::ALL[index as usize];
                    write!(f, "{}.{}", builtin.module(), builtin.name())
                }
                (_, number) => write!(f, "{number}"),
            },
            Format::Word => {
                let word = Value::raw(u64::from_ne_bytes(self.take()));
                self.word(f, word)
            }
            Format::Target => {
                let target = self.offset.wrapping_add_signed(i32::from_ne_bytes(self.take()) as isize);
                match self.functions.get(&target) {
                    Some(name) => write!(f, "@{name}"),
                    None => write!(f, "@{target}"),
                }
            }
            Format::Registers => self.list(f, Format::Register),
            Format::Targets => self.list(f, Format::Target),
            Format::Words => self.list(f, Format::Word),
        }
    }

    fn word(&self, f: &mut fmt::Formatter<'_>, word: Value) -> fmt::Result {
        use Opcode::*;
        let tag = match self.opcode {
            FloatConstant => return write!(f, "{:?}", f64::from_bits(word.bits())),
            Construct | Construct1 | Construct2 | Construct3 | Construct4 => {
                crate::Tag((word.bits() >> 32) as u32)
            }
            _ if word == Value::HOLE => return f.write_str("hole"),
            _ if word == Value::UNIT => return f.write_str("()"),
            _ if word.is_int() => return write!(f, "{}", word.as_int()),
            _ if word.is_immediate() => word.tag(),
            // The image that it points into may be gone.
            _ => return f.write_str("static"),
        };
        match tag.kind() {
            Kind::Cell => write!(f, "#{}", tag.index()),
            kind => write!(f, "{kind:?}#{}", tag.index()),
        }
    }

    fn list(&mut self, f: &mut fmt::Formatter<'_>, item: Format) -> fmt::Result {
        f.write_str("[")?;
        for index in 0..u32::from_ne_bytes(self.take()) {
            f.write_str(if index == 0 { "" } else { ", " })?;
            self.operand(f, item)?;
        }
        f.write_str("]")
    }
}
