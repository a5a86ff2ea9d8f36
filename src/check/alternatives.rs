//! Keeps unions of records from doubling with each line.
//!
//! `if c { {..r, a: True} } else { r }` has twice the members of `r`, and so has `r` where `r is {a: Int, b: Int}`
//! has failed. Records that differ in one field merge without loss. Beyond that, a union that is about to double
//! is widened; a program that then has errors is [checked again](super::attempt) with exact types.

use rustc_hash::FxHashSet;

use super::checker::Checker;
use crate::types::{Answer, Field, Node, Type};

/// A union with this many members is merged with another type where nothing is lost by it.
const FEW_MEMBERS: usize = 4;
/// Two unions with this many each are merged in any case.
const MANY_MEMBERS: usize = 8;
/// Merging compares every pair, so larger unions are left as they are.
const MOST_MERGED_MEMBERS: usize = 128;
/// How many records deep unions are looked for.
const DEEPEST_RECORD: usize = 3;
/// The records that failed tests may take from a type, if each leaves several pieces.
const MOST_SPLITTING_TESTS: usize = 4;

impl Checker<'_> {
    /// A short type for the union, if the types have many records between them and some of those merge.
    pub fn merged_alternatives(&mut self, types: &[Type]) -> Option<Type> {
        let members = |&ty: &Type| match self.node(ty) {
            Node::Union(members) => members.to_vec(),
            _ => vec![ty],
        };
        if types.len() < 2 || types.iter().all(|&ty| self.breadth(ty, DEEPEST_RECORD) < FEW_MEMBERS) {
            return None;
        }
        let mut unions: Vec<Vec<Type>> = types.iter().map(members).collect();
        unions.sort_by_key(Vec::len);
        let is_doubling = unions[unions.len() - 2].len() >= MANY_MEMBERS;
        if unions[unions.len() - 1].len() > MOST_MERGED_MEMBERS {
            return None;
        }
        let distinct = unions.iter().flatten().collect::<FxHashSet<_>>().len();
        let mut kept = unions.pop()?;
        for member in unions.into_iter().flatten() {
            let distances = kept.iter().map(|&other| self.distance(member, other)).enumerate();
            match distances.filter_map(|(index, distance)| Some((distance?, index))).min() {
                Some((distance, index)) if distance <= 1 || is_doubling && self.may_widen(types[0]) => {
                    kept[index] = self.merged_records(kept[index], member);
                }
                _ if kept.len() >= MOST_MERGED_MEMBERS => return None,
                _ if kept.contains(&member) => {}
                _ => kept.push(member),
            }
        }
        while let Some((first, second)) = self.neighbours(&kept) {
            let other = kept.swap_remove(second);
            kept[first] = self.merged_records(kept[first], other);
        }
        (kept.len() < distinct).then(|| self.types().union_all(kept))
    }

    /// How many records the type tells apart, at its top or in some field.
    fn breadth(&self, ty: Type, depth: usize) -> usize {
        match &self.elaborator.types[ty] {
            Node::Union(members) => members.iter().map(|&member| self.breadth(member, depth)).sum(),
            Node::Record { fields, .. } if depth > 0 => {
                fields.iter().map(|field| self.breadth(field.ty, depth - 1)).fold(1, usize::max)
            }
            node => usize::from(matches!(node, Node::Record { .. })),
        }
    }

    /// The positions of two records that differ in at most one field.
    fn neighbours(&self, members: &[Type]) -> Option<(usize, usize)> {
        let mut pairs = (0..members.len()).flat_map(|second| (0..second).map(move |first| (first, second)));
        pairs.find(|&(first, second)| {
            self.distance(members[first], members[second]).is_some_and(|fields| fields <= 1)
        })
    }

    /// The number of fields in which two records differ; `None` unless they allow the same other fields.
    fn distance(&self, a: Type, b: Type) -> Option<usize> {
        let (pairs, _) = self.paired_fields(a, b)?;
        Some(pairs.filter(|(ours, theirs)| ours != theirs).count())
    }

    /// The least record type that holds both.
    fn merged_records(&mut self, a: Type, b: Type) -> Type {
        let Some((pairs, rest)) = self.paired_fields(a, b).map(|(pairs, rest)| (Vec::from_iter(pairs), rest))
        else {
            return self.types().union(a, b);
        };
        let mut fields = Vec::with_capacity(pairs.len());
        for (ours, theirs) in pairs {
            let both = [ours.ty, theirs.ty];
            let merged = if ours.ty == theirs.ty {
                Some(ours.ty)
            } else {
                crate::stack::grow(|| self.merged_alternatives(&both))
            };
            let ty = merged.unwrap_or_else(|| self.types().union_all(both));
            fields.push(Field { label: ours.label, ty, optional: ours.optional || theirs.optional });
        }
        self.types().record_with_rest(fields, rest)
    }

    /// What each of two records says of every label that either lists, and what both allow in other fields.
    fn paired_fields(&self, a: Type, b: Type) -> Option<(impl Iterator<Item = (Field, Field)>, Type)> {
        let types = &self.elaborator.types;
        let (Node::Record { fields: ours, rest }, Node::Record { fields: theirs, rest: other }) =
            (&types[a], &types[b])
        else {
            return None;
        };
        let rest = *rest;
        let (mut ours, mut theirs) = (ours.iter().copied().peekable(), theirs.iter().copied().peekable());
        let pairs = std::iter::from_fn(move || {
            let label = ours.peek().into_iter().chain(theirs.peek()).map(|field| field.label).min()?;
            let (listed, unlisted) =
                (|field: &Field| field.label == label, Field { label, ty: rest, optional: true });
            Some((ours.next_if(listed).unwrap_or(unlisted), theirs.next_if(listed).unwrap_or(unlisted)))
        });
        (rest == *other).then_some((pairs, rest))
    }

    /// `ty`, or if it takes away so many records that writing it out would take too long, what it takes them from.
    pub fn without_splitting_tests(&mut self, ty: Type) -> Answer<Type> {
        let Node::Intersection(parts) = self.node(ty) else { return Ok(ty) };
        let (mut positive, mut splitting) = (Vec::new(), Vec::new());
        for &part in &*parts {
            let Node::Complement(taken) = self.node(part) else {
                positive.push(part);
                continue;
            };
            let members = if let Node::Union(members) = self.node(taken) { members } else { [taken].into() };
            splitting.extend(members.iter().filter(|&&member| {
                matches!(&self.elaborator.types[member], Node::Record { fields, .. } if fields.len() > 1)
            }));
        }
        if splitting.is_empty() {
            return Ok(ty);
        }
        let positive = self.types().intersection_all(positive);
        let pieces = self.alternatives(positive)?;
        let is_long = splitting.len() > MOST_SPLITTING_TESTS || pieces >= MANY_MEMBERS;
        Ok(if is_long && self.splits_most(positive, &splitting)? && self.may_widen(ty) {
            positive
        } else {
            ty
        })
    }

    /// Whether most of the tests cut most members of the union in several places. Those of a tagged union each
    /// concern one member, or one field.
    fn splits_most(&mut self, union: Type, tests: &[Type]) -> Answer<bool> {
        let members = if let Node::Union(members) = self.unfolded(union)? { members } else { [union].into() };
        let (members, tests) =
            (&members[..members.len().min(MANY_MEMBERS)], &tests[..tests.len().min(MANY_MEMBERS)]);
        let mut splits = 0;
        for &member in members {
            for &test in tests {
                splits += usize::from(self.splits(member, test)?);
            }
        }
        Ok(2 * splits > members.len() * tests.len())
    }

    fn splits(&mut self, member: Type, test: Type) -> Answer<bool> {
        let Node::Record { fields, .. } = self.node(test) else { return Ok(false) };
        let mut cuts = 0;
        for tested in fields.iter().filter(|field| !field.optional) {
            let own = self.project(member, tested.label)?;
            if self.types().is_disjoint(own.ty, tested.ty)? {
                return Ok(false);
            }
            cuts += usize::from(own.optional || !self.is_subtype(own.ty, tested.ty)?);
        }
        Ok(cuts > 1)
    }
}
