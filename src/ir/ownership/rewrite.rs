//! Puts the analysis into a function's code.

use ctsc_runtime::Builtin;

use super::{loans::Shares, owners::View, *};

pub(super) fn rewrite(function: &mut Function, view: View, mut shares: Shares, audit: bool) {
    for id in function.block_ids() {
        let instructions = std::mem::take(&mut function[id].instructions);
        for (index, instruction) in instructions.into_iter().map(Some).chain([None]).enumerate() {
            for value in shares.remove(&(id, index)).unwrap_or_default() {
                function.push_store(id, Op::Share(value.into()));
            }
            if let Some(instruction) = instruction {
                add(function, id, instruction, view, audit);
            }
        }
    }
    drop_sure_tests(function);
}

fn add(function: &mut Function, id: BlockId, mut instruction: Instruction, view: View, audit: bool) {
    let (site, is_owner) =
        (instruction.site, instruction.results.first().is_some_and(|&result| view.is_owner(result)));
    match &mut instruction.op {
        // The JIT has a cheaper write barrier for Floats.
        Op::BoxFloat(_) => _ = function.forms.insert(instruction.results[0], Form::Float),
        Op::Allocate(layout, fields) if is_owner => {
            instruction.op = Op::AllocateOwned(*layout, std::mem::take(fields))
        }
        Op::Own(object) | Op::Store { object, .. } | Op::Push(object, _) | Op::Write(_, object, _)
            if audit =>
        {
            *object =
                function.push(id, Op::Builtin(Builtin::ArrayAudit, vec![*object]), Repr::Tagged, site).into();
        }
        _ => {}
    }
    let (op, result) = (instruction.op.clone(), instruction.results.first().copied());
    if let Op::Take(object, slot) = op {
        instruction.op = Op::Element(object, slot);
    }
    function[id].instructions.push(instruction);
    let (Some(object), Some(part), true) = (op.loaded(), result, is_owner) else { return };
    if !matches!(op, Op::Take(..)) {
        function.push_store(id, Op::Inherit { parent: object.into(), part: part.into() });
    }
    // The audit would take the slot, which nothing reads before it is filled again, for a second name.
    if audit {
        let number = match op {
            Op::Element(_, slot) | Op::Take(_, slot) => slot.number,
            Op::Load(_, _, index) => Slot::of_field(index).number,
            Op::Field { record, label, at_least } => {
                function.push(id, Op::FieldSlot { record, label, at_least }, Repr::Immediate, site).into()
            }
            _ => unreachable!("it is a load"),
        };
        let clear = Op::Store {
            object: object.into(),
            slot: Slot::known(number),
            value: Operand::Int(0),
            is_owned: false,
        };
        function.push(id, clear, Repr::Tagged, site);
    }
}

/// The result of a write is owned for as long as nothing is done with it but reading it.
fn drop_sure_tests(function: &mut Function) {
    let mut entries: Vec<Option<Vec<Value>>> = vec![None; function.blocks.len()];
    for id in function.block_ids() {
        if let Terminator::Jump(target, _) = function[id].terminator
            && target <= id
        {
            entries[target.index()] = Some(Vec::new());
        }
    }
    for id in function.block_ids() {
        let mut owned = entries[id.index()].take().unwrap_or_default();
        for Instruction { results, op, .. } in &mut function[id].instructions {
            if let Op::Store { object, is_owned, .. } = op {
                *is_owned |= object.value().is_some_and(|object| owned.contains(&object));
            }
            if op.inspected().is_none() {
                op.for_each_operand(|operand| owned.retain(|&value| *operand != value.into()));
            }
            if op.written().is_some() || matches!(op, Op::AllocateOwned(..)) {
                owned.push(results[0]);
            }
        }
        let block = &function[id];
        if let Terminator::Jump(target, arguments) = &block.terminator {
            let is_sole =
                |argument: &Operand| arguments.iter().filter(|&other| other == argument).count() == 1;
            let passed = function[*target].parameters.iter().zip(arguments);
            let passed = passed.filter(|(_, argument)| {
                is_sole(argument) && argument.value().is_some_and(|it| owned.contains(&it))
            });
            let passed: Vec<Value> = passed.map(|(&parameter, _)| parameter).collect();
            owned.retain(|&value| !arguments.contains(&value.into()));
            owned.extend(passed);
        }
        // Few are worth keeping, and a huge function must not take quadratic time.
        owned.drain(..owned.len().saturating_sub(16));
        block.terminator.for_each_successor(|target| {
            entries[target.index()]
                .get_or_insert_with(|| owned.clone())
                .retain(|value| owned.contains(value));
        });
    }
}
