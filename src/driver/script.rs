//! Runs a program that has no host, on any of the three engines.

use std::io::{self, Write};

use ctsc_runtime::{Interrupt, NoHost, Statistics, Trap, TrapCode, Value, Vm};

use super::{
    Analysis, Backend, CompileOptions, Compiled, Error, Limits, compiled::library_files, error::Call,
};
use crate::{
    ir,
    reduce::{self, Reducer, Stop},
    source::{FileId, Sources},
    term::{self, FunctionId},
};

/// Which of the three engines runs a program.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(crate) enum EngineKind {
    #[default]
    Jit,
    PlainJit,
    Interp,
    Reduce,
}

#[derive(Clone, Default)]
pub(crate) struct RunOptions {
    pub engine: EngineKind,
    pub limits: Limits,
    pub interrupt: Option<Interrupt>,
    pub no_optimiser: bool,
    /// Runs the IR's verifier after every pass, and Cranelift's.
    pub verify: bool,
    /// Collects at every allocation, and poisons what is freed.
    pub gc_stress: bool,
    pub perf_map: bool,
}

impl RunOptions {
    pub fn compile_options(&self) -> CompileOptions {
        let limits = self.limits.0;
        CompileOptions {
            backend: match self.engine {
                EngineKind::Jit => Backend::Jit,
                EngineKind::PlainJit => Backend::PlainJit,
                EngineKind::Interp | EngineKind::Reduce => Backend::Interpreter,
            },
            ir: ir::Options { optimise: !self.no_optimiser, verify: self.verify, embedded: false },
            metered: limits.fuel.is_some() || limits.timeout.is_some() || self.interrupt.is_some(),
            perf_map: self.perf_map,
        }
    }

    pub fn reducer_limits(&self) -> reduce::Limits {
        let ctsc_runtime::Limits { fuel, memory, stack, timeout } = self.limits.0;
        reduce::Limits {
            fuel,
            memory,
            stack: Some(stack),
            timeout,
            interrupt: self.interrupt.as_ref().map(Interrupt::flag),
        }
    }
}

/// A program that is ready to run, as often as wanted.
pub(crate) struct Script<'a> {
    analysis: &'a mut Analysis,
    entries: Vec<FunctionId>,
    options: RunOptions,
    /// The reducer needs none.
    compiled: Option<Compiled>,
}

/// A run whose constants have been evaluated.
pub(crate) struct Running<'a, 'b>(Runner<'a, 'b>);

enum Runner<'a, 'b> {
    Compiled(&'a mut Vm, &'a Compiled),
    Reducer(&'a mut Reducer<'b>, &'a [FunctionId], &'a Locator<'a>, &'a RunOptions),
}

impl<'a> Script<'a> {
    /// `entries` are the top-level functions that will be called.
    pub fn new(
        analysis: &'a mut Analysis,
        entries: &[FunctionId],
        options: RunOptions,
    ) -> Result<Self, Error> {
        let compiled = match options.engine {
            EngineKind::Reduce => None,
            _ => Some(Compiled::new(analysis, entries, &[], options.compile_options())?),
        };
        Ok(Script { analysis, entries: entries.to_vec(), options, compiled })
    }

    /// Lets one compilation run both ways.
    #[cfg(test)]
    pub fn set_gc_stress(&mut self, gc_stress: bool) {
        self.options.gc_stress = gc_stress;
    }

    /// What runs it, which is not what was asked for if the JIT could not compile it so.
    pub fn engine(&self) -> EngineKind {
        self.compiled.as_ref().map_or(EngineKind::Reduce, |compiled| match compiled.backend {
            Backend::Jit => EngineKind::Jit,
            Backend::PlainJit => EngineKind::PlainJit,
            Backend::Interpreter => EngineKind::Interp,
        })
    }

    /// The bytes of machine code or bytecode.
    pub fn code_size(&self) -> Option<usize> {
        self.compiled.as_ref().map(|compiled| compiled.code_size)
    }

    /// Evaluates the constants in a new heap, then lets `body` call the entries. What the program prints goes
    /// to `output`, or else to standard output. The reducer has no collector, and so no statistics.
    pub fn run<T>(
        &mut self,
        output: Option<Box<dyn Write + Send>>,
        body: impl FnOnce(&mut Running) -> Result<T, Error>,
    ) -> (Result<T, Error>, Option<Statistics>) {
        let Some(compiled) = &self.compiled else { return (self.reduce(output, body), None) };
        let mut vm = compiled.start(self.options.limits.0);
        vm.io_granted = true;
        if let Some(output) = output {
            vm.set_output(output);
        }
        if let Some(interrupt) = &self.options.interrupt {
            vm.set_interrupt(interrupt.clone());
        }
        if self.options.gc_stress {
            vm.stress_collector();
        }
        let initialised =
            compiled.initialiser.map_or(Ok(Value::UNIT), |function| vm.call(function, &[], &mut NoHost));
        let result = match initialised {
            Ok(_) => body(&mut Running(Runner::Compiled(&mut vm, compiled))),
            Err(trap) => Err(compiled.locate(trap)),
        };
        (result, Some(vm.statistics()))
    }

    fn reduce<T>(
        &mut self,
        output: Option<Box<dyn Write + Send>>,
        body: impl FnOnce(&mut Running) -> Result<T, Error>,
    ) -> Result<T, Error> {
        let mut output = output.unwrap_or_else(|| Box::new(io::stdout()));
        let library_files = library_files(self.analysis);
        let Analysis { program, checked, sources, .. } = self.analysis;
        let locator = Locator { program, sources, library_files };
        let limits = self.options.reducer_limits();
        let mut reducer = Reducer::new(program, &checked.typing, &mut checked.types, limits, &mut output);
        let initialised = reducer.initialise().map_err(|stop| locator.locate(*stop));
        let result = initialised.and_then(|()| {
            body(&mut Running(Runner::Reducer(&mut reducer, &self.entries, &locator, &self.options)))
        });
        drop(reducer);
        let flushed = output.flush().map_err(|error| locator.locate(Stop::Output(error)));
        result.and_then(|value| flushed.map(|()| value))
    }
}

impl Running<'_, '_> {
    /// Calls the entry with this index, passing it `arguments` as a list if there are any to pass. Gives `show`
    /// of its result, unless that is `()`.
    pub fn call(&mut self, entry: usize, arguments: Option<&[String]>) -> Result<Option<String>, Error> {
        match &mut self.0 {
            Runner::Compiled(vm, compiled) => {
                call_compiled(vm, compiled.entries[entry], arguments).map_err(|trap| compiled.locate(trap))
            }
            Runner::Reducer(reducer, entries, locator, _) => {
                let arguments = arguments.map(|texts| reducer.strings(texts)).into_iter().collect();
                let result = reducer.call(entries[entry], arguments);
                let shown =
                    result.and_then(|value| (!value.is_unit()).then(|| reducer.show(&value)).transpose());
                shown.map_err(|stop| locator.locate(*stop))
            }
        }
    }

    /// Gives the next call full fuel and time.
    pub fn restart_limits(&mut self) {
        match &mut self.0 {
            Runner::Compiled(vm, _) => vm.restart_limits(),
            Runner::Reducer(reducer, .., options) => reducer.set_limits(options.reducer_limits()),
        }
    }
}

fn call_compiled(vm: &mut Vm, closure: Value, arguments: Option<&[String]>) -> Result<Option<String>, Trap> {
    let list = arguments.map(|texts| {
        let strings = texts.iter().map(|text| vm.string(text)).collect::<Result<Vec<_>, _>>()?;
        vm.list(&strings)
    });
    let result = vm.call_closure(closure, list.transpose()?.as_slice(), &mut NoHost)?;
    (result != Value::UNIT).then(|| vm.show(result)).transpose()
}

/// Turns the reducer's ways to stop into errors.
struct Locator<'a> {
    program: &'a term::Program,
    sources: &'a std::sync::Arc<Sources>,
    library_files: Vec<FileId>,
}

impl Locator<'_> {
    fn locate(&self, stop: Stop) -> Error {
        match stop {
            Stop::Error { code, message, trace } => {
                let calls = trace.iter().take(ctsc_runtime::MAX_TRACE).map(|place| Call {
                    span: place.span,
                    function: place.function.map_or("<constant>", |function| {
                        self.program[function].name.map_or("<closure>", |name| &self.program.names[name])
                    }),
                    in_library: self.library_files.contains(&place.span.file),
                });
                let mut error = Error::new(code, message).locate(calls, self.sources);
                error.omit_calls(trace.len().saturating_sub(ctsc_runtime::MAX_TRACE));
                error
            }
            Stop::Exit(status) => Trap::from(TrapCode::Exit(status.into())).into(),
            Stop::Interrupted => Trap::from(TrapCode::Interrupt).into(),
            Stop::Output(error) => Error::unwritable(&error),
        }
    }
}
