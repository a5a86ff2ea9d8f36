//! Makes fewer calls in functions that stay recursive. About half of the calls in a tree of calls are
//! leaves, so the quick ways out of a function are tested by its callers; and a small function is first
//! inlined into itself.

use super::*;

/// The most that is done, in all, on the quick ways out that callers take.
const MAX_GUARD_SIZE: usize = 10;

/// A function that gives what `function` does where that is quick, and otherwise calls it.
pub fn guard(function: &Function, id: FunctionId) -> Option<Function> {
    let mut guard = Function { blocks: Vec::new(), ..function.clone() };
    let mut builder = Guard {
        function,
        guard: &mut guard,
        id,
        budget: MAX_GUARD_SIZE,
        used: vec![false; function.blocks.len()],
    };
    builder.copy(BlockId(0))?;
    Some(guard)
}

struct Guard<'a> {
    function: &'a Function,
    guard: &'a mut Function,
    id: FunctionId,
    budget: usize,
    used: Vec<bool>,
}

impl Guard<'_> {
    /// Copies the block if some quick way out leads through it. Nothing on the way may show when it is done
    /// again by the call.
    fn copy(&mut self, id: BlockId) -> Option<BlockId> {
        let (original, budget) = (&self.function[id], self.budget);
        let returns = matches!(original.terminator, Terminator::Return(_));
        let allowed = |op: &Op| is_repeatable(op) && (returns || built_form(op).is_none());
        let mut successors = original.terminator.successors();
        successors.sort_unstable();
        successors.dedup();
        if self.used[id.index()]
            || successors.len() > 2
            || !original.instructions.iter().all(|i| allowed(&i.op))
        {
            return None;
        }
        self.budget = budget.checked_sub(block_size(original))?;
        self.used[id.index()] = true;
        let copy = self.guard.add_block();
        let copies: Vec<_> = successors.iter().map(|&next| grow(|| self.copy(next))).collect();
        if !returns && copies.iter().all(Option::is_none) {
            self.guard.blocks.truncate(copy.index());
            self.budget = budget;
            return None;
        }
        self.guard[copy] = original.clone();
        let arguments = self.function.parameters().iter().map(|&parameter| parameter.into()).collect();
        let slow = self
            .guard
            .add_block_ending(Terminator::TailCall(Callee::Direct(self.id), arguments), SiteId::NONE);
        self.guard[copy].terminator.for_each_successor_mut(|target| {
            *target = successors.binary_search(target).ok().and_then(|index| copies[index]).unwrap_or(slow);
        });
        Some(copy)
    }
}

impl Optimiser {
    pub(super) fn unroll_recursion(&mut self, id: FunctionId) {
        let body = self.module[id].clone();
        let (mut function, body_size) = (body.clone(), size(&body));
        let mut expand = |this: &mut Self, with: &Function, limit: usize| {
            let growth = count_calls(&function, id) * size(with);
            if growth == 0 || size(&function) + growth > limit || !this.budget.spend(growth) {
                return false;
            }
            inline::inline_calls(&mut function, &mut this.module.sites, |callee| {
                (callee == id).then_some(with)
            });
            this.clean(&mut function, "unrolling");
            true
        };
        for _ in 0..knob("UNROLL", budget::UNROLL_ROUNDS) {
            if has_loop(&body) || !expand(self, &body, knob("USIZE", budget::UNROLLED_SIZE)) {
                break;
            }
        }
        if let Some(guard) = guard(&body, id).filter(|_| knob("GUARD", 1) == 1) {
            expand(self, &guard, 2 * (body_size + budget::UNROLLED_SIZE));
        }
        self.module[id] = function;
    }
}
