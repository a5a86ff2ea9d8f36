//! The optimiser. docs/optimiser.md gives the passes in order.
//!
//! No pass changes what a program prints, which error stops it, or whether it runs away. So calls are
//! never dropped or shared, a call never moves into tail position, and nothing that can fail is moved.

mod arithmetic;
mod budget;
mod calls;
mod dead;
mod facts;
mod forms;
mod immediates;
mod inline;
mod joins;
mod loops;
mod reach;
mod recursion;
mod results;
mod shapes;
mod simplify;
mod sink;
mod survey;
mod thread;
mod unpack;
mod writes;

use rustc_hash::FxHashMap;

use self::{budget::Budget, forms::*, reach::Reached, survey::*};
use super::{dominators::Dominators, *};
use crate::stack::grow;

/// How many levels of nesting are taken out of results: a tuple of Floats has two.
const RESULT_ROUNDS: usize = 2;

#[derive(Clone, Copy, Default, PartialEq)]
enum Progress {
    #[default]
    New,
    /// A call of it now is part of a cycle, and stays a call.
    Started,
    Done,
}

/// What is known of one function.
#[derive(Default)]
struct Notes {
    progress: Progress,
    size: usize,
    interests: Vec<calls::Interest>,
    /// It calls itself.
    is_recursive: bool,
    has_loop: bool,
    /// It runs only a few times, outside its own loops.
    is_cold: bool,
    /// It computes a top-level constant.
    is_constant: bool,
    mentions: usize,
    /// How many copies lie between it and the source.
    generation: u32,
}

struct Optimiser {
    module: Module,
    notes: Vec<Notes>,
    /// The globals that have turned out to be constants.
    globals: Vec<Option<Operand>>,
    copies: FxHashMap<(FunctionId, calls::Pattern), FunctionId>,
    budget: Budget,
    verify: bool,
}

/// Takes a module of tidy functions, and for each global the function that computes it.
pub fn optimise(mut module: Module, constants: &[FunctionId], options: Options) -> Module {
    shapes::resolve_shapes(&mut module);
    let mut optimiser = Optimiser {
        notes: Vec::new(),
        globals: vec![None; module.global_count],
        copies: FxHashMap::default(),
        budget: Budget::for_program_of(module.functions.iter().map(size).sum()),
        verify: options.verify,
        module,
    };
    optimiser.prepare(options.embedded);
    optimiser.evaluate_constants(constants);
    let mut live = optimiser.optimise_reached();
    for _ in 0..RESULT_ROUNDS {
        let touched = results::unpack_results(&mut optimiser.module, &live);
        if touched.is_empty() {
            break;
        }
        optimiser.copies.clear();
        touched.iter().for_each(|id| optimiser.notes[id.index()].progress = Progress::New);
        live = optimiser.optimise_reached();
    }
    optimiser.finish(&live)
}

impl Optimiser {
    fn prepare(&mut self, embedded: bool) {
        for (id, function) in (0..).map(FunctionId).zip(&mut self.module.functions) {
            if loops::loop_tail_calls(function, id) {
                tidy::tidy(function);
            }
        }
        let reached = Reached::new(&self.module);
        let counts = reached.entry_counts(&self.module);
        for (&mentions, count) in reached.mentions.iter().zip(counts) {
            self.notes.push(Notes { mentions, is_cold: count.is_some() && !embedded, ..Notes::default() });
        }
        for &id in reached.functions.iter().rev() {
            self.take_notes(id);
        }
    }

    fn evaluate_constants(&mut self, constants: &[FunctionId]) {
        for (global, &id) in constants.iter().enumerate() {
            self.notes[id.index()].is_constant = true;
            self.optimise_function(id);
            if let [Block { instructions, terminator: Terminator::Return(results), .. }] =
                &self.module[id].blocks[..]
            {
                self.globals[global] = Some(results[0]).filter(|_| instructions.is_empty());
            }
        }
        if let Some(id) = self.module.initialiser {
            self.notes[id.index()].is_cold = true;
            let is_known =
                |op: &Op| matches!(op, Op::SetGlobal(global, _) if self.globals[global.index()].is_some());
            self.module[id].blocks[0].instructions.retain(|instruction| !is_known(&instruction.op));
        }
    }

    /// Optimises the entries and all that they still reach when that is done.
    fn optimise_reached(&mut self) -> Reached {
        loop {
            let reached = Reached::new(&self.module);
            if reached.functions.iter().all(|id| self.notes[id.index()].progress == Progress::Done) {
                return reached;
            }
            reached.functions.into_iter().for_each(|id| self.optimise_function(id));
        }
    }

    /// Callees go first, so that what is inlined has been optimised already.
    fn optimise_function(&mut self, id: FunctionId) {
        if self.notes[id.index()].progress != Progress::New {
            return;
        }
        self.notes[id.index()].progress = Progress::Started;
        let mut function = self.module[id].clone();
        self.clean(&mut function, "simplifying");
        for _ in 0..budget::INLINING_ROUNDS {
            if !grow(|| self.improve_calls(&mut function, id)) {
                break;
            }
            loops::loop_tail_calls(&mut function, id);
            self.clean(&mut function, "inlining");
        }
        self.module[id] = function;
        self.take_notes(id);
        self.notes[id.index()].progress = Progress::Done;
    }

    fn take_notes(&mut self, id: FunctionId) {
        let function = &self.module[id];
        let interests = self.interests(function, id);
        let notes = &mut self.notes[id.index()];
        (notes.size, notes.interests) = (size(function), interests);
        (notes.is_recursive, notes.has_loop) = (count_calls(function, id) > 0, has_loop(function));
    }

    /// Repeats the passes that work within a function, and leaves it tidy.
    fn clean(&mut self, function: &mut Function, after: &str) {
        tidy::tidy(function);
        self.check(function, after);
        for _ in 0..budget::CLEANING_ROUNDS {
            let mut changed = simplify::simplify(function, &mut self.module, &self.globals);
            if changed {
                tidy::tidy(function);
            }
            self.check(function, "simplify");
            if dead::remove_dead_code(function) {
                tidy::tidy(function);
                changed = true;
            }
            self.check(function, "removing dead code");
            changed |= unpack::unpack_parameters(function, &self.module);
            self.check(function, "unpacking parameters");
            if !changed {
                break;
            }
        }
    }

    fn check(&self, function: &Function, after: &str) {
        crate::watchdog::poll();
        if self.verify {
            verify::assert_valid(&self.module, function, after);
        }
    }

    fn finish(mut self, live: &Reached) -> Module {
        for &id in &live.functions {
            if self.notes[id.index()].is_recursive {
                if loops::loop_modulo_context(&mut self.module[id], id) {
                    let mut function = self.module[id].clone();
                    self.clean(&mut function, "making a loop");
                    self.module[id] = function;
                } else {
                    self.unroll_recursion(id);
                }
            }
            joins::merge_joins(&mut self.module[id]);
            sink::sink(&mut self.module[id]);
            tidy::tidy(&mut self.module[id]);
            self.check(&self.module[id], "sinking");
        }
        let mut module = self.module;
        Reached::new(&module).prune(&mut module);
        let reached = Reached::new(&module);
        immediates::find_immediates(&mut module, &reached.is_closure);
        let counts = reached.entry_counts(&module);
        for (function, count) in module.functions.iter_mut().zip(counts) {
            function.runs_once = count.is_some_and(|count| count <= 1) && !has_loop(function);
        }
        module
    }
}
