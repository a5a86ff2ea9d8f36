//! Turns recursion into loops.
//!
//! A tail call of the function itself is a jump. So is a call whose result only goes into a new cell
//! (Leijen and Lorenzen, "Tail Recursion Modulo Context"): `[f(x), ..map(rest)]` builds the cell first,
//! with a hole that the next round fills. And so is one whose result only has a constant added to it.
//! The last two count down the stack that the calls would have taken, so a runaway still ends in `stack`.

use super::{inline::*, *};

/// The largest function that is copied to make a loop of it.
const MAX_SIZE: usize = 300;
/// The largest constant that is added up; as many of them as a stack has frames cannot overflow.
const MAX_ADDEND: i64 = 1 << 16;

/// Makes jumps of the function's tail calls of itself, and says whether it had any.
pub fn loop_tail_calls(function: &mut Function, id: FunctionId) -> bool {
    let itself = Callee::Direct(id);
    let calls_itself =
        |block: &Block| matches!(block.terminator, Terminator::TailCall(to, _) if to == itself);
    if !function.blocks.iter().any(calls_itself) {
        return false;
    }
    let header = function.add_block();
    function.blocks.swap(0, header.index());
    let parameters =
        function[header].parameters.clone().into_iter().map(|model| function.add_value_like(model));
    function[BlockId(0)].parameters = parameters.collect();
    let arguments = function.parameters().iter().map(|&parameter| parameter.into()).collect();
    function[BlockId(0)].terminator = Terminator::Jump(header, arguments);
    for block in function.blocks.iter_mut().filter(|block| calls_itself(block)) {
        if let Terminator::TailCall(_, arguments) = &mut block.terminator {
            block.terminator = Terminator::Jump(header, std::mem::take(arguments));
        }
    }
    true
}

/// What a block does with the result of the recursive call before it returns.
#[derive(Clone, Copy)]
enum Continuation {
    /// Puts it in that field of the cell that the instruction at that index builds.
    Field {
        instruction: usize,
        field: usize,
    },
    Add(i64, SiteId),
}

/// The index of the call, and its context.
fn context(block: &Block, id: FunctionId) -> Option<(usize, Continuation)> {
    let Terminator::Return(returned) = &block.terminator else { return None };
    let call = block.instructions.iter().rposition(|instruction| matches!(instruction.op, Op::Call(..)))?;
    let (Op::Call(callee, _), &[result]) =
        (&block.instructions[call].op, &block.instructions[call].results[..])
    else {
        return None;
    };
    let (result, rest) = (Operand::Value(result), &block.instructions[call + 1..]);
    if *callee != Callee::Direct(id) {
        return None;
    }
    if let [
        Instruction { op: Op::Int(IntOp::Add, left, Operand::Int(addend @ 1..=MAX_ADDEND)), results, site },
    ] = rest
    {
        return (*left == result && returned[..] == [results[0].into()])
            .then_some((call, Continuation::Add(*addend, *site)));
    }

    let mut hole = None;
    let mut unfinished = Vec::new();
    for (instruction, Instruction { op, results, .. }) in (call + 1..).zip(rest) {
        let (mut holes, mut holds_unfinished) = (0, false);
        op.for_each_operand(|operand| {
            holes += usize::from(*operand == result);
            holds_unfinished |= unfinished.contains(operand);
        });
        match op {
            Op::Allocate(Layout::Cell(_), fields) if holes == 1 && hole.is_none() => {
                hole = Some(Continuation::Field {
                    instruction,
                    field: fields.iter().position(|&field| field == result)?,
                });
            }
            Op::Allocate(..) if holes == 0 && holds_unfinished => {}
            _ if holes == 0 && !holds_unfinished && is_removable(op) => continue,
            _ => return None,
        }
        unfinished.push(results[0].into());
    }
    hole.filter(|_| unfinished.contains(&returned[0])).map(|hole| (call, hole))
}

/// What the loop carries besides the function's parameters.
#[derive(Clone, Copy)]
enum Pending {
    /// The result, and the cell and field where the rest of it goes.
    Hole {
        root: Operand,
        cell: Operand,
        index: Operand,
    },
    Sum(Operand, SiteId),
}

/// Makes a loop of a function if each of its calls of itself has the same kind of context. The first round
/// is a copy of its own, since it has no hole to fill.
pub fn loop_modulo_context(function: &mut Function, id: FunctionId) -> bool {
    let sites: Vec<_> =
        function.block_ids().filter_map(|block| Some((block, context(&function[block], id)?))).collect();
    let kind = |site: &(BlockId, (usize, Continuation))| std::mem::discriminant(&site.1.1);
    let Some(first) = sites.first() else { return false };
    if sites.len() < count_calls(function, id)
        || sites.iter().any(|site| kind(site) != kind(first))
        || size(function) > MAX_SIZE
    {
        return false;
    }

    let header = append_copy(function, &function.clone());
    let mut parameter = |repr| Operand::Value(function.add_parameter(header, repr));
    let room = parameter(Repr::Immediate);
    let pending = match first.1.1 {
        Continuation::Add(_, site) => Pending::Sum(parameter(Repr::Immediate), site),
        Continuation::Field { .. } => {
            let (root, cell, index) =
                (parameter(Repr::Tagged), parameter(Repr::Tagged), parameter(Repr::Immediate));
            Pending::Hole { root, cell, index }
        }
    };
    for &(block, (call, context)) in &sites {
        repeat(function, block, call, context, header, None);
        repeat(function, BlockId(header.0 + block.0), call, context, header, Some((room, pending)));
    }
    for block in (header.0..function.blocks.len() as u32).map(BlockId) {
        leave_tail_position(function, block, &[Repr::Tagged]);
        let Terminator::Return(returned) = &function[block].terminator else { continue };
        let result = match (pending, returned[0]) {
            (Pending::Hole { root, cell, index }, value) => {
                function.push_store(block, Op::Fill { cell, index, value });
                root
            }
            // The addends are all positive, so the total overflows just if one of the steps would have.
            (Pending::Sum(sum, site), value) => {
                function.push(block, Op::Int(IntOp::Add, value, sum), Repr::Immediate, site).into()
            }
        };
        function[block].terminator = Terminator::Return(vec![result]);
    }
    true
}

/// Replaces the call in `block` by a jump to `header`. In the first round nothing is `carried` yet.
fn repeat(
    function: &mut Function,
    block: BlockId,
    call: usize,
    context: Continuation,
    header: BlockId,
    carried: Option<(Operand, Pending)>,
) {
    let Terminator::Return(returned) = function[block].terminator.clone() else { return };
    let Instruction { op: Op::Call(_, mut arguments), site, .. } = function[block].instructions.remove(call)
    else {
        return;
    };
    let mut push = |op, site| Operand::Value(function.push(block, op, Repr::Immediate, site));
    arguments.push(match carried {
        Some((room, _)) => push(Op::Descend(room), site),
        None => push(Op::StackRoom, SiteId::NONE),
    });
    match (context, carried.map(|(_, pending)| pending)) {
        (Continuation::Add(addend, _), pending) => {
            arguments.push(match pending {
                Some(Pending::Sum(sum, _)) => {
                    push(Op::Int(IntOp::WrappingAdd, sum, Operand::Int(addend)), SiteId::NONE)
                }
                _ => Operand::Int(addend),
            });
            function[block].instructions.remove(call);
        }
        (Continuation::Field { instruction, field }, pending) => {
            let open = &mut function[block].instructions[instruction - 1];
            if let Op::Allocate(_, fields) = &mut open.op {
                fields[field] = Operand::Hole;
            }
            let (open, mut root) = (open.results[0].into(), returned[0]);
            if let Some(Pending::Hole { root: first, cell, index }) = pending {
                function.push_store(block, Op::Fill { cell, index, value: root });
                root = first;
            }
            arguments.extend([root, open, Operand::Int(field as i64)]);
        }
    }
    (function[block].terminator, function[block].site) = (Terminator::Jump(header, arguments), site);
}
