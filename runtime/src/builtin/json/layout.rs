//! A JSON text as a tree of places, for changing parts of it.

use std::{borrow::Cow, hash::BuildHasher, ops::Range};

use rustc_hash::FxBuildHasher;

use super::scan::{Scalar, Visitor, scan};
use crate::builtin::{
    Machine,
    values::{Outcome, Values},
};

#[derive(PartialEq)]
pub enum Content<'t> {
    Null,
    Bool(bool),
    /// Digits, with their sign.
    Whole(&'t str),
    Float(f64),
    String(Cow<'t, str>),
    /// The positions of its members in [`Document::members`].
    Array(Range<usize>),
    Object(Range<usize>),
}

pub struct Node<'t> {
    pub content: Content<'t>,
    pub span: Range<usize>,
    /// Where its key is written. Without a key, this is empty and at the start of `span`.
    pub key_span: Range<usize>,
    pub key: Cow<'t, str>,
    /// The same for equal values, however they are spelled, and seldom for others.
    pub fingerprint: u64,
}

pub struct Document<'t> {
    pub text: &'t str,
    /// The members of each container lie together, and the root is last.
    members: Vec<Node<'t>>,
}

impl<'t> Document<'t> {
    pub fn read<M: Machine>(machine: &mut M, text: &'t str) -> Outcome<M, Result<Self, String>> {
        machine.scan(text.len())?;
        let mut reader =
            Reader { machine, text, key: None, open: Vec::new(), pending: Vec::new(), members: Vec::new() };
        let outcome = scan(text, &mut reader)?;
        let Reader { mut members, mut pending, .. } = reader;
        machine.reserve(&mut members, pending.len())?;
        members.append(&mut pending);
        Ok(outcome.map(|()| Document { text, members }))
    }

    pub fn root(&self) -> &Node<'t> {
        self.members.last().expect("a document has a value")
    }

    pub fn members(&self, node: &Node) -> &[Node<'t>] {
        match &node.content {
            Content::Array(members) | Content::Object(members) => &self.members[members.clone()],
            _ => &[],
        }
    }

    pub fn containers(&self) -> impl DoubleEndedIterator<Item = &Node<'t>> {
        self.members.iter().filter(|node| !self.members(node).is_empty())
    }

    pub fn source(&self, node: &Node) -> &'t str {
        &self.text[node.span.clone()]
    }

    /// What lies before the member `index` of a container: from the bracket or the member before it, up to its
    /// key. After the last member, it is the space before the closing bracket.
    pub fn gap(&self, container: &Node, index: usize) -> &'t str {
        let members = self.members(container);
        let start = index.checked_sub(1).map_or(container.span.start + 1, |before| members[before].span.end);
        &self.text[start..members.get(index).map_or(container.span.end - 1, |member| member.key_span.start)]
    }

    /// A member's colon, with the space around it.
    pub fn colon(&self, member: &Node) -> &'t str {
        &self.text[member.key_span.end..member.span.start]
    }
}

type Key<'t> = Option<(Cow<'t, str>, Range<usize>)>;

struct Reader<'m, 't, M> {
    machine: &'m mut M,
    text: &'t str,
    /// The key of the next value.
    key: Key<'t>,
    /// For each open container: where it starts, its own key, and where its members start in `pending`.
    open: Vec<(usize, Key<'t>, usize)>,
    pending: Vec<Node<'t>>,
    members: Vec<Node<'t>>,
}

impl<'t, M: Machine> Reader<'_, 't, M> {
    fn add(&mut self, content: Content<'t>, span: Range<usize>, fingerprint: u64) -> Outcome<M, ()> {
        self.machine.work(1)?;
        let (key, key_span) = self.key.take().unwrap_or(("".into(), span.start..span.start));
        self.machine.push(&mut self.pending, Node { content, span, key_span, key, fingerprint })
    }
}

impl<'t, M: Machine> Visitor<'t> for Reader<'_, 't, M> {
    type Stop = M::Stop;

    fn scalar(&mut self, scalar: Scalar, span: Range<usize>) -> Outcome<M, ()> {
        let source = &self.text[span.clone()];
        let content = match scalar {
            Scalar::Null => Content::Null,
            Scalar::Bool(holds) => Content::Bool(holds),
            Scalar::Int(0) => Content::Whole("0"),
            Scalar::Int(_) | Scalar::Whole(_) => Content::Whole(source),
            Scalar::Float(number) => Content::Float(number),
            Scalar::String(text) if source.contains('\\') => Content::String(text.to_owned().into()),
            Scalar::String(_) => Content::String(source[1..source.len() - 1].into()),
        };
        let fingerprint = match &content {
            Content::Whole(digits) => FxBuildHasher.hash_one(digits.parse().map_or(0, f64::to_bits)),
            Content::Float(number) => FxBuildHasher.hash_one(number.to_bits()),
            Content::String(text) => FxBuildHasher.hash_one((1, text)),
            _ => FxBuildHasher.hash_one(source),
        };
        self.add(content, span, fingerprint)
    }

    fn open(&mut self, at: usize) -> Outcome<M, ()> {
        self.machine.push(&mut self.open, (at, self.key.take(), self.pending.len()))
    }

    fn key(&mut self, key: Cow<'t, str>, span: Range<usize>) -> Outcome<M, ()> {
        self.key = Some((key, span));
        Ok(())
    }

    fn close(&mut self, is_object: bool, end: usize) -> Outcome<M, ()> {
        let (start, key, first) = self.open.pop().expect("only what is open is closed");
        let own = &self.pending[first..];
        // A sum leaves out the order of an object's keys.
        let fingerprint = own.iter().zip(1_usize..).fold(u64::from(is_object), |sum, (member, position)| {
            let place = (&member.key, if is_object { 0 } else { position });
            sum.wrapping_add(FxBuildHasher.hash_one((place, member.fingerprint, member.fingerprint >> 29)))
        });
        let members = self.members.len()..self.members.len() + own.len();
        self.machine.reserve(&mut self.members, members.len())?;
        self.members.extend(self.pending.drain(first..));
        self.key = key;
        self.add(
            if is_object { Content::Object(members) } else { Content::Array(members) },
            start..end,
            fingerprint,
        )
    }
}
