//! Host functions that no declaration stands for, for a tool that has rewritten a program to call them.

use std::{any::Any, sync::Arc};

use ctsc_runtime::Builtin;

use super::{
    Analysis, Context, Engine, Error, Instance, Program, Value,
    convert::{Reader, Writer},
    dispatch::Registered,
};
use crate::driver::RunOptions;

/// A value in the heap, which holds until the script next runs.
pub(crate) type Raw = ctsc_runtime::Value;

pub(crate) struct UntypedFunction(Registered);

impl UntypedFunction {
    pub fn new(body: impl Fn(Context<'_>, &[Raw]) -> Result<Raw, Error> + Send + Sync + 'static) -> Self {
        UntypedFunction(Registered::raw(body))
    }
}

/// Evaluates the constants, then the expression if there is one. Gives `show` of it, unless it is `()`.
pub(crate) fn evaluate(
    analysis: Analysis,
    functions: Vec<UntypedFunction>,
    options: &RunOptions,
    state: &mut dyn Any,
) -> Result<Option<String>, Error> {
    let mut engine = Engine::new();
    Arc::make_mut(&mut engine.interface).functions =
        functions.into_iter().map(|function| function.0).collect();
    let entries = Vec::from_iter(analysis.expression.map(|function| (String::new(), function)));
    let mut compile = options.compile_options();
    compile.ir.embedded = true;
    let program = Program::assemble(&engine, analysis, entries, compile)?;
    let configure = |vm: &mut ctsc_runtime::Vm| {
        vm.io_granted = true;
        vm.set_interrupt(options.interrupt.clone().unwrap_or_default());
    };
    let mut instance = Instance::new(&program, options.limits, configure).initialised(state)?;
    let Some(&closure) = program.0.compiled.entries.first() else { return Ok(None) };
    let mut heap = instance.heap();
    let result = heap.run(state, |vm, host| vm.call_closure(closure, &[], host))?;
    Ok((result != Raw::UNIT).then(|| heap.vm.show(result)).transpose()?)
}

impl Context<'_> {
    pub(crate) fn copy_in(&mut self, value: Value) -> Result<Raw, Error> {
        Writer::new(self.heap.reborrow()).value::<Value>(value)
    }

    pub(crate) fn copy_out(&mut self, value: Raw) -> Result<Value, Error> {
        Reader::new(self.heap.reborrow()).value(value)
    }

    /// `None` if the value holds a function or codata.
    pub(crate) fn copy_out_plain(&mut self, value: Raw) -> Option<Value> {
        Reader::plain(self.heap.reborrow()).value(value).ok()
    }

    pub(crate) fn call_builtin(&mut self, builtin: Builtin, arguments: &[Raw]) -> Result<Raw, Error> {
        Ok(self.heap.vm.call_builtin(builtin, arguments)?)
    }
}
