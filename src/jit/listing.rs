//! Compiled code as text.

use std::fmt::Write;

use super::build::{self, Compiler};
use super::translate::Program;
use super::{Error, Options, Stage, link, port};
use crate::ir::{FunctionId, Linked, Module};

pub fn dump(module: &Module, linked: &Linked, options: &Options, stage: Stage) -> Result<String, Error> {
    let program = Program::new(module, linked, options.metered);
    let target = build::target(module, options)?;
    let mut text = String::new();
    match stage {
        Stage::Clif => {
            let mut compiler = Compiler::new(&program, &*target);
            for (index, function) in module.functions.iter().enumerate() {
                compiler.translate(FunctionId::new(index));
                _ = writeln!(text, "; {}\n{}", function.name, compiler.context.func.display());
            }
        }
        Stage::Asm => {
            let functions = build::compile_functions(&program, &*target)?;
            let (bytes, places) = link::lay_out(&functions)?;
            for (index, (code, place)) in functions.iter().zip(&places).enumerate() {
                _ = writeln!(text, "{}#{index}:", module.functions[index].name);
                let mut at = 0;
                while at < place.len() {
                    let address = place.start + at;
                    let data = code.data.iter().find(|data| data.contains(&at));
                    let (length, line) = match data {
                        Some(data) => (data.end - at, format!("data, {} bytes", data.end - at)),
                        None => port::disassemble(&bytes[address..place.end], address),
                    };
                    at += length;
                    _ = write!(text, "{address:8x}  {line}");
                    if let Ok(call) = code.calls.binary_search_by_key(&at, |&(field, _)| field as usize + 4) {
                        let callee = code.calls[call].1;
                        _ = write!(text, "  ; {}#{}", module[callee].name, callee.0);
                    }
                    if let Ok(frame) = code.frames.binary_search_by_key(&at, |&(offset, _)| offset as usize) {
                        text += code.frames[frame].1.reason.comment();
                    }
                    text.push('\n');
                }
                text.push('\n');
            }
        }
    }
    text.pop();
    Ok(text)
}
