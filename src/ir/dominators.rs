//! The dominator tree (Cooper, Harvey and Kennedy, "A Simple, Fast Dominance Algorithm"), for a function
//! whose blocks are in reverse postorder.

use smallvec::SmallVec;

use super::*;

pub struct Dominators {
    children: Vec<SmallVec<[BlockId; 2]>>,
    /// Each block's position in a walk of the tree, and the size of its subtree.
    spans: Vec<(u32, u32)>,
}

impl Dominators {
    pub fn new(function: &Function) -> Dominators {
        let count = function.blocks.len();
        let predecessors = predecessors(function);
        let mut parents: Vec<Option<BlockId>> = vec![None; count];
        parents[0] = Some(BlockId(0));
        // An ancestor further up, and how far: Myers's skew-binary jumps, which make any climb logarithmic.
        let mut jumps = vec![(BlockId(0), 0); count];
        let mut changed = true;
        while std::mem::take(&mut changed) {
            for id in 1..count {
                let known = predecessors[id].iter().copied().filter(|from| parents[from.index()].is_some());
                let parent = known.reduce(|left, right| {
                    let (mut earlier, mut later) = (left.min(right), left.max(right));
                    while earlier != later {
                        let (far, _) = jumps[later.index()];
                        let next = if far >= earlier { far } else { parents[later.index()].unwrap_or(far) };
                        (earlier, later) = (earlier.min(next), earlier.max(next));
                    }
                    earlier
                });
                if let Some(parent) = parent {
                    let (above, first) = jumps[parent.index()];
                    let (far, second) = jumps[above.index()];
                    jumps[id] = if first == second { (far, first + second + 1) } else { (parent, 1) };
                }
                changed |= std::mem::replace(&mut parents[id], parent) != parent;
            }
        }

        let mut children = vec![SmallVec::new(); count];
        let mut spans = vec![(0, 1); count];
        for id in (1..count).rev() {
            spans[parents[id].map_or(0, BlockId::index)].1 += spans[id].1;
        }
        let mut next_free = vec![1; count];
        for id in 1..count {
            let parent = parents[id].map_or(0, BlockId::index);
            children[parent].push(BlockId::new(id));
            spans[id].0 = next_free[parent];
            next_free[parent] += spans[id].1;
            next_free[id] = spans[id].0 + 1;
        }
        Dominators { children, spans }
    }

    /// The blocks that `block` immediately dominates, in order.
    pub fn children(&self, block: BlockId) -> &[BlockId] {
        &self.children[block.index()]
    }

    /// Whether every path to `block` passes `above`, which may be the same.
    pub fn dominates(&self, above: BlockId, block: BlockId) -> bool {
        let (start, size) = self.spans[above.index()];
        (start..start + size).contains(&self.spans[block.index()].0)
    }

    /// The child of `above` that dominates `block`, which must lie strictly below `above`.
    pub fn child_towards(&self, above: BlockId, block: BlockId) -> BlockId {
        let (children, position) = (self.children(above), self.spans[block.index()].0);
        children[children.partition_point(|child| self.spans[child.index()].0 <= position) - 1]
    }
}
