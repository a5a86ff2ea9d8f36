//! Facts about a function's control flow and its values.

use smallvec::SmallVec;

use super::*;
use crate::watchdog::{self, Peak};

/// For each block, the blocks with an edge to it, once for each edge.
pub fn predecessors(function: &Function) -> Vec<SmallVec<[BlockId; 2]>> {
    let mut predecessors = vec![SmallVec::new(); function.blocks.len()];
    for id in function.block_ids() {
        function[id].terminator.for_each_successor(|target| predecessors[target.index()].push(id));
    }
    predecessors
}

/// The reachable blocks, each before its successors except along back edges. Where there is a choice,
/// a block's first successor comes first.
pub fn reverse_postorder(function: &Function) -> Vec<BlockId> {
    let mut seen = vec![false; function.blocks.len()];
    let mut order = Vec::with_capacity(function.blocks.len());
    let mut pending = vec![(BlockId(0), false)];
    while let Some((block, finished)) = pending.pop() {
        if finished {
            order.push(block);
        } else if !std::mem::replace(&mut seen[block.index()], true) {
            pending.push((block, true));
            function[block].terminator.for_each_successor(|&next| {
                if !seen[next.index()] {
                    pending.push((next, false));
                }
            });
        }
    }
    order.reverse();
    order
}

/// How often each value is an operand.
pub fn use_counts(function: &Function) -> Vec<u32> {
    let mut counts = vec![0; function.values.len()];
    for block in &function.blocks {
        block.for_each_use(|value| counts[value.index()] += 1);
    }
    counts
}

impl Block {
    pub fn for_each_operand(&self, mut visit: impl FnMut(&Operand)) {
        self.instructions.iter().for_each(|instruction| instruction.op.for_each_operand(&mut visit));
        self.terminator.for_each_operand(visit);
    }

    pub fn for_each_use(&self, mut visit: impl FnMut(Value)) {
        self.for_each_operand(|operand| operand.value().into_iter().for_each(&mut visit));
    }

    /// The parameters, and the results of the instructions.
    pub fn definitions(&self) -> impl Iterator<Item = Value> {
        let results = self.instructions.iter().flat_map(|instruction| &instruction.results);
        self.parameters.iter().chain(results).copied()
    }
}

/// Which values are still needed where. It walks up from each use to the definition (Brandner and
/// others, "Computing Liveness Sets for SSA-Form Programs"), so it costs as much as its answer is long.
pub struct Liveness {
    live_in: Vec<Vec<Value>>,
}

impl Liveness {
    pub fn new(function: &Function) -> Liveness {
        let mut home = vec![BlockId(0); function.values.len()];
        for id in function.block_ids() {
            function[id].definitions().for_each(|value| home[value.index()] = id);
        }
        let mut uses = Vec::new();
        for id in function.block_ids() {
            function[id].for_each_use(|value| {
                if home[value.index()] != id {
                    uses.push((value, id));
                }
            });
        }
        uses.sort_unstable();

        let predecessors = predecessors(function);
        let mut live_in = vec![Vec::new(); function.blocks.len()];
        let mut pending = Vec::new();
        let mut entries = 0;
        for (value, block) in uses {
            watchdog::reach(Peak::Liveness, 2 * size_of::<Value>() * entries);
            pending.push(block);
            while let Some(block) = pending.pop() {
                let live = &mut live_in[block.index()];
                if block != home[value.index()] && live.last() != Some(&value) {
                    live.push(value);
                    entries += 1;
                    pending.extend_from_slice(&predecessors[block.index()]);
                }
            }
        }
        Liveness { live_in }
    }

    /// The values needed on entry to `block`, sorted. Its own parameters are not among them.
    pub fn live_in(&self, block: BlockId) -> &[Value] {
        &self.live_in[block.index()]
    }

    /// The values needed after the terminator of `block` has read its operands, sorted.
    pub fn live_out(&self, function: &Function, block: BlockId) -> Vec<Value> {
        watchdog::poll();
        let mut successors = function[block].terminator.successors();
        successors.sort_unstable();
        successors.dedup();
        let mut live: Vec<Value> = successors.iter().flat_map(|&next| self.live_in(next)).copied().collect();
        live.sort_unstable();
        live.dedup();
        live
    }
}

/// The strongly connected components of a graph, each after those that it has edges to.
pub(super) fn components(edges: &[Vec<usize>]) -> Vec<Vec<usize>> {
    let mut graph = petgraph::graph::DiGraph::<(), ()>::new();
    let nodes: Vec<_> = edges.iter().map(|_| graph.add_node(())).collect();
    for (from, targets) in edges.iter().enumerate() {
        for &target in targets {
            graph.add_edge(nodes[from], nodes[target], ());
        }
    }
    let components = petgraph::algo::kosaraju_scc(&graph).into_iter();
    components.map(|component| component.into_iter().map(|node| node.index()).collect()).collect()
}
