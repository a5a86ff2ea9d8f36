//! The back end: a checked program to code that instances can run.

use std::sync::Arc;

use ctsc_runtime::{Executable, Trap, Value, Vm};

use super::{Analysis, Error, error::Call, limits::go_on, type_tests};
use crate::{
    diagnostic::{Code, Diagnostic},
    emit, ir,
    source::{FileId, Sources},
    term::{FunctionId, Origin},
};

/// What runs a program. Both give the same results and errors.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
#[non_exhaustive]
pub enum Backend {
    /// Machine code. Without the `jit` feature, where there is no port or no executable memory, or if the program
    /// cannot be compiled, the interpreter takes over.
    #[default]
    Jit,
    /// Bytecode, which compiles faster and runs slower.
    Interpreter,
    /// Machine code just as Cranelift makes it, without the pass that adapts it to one processor. It is a little
    /// slower than [`Backend::Jit`], and the interpreter takes over likewise.
    PlainJit,
}

#[derive(Clone, Copy)]
pub(crate) struct CompileOptions {
    #[cfg_attr(not(feature = "jit"), allow(dead_code))]
    pub backend: Backend,
    pub ir: ir::Options,
    /// Whether machine code looks at fuel, the clock and interrupts. Bytecode always does.
    #[cfg_attr(not(feature = "jit"), allow(dead_code))]
    pub metered: bool,
    #[cfg_attr(not(feature = "jit"), allow(dead_code))]
    pub perf_map: bool,
}

pub(crate) struct Compiled {
    executable: Arc<Executable>,
    pub backend: Backend,
    /// The bytes of machine code or bytecode.
    #[cfg_attr(not(feature = "cli"), allow(dead_code))]
    pub code_size: usize,
    /// A static closure for each function that was asked for.
    pub entries: Vec<Value>,
    pub initialiser: Option<u32>,
    idle_closure: Option<Value>,
    sites: Vec<ir::Site>,
    function_names: Vec<Box<str>>,
    sources: Arc<Sources>,
    library_files: Vec<FileId>,
}

/// A form of the program that `ctsc dump` prints.
#[cfg(feature = "cli")]
#[derive(Clone, Copy, PartialEq, Eq)]
pub(crate) enum Stage {
    Ir,
    Bytecode,
    Clif,
    Asm,
}

type Generated = (Backend, Box<dyn ctsc_runtime::Code>, usize);

impl Compiled {
    pub fn new(
        analysis: &mut Analysis,
        entries: &[FunctionId],
        host_types: &[String],
        options: CompileOptions,
    ) -> Result<Compiled, Error> {
        go_on()?;
        let mut module = lower(analysis, entries, options)?;
        go_on()?;
        let idle =
            (options.ir.embedded && !module.codatatypes.is_empty()).then(|| add_idle_closure(&mut module));
        let types = &analysis.checked.types;
        let natives =
            module.run_time_types.take().map_or_else(Vec::new, |carried| type_tests::natives(carried, types));
        let linked = ir::Linked::new(&module, host_types.iter().map(|name| name.as_str().into()).collect());
        let (backend, code, code_size) = match machine_code(&module, &linked, options)? {
            Some(generated) => generated,
            None => {
                go_on()?;
                let bytecode = bytecode(analysis, &module, &linked)?;
                let size = bytecode.size();
                (Backend::Interpreter, Box::new(bytecode) as _, size)
            }
        };
        Ok(Compiled {
            executable: Arc::new(Executable { image: linked.image.clone(), code, natives }),
            backend,
            code_size,
            entries: module.entries.iter().map(|entry| linked.statics[entry.index()]).collect(),
            initialiser: module.initialiser.map(|function| function.0),
            idle_closure: idle.map(|closure| linked.statics[closure.index()]),
            sites: module.sites,
            function_names: module.names,
            sources: analysis.sources.clone(),
            library_files: library_files(analysis),
        })
    }

    /// An instance whose constants have not been evaluated yet.
    pub fn start(&self, limits: ctsc_runtime::Limits) -> Vm {
        #[allow(unsafe_code)]
        // SAFETY: the program has been checked, and its callers check or convert what they pass to it. A host
        // never holds a bare value: conversions are bound to one call by their lifetimes, and `Kept` is a handle.
        let mut vm = unsafe { Vm::new(self.executable.clone(), limits) };
        vm.idle_closure = self.idle_closure;
        vm
    }

    /// The error of a script that stopped, with its place and trace.
    #[cold]
    pub fn locate(&self, trap: Trap) -> Error {
        let mut error = Error::from(trap);
        let frames =
            error.take_sites().into_iter().flat_map(|site| ir::frames(&self.sites, ir::SiteId(site.0)));
        let calls = frames.map(|(span, name)| Call {
            span,
            function: &self.function_names[name as usize],
            in_library: self.library_files.contains(&span.file),
        });
        error.locate(calls, &self.sources)
    }

    #[cfg(feature = "cli")]
    pub fn dump(
        analysis: &mut Analysis,
        entries: &[FunctionId],
        options: CompileOptions,
        stage: Stage,
    ) -> Result<String, Error> {
        let module = lower(analysis, entries, options)?;
        let linked = ir::Linked::new(&module, Vec::new());
        match stage {
            Stage::Ir => Ok(module.to_string()),
            Stage::Bytecode => Ok(bytecode(analysis, &module, &linked)?.to_string()),
            #[cfg(feature = "jit")]
            Stage::Clif | Stage::Asm => {
                let stage =
                    if stage == Stage::Clif { crate::jit::Stage::Clif } else { crate::jit::Stage::Asm };
                crate::jit::dump(&module, &linked, &jit_options(options), stage).map_err(too_large)
            }
            #[cfg(not(feature = "jit"))]
            Stage::Clif | Stage::Asm => Err(Error::host("this ctsc was built without the `jit` feature")),
        }
    }
}

/// The files that a user did not write.
pub(super) fn library_files(analysis: &Analysis) -> Vec<FileId> {
    analysis
        .program
        .modules
        .values()
        .filter(|module| module.origin != Origin::User)
        .map(|module| module.file)
        .collect()
}

fn lower(
    analysis: &mut Analysis,
    entries: &[FunctionId],
    options: CompileOptions,
) -> Result<ir::Module, Error> {
    let checked = &mut analysis.checked;
    let module = ir::compile(&analysis.program, &checked.typing, &mut checked.types, entries, options.ir);
    module.map_err(|diagnostic: Diagnostic| analysis.error(diagnostic))
}

/// See [`Vm::idle_closure`].
fn add_idle_closure(module: &mut ir::Module) -> ir::StaticId {
    let (site, terminator) = (ir::SiteId::NONE, ir::Terminator::Return(vec![ir::Operand::Unit]));
    module.functions.push(ir::Function {
        name: "<idle>".into(),
        inert: Default::default(),
        site,
        runs_once: false,
        results: vec![ir::Repr::Tagged],
        values: vec![ir::Repr::Tagged],
        forms: Default::default(),
        blocks: vec![ir::Block {
            parameters: vec![ir::Value(0)],
            instructions: Vec::new(),
            terminator,
            site,
        }],
    });
    let layout = ir::Layout::Closure(ir::FunctionId::new(module.functions.len() - 1));
    module.statics.push(ir::Static::Object(layout, Default::default()));
    ir::StaticId::new(module.statics.len() - 1)
}

fn bytecode(
    analysis: &Analysis,
    module: &ir::Module,
    linked: &ir::Linked,
) -> Result<ctsc_runtime::bytecode::Bytecode, Error> {
    emit::emit(module, linked).map_err(|emit::TooLarge { site, message }| match module.frames(site).first() {
        Some(&(span, _)) => analysis.error(Diagnostic::new(Code::Limit, span, message)),
        None => too_large(message),
    })
}

fn too_large(cause: impl ToString) -> Error {
    Error::new(Code::Limit, cause.to_string())
}

#[cfg(feature = "jit")]
fn jit_options(options: CompileOptions) -> crate::jit::Options {
    crate::jit::Options {
        plain: options.backend == Backend::PlainJit,
        metered: options.metered,
        verify: options.ir.verify,
        perf_map: options.perf_map,
    }
}

/// `None` where the interpreter is to run the program.
#[cfg(feature = "jit")]
fn machine_code(
    module: &ir::Module,
    linked: &ir::Linked,
    options: CompileOptions,
) -> Result<Option<Generated>, Error> {
    if options.backend == Backend::Interpreter {
        return Ok(None);
    }
    match crate::jit::compile(module, linked, &jit_options(options)) {
        Ok(code) => {
            let size = code.size();
            let backend = if code.is_plain() { Backend::PlainJit } else { Backend::Jit };
            Ok(Some((backend, Box::new(code), size)))
        }
        // Whoever asks for the verifiers wants to hear of a fault.
        Err(error @ crate::jit::Error::Internal(_)) if options.ir.verify => Err(too_large(error)),
        Err(_) => Ok(None),
    }
}

#[cfg(not(feature = "jit"))]
fn machine_code(_: &ir::Module, _: &ir::Linked, _: CompileOptions) -> Result<Option<Generated>, Error> {
    Ok(None)
}

#[cfg(all(test, feature = "jit"))]
mod tests {
    use super::*;

    #[test]
    fn what_the_jit_cannot_compile_is_left_to_the_interpreter() {
        // Cranelift has no registers for so many results.
        const RESULTS: usize = 40;
        let terminator = ir::Terminator::Return(vec![ir::Operand::Int(0); RESULTS]);
        let site = ir::SiteId::NONE;
        let function = ir::Function {
            name: "wide".into(),
            site,
            runs_once: false,
            results: vec![ir::Repr::Tagged; RESULTS],
            values: Vec::new(),
            forms: Default::default(),
            inert: Default::default(),
            blocks: vec![ir::Block {
                parameters: Default::default(),
                instructions: Vec::new(),
                terminator,
                site,
            }],
        };
        let module = ir::Module { functions: vec![function], ..ir::Module::default() };
        let linked = ir::Linked::new(&module, Vec::new());
        for backend in [Backend::Jit, Backend::PlainJit] {
            let ir = ir::Options { optimise: true, verify: false, embedded: false };
            let options = CompileOptions { backend, ir, metered: false, perf_map: false };
            assert!(matches!(machine_code(&module, &linked, options), Ok(None)));
        }
    }
}
