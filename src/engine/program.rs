//! A script that has been checked and compiled.

use std::{
    fmt,
    sync::{Arc, Mutex, MutexGuard, PoisonError},
};

use rustc_hash::FxHashMap;

use super::{
    Analysis, Arguments, Backend, Compiled, Data, Engine, Error, Function, Instance, Limits, Warning,
    convert::TypeRef, interface::Interface, settings::Printer, signature, timer::Timer,
};
use crate::{
    diagnostic::{Code, Diagnostic},
    driver::CompileOptions,
    ir, stack,
    term::{FunctionId, Global},
};

/// A compiled script. It never changes, so clones are cheap and threads can share it; its code is freed
/// with the last clone, [`Instance`] or [`Function`].
///
/// ```
/// let program = ctsc::Engine::new().compile("square.cts", "pub fn square(n: Int) = n * n")?;
/// let square = program.function::<(i64,), i64>("square")?;
/// let worker = std::thread::spawn(move || square.call(&mut program.instantiate(Default::default())?, (12,)));
/// assert_eq!(worker.join().unwrap()?, 144);
/// # Ok::<(), ctsc::Error>(())
/// ```
#[derive(Clone)]
pub struct Program(pub(super) Arc<Shared>);

pub(super) struct Shared {
    pub compiled: Compiled,
    pub interface: Arc<Interface>,
    pub timer: Timer,
    printer: Printer,
    io: bool,
    grants: Option<Arc<ctsc_runtime::Grants>>,
    /// Each exported function, with its index among the entries.
    exports: FxHashMap<String, (FunctionId, usize)>,
    warnings: Vec<Warning>,
    /// Asking about types adds to their store.
    analysis: Mutex<Analysis>,
}

impl Program {
    pub(super) fn new(engine: &Engine, analysis: Analysis) -> Result<Program, Error> {
        let callable =
            analysis.exports().into_iter().filter(|&(_, id)| !writes_to_a_parameter(&analysis, id));
        let exports = callable.map(|(name, id)| (name.to_owned(), id)).collect();
        let ir = ir::Options { optimise: true, verify: false, embedded: true };
        Program::assemble(
            engine,
            analysis,
            exports,
            CompileOptions { backend: engine.backend, ir, metered: true, perf_map: false },
        )
    }

    pub(super) fn assemble(
        engine: &Engine,
        mut analysis: Analysis,
        exports: Vec<(String, FunctionId)>,
        options: CompileOptions,
    ) -> Result<Program, Error> {
        let (names, entries): (Vec<_>, Vec<_>) = exports.into_iter().unzip();
        Ok(Program(Arc::new(Shared {
            compiled: Compiled::new(&mut analysis, &entries, &engine.interface.object_names, options)?,
            interface: engine.interface.clone(),
            timer: engine.timer.clone(),
            printer: engine.printer.clone(),
            io: engine.io,
            grants: engine.grants.clone(),
            exports: names.into_iter().zip(entries.into_iter().zip(0..)).collect(),
            warnings: analysis.warnings(),
            analysis: Mutex::new(analysis),
        })))
    }

    /// A new instance. The program's constants are evaluated now, within `limits`.
    pub fn instantiate(&self, limits: Limits) -> Result<Instance, Error> {
        Instance::new(self, limits, |vm| self.configure(vm)).initialised(&mut ())
    }

    /// As [`instantiate`](Program::instantiate), for a script whose constants may call async functions, or take long.
    pub async fn instantiate_async(&self, limits: Limits) -> Result<Instance, Error> {
        let mut instance = Instance::new(self, limits, |vm| self.configure(vm));
        if let Some(initialiser) = self.0.compiled.initialiser {
            let task = instance.heap().vm.start_task(initialiser, &[])?;
            super::future::finish::<_, ()>(&mut instance, &mut (), task).await?;
        }
        Ok(instance)
    }

    fn configure(&self, vm: &mut ctsc_runtime::Vm) {
        (vm.io_granted, vm.io_grants) = (self.0.io, self.0.grants.clone());
        vm.set_output(Box::new(self.0.printer.clone()));
    }

    /// A handle to `main` or to a `pub` function, which must accept every tuple of arguments `A` and then
    /// return an `R`. The error is `unknown-name` or `type-mismatch`.
    pub fn function<A: Arguments, R: Data>(&self, name: &str) -> Result<Function<A, R>, Error> {
        let (function, closure) = self.0.export(name)?;
        let result = TypeRef::of::<R>();
        stack::with_room(|| {
            signature::require(&mut self.0.analysis(), &self.0.interface, function, A::TYPES, result)
        })?;
        Ok(Function::exported(self.0.clone(), closure))
    }

    /// The names of the functions that a host can call, in source order.
    pub fn function_names(&self) -> Vec<&str> {
        let mut exports: Vec<_> = self.0.exports.iter().collect();
        exports.sort_by_key(|(_, (_, index))| index);
        exports.into_iter().map(|(name, _)| name.as_str()).collect()
    }

    /// The type of such a function, as a script would write it.
    ///
    /// ```
    /// let program = ctsc::Engine::new().compile("odd.cts", "pub fn odd(n: Int) = n % 2 != 0")?;
    /// assert_eq!(program.function_names(), ["odd"]);
    /// assert_eq!(program.type_of("odd")?, "fn(Int) -> Bool");
    /// # Ok::<(), ctsc::Error>(())
    /// ```
    pub fn type_of(&self, name: &str) -> Result<String, Error> {
        self.ask(name, |analysis, function| analysis.show(analysis.type_of(function)))
    }

    /// Succeeds if such a function is proved to stop, whether or not it is marked `total`. Otherwise the
    /// error `not-total` shows what may repeat.
    ///
    /// ```
    /// let source = "pub fn down(n: Int) -> Int = if n > 0 { down(n - 1) } else { 0 }
    ///               pub fn up(n: Int) -> Int = if n > 0 { up(n + 1) } else { 0 }";
    /// let program = ctsc::Engine::new().compile("count.cts", source)?;
    /// assert!(program.prove_total("down").is_ok());
    /// assert_eq!(program.prove_total("up").unwrap_err().code(), "not-total");
    /// # Ok::<(), ctsc::Error>(())
    /// ```
    pub fn prove_total(&self, name: &str) -> Result<(), Error> {
        self.ask(name, |analysis, function| {
            let reason = analysis.ask_totality(|totality, checked| {
                totality.why_not_total(checked, Global::Function(function))
            });
            reason.map_or(Ok(()), |reason| Err(analysis.error(reason)))
        })?
    }

    /// What the checker found suspect.
    pub fn warnings(&self) -> &[Warning] {
        &self.0.warnings
    }

    /// What runs this program, which is the interpreter where the JIT cannot.
    pub fn backend(&self) -> Backend {
        self.0.compiled.backend
    }

    fn ask<T>(&self, name: &str, question: impl FnOnce(&mut Analysis, FunctionId) -> T) -> Result<T, Error> {
        let (function, _) = self.0.export(name)?;
        Ok(stack::with_room(|| question(&mut self.0.analysis(), function)))
    }
}

impl Shared {
    pub fn analysis(&self) -> MutexGuard<'_, Analysis> {
        self.analysis.lock().unwrap_or_else(PoisonError::into_inner)
    }

    /// The function of that name, and its static closure.
    pub fn export(&self, name: &str) -> Result<(FunctionId, ctsc_runtime::Value), Error> {
        match self.exports.get(name) {
            Some(&(function, index)) => Ok((function, self.compiled.entries[index])),
            None => Err(not_callable(&self.analysis(), name)),
        }
    }
}

fn writes_to_a_parameter(analysis: &Analysis, function: FunctionId) -> bool {
    analysis.program[function].parameters.iter().any(|parameter| parameter.in_out)
}

fn not_callable(analysis: &Analysis, name: &str) -> Error {
    let Some((_, function)) = analysis.exports().into_iter().find(|&(exported, _)| exported == name) else {
        return analysis.not_exported(name);
    };
    let message = format!("a host cannot call `{name}`, which has a `&` parameter");
    let diagnostic = Diagnostic::new(Code::TypeMismatch, analysis.program[function].span, message);
    analysis
        .error(diagnostic.help("add a `pub fn` that takes the value, passes it on with `&` and returns it"))
}

impl fmt::Debug for Program {
    fn fmt(&self, formatter: &mut fmt::Formatter<'_>) -> fmt::Result {
        formatter.debug_struct("Program").field("functions", &self.function_names()).finish_non_exhaustive()
    }
}
