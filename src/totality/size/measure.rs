//! Ways to measure a value.
//!
//! A measure is a state of an automaton over [`Edge`]s. It gives a value the most weighted states that
//! any path into it passes, or −∞ if none does. The length of a list is a weighted state with the edge
//! `Cons.1` to itself; "the deepest element" is an unweighted one that also has `Cons.0` to [`DEPTH`].
//!
//! Every measure applies to every value, whatever its type. Declarations only suggest which measures to
//! try, so neither subtyping nor `Any` can make a fact about sizes false.

use std::sync::Arc;

use rustc_hash::{FxHashMap, FxHashSet};
use smallvec::{SmallVec, smallvec};

use crate::{
    term::{Alternative, ConstructorId, TypeDeclarationId, TypeDefinition, TypeExprKind, prelude},
    totality::{Prover, flow::Edge},
};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Measure(u32);

/// Counts every cell, tuple, record and array on a path, and the leaf at its end. Functions and codata
/// are leaves.
pub const DEPTH: Measure = Measure(0);

pub type MeasureSet = SmallVec<[Measure; 2]>;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Origin {
    Depth,
    /// Counts the constructors along the recursive positions of this datatype's declaration.
    Size(TypeDeclarationId),
    /// The greatest value of a measure among the parts that lie behind an edge.
    Behind(Edge, Measure),
    /// This size for the cells of its datatype, and −∞ for any other value. It has no edges of its own.
    Member(Measure),
    /// A position inside a written type.
    Written,
}

#[derive(Clone)]
pub struct State {
    pub origin: Origin,
    /// Sorted.
    pub edges: Vec<(Edge, Measure)>,
    /// Sorted; each leads back to this state.
    pub loops: Arc<[Edge]>,
}

#[derive(Clone, Default)]
pub struct Measures {
    states: Vec<State>,
    pub sizes: FxHashMap<TypeDeclarationId, Measure>,
    behind: FxHashMap<(Edge, Measure), Measure>,
    /// The fields in which a datatype's group recurs directly.
    spines: FxHashMap<TypeDeclarationId, Arc<[Edge]>>,
    transfinite: FxHashMap<Measure, bool>,
    /// Each size with each constructor of its datatypes.
    pub constructors: FxHashSet<(Measure, ConstructorId)>,
    members: FxHashMap<Measure, Measure>,
}

impl std::ops::Index<Measure> for Measures {
    type Output = State;

    fn index(&self, measure: Measure) -> &State {
        &self.states[measure.0 as usize]
    }
}

impl Measures {
    pub fn new() -> Self {
        let mut measures = Measures::default();
        measures.add(Origin::Depth);
        measures
    }

    pub fn add(&mut self, origin: Origin) -> Measure {
        self.states.push(State { origin, edges: Vec::new(), loops: Arc::default() });
        Measure(self.states.len() as u32 - 1)
    }

    pub fn connect(&mut self, measure: Measure, mut edges: Vec<(Edge, Measure)>) {
        edges.sort_unstable();
        edges.dedup();
        self.states[measure.0 as usize].edges = edges;
    }

    pub fn counts(&self, size: Measure, constructor: ConstructorId) -> bool {
        self.constructors.contains(&(size, constructor))
    }

    pub fn member(&mut self, size: Measure) -> Measure {
        let member = self.members.get(&size).copied().unwrap_or_else(|| self.add(Origin::Member(size)));
        *self.members.entry(size).or_insert(member)
    }

    /// The inverse of [`Self::member`]; any other measure stays.
    pub fn unrestricted(&self, measure: Measure) -> Measure {
        if let Origin::Member(size) = self[measure].origin { size } else { measure }
    }

    /// 1 or 0. A weighted measure gives every value at least 1.
    pub fn weight(&self, measure: Measure) -> i32 {
        i32::from(matches!(self[measure].origin, Origin::Depth | Origin::Size(_)))
    }

    /// Whether it is the size of a datatype that does not recur, and so is 1 for every value.
    pub fn is_trivial(&self, measure: Measure) -> bool {
        measure != DEPTH && self[measure].edges.is_empty()
    }

    /// The measures that apply to the part behind `edge`.
    pub fn step(&self, measure: Measure, edge: Edge) -> MeasureSet {
        if measure == DEPTH {
            return if edge == Edge::Result { smallvec![] } else { smallvec![DEPTH] };
        }
        let state = &self[measure];
        let targets = |edge| {
            let first = state.edges.partition_point(|&(other, _)| other < edge);
            state.edges[first..]
                .iter()
                .take_while(move |&&(other, _)| other == edge)
                .map(|&(_, target)| target)
        };
        let mut found: MeasureSet = targets(edge).collect();
        if let Edge::Label(_) = edge {
            found.extend(targets(Edge::AnyLabel));
        }
        found.extend(state.loops.binary_search(&edge).is_ok().then_some(measure));
        found
    }

    /// Every edge of a measure other than [`DEPTH`].
    pub fn edges(&self, measure: Measure) -> Vec<(Edge, Measure)> {
        let loops = self[measure].loops.iter().map(|&edge| (edge, measure));
        self[measure].edges.iter().copied().chain(loops).collect()
    }

    /// The measure at the end of a chain of [`Origin::Behind`]s, and the length of the chain.
    pub fn innermost(&self, mut measure: Measure) -> (Measure, usize) {
        let mut nesting = 0;
        while let Origin::Behind(_, inner) = self[measure].origin {
            (measure, nesting) = (inner, nesting + 1);
        }
        (measure, nesting)
    }

    /// Whether the results of a function count, so that a size can be an infinite ordinal.
    pub fn is_transfinite(&mut self, measure: Measure) -> bool {
        if let Some(&known) = self.transfinite.get(&measure) {
            return known;
        }
        let found = self.reaches_result(measure, |_| true);
        self.transfinite.insert(measure, found);
        found
    }

    /// Whether it measures the results of a function that no counted constructor holds.
    pub fn starts_with_result(&self, measure: Measure) -> bool {
        self.reaches_result(measure, |state| self.weight(state) == 0)
    }

    fn reaches_result(&self, start: Measure, passable: impl Fn(Measure) -> bool) -> bool {
        let (mut pending, mut seen) = (vec![start], FxHashSet::default());
        while let Some(measure) = pending.pop().map(|measure| self.unrestricted(measure)) {
            if passable(measure) && seen.insert(measure) {
                if self[measure].edges.iter().any(|&(edge, _)| edge == Edge::Result) {
                    return true;
                }
                pending.extend(self[measure].edges.iter().map(|&(_, target)| target));
            }
        }
        false
    }
}

impl Prover<'_> {
    /// A measure `m` and offset `k` such that `measure(part) <= m(whole) + k`, where the part lies behind
    /// `edge`. The first element of a list stands for all of them, so that recursion needs few measures.
    pub(in crate::totality) fn lift(&mut self, edge: Edge, measure: Measure) -> (Measure, i32) {
        let loops =
            if let Edge::Field(constructor, _) = edge { self.spine(constructor) } else { Arc::default() };
        if loops.binary_search(&edge).is_ok() && self.measures.step(measure, edge).contains(&measure) {
            return (measure, -self.measures.weight(measure));
        }
        if let Some(&known) = self.measures.behind.get(&(edge, measure)) {
            return (known, 0);
        }
        let lifted = self.measures.add(Origin::Behind(edge, measure));
        self.measures.states[lifted.0 as usize] =
            State { origin: Origin::Behind(edge, measure), edges: vec![(edge, measure)], loops };
        self.measures.behind.insert((edge, measure), lifted);
        (lifted, 0)
    }

    /// The longest spine among the datatypes that declare the constructor.
    fn spine(&mut self, constructor: ConstructorId) -> Arc<[Edge]> {
        let (program, index) = (self.program, self.index);
        // The summaries of built-in operations rely on this being the spine of a list.
        let datatypes =
            if constructor == prelude::CONS { &[prelude::LIST] } else { index.datatypes(constructor) };
        let spines = datatypes.iter().map(|&datatype| {
            let spine = self.measures.spines.entry(datatype).or_insert_with(|| {
                let mut edges = Vec::new();
                for member in index.group(program, datatype) {
                    let (TypeDefinition::Data(alternatives) | TypeDefinition::OpaqueData(alternatives)) =
                        &program[member].definition
                    else {
                        continue;
                    };
                    for alternative in alternatives {
                        let Alternative::Constructor { constructor, fields, .. } = alternative else {
                            continue;
                        };
                        for (&field, position) in fields.iter().zip(0..) {
                            if let TypeExprKind::Named { declaration, .. } = program[field].kind
                                && program[declaration].definition.is_inductive()
                                && index.together(declaration, datatype)
                            {
                                edges.push(Edge::Field(*constructor, position));
                            }
                        }
                    }
                }
                edges.sort_unstable();
                edges.into()
            });
            spine.clone()
        });
        spines.max_by_key(|spine| spine.len()).unwrap_or_default()
    }
}
