//! The lists that the paths of a graph spell, as regular list types (Arden's rule, by eliminating nodes).

use std::collections::{BTreeMap, BTreeSet};

use crate::{
    term::{Repeat, prelude},
    types::{Answer, Node, Type, Types},
};

/// A graph whose edges are labelled with list types.
#[derive(Clone)]
pub struct Paths {
    edges: Vec<BTreeMap<usize, Type>>,
    sources: Vec<BTreeSet<usize>>,
    /// What may follow a path that ends at each node.
    ends: Vec<Type>,
}

impl Paths {
    pub fn new(nodes: usize) -> Self {
        Paths {
            edges: vec![BTreeMap::new(); nodes],
            sources: vec![BTreeSet::new(); nodes],
            ends: vec![Type::NEVER; nodes],
        }
    }

    pub fn add(&mut self, types: &mut Types, from: usize, to: usize, label: Type) {
        if label != Type::NEVER {
            let all = self.edges[from].entry(to).or_insert(Type::NEVER);
            *all = either(types, *all, label);
            self.sources[to].insert(from);
        }
    }

    /// Lets paths end at the node.
    pub fn accept(&mut self, node: usize) {
        self.ends[node] = Type::NIL;
    }

    fn end(&mut self, types: &mut Types, node: usize, rest: Type) {
        self.ends[node] = either(types, self.ends[node], rest);
    }

    /// For each node, what the paths from it to an end spell. If those types would be too hard to compare, any
    /// list of their elements.
    pub fn solve(self, types: &mut Types) -> Answer<Vec<Type>> {
        self.clone().solve_exactly(types).or_else(|_| {
            let labels = types.union_all(self.edges.iter().flat_map(|edges| edges.values().copied()));
            let element = types.list_element(labels)?;
            Ok(vec![types.list(element); self.ends.len()])
        })
    }

    fn solve_exactly(mut self, types: &mut Types) -> Answer<Vec<Type>> {
        for node in (0..self.ends.len()).rev() {
            if let Some(cycle) = self.edges[node].remove(&node) {
                for label in self.edges[node].values_mut().chain([&mut self.ends[node]]) {
                    *label = repeated(types, cycle, *label);
                }
            }
            let onward = self.edges[node].clone();
            for source in std::mem::take(&mut self.sources[node]).into_iter().filter(|&source| source < node)
            {
                let Some(first) = self.edges[source].remove(&node) else { continue };
                for (&target, &second) in &onward {
                    let label = joined(types, first, second);
                    self.add(types, source, target, label);
                }
                let rest = joined(types, first, self.ends[node]);
                self.end(types, source, rest);
            }
        }
        for node in 0..self.ends.len() {
            for (target, first) in std::mem::take(&mut self.edges[node]) {
                let rest = joined(types, first, self.ends[target]);
                self.end(types, node, rest);
            }
            self.ends[node] = shortest_form(types, self.ends[node])?;
        }
        Ok(self.ends)
    }
}

fn members(types: &Types, ty: Type) -> Vec<Type> {
    if let Node::Union(members) = &types[ty] { members.to_vec() } else { vec![ty] }
}

/// The union, with all lists of one element as one member.
fn either(types: &mut Types, one: Type, other: Type) -> Type {
    let union = types.union(one, other);
    let mut members = members(types, union);
    let elements: Vec<Type> = members.iter().filter_map(|&member| types.only_element(member)).collect();
    if elements.len() < 2 {
        return union;
    }
    members.retain(|&member| types.only_element(member).is_none());
    let element = types.union_all(elements);
    members.push(types.sequence(&[element], Type::NIL));
    types.union_all(members)
}

/// `[..first, ..rest]`, written flat.
pub fn joined(types: &mut Types, first: Type, rest: Type) -> Type {
    crate::stack::grow(|| match types[first].clone() {
        _ if first == Type::NEVER || rest == Type::NEVER => Type::NEVER,
        _ if rest == Type::NIL => first,
        Node::Cell(constructor, fields) if constructor == prelude::CONS => {
            let rest = joined(types, fields[1], rest);
            types.sequence(&fields[..1], rest)
        }
        Node::Named(name, arguments) if name == prelude::LIST => {
            let one = types.sequence(&arguments, Type::NIL);
            types.repeat(one, rest)
        }
        Node::Repeat(round, after) => {
            let rest = joined(types, after, rest);
            types.repeat(round, rest)
        }
        _ => types.append(first, rest),
    })
}

/// `[..round, ..rest]`, with that mark after the round.
pub fn with_rounds(types: &mut Types, round: Type, repeat: Repeat, rest: Type) -> Type {
    let later =
        if matches!(repeat, Repeat::Once | Repeat::Optional) { rest } else { repeated(types, round, rest) };
    match repeat {
        Repeat::ZeroOrMore => later,
        Repeat::Once | Repeat::OneOrMore => joined(types, round, later),
        Repeat::Optional => {
            let longer = joined(types, round, later);
            types.union(later, longer)
        }
    }
}

/// `[..round*, ..rest]`.
fn repeated(types: &mut Types, round: Type, rest: Type) -> Type {
    let round = types.union_all(members(types, round).into_iter().filter(|&member| member != Type::NIL));
    if round == Type::NEVER || rest == Type::NEVER { rest } else { types.repeat(round, rest) }
}

/// `[a*]` or `[a+]` if it is that, which also keeps the types built from it small.
fn shortest_form(types: &mut Types, lists: Type) -> Answer<Type> {
    if !matches!(types[lists], Node::Union(_) | Node::Append(..) | Node::Repeat(..)) {
        return Ok(lists);
    }
    let element = types.list_element(lists)?;
    let element = types.simplify(element)?;
    let any = types.list(element);
    for form in [any, types.sequence(&[element], any)] {
        if types.is_subtype(form, lists)? && types.is_subtype(lists, form)? {
            return Ok(form);
        }
    }
    Ok(lists)
}
