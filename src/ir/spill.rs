//! Keeps few values live at once in a function that would hold thousands across thousands of blocks.
//!
//! Liveness and register allocation cost as much as there are pairs of a block and a value that is live in
//! it. So values that are not needed soon are spilled into tuples, those tuples into others, and each use loads
//! its value again. Ordinary functions are left alone.

use super::{dominators::Dominators, *};

/// A function is left alone unless it has this many such pairs, and this many for each block.
const CROWDED: (usize, usize) = (100_000, 100);
/// How many values make a tuple.
const TUPLE_SIZE: usize = 16;
/// A value stays as it is if its last use is fewer blocks away.
const SOON: usize = 64;

/// The values that are in no tuple yet: plain ones first, then tuples of those, and so on.
type Loose = Vec<Vec<Value>>;

#[derive(Clone, Copy)]
struct Spilled {
    tuple: Value,
    index: u32,
    /// The tuple is made at the end of this block.
    at: BlockId,
}

pub fn is_large(function: &Function) -> bool {
    function.blocks.len() * function.values.len() >= CROWDED.0
}

/// The blocks must be in reverse postorder.
pub fn spill_if_crowded(function: &mut Function) {
    if !is_large(function) {
        return;
    }
    let (homes, ends) = extents(function);
    let pairs: usize = homes.iter().zip(&ends).map(|(home, end)| end.saturating_sub(*home)).sum();
    if pairs < CROWDED.0.max(CROWDED.1 * function.blocks.len()) {
        return;
    }
    let dominators = Dominators::new(function);
    let mut spiller = Spiller { function, dominators: &dominators, ends, spilled: Default::default() };
    let mut pending = vec![(BlockId(0), vec![Vec::new()])];
    while let Some((id, mut loose)) = pending.pop() {
        loose[0].extend(spiller.function[id].definitions());
        spiller.reload_uses(id);
        if !dominators.children(id).is_empty() {
            spiller.spill(id, &mut loose);
        }
        pending.extend(dominators.children(id).iter().map(|&child| (child, loose.clone())));
    }
}

/// For each value, the block that defines it and about the last in which it is live.
fn extents(function: &Function) -> (Vec<usize>, Vec<usize>) {
    // The outermost loops, each from its header to its last back edge.
    let mut loops: Vec<(usize, usize)> = Vec::new();
    for (index, block) in function.blocks.iter().enumerate() {
        if let Terminator::Jump(target, _) = block.terminator
            && target.index() <= index
        {
            let mut header = target.index();
            while let Some((earlier, _)) = loops.pop_if(|&mut (_, end)| end >= header) {
                header = header.min(earlier);
            }
            loops.push((header, index));
        }
    }
    let (mut homes, mut ends) = (vec![0; function.values.len()], vec![0; function.values.len()]);
    for (index, block) in function.blocks.iter().enumerate() {
        block.definitions().for_each(|value| homes[value.index()] = index);
        let around = loops.get(loops.partition_point(|&(_, end)| end < index));
        block.for_each_use(|value| {
            let repeated = around.filter(|&&(header, _)| homes[value.index()] < header && header <= index);
            ends[value.index()] = repeated.map_or(index, |&(_, end)| end);
        });
    }
    (homes, ends)
}

struct Spiller<'a> {
    function: &'a mut Function,
    dominators: &'a Dominators,
    ends: Vec<usize>,
    /// Where each value was last spilled, which need not be on the way to the current block.
    spilled: rustc_hash::FxHashMap<Value, Spilled>,
}

impl Spiller<'_> {
    fn push(&mut self, id: BlockId, op: Op, repr: Repr) -> Value {
        self.function.push(id, op, repr, self.function.site)
    }

    fn reload_uses(&mut self, id: BlockId) {
        let Block { parameters, instructions, mut terminator, site } = self.function[id].take();
        for mut instruction in instructions {
            instruction.op.for_each_operand_mut(|operand| self.reload_operand(id, operand));
            self.function[id].instructions.push(instruction);
        }
        terminator.for_each_operand_mut(|operand| self.reload_operand(id, operand));
        let block = &mut self.function[id];
        (block.parameters, block.terminator, block.site) = (parameters, terminator, site);
    }

    fn reload_operand(&mut self, id: BlockId, operand: &mut Operand) {
        if let Operand::Value(value) = operand {
            *value = self.reload(id, *value);
        }
    }

    fn reload(&mut self, id: BlockId, value: Value) -> Value {
        let spilled = self.spilled.get(&value).filter(|spilled| self.dominators.dominates(spilled.at, id));
        let Some(&Spilled { tuple, index, .. }) = spilled else { return value };
        let load = Op::Load(Container::Tuple, self.reload(id, tuple).into(), index);
        if self.function[value] != Repr::Float {
            return self.push(id, load, self.function[value]);
        }
        let boxed = self.push(id, load, Repr::Tagged);
        self.push(id, Op::UnboxFloat(boxed.into()), Repr::Float)
    }

    fn spill(&mut self, id: BlockId, loose: &mut Loose) {
        let mut tuples = Vec::new();
        let mut level = 0;
        while level < loose.len() || !tuples.is_empty() {
            loose.resize(loose.len().max(level + 1), Vec::new());
            let values = &mut loose[level];
            values.append(&mut tuples);
            values.retain(|value| self.ends[value.index()] >= id.index() + SOON);
            let left = values.split_off(values.len() / TUPLE_SIZE * TUPLE_SIZE);
            for members in std::mem::replace(values, left).chunks(TUPLE_SIZE) {
                tuples.push(self.spill_together(id, members));
            }
            level += 1;
        }
    }

    fn spill_together(&mut self, at: BlockId, members: &[Value]) -> Value {
        let tagged = |&member: &Value| match self.function[member] {
            Repr::Float => self.push(at, Op::BoxFloat(member.into()), Repr::Tagged).into(),
            Repr::Tagged | Repr::Immediate => member.into(),
        };
        let fields = members.iter().map(tagged).collect();
        let tuple = self.push(at, Op::Allocate(Layout::Tuple, fields), Repr::Tagged);
        self.ends.resize(self.function.values.len(), 0);
        for (&member, index) in members.iter().zip(0..) {
            self.ends[tuple.index()] = self.ends[tuple.index()].max(self.ends[member.index()]);
            self.spilled.insert(member, Spilled { tuple, index, at });
        }
        tuple
    }
}
