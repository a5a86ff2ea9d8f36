//! What indexing and `for` take out of a collection. Its type says which kinds it may be.

use std::sync::Arc;

use super::Describer;
use crate::{
    term::{ExprId, prelude},
    totality::{
        Prover,
        flow::{Edge, Kind, Operation, ValueId},
    },
    types::{Outline, Type},
    typing,
};

#[derive(Clone, Copy, PartialEq, Eq)]
enum Collection {
    List,
    Array,
    /// A String or Bytes, whose elements need be no smaller than itself.
    Flat,
    /// Gives its elements.
    Bag,
    /// Gives its values by key, and pairs to a loop.
    Map,
    /// A Stream, or what has not been checked.
    Unknown,
}

/// How a `for` comes to its end.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Walk {
    List,
    Finite,
    Endless,
}

/// How each of the checker's kinds is treated.
const KINDS: [(&[typing::Collection], Collection); 6] = {
    use typing::Collection::*;
    [
        (&[List], Collection::List),
        (&[Array], Collection::Array),
        (&[String, Bytes], Collection::Flat),
        (&[Set, Queue], Collection::Bag),
        (&[Dict, Table], Collection::Map),
        (&[Stream], Collection::Unknown),
    ]
};

impl Prover<'_> {
    fn outline(&mut self, expr: ExprId) -> Arc<Outline> {
        self.types.outline(self.typing.exprs.get(expr).copied().unwrap_or(Type::ANY))
    }

    fn collections(&mut self, expr: ExprId) -> Vec<Collection> {
        let Some(&found) = self.typing.collections.get(&expr) else { return vec![Collection::Unknown] };
        let possible = KINDS.iter().filter(|(kinds, _)| kinds.iter().any(|&kind| found.contains(kind)));
        possible.map(|&(_, collection)| collection).collect()
    }

    /// Whether a loop over it runs `corec` bodies, and so may not end. One that cannot be reached does not.
    pub(in crate::totality) fn may_be_stream(&mut self, source: ExprId) -> bool {
        self.typing.exprs.contains_idx(source) && self.walk(source) == Walk::Endless
    }

    pub(in crate::totality) fn walk(&mut self, source: ExprId) -> Walk {
        match &self.collections(source)[..] {
            [Collection::List] => Walk::List,
            all if all.contains(&Collection::Unknown) => Walk::Endless,
            _ => Walk::Finite,
        }
    }
}

impl Describer<'_, '_> {
    pub(super) fn outline(&mut self, expr: ExprId) -> Arc<Outline> {
        self.prover.outline(expr)
    }

    /// Something made from these values in a way that is not followed.
    pub(super) fn made_from(&mut self, values: Vec<ValueId>) -> ValueId {
        let unknown = self.add(Kind::Unknown);
        self.add(Kind::Apply(unknown, values))
    }

    /// Any one of the values that a `for` binds.
    pub(super) fn visited(&mut self, source: ExprId, whole: ValueId) -> ValueId {
        let element = |edge| Kind::Element { whole, edge, key: None };
        let elements = self.prover.collections(source).into_iter().map(|collection| match collection {
            Collection::List => self.add(element(Some(Edge::Field(prelude::CONS, 0)))),
            Collection::Array => self.add(element(Some(Edge::Element))),
            Collection::Flat => self.add(Kind::Leaf(self.point.matched)),
            Collection::Bag => self.add(element(None)),
            Collection::Map => {
                let parts =
                    [0, 1].map(|index| (Edge::Component { arity: 2, index }, self.add(element(None))));
                self.build(parts)
            }
            Collection::Unknown => self.made_from(vec![whole]),
        });
        let elements = elements.collect();
        self.either(elements)
    }

    /// `subject[key]`, where the subject has the value `whole`.
    pub(super) fn indexed(&mut self, subject: ExprId, whole: ValueId, key: ValueId) -> ValueId {
        let element = |edge| Kind::Element { whole, edge, key: Some(key) };
        let elements = self.prover.collections(subject).into_iter().map(|collection| match collection {
            Collection::Array => self.add(element(Some(Edge::Element))),
            Collection::Map => self.add(element(None)),
            Collection::Flat => self.add(Kind::Operation(Operation::Index, whole, key, self.point.matched)),
            _ => self.made_from(vec![whole, key]),
        });
        let elements = elements.collect();
        self.either(elements)
    }

    /// The subject after `subject[key] = value`.
    pub(super) fn stored(
        &mut self,
        subject: ExprId,
        whole: ValueId,
        key: ValueId,
        value: ValueId,
    ) -> ValueId {
        if self.prover.collections(subject) != [Collection::Array] {
            return self.made_from(vec![whole, key, value]);
        }
        let written = self.build([(Edge::Element, value)]);
        self.add(Kind::Store(whole, written))
    }
}
