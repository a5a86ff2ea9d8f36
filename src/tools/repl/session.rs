//! Runs a program that grows, without repeating what its constants did.
//!
//! Programs are compiled whole, so each step starts a new heap. A constant that is plain data is copied into
//! it. One that holds a function or codata is evaluated again, with each effect answered from a log.

use std::collections::VecDeque;

use ctsc_runtime::Builtin;
use rustc_hash::{FxHashMap, FxHashSet};

use crate::{
    driver::{Analysis, Error, RunOptions},
    engine::{
        Context, Value,
        untyped::{self, Raw, UntypedFunction},
    },
    term::{Body, ConstantId, ExprKind, Global, Item, Node, Origin, Program, Statement},
    tools::rewrite::Rewriter,
    types::Type,
};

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
        let functions = self.prepare(&mut analysis);
        self.mode = Mode::Live;
        untyped::evaluate(analysis, functions, options, self)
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
    fn prepare(&mut self, analysis: &mut Analysis) -> Vec<UntypedFunction> {
        self.keys.clear();
        let mut recalled = FxHashSet::default();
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
                recalled.insert(id);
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
        skip_unread(&mut analysis.program, recalled);
        let mut functions =
            vec![UntypedFunction::new(recall), UntypedFunction::new(enter), UntypedFunction::new(leave)];
        for function in analysis.program.functions.values_mut() {
            if let Body::Builtin(builtin) = function.body
                && builtin.has_effect()
            {
                function.body = Body::Host(functions.len() as u32);
                functions.push(UntypedFunction::new(move |context, arguments| {
                    perform(builtin, context, arguments)
                }));
            }
        }
        functions
    }

    fn memory(&self, number: Raw) -> Option<Memory> {
        self.memories.get(&self.keys[number.as_int() as usize]).cloned()
    }
}

/// Leaves out the remembered constants that no code reads, such as the earlier values of a variable.
fn skip_unread(program: &mut Program, mut unread: FxHashSet<ConstantId>) {
    let items = program.components.iter().flat_map(|component| &component.items);
    for root in items.filter_map(|item| match *item {
        Item::Function(function) => Some(Node::Function(function)),
        Item::Constant(constant) => Some(Node::Expr(program[constant].value)),
        Item::Type(_) => None,
    }) {
        program.walk(root, |node| {
            if let Node::Expr(expr) = node
                && let ExprKind::Global(Global::Constant(constant)) = program[expr].kind
            {
                unread.remove(&constant);
            }
            true
        });
    }
    program.constant_order.retain(|constant| !unread.contains(constant));
}

fn recall(mut context: Context, arguments: &[Raw]) -> Result<Raw, Error> {
    match context.state::<Session>()?.memory(arguments[0]) {
        Some(Memory::Plain(value)) => context.copy_in(value),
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
        let plain = context.copy_out_plain(arguments[1]);
        let session = context.state::<Session>()?;
        let key = session.keys[arguments[0].as_int() as usize].clone();
        session.memories.insert(key, plain.map_or(Memory::Effects(results), Memory::Plain));
    }
    Ok(arguments[1])
}

fn perform(builtin: Builtin, mut context: Context, arguments: &[Raw]) -> Result<Raw, Error> {
    if let Mode::Replaying(results) = &mut context.state::<Session>()?.mode {
        let result = results.pop_front().ok_or_else(out_of_step)?;
        return context.copy_in(result);
    }
    let result = context.call_builtin(builtin, arguments)?;
    if let Mode::Recording(_) = context.state::<Session>()?.mode {
        let copy = context.copy_out(result)?;
        if let Mode::Recording(results) = &mut context.state::<Session>()?.mode {
            results.push_back(copy);
        }
    }
    Ok(result)
}

fn out_of_step() -> Error {
    Error::host("an earlier definition no longer does what it did")
}
