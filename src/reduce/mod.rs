//! The reference reducer: the papers' reduction rules, applied to the core language one at a time.
//!
//! It shares no code with the compiled engines but the table of built-in operations, so it is an
//! independent witness of what a program means. A state is a term split into a [`Control`] and its
//! evaluation context (`stack`); `rules` rewrites it. With `fn twice(n: Int) = n + n`:
//!
//! ```text
//! twice(1 + 2)  --delta-->  twice(3)  --beta-->  3 + 3  --delta-->  6
//! ```

#[cfg(all(test, feature = "cli"))]
mod audit;
mod builtin;
mod collections;
mod labels;
mod limits;
mod loops;
mod membership;
mod operator;
mod order;
mod pattern;
mod places;
mod regular;
mod rules;
mod show;
mod stack;
mod steps;
mod value;

use std::{cell::OnceCell, io::Write, rc::Rc, sync::Arc};

use ctsc_runtime::builtin::{Known, Resources, schema::Schema};
use la_arena::ArenaMap;
use rustc_hash::FxHashMap;

use self::{
    limits::Budget,
    stack::Stack,
    value::{Heap, Labels, Scope},
};
pub use self::{
    limits::{CallSite, Limits, Outcome, Stop},
    rules::Rule,
    value::Value,
};
use crate::{
    term::{ConstantId, ConstructorId, ExprId, FunctionId, Program, TypeDeclarationId},
    types::Types,
    typing::Typing,
};

pub struct Reducer<'a> {
    program: &'a Program,
    typing: &'a Typing,
    types: &'a mut Types,
    output: &'a mut dyn Write,
    resources: Resources,
    /// Each is described when it is first needed.
    schemas: FxHashMap<usize, Arc<Schema>>,
    budget: Budget,
    heap: Heap,
    stack: Stack,
    constants: ArenaMap<ConstantId, Value>,
    /// The expression being rewritten, which is the place of any error.
    redex: Option<ExprId>,
    /// The rule that the last step applied, if it did more than move the focus.
    rule: Option<Rule>,
    /// The amount of live data at which dead variables are next dropped.
    next_sweep: usize,
    /// By the first function of each group.
    scopes: FxHashMap<FunctionId, Rc<Scope>>,
    codatatypes: FxHashMap<FunctionId, TypeDeclarationId>,
    /// By their hash.
    labels: FxHashMap<u64, Labels>,
    alternatives: membership::Alternatives,
    known_constructors: OnceCell<Vec<(Known, ConstructorId)>>,
    /// Only in a program that asks for them.
    types_of_functions: Option<labels::Labels>,
}

/// What is in the hole of the evaluation context.
enum Control {
    Evaluate(ExprId),
    Return(Value),
}

impl<'a> Reducer<'a> {
    pub fn new(
        program: &'a Program,
        typing: &'a Typing,
        types: &'a mut Types,
        limits: Limits,
        output: &'a mut dyn Write,
    ) -> Self {
        Reducer {
            types_of_functions: labels::Labels::new(program, typing, types),
            program,
            typing,
            types,
            output,
            resources: Resources::default(),
            schemas: FxHashMap::default(),
            budget: Budget::new(limits),
            heap: Heap::default(),
            stack: Stack::default(),
            constants: ArenaMap::default(),
            redex: None,
            rule: None,
            next_sweep: 0,
            scopes: FxHashMap::default(),
            codatatypes: FxHashMap::default(),
            labels: FxHashMap::default(),
            alternatives: FxHashMap::default(),
            known_constructors: OnceCell::new(),
        }
    }

    /// Evaluates the constants that have no value yet.
    pub fn initialise(&mut self) -> Outcome<()> {
        for &constant in &self.program.constant_order {
            if !self.constants.contains_idx(constant) {
                let value = self.run(Ok(Control::Evaluate(self.program[constant].value)))?;
                self.constants.insert(constant, value);
            }
        }
        Ok(())
    }

    /// Calls a top-level function.
    pub fn call(&mut self, function: FunctionId, arguments: Vec<Value>) -> Outcome<Value> {
        self.redex = None;
        self.stack.operands.push(Value::Function(function));
        self.stack.operands.extend(arguments);
        let start = self.apply(0);
        self.run(start)
    }

    pub fn strings(&self, texts: &[String]) -> Value {
        self.heap.list(texts.iter().map(|text| self.heap.string(text.as_str())), Value::NIL)
    }

    fn run(&mut self, mut state: Outcome<Control>) -> Outcome<Value> {
        loop {
            state = match state {
                Ok(Control::Return(value)) if self.stack.frames.is_empty() => {
                    self.stack.variables.clear();
                    return Ok(value);
                }
                Ok(control) => self.step(control),
                Err(stop) => return Err(self.abandon(stop)),
            };
        }
    }

    /// Gives an error its trace, and leaves the reducer ready for another call.
    fn abandon(&mut self, mut stop: Box<Stop>) -> Box<Stop> {
        if let Stop::Error { trace, .. } = &mut *stop {
            *trace = self.stack.trace(self.program, self.redex);
        }
        self.stack = Stack::default();
        stop
    }
}
