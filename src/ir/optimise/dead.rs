//! Removes the instructions and block parameters that nothing needs.

use super::*;

/// Takes a function whose blocks are in order, and says whether it removed a parameter.
pub fn remove_dead_code(function: &mut Function) -> bool {
    // Where each value is defined: a parameter's index, or an instruction's.
    let mut sources = vec![(BlockId(0), Ok(0)); function.values.len()];
    let mut pending = Vec::new();
    let uses = use_counts(function);
    for id in function.block_ids() {
        let block = &function[id];
        block
            .parameters
            .iter()
            .enumerate()
            .for_each(|(index, value)| sources[value.index()] = (id, Ok(index)));
        for (index, instruction) in block.instructions.iter().enumerate() {
            instruction.results.iter().for_each(|value| sources[value.index()] = (id, Err(index)));
            if !is_removable(&instruction.op) {
                instruction.op.for_each_operand(|operand| pending.extend(operand.value()));
            }
        }
        match &block.terminator {
            // A loop that piles up data must still run out of memory, even if nobody reads the pile.
            Terminator::Jump(target, arguments) if *target <= id => {
                for (&parameter, &argument) in function[*target].parameters.iter().zip(arguments) {
                    let grows = function[parameter] == Repr::Tagged && argument != parameter.into();
                    pending.extend((grows && uses[parameter.index()] > 0).then_some(parameter));
                }
            }
            Terminator::Jump(..) => {}
            terminator => terminator.for_each_operand(|operand| pending.extend(operand.value())),
        }
    }

    let predecessors = predecessors(function);
    let mut live = vec![false; function.values.len()];
    while let Some(value) = pending.pop() {
        match sources[value.index()] {
            _ if std::mem::replace(&mut live[value.index()], true) => {}
            (block, Err(index)) => {
                function[block].instructions[index]
                    .op
                    .for_each_operand(|operand| pending.extend(operand.value()));
            }
            (block, Ok(index)) => {
                for &from in &predecessors[block.index()] {
                    if let Terminator::Jump(_, arguments) = &function[from].terminator {
                        pending.extend(arguments[index].value());
                    }
                }
            }
        }
    }

    let mut changed =
        function.blocks[1..].iter().flat_map(|block| &block.parameters).any(|value| !live[value.index()]);
    if changed {
        tidy::retain_parameters(function, |parameter| live[parameter.index()]);
    }
    for block in &mut function.blocks {
        let was_empty = block.instructions.is_empty();
        block
            .instructions
            .retain(|Instruction { op, results, .. }| !is_removable(op) || live[results[0].index()]);
        changed |= !was_empty && block.instructions.is_empty();
    }
    changed
}
