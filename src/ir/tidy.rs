//! Puts control flow in normal form.
//!
//! In a tidy function, blocks are reachable and in reverse postorder, and a block that a branch or switch
//! leads to has no other predecessor. No block is empty without need, and no parameter always gets the
//! same argument.

use smallvec::SmallVec;

use super::*;

/// A jump with more arguments than this is not copied.
const MAX_PASSED: usize = 32;

pub fn tidy(function: &mut Function) {
    skip_empty_blocks(function);
    sort_blocks(function);
    let replacements = drop_constant_parameters(function);
    merge_blocks(function);
    separate_edges(function);
    sort_blocks(function);
    renumber_values(function, &replacements);
}

/// Brings a tidy function into the form that is promised to the back ends.
pub fn finish(function: &mut Function, constructors: &[Constructor]) {
    // A branch may now lead straight to a shared block, as long as that goes forwards.
    let mut targets: Vec<BlockId> = function.block_ids().collect();
    for id in function.block_ids().rev() {
        if let (Terminator::Jump(target, arguments), []) =
            (&function[id].terminator, &function[id].instructions[..])
            && arguments.is_empty()
            && function[id].parameters.is_empty()
            && *target > id
        {
            targets[id.index()] = targets[target.index()];
        }
    }
    let site = function.site;
    for (index, block) in function.blocks.iter_mut().enumerate() {
        block.terminator.for_each_successor_mut(|target| {
            if target.index() > index {
                *target = targets[target.index()];
            }
        });
        if let Some(branch) = as_branch(&block.terminator, constructors) {
            block.terminator = branch;
        }
        if block.site == SiteId::NONE {
            block.site = site;
        }
    }
    let mut reached = vec![false; function.blocks.len()];
    reached[0] = true;
    let mut order = Vec::new();
    for id in function.block_ids() {
        if reached[id.index()] {
            order.push(id);
            function[id].terminator.for_each_successor(|target| reached[target.index()] = true);
        }
    }
    reorder(function, &order);
}

/// The comparison that does the work of a switch, if there is one.
fn as_branch(terminator: &Terminator, constructors: &[Constructor]) -> Option<Terminator> {
    let equal =
        |value, constant, yes, no| Terminator::Branch(Test::Int(Comparison::Equal, value, constant), yes, no);
    match terminator {
        Terminator::SwitchInt { value, cases, default } if cases.len() == 1 => {
            Some(equal(*value, Operand::Int(cases[0].0), cases[0].1, *default))
        }
        Terminator::Switch { value, cases, default } => cases
            .iter()
            .take(2)
            .filter(|(tag, _)| constructors[tag.index()].arity == 0)
            .find_map(|&(tag, yes)| {
                let mut rest =
                    cases.iter().filter(|case| case.0 != tag).map(|case| case.1).chain(default.map(|d| d.1));
                let no = rest.next()?;
                rest.all(|other| other == no).then(|| equal(*value, Operand::Constructor(tag), yes, no))
            }),
        _ => None,
    }
}

pub fn sort_blocks(function: &mut Function) {
    reorder(function, &reverse_postorder(function));
}

fn reorder(function: &mut Function, order: &[BlockId]) {
    if order.iter().copied().eq(function.block_ids()) {
        return;
    }
    let mut positions = vec![BlockId(0); function.blocks.len()];
    for (position, id) in order.iter().enumerate() {
        positions[id.index()] = BlockId::new(position);
    }
    function.blocks = order.iter().map(|&id| function[id].take()).collect();
    for block in &mut function.blocks {
        block.terminator.for_each_successor_mut(|target| *target = positions[target.index()]);
    }
}

/// Lets jumps go past blocks that only jump or return, and drops the edges that lead nowhere.
fn skip_empty_blocks(function: &mut Function) {
    let uses = use_counts(function);
    let passages: Vec<bool> = function.blocks.iter().map(|block| is_passage(block, &uses)).collect();
    let is_dead =
        |block: &Block| block.instructions.is_empty() && matches!(block.terminator, Terminator::Unreachable);
    // Successors go first, so a chain is skipped in one pass.
    for id in reverse_postorder(function).into_iter().rev() {
        let mut terminator = std::mem::replace(&mut function[id].terminator, Terminator::Return(Vec::new()));
        if let Terminator::Jump(target, arguments) = &terminator {
            if *target != id
                && passages[target.index()]
                && let Some(onward) = passed_through(&function[*target], arguments)
            {
                terminator = onward;
            }
        } else {
            drop_dead_edges(&mut terminator, |target| is_dead(&function[target]));
            if let Some(target) = sole_destination(function, &terminator) {
                terminator = Terminator::Jump(target, Vec::new());
            }
        }
        function[id].terminator = terminator;
    }
}

/// Whether the block is empty, and nothing after it needs its parameters.
fn is_passage(block: &Block, uses: &[u32]) -> bool {
    if !block.instructions.is_empty() || block.parameters.len() > MAX_PASSED {
        return false;
    }
    let mut own_uses = 0;
    block.terminator.for_each_operand(|operand| {
        own_uses += u32::from(operand.value().is_some_and(|value| block.parameters.contains(&value)));
    });
    own_uses == block.parameters.iter().map(|parameter| uses[parameter.index()]).sum::<u32>()
}

/// What a jump to a passage comes to.
fn passed_through(block: &Block, arguments: &[Operand]) -> Option<Terminator> {
    let mut terminator = match &block.terminator {
        Terminator::Jump(_, onward) if onward.len() > MAX_PASSED => return None,
        Terminator::Jump(..) | Terminator::Return(_) | Terminator::Unreachable => block.terminator.clone(),
        _ => return None,
    };
    terminator.for_each_operand_mut(|operand| {
        if let Some(index) = block.parameters.iter().position(|&parameter| *operand == parameter.into()) {
            *operand = arguments[index];
        }
    });
    Some(terminator)
}

fn drop_dead_edges(terminator: &mut Terminator, is_dead: impl Fn(BlockId) -> bool) {
    match terminator {
        Terminator::Branch(_, yes, no) if is_dead(*yes) => *yes = *no,
        Terminator::Branch(_, yes, no) if is_dead(*no) => *no = *yes,
        Terminator::Switch { cases, default, .. } => {
            *default = default.filter(|&(_, target)| !is_dead(target));
            cases.retain(|&(_, target)| !is_dead(target));
            if cases.is_empty() && default.is_none() {
                *terminator = Terminator::Unreachable;
            }
        }
        Terminator::SwitchInt { cases, default, .. } => {
            cases.retain(|&(_, target)| !is_dead(target));
            if is_dead(*default)
                && let Some((_, last)) = cases.pop()
            {
                *default = last;
            }
        }
        _ => {}
    }
}

/// The successor that a branch may as well always take.
fn sole_destination(function: &Function, terminator: &Terminator) -> Option<BlockId> {
    let successors = terminator.successors();
    let first = *successors.first()?;
    let alike = |other: BlockId| {
        let (left, right) = (&function[first], &function[other]);
        let same_exit = match (&left.terminator, &right.terminator) {
            (Terminator::Jump(a, left), Terminator::Jump(b, right)) => a == b && left == right,
            (Terminator::Return(left), Terminator::Return(right)) => left == right && !left.is_empty(),
            _ => false,
        };
        same_exit && left.instructions.is_empty() && right.instructions.is_empty()
    };
    successors.iter().all(|&other| other == first || alike(other)).then_some(first)
}

/// Finds the parameters that always get one operand, assuming the best around loops, and removes them.
fn drop_constant_parameters(function: &mut Function) -> Vec<Option<Operand>> {
    let mut replacements: Vec<Option<Operand>> = vec![None; function.values.len()];
    let predecessors = predecessors(function);
    let resolve = |replacements: &[Option<Operand>], mut operand: Operand| {
        while let Some(next) = operand.value().and_then(|value| replacements[value.index()]) {
            operand = next;
        }
        operand
    };
    let argument = |from: BlockId, index: usize| match &function[from].terminator {
        Terminator::Jump(_, arguments) => arguments[index],
        _ => unreachable!("only a jump leads to a block with parameters"),
    };
    let mut varies = vec![false; function.values.len()];
    let mut first_pass = true;
    loop {
        let mut changed = false;
        for id in function.block_ids().skip(1) {
            for (index, &parameter) in function[id].parameters.iter().enumerate() {
                if varies[parameter.index()] {
                    continue;
                }
                // The first edge comes from an earlier block, so it has been seen on every pass.
                let edges = &predecessors[id.index()];
                let first = resolve(&replacements, argument(edges[0], index));
                changed |= replacements[parameter.index()].replace(first) != Some(first);
                let mut seen = edges[1..].iter().filter(|&&from| !first_pass || from < id);
                if seen.any(|&from| resolve(&replacements, argument(from, index)) != first) {
                    (varies[parameter.index()], replacements[parameter.index()], changed) =
                        (true, None, true);
                }
            }
        }
        if !changed {
            break;
        }
        first_pass = false;
    }
    retain_parameters(function, |parameter| replacements[parameter.index()].is_none());
    replacements
}

/// Removes parameters, other than the function's own, along with their arguments.
pub fn retain_parameters(function: &mut Function, keep: impl Fn(Value) -> bool) {
    for id in function.block_ids() {
        if let Terminator::Jump(target, arguments) = &mut function[id].terminator {
            let (target, mut arguments) = (*target, std::mem::take(arguments));
            let mut parameters = function[target].parameters.iter();
            arguments.retain(|_| parameters.next().is_some_and(|&parameter| keep(parameter)));
            function[id].terminator = Terminator::Jump(target, arguments);
        }
    }
    function.blocks[1..].iter_mut().for_each(|block| block.parameters.retain(|&parameter| keep(parameter)));
}

/// For each block, how many blocks have an edge to it.
pub fn predecessor_counts(function: &Function) -> Vec<u32> {
    let mut counts = vec![0; function.blocks.len()];
    let mut last_from = vec![None; function.blocks.len()];
    for id in function.block_ids() {
        function[id].terminator.for_each_successor(|target| {
            counts[target.index()] += u32::from(last_from[target.index()].replace(id) != Some(id));
        });
    }
    counts
}

fn merge_blocks(function: &mut Function) {
    let counts = predecessor_counts(function);
    for id in function.block_ids() {
        while let Terminator::Jump(target, _) = function[id].terminator
            && counts[target.index()] == 1
        {
            let mut next = function[target].take();
            let block = &mut function[id];
            block.instructions.append(&mut next.instructions);
            (block.terminator, block.site) = (next.terminator, next.site);
        }
    }
}

/// Gives each edge from a branch to a shared block a block of its own.
pub fn separate_edges(function: &mut Function) {
    let counts = predecessor_counts(function);
    let mut stand_ins: Vec<Option<(BlockId, BlockId)>> = vec![None; function.blocks.len()];
    for id in function.block_ids() {
        if matches!(function[id].terminator, Terminator::Jump(..)) {
            continue;
        }
        let successors: SmallVec<[BlockId; 4]> = function[id].terminator.successors();
        for target in successors.into_iter().filter(|target| counts[target.index()] > 1) {
            if stand_ins[target.index()].is_none_or(|(from, _)| from != id) {
                let jump = Terminator::Jump(target, Vec::new());
                stand_ins[target.index()] = Some((id, function.add_block_ending(jump, SiteId::NONE)));
            }
        }
        function[id].terminator.for_each_successor_mut(|target| {
            if let Some((_, stand_in)) = stand_ins[target.index()] {
                *target = stand_in;
            }
        });
    }
}

/// Makes the replacements, and numbers the values that are left in order.
fn renumber_values(function: &mut Function, replacements: &[Option<Operand>]) {
    let mut numbers = vec![Value(u32::MAX); function.values.len()];
    let mut values = Vec::with_capacity(function.values.len());
    for value in function.blocks.iter_mut().flat_map(Block::definitions_mut) {
        numbers[value.index()] = Value::new(values.len());
        values.push(function.values[value.index()]);
        *value = numbers[value.index()];
    }
    function.values = values;
    for block in &mut function.blocks {
        block.for_each_operand_mut(|operand| {
            while let Operand::Value(value) = *operand {
                match replacements[value.index()] {
                    Some(replacement) => *operand = replacement,
                    None => return *operand = numbers[value.index()].into(),
                }
            }
        });
    }
    let forms =
        std::mem::take(&mut function.forms).into_iter().map(|(value, form)| (numbers[value.index()], form));
    function.forms = forms.filter(|(value, _)| value.0 != u32::MAX).collect();
    let inert = std::mem::take(&mut function.inert).into_iter().map(|value| numbers[value.index()]);
    function.inert = inert.filter(|value| value.0 != u32::MAX).collect();
}
