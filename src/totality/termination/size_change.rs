//! The size-change principle (Lee, Jones and Ben-Amram, 2001), with offsets on the arcs.
//!
//! Each call is a graph of arcs from what is measured in the caller to what is measured in the callee.
//! Composing them gives a graph for each path of calls. If every path from a function back to itself,
//! when repeated, lowers something that has a lower bound, then no sequence of calls is infinite.
//!
//! Ackermann's function has the graphs `{m > m}` and `{m >= m, n > n}`. Composing gives no others, and
//! each lowers something.

use std::collections::VecDeque;

use petgraph::{algo::kosaraju_scc, graph::DiGraph};
use rustc_hash::FxHashMap;

/// `to <= from + weight`. It is `bounded` if `from` is known to have a lower bound.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Arc {
    pub from: usize,
    pub to: usize,
    pub weight: i32,
    pub bounded: bool,
}

/// Sorted by its arcs' ends, with at most one arc between two nodes.
#[derive(Clone, Debug, Default)]
pub struct Graph(pub Vec<Arc>);

/// A call. No node belongs to two functions.
pub struct Step {
    pub caller: usize,
    pub callee: usize,
    pub arcs: Vec<Arc>,
}

#[derive(Debug, PartialEq, Eq)]
pub enum Finding {
    Stops,
    /// These steps may repeat for ever.
    Cycle(Vec<usize>),
    TooLarge,
}

/// For each of `count` vertices, the number of its strongly connected component.
pub fn components(count: usize, edges: impl Iterator<Item = (usize, usize)>) -> Vec<usize> {
    let mut numbers = vec![0; count];
    if count > 1 {
        let mut graph = DiGraph::<(), ()>::with_capacity(count, 0);
        let vertices: Vec<_> = (0..count).map(|_| graph.add_node(())).collect();
        graph.extend_with_edges(edges.map(|(from, to)| (vertices[from], vertices[to])));
        for (number, members) in kosaraju_scc(&graph).into_iter().enumerate() {
            members.into_iter().for_each(|vertex| numbers[vertex.index()] = number);
        }
    }
    numbers
}

impl Graph {
    /// Keeps weights within `-1 - slack..=slack`, so that there are finitely many graphs.
    pub fn new(arcs: impl Iterator<Item = Arc>, slack: i32) -> Graph {
        let kept = arcs.filter(|arc| arc.weight <= slack);
        let mut arcs: Vec<_> = kept.map(|arc| Arc { weight: arc.weight.max(-1 - slack), ..arc }).collect();
        arcs.sort_unstable_by_key(|arc| (arc.from, arc.to, arc.weight));
        arcs.dedup_by(|later, first| {
            let is_parallel = (later.from, later.to) == (first.from, first.to);
            first.bounded |= is_parallel && later.bounded;
            is_parallel
        });
        Graph(arcs)
    }

    pub fn then(&self, next: &Graph, slack: i32) -> Graph {
        let joined = self.0.iter().flat_map(|first| {
            let start = next.0.partition_point(|second| second.from < first.to);
            next.0[start..].iter().take_while(|second| second.from == first.to).map(|second| Arc {
                from: first.from,
                to: second.to,
                weight: first.weight + second.weight,
                bounded: first.bounded || second.bounded,
            })
        });
        Graph::new(joined, slack)
    }

    /// Whether `other` says all that this does.
    fn is_implied_by(&self, other: &Graph) -> bool {
        self.0.iter().all(|arc| {
            let found = other.0.binary_search_by_key(&(arc.from, arc.to), |arc| (arc.from, arc.to));
            found.is_ok_and(|index| {
                other.0[index].weight <= arc.weight && other.0[index].bounded >= arc.bounded
            })
        })
    }

    /// Whether repeating it drives a bounded node below any bound, by the method of Bellman and Ford.
    /// `None` if the budget runs out.
    fn descends(&self, budget: &mut usize) -> Option<bool> {
        if self.0.iter().any(|arc| arc.from == arc.to && arc.weight < 0 && arc.bounded) {
            return Some(true);
        }
        let mut nodes: Vec<_> = self.0.iter().flat_map(|arc| [arc.from, arc.to]).collect();
        nodes.sort_unstable();
        nodes.dedup();
        let number = |node| nodes.partition_point(|&other| other < node);
        let arcs: Vec<_> =
            self.0.iter().map(|arc| Arc { from: number(arc.from), to: number(arc.to), ..*arc }).collect();
        let mut levels = vec![0_i64; nodes.len()];
        for round in 0..2 * nodes.len() {
            *budget = budget.checked_sub(arcs.len() / 8)?;
            let mut lowered = false;
            for arc in &arcs {
                let level = levels[arc.from].saturating_add(arc.weight.into());
                if level < levels[arc.to] {
                    // Whatever still falls after so many rounds lies on or behind a falling cycle.
                    levels[arc.to] = if round < nodes.len() { level } else { i64::MIN };
                    lowered = true;
                }
            }
            if !lowered {
                break;
            }
        }
        Some(arcs.iter().any(|arc| arc.bounded && levels[arc.from] < i64::MIN / 2))
    }
}

/// Drops the arcs that lie on no cycle with a falling arc. Otherwise arguments that merely change places
/// would make a graph for each of their permutations.
fn useful_graphs(steps: &[Step], slack: i32) -> Vec<Graph> {
    let arcs = || steps.iter().flat_map(|step| &step.arcs).filter(|arc| arc.weight <= slack);
    let nodes = arcs().map(|arc| arc.from.max(arc.to) + 1).max().unwrap_or(0);
    let component = components(nodes, arcs().map(|arc| (arc.from, arc.to)));
    let mut falls = vec![false; nodes];
    let is_inner = |arc: &&Arc| arc.weight <= slack && component[arc.from] == component[arc.to];
    arcs().filter(is_inner).for_each(|arc| falls[component[arc.from]] |= arc.weight < 0);
    let useful = |step: &Step| {
        Graph::new(step.arcs.iter().filter(is_inner).filter(|arc| falls[component[arc.from]]).copied(), slack)
    };
    steps.iter().map(useful).collect()
}

/// An argument may grow by `slack` along the way, if it shrinks by more elsewhere. `budget` counts arcs.
pub fn search(steps: &[Step], slack: i32, budget: &mut usize) -> Finding {
    let graphs = useful_graphs(steps, slack);
    let mut pending = vec![(0..steps.len()).collect::<Vec<_>>()];
    // An infinite path either passes `head` infinitely often, or at last keeps to the other functions.
    while let Some(remaining) = pending.pop() {
        *budget = budget.saturating_sub(remaining.len());
        for group in recursive_groups(remaining, |step| (steps[step].caller, steps[step].callee)) {
            let mut calls_to = FxHashMap::<usize, usize>::default();
            group.iter().for_each(|&step| *calls_to.entry(steps[step].callee).or_default() += 1);
            let Some((&head, _)) =
                calls_to.iter().max_by_key(|&(&callee, &count)| (count, std::cmp::Reverse(callee)))
            else {
                continue;
            };
            match search_through(head, &group, steps, &graphs, slack, budget) {
                Finding::Stops => {
                    pending.push(group.into_iter().filter(|&step| steps[step].callee != head).collect())
                }
                other => return other,
            }
        }
    }
    Finding::Stops
}

/// Sorts the calls that lie on cycles by their strongly connected component, keeping their order.
pub fn recursive_groups<C: Copy, F: Eq + std::hash::Hash>(
    calls: Vec<C>,
    ends: impl Fn(C) -> (F, F),
) -> Vec<Vec<C>> {
    let mut numbers = FxHashMap::default();
    let mut number = |function| {
        let next = numbers.len();
        *numbers.entry(function).or_insert(next)
    };
    let edges: Vec<_> =
        calls.iter().map(|&call| ends(call)).map(|(from, to)| (number(from), number(to))).collect();
    let component = components(numbers.len(), edges.iter().copied());
    let mut groups = vec![Vec::new(); numbers.len()];
    for (call, (from, to)) in calls.into_iter().zip(edges) {
        if component[from] == component[to] {
            groups[component[from]].push(call);
        }
    }
    groups.retain(|group| !group.is_empty());
    groups
}

struct Path {
    graph: Graph,
    last_step: usize,
    before: Option<usize>,
}

/// Checks every path from `head` back to it, shortest first.
fn search_through(
    head: usize,
    group: &[usize],
    steps: &[Step],
    graphs: &[Graph],
    slack: i32,
    budget: &mut usize,
) -> Finding {
    let mut leaving = FxHashMap::<usize, Vec<usize>>::default();
    group.iter().for_each(|&step| leaving.entry(steps[step].caller).or_default().push(step));
    let mut paths: Vec<Path> = Vec::new();
    // For each function, the paths to it that say the least. If those descend, so do the others.
    let mut weakest = FxHashMap::<usize, Vec<usize>>::default();
    let mut pending: VecDeque<_> = leaving[&head].iter().map(|&step| (None::<usize>, step)).collect();
    while let Some((before, step)) = pending.pop_front() {
        let graph = before
            .map_or_else(|| graphs[step].clone(), |before| paths[before].graph.then(&graphs[step], slack));
        let known = weakest.entry(steps[step].callee).or_default();
        match budget.checked_sub(1 + graph.0.len() + known.len()) {
            Some(left) => *budget = left,
            None => return Finding::TooLarge,
        }
        if known.iter().any(|&path| paths[path].graph.is_implied_by(&graph)) {
            continue;
        }
        let descends = if steps[step].callee == head { graph.descends(budget) } else { Some(true) };
        let Some(descends) = descends else { return Finding::TooLarge };
        if !descends {
            let earlier = std::iter::successors(before, |&path| paths[path].before);
            let mut cycle: Vec<_> =
                [step].into_iter().chain(earlier.map(|path| paths[path].last_step)).collect();
            cycle.reverse();
            return Finding::Cycle(cycle);
        }
        known.retain(|&path| !graph.is_implied_by(&paths[path].graph));
        known.push(paths.len());
        let next_steps = &leaving[&steps[step].callee];
        *budget = budget.saturating_sub(next_steps.len());
        pending.extend(next_steps.iter().map(|&next| (Some(paths.len()), next)));
        paths.push(Path { graph, last_step: step, before });
    }
    Finding::Stops
}
