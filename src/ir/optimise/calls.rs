//! Decides, for each direct call, whether to inline it or to call a copy that is specialised for its
//! arguments (Peyton Jones, "Call-pattern Specialisation for Haskell Programs").
//!
//! The copy takes the fields of a closure, tuple or record in place of the object, and rebuilds it on entry.
//! `map(xs, fn(x) => x + k)` so becomes `map′(xs, k)`, in which the closure is known, and whose own
//! recursive call fits the same pattern.

use super::*;

/// What a function would gain from knowing how an argument was built.
#[derive(Clone, Copy, PartialEq)]
pub enum Interest {
    None,
    /// It calls the argument, and passes the same one on when it recurses.
    Calls,
    /// It reads the argument's fields, and does not store it.
    Reads,
}

/// For each argument, the form whose fields are passed in its place.
pub type Pattern = Vec<Option<Form>>;

enum Decision {
    Keep,
    Inline,
    Specialise(FunctionId, Pattern),
}

#[derive(Clone, Copy, Default)]
struct Usage {
    called: bool,
    read: bool,
    escapes: bool,
}

impl Optimiser {
    pub(super) fn interests(&self, function: &Function, id: FunctionId) -> Vec<Interest> {
        let mut usages = vec![Usage::default(); function.values.len()];
        let mut passes = Vec::new();
        let mut varies = vec![false; function.parameters().len()];
        for block in function.block_ids() {
            for_each_role(function, block, |value, role| {
                let usage = &mut usages[value.index()];
                match role {
                    Role::Read => usage.read = true,
                    Role::Called => usage.called = true,
                    Role::Passed(parameter) => passes.push((value, parameter)),
                    Role::Returned => {}
                    Role::Argument(callee, _) if callee == id => {}
                    Role::Argument(callee, index) => match self.notes[callee.index()].interests.get(index) {
                        Some(Interest::Calls) => usage.called = true,
                        Some(Interest::Reads) => usage.read = true,
                        _ => usage.escapes = true,
                    },
                    Role::Escapes => usage.escapes = true,
                }
            });
            for_each_direct_call(&function[block], |callee, arguments| {
                for (index, &argument) in arguments.iter().enumerate().filter(|_| callee == id) {
                    varies[index] |= argument != function.parameters()[index].into();
                }
            });
        }
        for &(value, parameter) in passes.iter().rev() {
            let later = usages[parameter.index()];
            usages[value.index()].read |= later.read;
            usages[value.index()].escapes |= later.escapes;
        }
        let interest = |(parameter, varies): (&Value, bool)| match usages[parameter.index()] {
            Usage { called: true, .. } if !varies => Interest::Calls,
            Usage { read: true, escapes: false, .. } => Interest::Reads,
            _ => Interest::None,
        };
        function.parameters().iter().zip(varies).map(interest).collect()
    }

    /// Goes through the calls of `function` once, and says whether it changed any.
    pub(super) fn improve_calls(&mut self, function: &mut Function, id: FunctionId) -> bool {
        let (origins, depths) = (Origins::new(function), loop_depths(function));
        let mut caller_size = size(function);
        let mut decisions = Vec::new();
        for (block, depth) in function.blocks.iter().zip(depths) {
            let is_dead_end = matches!(block.terminator, Terminator::Unreachable);
            let is_hot = (depth > 0 || !self.notes[id.index()].is_cold) && !is_dead_end;
            for_each_direct_call(block, |callee, arguments| {
                self.optimise_function(callee);
                let pattern = self.pattern(callee, arguments, &origins);
                let has_pattern = pattern.iter().any(Option::is_some);
                let in_constant =
                    self.notes[id.index()].is_constant && arguments.iter().all(|a| a.value().is_none());
                let wanted = (is_hot || in_constant) && caller_size < budget::LARGE_CALLER;
                decisions.push(if callee != id && self.should_inline(callee, wanted, has_pattern) {
                    caller_size += self.notes[callee.index()].size;
                    Decision::Inline
                } else {
                    let copy = has_pattern.then(|| self.specialised(callee, &pattern)).flatten();
                    copy.map_or(Decision::Keep, |copy| Decision::Specialise(copy, pattern))
                });
            });
        }
        if decisions.iter().all(|decision| matches!(decision, Decision::Keep)) {
            return false;
        }
        redirect_calls(function, &decisions);
        let (mut decisions, Module { functions, sites, .. }) = (decisions.iter(), &mut self.module);
        inline::inline_calls(function, sites, |callee| {
            matches!(decisions.next(), Some(Decision::Inline)).then(|| &functions[callee.index()])
        });
        true
    }

    fn should_inline(&mut self, callee: FunctionId, wanted: bool, has_pattern: bool) -> bool {
        let notes = &mut self.notes[callee.index()];
        if notes.progress != Progress::Done || notes.is_recursive {
            return false;
        }
        let limit = if has_pattern { budget::WITH_KNOWN_ARGUMENT } else { budget::SMALL };
        let inlines = (notes.size <= budget::TINY + notes.interests.len() / 2 && !notes.has_loop)
            || (wanted && notes.mentions == 1 && notes.size <= budget::ONLY_USE)
            || (wanted && notes.size <= limit && self.budget.spend(notes.size));
        notes.mentions += usize::from(inlines);
        inlines
    }

    fn pattern(&self, callee: FunctionId, arguments: &[Operand], origins: &Origins) -> Pattern {
        let function = &self.module[callee];
        let parameters = function.parameters().iter().zip(&self.notes[callee.index()].interests);
        let part = |(&argument, (parameter, &interest)): (&Operand, (&Value, &Interest))| {
            let form =
                origins.visible_form(argument, &self.module).filter(|&form| width(form) <= MAX_UNPACKED)?;
            let fits = match form {
                Form::Object(Layout::Closure(_), _) => interest != Interest::None,
                // One copy for each constructor of a datatype would cost more than it saves.
                Form::Object(Layout::Cell(_), _) => {
                    interest == Interest::Reads && function.forms.get(parameter) == Some(&form)
                }
                _ => interest == Interest::Reads,
            };
            fits.then_some(form)
        };
        arguments.iter().zip(parameters).map(part).collect()
    }

    fn specialised(&mut self, original: FunctionId, pattern: &Pattern) -> Option<FunctionId> {
        if let Some(&copy) = self.copies.get(&(original, pattern.clone())) {
            return Some(copy);
        }
        let Notes { progress, generation, size, is_cold, .. } = self.notes[original.index()];
        let allowed = progress != Progress::New && generation < budget::SPECIALISATION_DEPTH;
        if !(allowed && size <= budget::SPECIALISED_SIZE && self.budget.spend(size)) {
            return None;
        }
        let mut copy = self.module[original].clone();
        let (mut parameters, mut rebuilt) = (Vec::new(), Vec::new());
        for (parameter, form) in std::mem::take(&mut copy.blocks[0].parameters).into_iter().zip(pattern) {
            match *form {
                Some(form) => rebuilt.push(rebuild(&mut copy, parameter, form, &mut parameters)),
                None => parameters.push(parameter),
            }
        }
        copy.blocks[0].parameters = parameters;
        copy.blocks[0].instructions.splice(..0, rebuilt);
        let id = self.module.add_function(copy);
        self.notes.push(Notes { generation: generation + 1, is_cold, mentions: 2, ..Notes::default() });
        self.copies.insert((original, pattern.clone()), id);
        self.optimise_function(id);
        Some(id)
    }
}

fn redirect_calls(function: &mut Function, decisions: &[Decision]) {
    let mut decisions = decisions.iter();
    let mut redirect =
        |function: &mut Function, block, callee: &mut FunctionId, arguments: &mut Vec<Operand>| {
            if let Some(Decision::Specialise(copy, pattern)) = decisions.next() {
                *callee = *copy;
                for (argument, form) in std::mem::take(arguments).into_iter().zip(pattern) {
                    match *form {
                        Some(form) => take_apart(function, block, argument, form, arguments),
                        None => arguments.push(argument),
                    }
                }
            }
        };
    for block in function.block_ids() {
        for mut instruction in std::mem::take(&mut function[block].instructions) {
            if let Op::Call(Callee::Direct(callee), arguments) = &mut instruction.op {
                redirect(function, block, callee, arguments);
            }
            function[block].instructions.push(instruction);
        }
        let mut terminator = std::mem::replace(&mut function[block].terminator, Terminator::Unreachable);
        if let Terminator::TailCall(Callee::Direct(callee), arguments) = &mut terminator {
            redirect(function, block, callee, arguments);
        }
        function[block].terminator = terminator;
    }
}
