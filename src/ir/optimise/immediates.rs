//! Finds, across the whole program, the tagged values that are never pointers, so that they need no roots.

use super::*;

/// Marks the values that are used as Ints in the very block that defines them.
fn mark_by_use(function: &mut Function) {
    let mut homes = vec![BlockId(0); function.values.len()];
    for (id, block) in function.block_ids().zip(&function.blocks) {
        block.definitions().for_each(|value| homes[value.index()] = id);
        let mut mark = |operand: &Operand| {
            if let Some(value) = operand.value().filter(|value| homes[value.index()] == id) {
                function.values[value.index()] = Repr::Immediate;
            }
        };
        let on_ints = block.instructions.iter().filter(|i| matches!(i.op, Op::Int(..) | Op::IntToFloat(_)));
        on_ints.for_each(|instruction| instruction.op.for_each_operand(&mut mark));
        if let Terminator::Branch(Test::Int(Comparison::Less | Comparison::LessOrEqual, ..), ..)
        | Terminator::SwitchInt { .. } = block.terminator
        {
            block.terminator.for_each_operand(mark);
        }
    }
}

/// Takes a module in which every function is reached.
pub fn find_immediates(module: &mut Module, is_closure: &[bool]) {
    module.functions.iter_mut().for_each(mark_by_use);
    // One node for each value of each function, and then for each of its results.
    let mut starts = vec![0];
    for function in &module.functions {
        starts.push(starts[starts.len() - 1] + function.values.len() + function.results.len());
    }
    let value_node = |id: FunctionId, value: Value| starts[id.index()] + value.index();
    let result_node = |id: FunctionId, index: usize| starts[id.index()] + module[id].values.len() + index;
    let (mut edges, mut pointers) = (Vec::new(), Vec::new());
    let mut settled = vec![false; starts[starts.len() - 1]];
    for (id, function) in (0..).map(FunctionId).zip(&module.functions) {
        for (value, _) in (0..).map(Value).zip(&function.values).filter(|&(_, &repr)| repr != Repr::Tagged) {
            settled[value_node(id, value)] = true;
        }
        if is_closure[id.index()] {
            pointers.extend(function.parameters().iter().map(|&parameter| value_node(id, parameter)));
        }
        for block in &function.blocks {
            let mut flow = |operand: Operand, to: usize| match operand {
                Operand::Value(value) => edges.push((value_node(id, value), to)),
                _ => pointers.extend((function.repr(operand) == Repr::Tagged).then_some(to)),
            };
            for_each_direct_call(block, |callee, arguments| {
                let parameters = module[callee].parameters().iter();
                parameters.zip(arguments).for_each(|(&to, &argument)| flow(argument, value_node(callee, to)));
            });
            let results = 0..function.results.len();
            match &block.terminator {
                Terminator::Jump(target, arguments) => {
                    let parameters = function[*target].parameters.iter();
                    parameters.zip(arguments).for_each(|(&to, &argument)| flow(argument, value_node(id, to)));
                }
                Terminator::Return(returned) => {
                    results.for_each(|index| flow(returned[index], result_node(id, index)))
                }
                Terminator::TailCall(Callee::Direct(callee), _) => {
                    edges.extend(results.map(|index| (result_node(*callee, index), result_node(id, index))));
                }
                Terminator::TailCall(..) => pointers.push(result_node(id, 0)),
                _ => {}
            }
            for Instruction { results, op, .. } in &block.instructions {
                let results = results.iter().map(|&result| value_node(id, result));
                match *op {
                    Op::Call(Callee::Direct(callee), _) => {
                        edges.extend(results.enumerate().map(|(index, to)| (result_node(callee, index), to)));
                    }
                    _ => pointers.extend(results),
                }
            }
        }
    }

    edges.sort_unstable();
    let mut may_point = vec![false; settled.len()];
    while let Some(node) = pointers.pop() {
        if !settled[node] && !std::mem::replace(&mut may_point[node], true) {
            let onward = edges[edges.partition_point(|edge| edge.0 < node)..].iter();
            pointers.extend(onward.take_while(|edge| edge.0 == node).map(|edge| edge.1));
        }
    }
    let reprs = module
        .functions
        .iter_mut()
        .flat_map(|function| function.values.iter_mut().chain(&mut function.results));
    for (repr, may_point) in reprs.zip(may_point) {
        if *repr == Repr::Tagged && !may_point {
            *repr = Repr::Immediate;
        }
    }
}
