//! Makes fewer calls in functions that stay recursive. About half of the calls in a tree of calls are
//! leaves, so the quick ways out of a function are tested by its callers; and a small function is first
//! inlined into itself.

use super::*;

/// The most that is done, in all, on the quick ways out that callers take.
const MAX_GUARD_SIZE: usize = 10;
/// The most tests on one of them.
const MAX_GUARD_BRANCHES: usize = 2;

/// A function that gives what `function` does where that is quick, and otherwise calls it.
fn guard(function: &Function, id: FunctionId) -> Option<Function> {
    let mut guard = function.clone();
    let arguments = function.parameters().iter().map(|&parameter| parameter.into()).collect();
    let slow = guard.add_block_ending(Terminator::TailCall(Callee::Direct(id), arguments), SiteId::NONE);
    let mut search = Search { function, budget: MAX_GUARD_SIZE, kept: Vec::new() };
    search.keep(BlockId(0), 0).then_some(())?;
    for &block in &search.kept {
        let own = |target: &BlockId| *target > block && search.kept.contains(target);
        guard[block]
            .terminator
            .for_each_successor_mut(|target| *target = if own(target) { *target } else { slow });
    }
    tidy::tidy(&mut guard);
    Some(guard)
}

struct Search<'a> {
    function: &'a Function,
    budget: usize,
    kept: Vec<BlockId>,
}

impl Search<'_> {
    /// Keeps the block if some quick way out leads through it. Nothing on the way may show when it is done
    /// again by the call.
    fn keep(&mut self, id: BlockId, branches: usize) -> bool {
        let (block, budget, count) = (&self.function[id], self.budget, self.kept.len());
        if self.kept.contains(&id) {
            return true;
        }
        let returns = matches!(block.terminator, Terminator::Return(_));
        let allowed = |op: &Op| is_repeatable(op) && (returns || built_form(op).is_none());
        let mut successors = block.terminator.successors();
        successors.sort_unstable();
        successors.dedup();
        let branches = branches + successors.len().saturating_sub(1);
        if branches > MAX_GUARD_BRANCHES || successors.len() > 2 || block_size(block) > budget {
            return false;
        }
        if !block.instructions.iter().all(|instruction| allowed(&instruction.op)) {
            return false;
        }
        self.budget -= block_size(block);
        self.kept.push(id);
        let mut leads_out = returns;
        for next in successors.into_iter().filter(|&next| next > id) {
            leads_out |= grow(|| self.keep(next, branches));
        }
        if !leads_out {
            self.kept.truncate(count);
            self.budget = budget;
        }
        leads_out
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
        for _ in 0..budget::UNROLL_ROUNDS {
            if has_loop(&body) || !expand(self, &body, budget::UNROLLED_SIZE) {
                break;
            }
        }
        if let Some(guard) = guard(&body, id) {
            expand(self, &guard, 2 * (body_size + budget::UNROLLED_SIZE));
        }
        self.module[id] = function;
    }
}
