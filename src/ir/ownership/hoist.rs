//! Tests the owned bit once, before a loop that writes its object in every turn and never lets go of it.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{super::dominators::Dominators, *};

/// The most blocks in a loop that is looked at.
const MAX_BLOCKS: usize = 64;

struct Loop {
    header: BlockId,
    entry: BlockId,
    latches: Vec<BlockId>,
    /// Sorted.
    blocks: Vec<BlockId>,
}

pub(super) fn hoist_tests(function: &mut Function) {
    let (sources, dominators) = (predecessors(function), Dominators::new(function));
    let loops: Vec<Loop> =
        function.block_ids().filter_map(|header| Loop::at(header, &sources, &dominators)).collect();
    let mut chosen = Vec::new();
    for found in loops {
        if !found.is_eligible(function) {
            continue;
        }
        let mut positions = Vec::new();
        for (position, parameter) in function[found.header].parameters.clone().into_iter().enumerate() {
            if let Some(versions) = found
                .versions(function, parameter)
                .filter(|it| found.always_writes(function, it, &dominators))
            {
                found.trust(function, &versions);
                positions.push(position);
            }
        }
        chosen.extend((!positions.is_empty()).then_some((found, positions)));
    }
    chosen.iter().for_each(|(found, positions)| found.own_on_entry(function, positions));
    if !chosen.is_empty() {
        tidy::sort_blocks(function);
    }
}

impl Loop {
    fn at(
        header: BlockId,
        sources: &[smallvec::SmallVec<[BlockId; 2]>],
        dominators: &Dominators,
    ) -> Option<Loop> {
        let (latches, entries): (Vec<_>, Vec<_>) =
            sources[header.index()].iter().partition(|&&from| from >= header);
        let ([entry], [_, ..]) = (&entries[..], &latches[..]) else { return None };
        let (mut blocks, mut pending) = (vec![header], latches.clone());
        while let Some(block) = pending.pop() {
            if blocks.len() > MAX_BLOCKS || !dominators.dominates(header, block) {
                return None;
            }
            if !blocks.contains(&block) {
                blocks.push(block);
                pending.extend(&sources[block.index()]);
            }
        }
        blocks.sort_unstable();
        Some(Loop { header, entry: *entry, latches, blocks })
    }

    fn instructions<'a>(
        &'a self,
        function: &'a Function,
    ) -> impl Iterator<Item = (BlockId, &'a Instruction)> {
        self.blocks
            .iter()
            .flat_map(move |&id| function[id].instructions.iter().map(move |instruction| (id, instruction)))
    }

    /// A value from before the loop may be another name for the object, which the loop shares before it writes.
    fn is_eligible(&self, function: &Function) -> bool {
        let own: FxHashSet<Value> =
            self.instructions(function).flat_map(|(_, it)| it.results.iter().copied()).collect();
        let ops = || self.instructions(function).map(|(_, instruction)| &instruction.op);
        ops().any(|op| op.written().is_some())
            && ops().all(|op| !matches!(op, Op::Share(Operand::Value(value)) if !own.contains(value)))
    }

    /// All the names that the parameter's object has in the loop, if nothing there can share it.
    fn versions(&self, function: &Function, parameter: Value) -> Option<FxHashSet<Value>> {
        let mut versions = FxHashSet::from_iter([parameter]);
        let is_version = |versions: &FxHashSet<Value>, operand: &Operand| {
            operand.value().is_some_and(|it| versions.contains(&it))
        };
        let jumps = || {
            self.blocks.iter().flat_map(|&id| match &function[id].terminator {
                Terminator::Jump(target, arguments) if self.blocks.contains(target) => {
                    function[*target].parameters.iter().zip(&arguments[..])
                }
                _ => [].iter().zip(&[][..]),
            })
        };
        let mut count = 0;
        while std::mem::replace(&mut count, versions.len()) < versions.len() {
            for (_, Instruction { results, op, .. }) in self.instructions(function) {
                if passed_through(op).is_some_and(|object| is_version(&versions, &object)) {
                    versions.insert(results[0]);
                }
            }
            for (&taker, argument) in jumps() {
                if is_version(&versions, argument) {
                    versions.insert(taker);
                }
            }
        }
        let stays = self.instructions(function).all(|(_, Instruction { op, .. })| {
            let mut mentions = 0;
            op.for_each_operand(|operand| mentions += usize::from(is_version(&versions, operand)));
            mentions
                == usize::from(
                    passed_through(op)
                        .or(op.inspected())
                        .is_some_and(|object| is_version(&versions, &object)),
                )
        });
        let is_closed =
            jumps().all(|(taker, argument)| versions.contains(taker) == is_version(&versions, argument));
        let is_alone =
            function[self.header].parameters.iter().filter(|other| versions.contains(other)).count() == 1;
        (stays && is_closed && is_alone).then_some(versions)
    }

    /// Whether a turn that starts goes on to a write, unless it fails. Otherwise owning could copy for nothing.
    fn always_writes(
        &self,
        function: &Function,
        versions: &FxHashSet<Value>,
        dominators: &Dominators,
    ) -> bool {
        let is_dead_end = |block: &BlockId| matches!(function[*block].terminator, Terminator::Unreachable);
        let leaves = |id: BlockId| {
            function[id]
                .terminator
                .successors()
                .iter()
                .any(|to| !self.blocks.contains(to) && !is_dead_end(to))
        };
        let writes = self.instructions(function).filter(|(_, it)| {
            it.op.written().and_then(Operand::value).is_some_and(|it| versions.contains(&it))
        });
        writes.map(|(id, _)| id).any(|writer| {
            let exits = self
                .blocks
                .iter()
                .filter(|&&id| leaves(id) && (id != self.header || self.guard(function).is_none()));
            self.latches.iter().chain(exits).all(|&later| dominators.dominates(writer, later))
        })
    }

    /// The test that decides whether there is another turn, and whether it holds if there is.
    fn guard(&self, function: &Function) -> Option<(Test, bool)> {
        match (&function[self.header].instructions[..], &function[self.header].terminator) {
            ([], &Terminator::Branch(test, yes, no))
                if self.blocks.contains(&yes) != self.blocks.contains(&no) =>
            {
                Some((test, self.blocks.contains(&yes)))
            }
            _ => None,
        }
    }

    fn trust(&self, function: &mut Function, versions: &FxHashSet<Value>) {
        for &id in &self.blocks {
            for Instruction { op, .. } in &mut function[id].instructions {
                if let Op::Store { object: Operand::Value(object), is_owned, .. } = op {
                    *is_owned |= versions.contains(object);
                }
            }
        }
    }

    fn own_on_entry(&self, function: &mut Function, positions: &[usize]) {
        let Terminator::Jump(_, arguments) = function[self.entry].terminator.clone() else { return };
        let (site, mut owning, mut owned) = (function[self.latches[0]].site, self.entry, arguments.clone());
        if let Some((mut test, continues)) = self.guard(function) {
            let given: FxHashMap<Value, Operand> =
                function[self.header].parameters.iter().copied().zip(arguments.iter().copied()).collect();
            test.for_each_operand_mut(|operand| {
                *operand = operand.value().and_then(|it| given.get(&it).copied()).unwrap_or(*operand)
            });
            let skipping = function.add_block_ending(Terminator::Jump(self.header, arguments), SiteId::NONE);
            owning = function.add_block();
            let (yes, no) = if continues { (owning, skipping) } else { (skipping, owning) };
            function[self.entry].terminator = Terminator::Branch(test, yes, no);
        }
        for &position in positions {
            owned[position] = function.push(owning, Op::Own(owned[position]), Repr::Tagged, site).into();
        }
        function[owning].terminator = Terminator::Jump(self.header, owned);
    }
}

/// The object that the operation gives back, changed or not.
fn passed_through(op: &Op) -> Option<Operand> {
    match op {
        Op::Builtin(ctsc_runtime::Builtin::ArrayAudit, audited) => Some(audited[0]),
        _ => op.written(),
    }
}
