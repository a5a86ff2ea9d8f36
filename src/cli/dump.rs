//! `ctsc dump`.

use std::path::PathBuf;

use super::{
    options::CompileFlags,
    report::{Failure, Outcome, print_quoting},
};
use crate::driver::{self, Compiled, EngineKind};

/// Print a program as one stage of the compiler sees it
#[derive(clap::Args)]
#[command(after_help = "Example:\n  ctsc dump --stage ir script.cts")]
pub struct Dump {
    /// The stage to print
    #[arg(long, value_enum)]
    stage: Stage,
    #[command(flatten)]
    flags: CompileFlags,
    /// Show the JIT's code as `--engine plain-jit` runs it
    #[arg(long, hide_short_help = true)]
    plain: bool,
    /// The program (`-` for standard input)
    file: PathBuf,
}

#[derive(Clone, Copy, clap::ValueEnum)]
enum Stage {
    /// The core language, with names resolved and sugar removed
    Term,
    /// The subtype order of the file's datatypes, for Graphviz
    Hierarchy,
    /// What the termination checker infers
    Sizes,
    /// The tagged-value IR
    Ir,
    /// The interpreter's bytecode
    Bytecode,
    /// Cranelift's IR
    Clif,
    /// Machine code
    Asm,
}

impl Dump {
    pub fn execute(self) -> Outcome {
        let mut analysis = self.flags.check.analyse(Some(&self.file), None)?;
        let stage = match self.stage {
            Stage::Term => return print_quoting(&analysis.program.dump()),
            Stage::Hierarchy => {
                return print_quoting(
                    &crate::tools::hierarchy::draw(&mut analysis).map_err(Failure::Compile)?,
                );
            }
            Stage::Sizes => {
                return print_quoting(&analysis.ask_totality(|totality, checked| totality.dump(checked)));
            }
            Stage::Ir => driver::Stage::Ir,
            Stage::Bytecode => driver::Stage::Bytecode,
            Stage::Clif => driver::Stage::Clif,
            Stage::Asm => driver::Stage::Asm,
        };
        // A program is shown as it runs; a library, whole.
        let entries = match analysis.main() {
            Ok((main, _)) => vec![main],
            Err(_) => analysis.functions().into_iter().map(|(_, function)| function).collect(),
        };
        let engine = if self.plain { EngineKind::PlainJit } else { EngineKind::Jit };
        let options = self.flags.options(engine).compile_options();
        print_quoting(&Compiled::dump(&mut analysis, &entries, options, stage).map_err(Failure::Compile)?)
    }
}
