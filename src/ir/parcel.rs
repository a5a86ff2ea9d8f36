//! Keeps few values live at once in a function that would hold thousands across thousands of blocks.
//!
//! Liveness and register allocation cost as much as there are pairs of a block and a value that is live in
//! it. So values that are not needed soon are put into tuples, those tuples into others, and each use loads
//! its value again. Ordinary functions are left alone.

use super::{dominators::Dominators, *};

/// A function is left alone unless it has this many such pairs, and this many for each block.
const CROWDED: (usize, usize) = (100_000, 100);
/// How many values make a parcel.
const PARCEL_SIZE: usize = 16;
/// A value stays as it is if its last use is fewer blocks away.
const SOON: usize = 64;

/// The values that are in no parcel yet: plain ones first, then parcels of those, and so on.
type Loose = Vec<Vec<Value>>;

#[derive(Clone, Copy)]
struct Packed {
    parcel: Value,
    index: u32,
    /// The parcel is made at the end of this block.
    at: BlockId,
}

/// The blocks must be in reverse postorder.
pub fn pack_if_crowded(function: &mut Function) {
    if function.blocks.len() * function.values.len() < CROWDED.0 {
        return;
    }
    let (homes, ends) = extents(function);
    let pairs: usize = homes.iter().zip(&ends).map(|(home, end)| end.saturating_sub(*home)).sum();
    if pairs < CROWDED.0.max(CROWDED.1 * function.blocks.len()) {
        return;
    }
    let dominators = Dominators::new(function);
    let mut packer = Packer { function, dominators: &dominators, ends, packed: Default::default() };
    let mut pending = vec![(BlockId(0), vec![Vec::new()])];
    while let Some((id, mut loose)) = pending.pop() {
        loose[0].extend(packer.function[id].definitions());
        packer.unpack_uses(id);
        if !dominators.children(id).is_empty() {
            packer.pack(id, &mut loose);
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

struct Packer<'a> {
    function: &'a mut Function,
    dominators: &'a Dominators,
    ends: Vec<usize>,
    /// Where each value was last packed, which need not be on the way to the current block.
    packed: rustc_hash::FxHashMap<Value, Packed>,
}

impl Packer<'_> {
    fn push(&mut self, id: BlockId, op: Op, repr: Repr) -> Value {
        self.function.push(id, op, repr, self.function.site)
    }

    fn unpack_uses(&mut self, id: BlockId) {
        let Block { parameters, instructions, mut terminator, site } = self.function[id].take();
        for mut instruction in instructions {
            instruction.op.for_each_operand_mut(|operand| self.unpack_operand(id, operand));
            self.function[id].instructions.push(instruction);
        }
        terminator.for_each_operand_mut(|operand| self.unpack_operand(id, operand));
        let block = &mut self.function[id];
        (block.parameters, block.terminator, block.site) = (parameters, terminator, site);
    }

    fn unpack_operand(&mut self, id: BlockId, operand: &mut Operand) {
        if let Operand::Value(value) = operand {
            *value = self.unpack(id, *value);
        }
    }

    fn unpack(&mut self, id: BlockId, value: Value) -> Value {
        let packed = self.packed.get(&value).filter(|packed| self.dominators.dominates(packed.at, id));
        let Some(&Packed { parcel, index, .. }) = packed else { return value };
        let load = Op::Load(Container::Tuple, self.unpack(id, parcel).into(), index);
        if self.function[value] != Repr::Float {
            return self.push(id, load, self.function[value]);
        }
        let boxed = self.push(id, load, Repr::Tagged);
        self.push(id, Op::UnboxFloat(boxed.into()), Repr::Float)
    }

    fn pack(&mut self, id: BlockId, loose: &mut Loose) {
        let mut parcels = Vec::new();
        let mut level = 0;
        while level < loose.len() || !parcels.is_empty() {
            loose.resize(loose.len().max(level + 1), Vec::new());
            let values = &mut loose[level];
            values.append(&mut parcels);
            values.retain(|value| self.ends[value.index()] >= id.index() + SOON);
            let left = values.split_off(values.len() / PARCEL_SIZE * PARCEL_SIZE);
            for members in std::mem::replace(values, left).chunks(PARCEL_SIZE) {
                parcels.push(self.parcel(id, members));
            }
            level += 1;
        }
    }

    fn parcel(&mut self, at: BlockId, members: &[Value]) -> Value {
        let tagged = |&member: &Value| match self.function[member] {
            Repr::Float => self.push(at, Op::BoxFloat(member.into()), Repr::Tagged).into(),
            Repr::Tagged | Repr::Immediate => member.into(),
        };
        let fields = members.iter().map(tagged).collect();
        let parcel = self.push(at, Op::Allocate(Layout::Tuple, fields), Repr::Tagged);
        self.ends.resize(self.function.values.len(), 0);
        for (&member, index) in members.iter().zip(0..) {
            self.ends[parcel.index()] = self.ends[parcel.index()].max(self.ends[member.index()]);
            self.packed.insert(member, Packed { parcel, index, at });
        }
        parcel
    }
}
