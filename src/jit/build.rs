//! Drives Cranelift over the functions of a module.

use std::panic::{self, AssertUnwindSafe};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::thread;

use cranelift_codegen::control::ControlPlane;
use cranelift_codegen::ir::ExternalName;
use cranelift_codegen::isa::{OwnedTargetIsa, TargetIsa};
use cranelift_codegen::settings::{self, Configurable};
use cranelift_codegen::{FinalizedMachReloc, FinalizedRelocTarget};
use cranelift_frontend::FunctionBuilderContext;

use super::link::{self, Code, MachineCode, RawCode};
use super::mode::Mode;
use super::note::FrameLayout;
use super::translate::{Program, Translation, translate};
use super::{Error, Options, port, verify};
use crate::ir::{Function, FunctionId, Linked, Module, Op};
use crate::watchdog;

/// A further thread pays for itself with so many instructions to compile.
const INSTRUCTIONS_PER_THREAD: usize = 400;
const MAX_THREADS: usize = 8;

/// Nothing can stop Cranelift within a function, and its time can grow with the square of the size. So under
/// limits on compiling, a program with a larger function is left to the interpreter.
const MAX_WATCHED_INSTRUCTIONS: usize = 2_500;
/// About what Cranelift takes while it compiles a function.
const BYTES_PER_INSTRUCTION: usize = 2 << 10;

/// Cranelift needs this much of the native stack, which the host's thread may not have.
const NATIVE_STACK_BYTES: usize = 512 << 10;

pub fn compile(module: &Module, linked: &Linked, options: &Options) -> Result<Code, Error> {
    compile_in(Mode::new(options.plain), module, linked, options)
}

/// Starts again in plain mode if the finisher declines any function.
pub fn compile_in(mode: Mode, module: &Module, linked: &Linked, options: &Options) -> Result<Code, Error> {
    let size = |function: &Function| function.blocks.iter().map(|block| block.instructions.len() + 1).sum();
    let largest: usize = module.functions.iter().map(size).max().unwrap_or(0);
    if watchdog::is_watching() && largest > MAX_WATCHED_INSTRUCTIONS {
        return Err(Error::Unsupported);
    }
    watchdog::charge(largest * BYTES_PER_INSTRUCTION);
    let target = target(module, options)?;
    let attempt = |mode| {
        let program = Program::new(module, linked, mode, options.metered);
        let functions = compile_functions(&program, &*target)?;
        link::link(program, functions, options.perf_map)
    };
    match attempt(mode) {
        Err(Error::Internal(_)) if !mode.is_plain() && !options.verify => attempt(Mode::Plain),
        result => result,
    }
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
        let compiled = indices.map(|index| {
            if watchdog::has_stopped() {
                // The other threads have no watchdog, and stop for want of work.
                next.store(functions.len(), Relaxed);
                return Err(Error::Unsupported);
            }
            Ok((index, compiler.compile(FunctionId::new(index))?))
        });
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
    /// Whether Cranelift is to leave the text of its code in `context`.
    pub lists_code: bool,
}

impl<'a> Compiler<'a> {
    pub fn new(program: &'a Program<'a>, target: &'a dyn TargetIsa) -> Compiler<'a> {
        let context = cranelift_codegen::Context::new();
        Compiler {
            program,
            target,
            context,
            builder_context: FunctionBuilderContext::new(),
            lists_code: false,
        }
    }

    /// Leaves the function in `context`.
    pub fn translate(&mut self, id: FunctionId) -> Translation {
        self.context.clear();
        self.context.set_disasm(self.lists_code);
        let configuration = self.target.frontend_config();
        translate(self.program, id, &mut self.context.func, &mut self.builder_context, configuration)
    }

    pub fn compile(&mut self, id: FunctionId) -> Result<MachineCode, Error> {
        let translation = self.translate(id);
        self.generate(translation)
            .map_err(|reason| Error::Internal(format!("in `{}`: {reason}", self.program.module[id].name)))
    }

    /// Compiles the function in `context`.
    fn generate(&mut self, translation: Translation) -> Result<MachineCode, String> {
        let Translation { notes, root_area, untracked_slots } = translation;
        if self.target.flags().enable_verifier()
            && let Some(value) = verify::value_across_call(&self.context.func, &notes)
        {
            return Err(format!("{value} stays in a register across a call"));
        }
        let outcome = self.context.compile(self.target, &mut ControlPlane::default());
        outcome.map_err(|error| format!("{:?}", error.inner))?;
        let buffer = &self.context.compiled_code().ok_or("there is no code")?.buffer;
        let frame = buffer.frame_layout().ok_or("the frame has no layout")?;
        let noted = buffer.get_srclocs_sorted().iter().filter(|range| !range.loc.is_default());
        let relocations = buffer.relocs().iter().map(|relocation| self.direct_call(relocation));
        let raw = RawCode {
            bytes: buffer.data(),
            notes: noted
                .map(|at| (at.start as usize..at.end as usize, notes[at.loc.bits() as usize]))
                .collect(),
            relocations: relocations.collect::<Option<_>>().ok_or("a relocation is not that of a call")?,
            return_addresses: buffer.call_sites().map(|call| call.ret_addr).collect(),
            layout: FrameLayout {
                size: frame.frame_to_fp_offset / 8,
                first_slot: frame.stackslots[root_area].offset / 8,
                untracked_slots,
            },
        };
        Ok(match self.program.mode {
            Mode::Plain => raw.plain()?,
            Mode::Finished(finisher) => (finisher.finish)(&raw)?,
        })
    }

    fn direct_call(&self, relocation: &FinalizedMachReloc) -> Option<(u32, Option<FunctionId>)> {
        let callee = match relocation.target {
            FinalizedRelocTarget::ExternalName(ExternalName::User(name)) => {
                Some(FunctionId(self.context.func.params.user_named_funcs()[name].index))
            }
            FinalizedRelocTarget::ExternalName(ExternalName::TestCase(_)) => None,
            _ => return None,
        };
        ((relocation.kind, relocation.addend) == port::CALL_RELOCATION).then_some((relocation.offset, callee))
    }
}
