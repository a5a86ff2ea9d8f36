//! Compiled code as text.

use std::fmt::Write;

use super::build::{self, Compiler};
use super::mode::Mode;
use super::translate::Program;
use super::{Error, Options, Stage, link};
use crate::ir::{FunctionId, Linked, Module};

#[cfg_attr(not(feature = "cli"), allow(dead_code))]
pub fn dump(module: &Module, linked: &Linked, options: &Options, stage: Stage) -> Result<String, Error> {
    let program = Program::new(module, linked, Mode::new(options.plain), options.metered);
    let target = build::target(module, options)?;
    let mut text = String::new();
    match (stage, program.mode) {
        (Stage::Clif, _) => {
            let mut compiler = Compiler::new(&program, &*target);
            for (index, function) in module.functions.iter().enumerate() {
                compiler.translate(FunctionId::new(index));
                _ = writeln!(text, "; {}\n{}", function.name, compiler.context.func.display());
            }
        }
        (Stage::Asm, Mode::Plain) => {
            let mut compiler = Compiler::new(&program, &*target);
            compiler.lists_code = true;
            for (index, function) in module.functions.iter().enumerate() {
                compiler.compile(FunctionId::new(index))?;
                let listing = compiler.context.compiled_code().and_then(|code| code.vcode.as_deref());
                _ = writeln!(text, "{}#{index}:\n{}", function.name, listing.unwrap_or_default());
            }
        }
        (Stage::Asm, Mode::Finished(finisher)) => {
            let functions = build::compile_functions(&program, &*target)?;
            let (bytes, extents) = link::lay_out(&functions)?;
            for (index, (code, extent)) in functions.iter().zip(&extents).enumerate() {
                _ = writeln!(text, "{}#{index}:", module.functions[index].name);
                let mut at = 0;
                while at < extent.len() {
                    let address = extent.start + at;
                    let data = code.data.iter().find(|data| data.contains(&at));
                    let (length, line) = match data {
                        Some(data) => (data.end - at, format!("data, {} bytes", data.end - at)),
                        None => (finisher.disassemble)(&bytes[address..extent.end], address),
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
