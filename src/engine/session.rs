//! Runs a program that grows, without repeating what its constants did.
//!
//! Programs are compiled whole, so each step starts a new heap. A constant that is plain data is copied into
//! it. One that holds a function or codata is evaluated again, with each effect answered from a log.

use std::{collections::VecDeque, sync::Arc};

use ctsc_runtime::Builtin;
use rustc_hash::FxHashMap;

use super::{
    Analysis, Context, Engine, Error, Instance, Program, RunOptions, Value,
    convert::{Reader, Writer},
    host::Registered,
    rewrite::Rewriter,
};
use crate::{
    term::{Body, ExprKind, Origin, Statement},
    types::Type,
};

type Raw = ctsc_runtime::Value;

/// The host functions that a step calls. One for each built-in operation with an effect comes after them.
const RECALL: u32 = 0;
const ENTER: u32 = 1;
const LEAVE: u32 = 2;

/// The name of a constant's file, and its own.
type Key = (String, String);

#[derive(Default)]
pub(crate) struct Session {
    memories: FxHashMap<Key, Memory>,
    /// The constants of the running step, by the numbers that its code passes.
    keys: Vec<Key>,
    mode: Mode,
}

#[derive(Clone)]
enum Memory {
    Plain(Value),
    /// The result of each effect that it had.
    Effects(VecDeque<Value>),
}

#[derive(Default)]
enum Mode {
    #[default]
    Live,
    Recording(VecDeque<Value>),
    Replaying(VecDeque<Value>),
}

impl Session {
    /// Evaluates the new constants, then the expression if there is one. Gives `show` of it, unless it is `()`.
    pub fn step(&mut self, mut analysis: Analysis, options: &RunOptions) -> Result<Option<String>, Error> {
        let mut engine = Engine::new();
        Arc::make_mut(&mut engine.interface).functions = self.prepare(&mut analysis);
        let entries = Vec::from_iter(analysis.expression.map(|function| (String::new(), function)));
        let mut compile = options.compile_options();
        compile.ir.embedded = true;
        let program = Program::assemble(&engine, analysis, entries, compile)?;
        let configure = |vm: &mut ctsc_runtime::Vm| {
            vm.io_granted = true;
            vm.set_interrupt(options.interrupt.clone().unwrap_or_default());
        };
        self.mode = Mode::Live;
        let mut instance = Instance::start(&program, options.limits, configure, self)?;
        let Some(&closure) = program.0.compiled.entries.first() else { return Ok(None) };
        let mut heap = instance.heap();
        let result = heap.run(self, |vm, host| vm.call_closure(closure, &[], host))?;
        Ok((result != Raw::UNIT).then(|| heap.vm.show(result)).transpose()?)
    }

    /// The value of a constant, if it is plain data.
    pub fn value(&self, file: &str, name: &str) -> Option<&Value> {
        match self.memories.get(&(file.to_owned(), name.to_owned()))? {
            Memory::Plain(value) => Some(value),
            Memory::Effects(_) => None,
        }
    }

    /// Makes the constants of every file that `keep` refuses run afresh.
    pub fn retain(&mut self, keep: impl Fn(&str) -> bool) {
        self.memories.retain(|(file, _), _| keep(file));
    }

    /// Routes the constants and the effects through host functions, and returns those.
    fn prepare(&mut self, analysis: &mut Analysis) -> Vec<Registered> {
        self.keys.clear();
        for id in analysis.program.constant_order.clone() {
            let constant = analysis.program[id].clone();
            if analysis.program[constant.module].origin != Origin::User {
                continue;
            }
            let key = (
                analysis.sources[constant.span.file].name.clone(),
                analysis.program.names[constant.name].to_owned(),
            );
            let ty = analysis.checked.typing.constants[id];
            let mut rewriter = Rewriter { analysis, span: constant.span };
            let number = rewriter.expr(ExprKind::Int(self.keys.len() as i64), Type::INT);
            let kind = if let Some(Memory::Plain(_)) = self.memories.get(&key) {
                rewriter.call_host(RECALL, vec![number])
            } else {
                let again = rewriter.expr(ExprKind::Int(self.keys.len() as i64), Type::INT);
                let (enter, leave) = (
                    rewriter.call_host(ENTER, vec![number]),
                    rewriter.call_host(LEAVE, vec![again, constant.value]),
                );
                ExprKind::Block(
                    vec![Statement::Discard(rewriter.expr(enter, Type::ANY))],
                    rewriter.expr(leave, ty),
                )
            };
            analysis.program.constants[id].value = rewriter.expr(kind, ty);
            self.keys.push(key);
        }
        let mut functions = vec![Registered::raw(recall), Registered::raw(enter), Registered::raw(leave)];
        for function in analysis.program.functions.values_mut() {
            if let Body::Builtin(builtin) = function.body
                && builtin.has_effect()
            {
                function.body = Body::Host(functions.len() as u32);
                functions
                    .push(Registered::raw(move |context, arguments| perform(builtin, context, arguments)));
            }
        }
        functions
    }

    fn memory(&self, number: Raw) -> Option<Memory> {
        self.memories.get(&self.keys[number.as_int() as usize]).cloned()
    }
}

fn recall(mut context: Context, arguments: &[Raw]) -> Result<Raw, Error> {
    match context.state::<Session>()?.memory(arguments[0]) {
        Some(Memory::Plain(value)) => Writer::new(context.heap).value(value),
        _ => Err(out_of_step()),
    }
}

fn enter(mut context: Context, arguments: &[Raw]) -> Result<Raw, Error> {
    let session = context.state::<Session>()?;
    session.mode = match session.memory(arguments[0]) {
        Some(Memory::Effects(results)) => Mode::Replaying(results),
        _ => Mode::Recording(VecDeque::new()),
    };
    Ok(Raw::UNIT)
}

fn leave(mut context: Context, arguments: &[Raw]) -> Result<Raw, Error> {
    if let Mode::Recording(results) = std::mem::take(&mut context.state::<Session>()?.mode) {
        let plain = Reader::plain(context.heap.reborrow()).value::<Value>(arguments[1]);
        let session = context.state::<Session>()?;
        let key = session.keys[arguments[0].as_int() as usize].clone();
        session.memories.insert(key, plain.map_or(Memory::Effects(results), Memory::Plain));
    }
    Ok(arguments[1])
}

fn perform(builtin: Builtin, mut context: Context, arguments: &[Raw]) -> Result<Raw, Error> {
    if let Mode::Replaying(results) = &mut context.state::<Session>()?.mode {
        let result = results.pop_front().ok_or_else(out_of_step)?;
        return Writer::new(context.heap).value(result);
    }
    let result = context.heap.vm.call_builtin(builtin, arguments)?;
    if let Mode::Recording(_) = context.state::<Session>()?.mode {
        let copy = Reader::new(context.heap.reborrow()).value(result)?;
        if let Mode::Recording(results) = &mut context.state::<Session>()?.mode {
            results.push_back(copy);
        }
    }
    Ok(result)
}

fn out_of_step() -> Error {
    Error::host("an earlier definition no longer does what it did")
}
