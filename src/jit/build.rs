//! Drives Cranelift over the functions of a module.

use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::thread;

use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::isa::{OwnedTargetIsa, TargetIsa};
use cranelift_codegen::settings::{self, Configurable};
use cranelift_frontend::FunctionBuilderContext;

use super::link::{self, Code, MachineCode, RawCode};
use super::translate::{Program, Translation, translate};
use super::{Error, Options, port};
use crate::ir::{FunctionId, Linked, Module, Op};

/// A further thread pays for itself with so many instructions to compile.
const INSTRUCTIONS_PER_THREAD: usize = 400;
const MAX_THREADS: usize = 8;

/// Cranelift needs this much of the native stack, which the host's thread may not have.
const NATIVE_STACK_BYTES: usize = 512 << 10;

pub fn compile(module: &Module, linked: &Linked, options: &Options) -> Result<Code, Error> {
    let program = Program::new(module, linked, options.metered);
    let functions = compile_functions(&program, &*target(module, options)?)?;
    link::link(&program, functions, options.perf_map)
}

pub fn target(module: &Module, options: &Options) -> Result<OwnedTargetIsa, Error> {
    let mut flags = settings::builder();
    for (name, value) in [
        ("opt_level", "none"),
        ("enable_pinned_reg", "true"),
        ("preserve_frame_pointers", "true"),
        ("unwind_info", "false"),
        ("enable_verifier", if options.verify { "true" } else { "false" }),
    ] {
        flags.set(name, value).map_err(|error| Error::Internal(error.to_string()))?;
    }
    // Asking the processor for its extensions is slow under a hypervisor, and only Floats gain by them.
    let blocks = module.functions.iter().flat_map(|function| &function.blocks);
    let has_floats =
        blocks.flat_map(|block| &block.instructions).any(|next| matches!(next.op, Op::Float(..)));
    let builder = cranelift_native::builder_with_options(has_floats).map_err(|_| Error::Unsupported)?;
    builder.finish(settings::Flags::new(flags)).map_err(|error| Error::Internal(error.to_string()))
}

pub fn compile_functions(program: &Program, target: &dyn TargetIsa) -> Result<Vec<MachineCode>, Error> {
    let functions = &program.module.functions;
    let next = AtomicUsize::new(0);
    let work = || {
        let mut compiler = Compiler::new(program, target);
        let indices =
            std::iter::repeat_with(|| next.fetch_add(1, Relaxed)).take_while(|&i| i < functions.len());
        let compiled = indices.map(|index| Ok((index, compiler.compile(FunctionId::new(index))?)));
        panic::catch_unwind(AssertUnwindSafe(|| compiled.collect::<Result<Vec<_>, Error>>()))
            .unwrap_or_else(|_| Err(Error::Internal("a pass panicked".into())))
    };

    let blocks = functions.iter().flat_map(|function| &function.blocks);
    let instructions: usize = blocks.map(|block| block.instructions.len() + 1).sum();
    let mut threads = (instructions / INSTRUCTIONS_PER_THREAD).min(functions.len()).min(MAX_THREADS);
    if threads > 1 {
        threads = threads.min(thread::available_parallelism().map_or(1, usize::from));
    }
    let mut compiled = thread::scope(|scope| {
        // If the system refuses a thread, the others do its share.
        let spawn = |_| thread::Builder::new().spawn_scoped(scope, work).ok();
        let helpers: Vec<_> = (1..threads).filter_map(spawn).collect();
        let mut compiled = stacker::maybe_grow(NATIVE_STACK_BYTES, 2 * NATIVE_STACK_BYTES, work)?;
        for helper in helpers {
            compiled.extend(helper.join().unwrap_or_else(|payload| panic::resume_unwind(payload))?);
        }
        Ok(compiled)
    })?;
    compiled.sort_unstable_by_key(|&(index, _)| index);
    Ok(compiled.into_iter().map(|(_, code)| code).collect())
}

/// Compiles one function after another in the same memory.
pub struct Compiler<'a> {
    program: &'a Program<'a>,
    target: &'a dyn TargetIsa,
    pub context: cranelift_codegen::Context,
    builder_context: FunctionBuilderContext,
}

impl<'a> Compiler<'a> {
    pub fn new(program: &'a Program<'a>, target: &'a dyn TargetIsa) -> Compiler<'a> {
        let context = cranelift_codegen::Context::new();
        Compiler { program, target, context, builder_context: FunctionBuilderContext::new() }
    }

    /// Leaves the function in `context`.
    pub fn translate(&mut self, id: FunctionId) -> Translation {
        self.context.clear();
        let configuration = self.target.frontend_config();
        translate(self.program, id, &mut self.context.func, &mut self.builder_context, configuration)
    }

    fn compile(&mut self, id: FunctionId) -> Result<MachineCode, Error> {
        let Translation { notes, root_area, untracked_slots } = self.translate(id);
        let name = &self.program.module[id].name;
        let failure = |reason: &str| Error::Internal(format!("in `{name}`: {reason}"));
        let compiled = self.context.compile(self.target, &mut ControlPlane::default());
        let buffer = &compiled.map_err(|error| failure(&format!("{:?}", error.inner)))?.buffer;
        let frame = buffer.frame_layout().ok_or_else(|| failure("the frame has no layout"))?;
        let noted = buffer.get_srclocs_sorted().iter().filter(|range| !range.loc.is_default());
        let raw = RawCode {
            bytes: buffer.data(),
            notes: noted
                .map(|at| (at.start as usize..at.end as usize, notes[at.loc.bits() as usize]))
                .collect(),
            frame_words: frame.frame_to_fp_offset / 8,
            first_slot: frame.stackslots[root_area].offset / 8,
            untracked_slots,
        };
        port::finish(&raw).ok_or_else(|| failure("Cranelift's code has an unexpected form"))
    }
}
