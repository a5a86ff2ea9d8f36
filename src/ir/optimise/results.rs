//! Returns the fields of a tuple, record or cell, or an unboxed Float, in place of the object (Baker-Finch,
//! Glynn and Peyton Jones, "Constructed Product Result Analysis for Haskell").
//!
//! A function does so only if all that it tail-calls do. A tail call the other way round becomes an ordinary
//! call; no chain of tail calls leads back from it, so it costs one frame at most.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{inline::leave_tail_position, *};

/// One result of one function.
type Slot = (FunctionId, usize);

#[derive(Default)]
struct Analysis {
    guesses: FxHashMap<Slot, Guess>,
    /// The slots that may give whatever this one does.
    followers: FxHashMap<Slot, Vec<Slot>>,
    tail_calls: Vec<(FunctionId, FunctionId)>,
    /// Those that give a new object at least sometimes.
    fresh: Vec<Slot>,
    /// Those that some caller takes apart.
    read: Vec<Slot>,
    /// Those that some caller needs whole.
    stored: Vec<Slot>,
}

/// Changes the `live` functions, and gives those that it has touched.
pub fn unpack_results(module: &mut Module, live: &Reached) -> Vec<FunctionId> {
    let mut analysis = Analysis::default();
    live.functions.iter().for_each(|&id| analysis.survey(module, id, live.is_closure[id.index()]));
    let chosen = analysis.choose(module, &live.functions);
    if chosen.is_empty() {
        return Vec::new();
    }
    let mut touched = Vec::new();
    for &id in &live.functions {
        let mut affected = chosen.contains_key(&id);
        for block in &module[id].blocks {
            for_each_direct_call(block, |callee, _| affected |= chosen.contains_key(&callee));
        }
        if affected {
            rewrite(&mut module[id], id, &chosen);
            touched.push(id);
        }
    }
    touched
}

/// All that can be reached from `starts`.
fn spread(
    starts: impl IntoIterator<Item = Slot>,
    mut next: impl FnMut(Slot, &mut Vec<Slot>),
) -> FxHashSet<Slot> {
    let (mut pending, mut seen) = (Vec::from_iter(starts), FxHashSet::default());
    while let Some(slot) = pending.pop() {
        if seen.insert(slot) {
            next(slot, &mut pending);
        }
    }
    seen
}

impl Analysis {
    fn survey(&mut self, module: &Module, id: FunctionId, is_closure: bool) {
        let (function, origins) = (&module[id], Origins::new(&module[id]));
        let mut calls: FxHashMap<Value, Slot> = FxHashMap::default();
        for instruction in function.blocks.iter().flat_map(|block| &block.instructions) {
            if let Op::Call(Callee::Direct(callee), _) = instruction.op {
                calls.extend(
                    instruction.results.iter().enumerate().map(|(index, &result)| (result, (callee, index))),
                );
            }
        }
        let mut given: FxHashMap<Value, Vec<Operand>> = FxHashMap::default();
        let (mut read, mut stored) = (Vec::new(), Vec::new());
        let mut pinned = is_closure;
        for block in function.block_ids() {
            for_each_role(function, block, |value, role| match role {
                Role::Read => read.push(value.into()),
                Role::Escapes | Role::Argument(..) => stored.push(value.into()),
                _ => {}
            });
            match &function[block].terminator {
                Terminator::Jump(target, arguments) => {
                    for (&parameter, &argument) in function[*target].parameters.iter().zip(arguments) {
                        given.entry(parameter).or_default().push(argument);
                    }
                }
                Terminator::TailCall(Callee::Direct(callee), _) => self.tail_calls.push((id, *callee)),
                Terminator::TailCall(Callee::Closure(_), _) => pinned = true,
                _ => {}
            }
        }
        // The operands, other than block parameters, that some of `pending` may be.
        let sources = |mut pending: Vec<Operand>| {
            let (mut seen, mut sources) = (FxHashSet::default(), Vec::new());
            while let Some(operand) = pending.pop() {
                match operand.value().and_then(|value| given.get(&value)) {
                    _ if !seen.insert(operand) => {}
                    Some(arguments) => pending.extend(arguments),
                    None => sources.push(operand),
                }
            }
            sources
        };
        self.read.extend(sources(read).into_iter().filter_map(|operand| calls.get(&operand.value()?)));
        self.stored.extend(sources(stored).into_iter().filter_map(|operand| calls.get(&operand.value()?)));

        for index in 0..function.results.len() {
            let returned = function.blocks.iter().filter_map(|block| match &block.terminator {
                Terminator::Return(results) => Some(results[index]),
                _ => None,
            });
            let mut guess = if pinned { Guess::Varies } else { Guess::Open };
            for source in sources(returned.collect()) {
                let call = source.value().and_then(|value| calls.get(&value));
                match (origins.form(source, function, module), call) {
                    (None, Some(&call)) => self.followers.entry(call).or_default().push((id, index)),
                    (form, _) => _ = guess.meet(form.into()),
                }
                self.fresh.extend(origins.built_in(source).map(|_| (id, index)));
            }
            self.guesses.insert((id, index), guess);
        }
    }

    fn choose(mut self, module: &Module, functions: &[FunctionId]) -> FxHashMap<FunctionId, calls::Pattern> {
        let mut callees: FxHashMap<FunctionId, Vec<FunctionId>> = FxHashMap::default();
        for &(caller, callee) in &self.tail_calls {
            callees.entry(caller).or_default().push(callee);
            for index in 0..module[caller].results.len() {
                self.followers.entry((callee, index)).or_default().push((caller, index));
            }
        }
        self.settle(self.guesses.keys().copied().collect());
        // A cell that is kept is most often a node of a list or tree, which would only be built elsewhere.
        let is_cell = |slot: &Slot| matches!(self.guesses[slot], Guess::Is(Form::Object(Layout::Cell(_), _)));
        let mut refused: Vec<Slot> = self.stored.iter().copied().filter(is_cell).collect();
        for &id in functions {
            let slots = (0..module[id].results.len()).map(|index| (id, index));
            let widths = slots
                .clone()
                .map(|slot| if let Guess::Is(form) = self.guesses[&slot] { width(form) } else { 1 });
            if widths.clone().sum::<usize>() > MAX_RESULTS || widths.clone().any(|width| width == 0) {
                refused.extend(slots);
            }
        }
        refused.iter().for_each(|slot| _ = self.guesses.insert(*slot, Guess::Varies));
        self.settle(refused);

        let fresh = spread(self.fresh.iter().copied(), |slot, next| {
            next.extend(self.followers.get(&slot).into_iter().flatten())
        });
        let is_sure = |slot: &Slot| matches!(self.guesses[slot], Guess::Is(_));
        let wanted = self.read.iter().copied().filter(|slot| fresh.contains(slot) && is_sure(slot));
        let unpacked = spread(wanted, |(id, index), next| {
            next.extend(
                callees.get(&id).into_iter().flatten().map(|&callee| (callee, index)).filter(is_sure),
            );
        });
        let mut chosen: FxHashMap<FunctionId, calls::Pattern> = FxHashMap::default();
        for (id, index) in unpacked {
            if let Guess::Is(form) = self.guesses[&(id, index)] {
                chosen.entry(id).or_insert_with(|| vec![None; module[id].results.len()])[index] = Some(form);
            }
        }
        chosen
    }

    fn settle(&mut self, mut pending: Vec<Slot>) {
        while let Some(slot) = pending.pop() {
            for &follower in self.followers.get(&slot).into_iter().flatten() {
                let guess = self.guesses[&slot];
                pending.extend(self.guesses.entry(follower).or_default().meet(guess).then_some(follower));
            }
        }
    }
}

fn rewrite(function: &mut Function, id: FunctionId, chosen: &FxHashMap<FunctionId, calls::Pattern>) {
    let (own, results) = (chosen.get(&id), function.results.clone());
    for block in function.block_ids() {
        if let Terminator::TailCall(Callee::Direct(callee), _) = function[block].terminator
            && chosen.get(&callee) != own
        {
            leave_tail_position(function, block, &results);
        }
        for mut instruction in std::mem::take(&mut function[block].instructions) {
            let mut rebuilt = Vec::new();
            if let Op::Call(Callee::Direct(callee), _) = instruction.op
                && let Some(pattern) = chosen.get(&callee)
            {
                let mut fields = Vec::new();
                for (&result, form) in instruction.results.iter().zip(pattern) {
                    match *form {
                        Some(form) => rebuilt.push(rebuild(function, result, form, &mut fields)),
                        None => fields.push(result),
                    }
                }
                instruction.results = fields.into();
            }
            function[block].instructions.push(instruction);
            function[block].instructions.append(&mut rebuilt);
        }
        if let (Some(pattern), Terminator::Return(returned)) = (own, function[block].terminator.clone()) {
            let mut fields = Vec::new();
            for (result, form) in returned.into_iter().zip(pattern) {
                match *form {
                    Some(form) => take_apart(function, block, result, form, &mut fields),
                    None => fields.push(result),
                }
            }
            function[block].terminator = Terminator::Return(fields);
        }
    }
    if let Some(pattern) = own {
        let reprs = |(&repr, form): (&Repr, &Option<Form>)| match *form {
            None => vec![repr],
            Some(Form::Float) => vec![Repr::Float],
            Some(form) => vec![Repr::Tagged; width(form)],
        };
        function.results = results.iter().zip(pattern).flat_map(reprs).collect();
    }
}
