//! Puts the body of a function in place of a call.

use rustc_hash::FxHashMap;

use super::*;

/// Adds a copy of the blocks of `body` to `function`, and gives the first of them.
pub fn append_copy(function: &mut Function, body: &Function) -> BlockId {
    let (first_value, first_block) = (function.values.len() as u32, function.blocks.len() as u32);
    function.values.extend_from_slice(&body.values);
    function.forms.extend(body.forms.iter().map(|(value, &form)| (Value(value.0 + first_value), form)));
    function.inert.extend(body.inert.iter().map(|value| Value(value.0 + first_value)));
    for mut block in body.blocks.iter().cloned() {
        block.definitions_mut().for_each(|value| value.0 += first_value);
        block.for_each_operand_mut(|operand| {
            if let Operand::Value(value) = operand {
                value.0 += first_value;
            }
        });
        block.terminator.for_each_successor_mut(|target| target.0 += first_block);
        function.blocks.push(block);
    }
    BlockId(first_block)
}

/// Makes a block that ends in a tail call end in an ordinary call and a return.
pub fn leave_tail_position(function: &mut Function, block: BlockId, results: &[Repr]) {
    if let Terminator::TailCall(callee, arguments) = function[block].terminator.clone() {
        let results: smallvec::SmallVec<[Value; 2]> =
            results.iter().map(|&repr| function.add_value(repr)).collect();
        let block = &mut function[block];
        block.terminator = Terminator::Return(results.iter().map(|&result| result.into()).collect());
        block.instructions.push(Instruction { results, op: Op::Call(callee, arguments), site: block.site });
    }
}

/// Copies `body` in for a call at `call`. It returns to `after`, or for a tail call to the caller.
fn copy_for_call(
    function: &mut Function,
    sites: &mut Vec<Site>,
    body: &Function,
    call: SiteId,
    after: Option<BlockId>,
) -> BlockId {
    let entry = append_copy(function, body);
    let mut inlined = FxHashMap::default();
    let mut relocate = |site: &mut SiteId| {
        if *site == SiteId::NONE {
            *site = call;
        } else if call != SiteId::NONE {
            *site = *inlined.entry(*site).or_insert_with(|| {
                sites.push(Site::Inlined { site: *site, call });
                SiteId::new(sites.len() - 1)
            });
        }
    };
    for id in (entry.0..function.blocks.len() as u32).map(BlockId) {
        relocate(&mut function[id].site);
        function[id].instructions.iter_mut().for_each(|instruction| relocate(&mut instruction.site));
        if let Some(after) = after {
            leave_tail_position(function, id, &body.results);
            if let Terminator::Return(results) = &mut function[id].terminator {
                function[id].terminator = Terminator::Jump(after, std::mem::take(results));
            }
        }
    }
    entry
}

/// Inlines each direct call for which `choose`, given the block, the callee and the arguments, gives a
/// body. It is asked in the order of [`for_each_direct_call`].
pub fn inline_calls<'a>(
    function: &mut Function,
    sites: &mut Vec<Site>,
    mut choose: impl FnMut(FunctionId) -> Option<&'a Function>,
) {
    for id in function.block_ids() {
        let Block { parameters, instructions, terminator, site } = function[id].take();
        function[id].parameters = parameters;
        let mut current = id;
        for instruction in instructions {
            if let Op::Call(Callee::Direct(callee), arguments) = &instruction.op
                && let Some(body) = choose(*callee)
            {
                let after = function.add_block();
                function[after].parameters = instruction.results.to_vec();
                let entry = copy_for_call(function, sites, body, instruction.site, Some(after));
                function[current].terminator = Terminator::Jump(entry, arguments.clone());
                current = after;
            } else {
                function[current].instructions.push(instruction);
            }
        }
        function[current].site = site;
        function[current].terminator = match terminator {
            Terminator::TailCall(Callee::Direct(callee), arguments) => match choose(callee) {
                Some(body) => Terminator::Jump(copy_for_call(function, sites, body, site, None), arguments),
                None => Terminator::TailCall(Callee::Direct(callee), arguments),
            },
            terminator => terminator,
        };
    }
}
