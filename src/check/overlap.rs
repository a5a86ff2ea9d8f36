//! Finds which of many types may share a value with another, without comparing it with each.
//!
//! `(Some(1), Any)` demands `Some` at one place and `1` at a place below that. A type that demands something
//! else at either place shares no value with it, so the place with the fewest rivals chooses the candidates.

use std::{collections::VecDeque, ops::Range};

use rustc_hash::FxHashMap;

use crate::{
    source::Name,
    term::ConstructorId,
    types::{Node, Type, Types},
};

/// How many nodes of a type are searched for demands, nearest first.
const MOST_NODES: usize = 64;

/// The root is 0.
type Position = usize;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Step {
    Index(usize),
    Label(Name),
}

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
enum Demand {
    Int(i64),
    Text(Name),
    Cell(ConstructorId),
}

/// The members that demand nothing at one place.
#[derive(Default)]
struct Indifferent {
    gaps: Vec<Range<usize>>,
    /// All from this one on are indifferent too.
    from: usize,
    demanding: usize,
}

/// Types, numbered in the order in which they were added.
#[derive(Default)]
pub(super) struct Overlaps {
    count: usize,
    places: FxHashMap<(Position, Step), Position>,
    demanding: FxHashMap<(Position, Demand), Vec<usize>>,
    indifferent: FxHashMap<Position, Indifferent>,
}

impl Overlaps {
    pub fn add(&mut self, types: &Types, ty: Type) {
        let member = self.count;
        self.count += 1;
        for (place, demand) in self.demands(types, ty) {
            let others = self.indifferent.entry(place).or_default();
            if others.from <= member {
                others.gaps.extend(Some(others.from..member).filter(|gap| !gap.is_empty()));
                others.from = member + 1;
                others.demanding += 1;
                self.demanding.entry((place, demand)).or_default().push(member);
            }
        }
    }

    /// In order. Every member that shares a value with `ty` is among them.
    pub fn candidates(&mut self, types: &Types, ty: Type) -> Vec<usize> {
        let demands = self.demands(types, ty);
        let rivals = demands.iter().filter_map(|key| {
            Some((self.demanding.get(key).map_or(&[][..], Vec::as_slice), self.indifferent.get(&key.0)?))
        });
        let fewest = rivals.min_by_key(|(agreeing, others)| agreeing.len() + self.count - others.demanding);
        let Some((agreeing, others)) = fewest else { return (0..self.count).collect() };
        let indifferent = others.gaps.iter().cloned().flatten().chain(others.from..self.count);
        let mut found: Vec<usize> = agreeing.iter().copied().chain(indifferent).collect();
        found.sort();
        found
    }

    fn demands(&mut self, types: &Types, ty: Type) -> Vec<(Position, Demand)> {
        let mut demands = Vec::new();
        let mut pending = VecDeque::from([(0, ty)]);
        for _ in 0..MOST_NODES {
            let Some((place, ty)) = pending.pop_front() else { break };
            let room = MOST_NODES.saturating_sub(pending.len());
            match &types[ty] {
                &Node::Range(low, high) if low == high => demands.push((place, Demand::Int(low))),
                &Node::Text(text) => demands.push((place, Demand::Text(text))),
                node @ (Node::Cell(_, parts) | Node::Tuple(parts)) => {
                    if let Node::Cell(constructor, _) = *node {
                        demands.push((place, Demand::Cell(constructor)));
                    }
                    let parts = parts.iter().enumerate().filter(|&(_, &part)| part != Type::ANY).take(room);
                    pending.extend(parts.map(|(index, &part)| (self.below(place, Step::Index(index)), part)));
                }
                Node::Record { fields, .. } => {
                    let present = fields.iter().filter(|field| !field.optional).take(room);
                    pending
                        .extend(present.map(|field| (self.below(place, Step::Label(field.label)), field.ty)));
                }
                Node::Intersection(members) => {
                    pending.extend(members.iter().take(room).map(|&member| (place, member)));
                }
                _ => {}
            }
        }
        demands
    }

    fn below(&mut self, place: Position, step: Step) -> Position {
        let next = self.places.len() + 1;
        *self.places.entry((place, step)).or_insert(next)
    }
}
