//! The children of the open elements, and which blank text among them is only layout.

use super::lexical::is_blank;
use crate::builtin::{
    Machine,
    values::{Outcome, Values},
};

/// A document indents in few ways, so blank Strings are shared: one for each length, modulo this.
const SHARED_BLANKS: usize = 64;

/// What is known of an open element's children.
pub struct Parent {
    first_child: usize,
    pub keeps_blanks: bool,
    /// Whether it has text that is not blank, which makes the blanks part of a sentence.
    is_mixed: bool,
}

struct Child<V> {
    value: V,
    /// Blank text, which stays only if its parent turns out to have other text.
    may_be_layout: bool,
}

pub struct Children<M: Machine> {
    stack: Vec<Child<M::Value>>,
    blanks: [Option<M::Value>; SHARED_BLANKS],
}

impl<M: Machine> Children<M> {
    pub fn new() -> Self {
        Children { stack: Vec::new(), blanks: [const { None }; SHARED_BLANKS] }
    }

    pub fn open(&self, keeps_blanks: bool) -> Parent {
        Parent { first_child: self.stack.len(), keeps_blanks, is_mixed: false }
    }

    pub fn add(&mut self, machine: &mut M, value: M::Value) -> Outcome<M, ()> {
        machine.push(&mut self.stack, Child { value, may_be_layout: false })
    }

    /// Text `is_deliberate` if it was written with CDATA or a reference to a character.
    pub fn add_text(
        &mut self,
        machine: &mut M,
        parent: &mut Parent,
        text: &str,
        is_deliberate: bool,
        is_last: bool,
    ) -> Outcome<M, ()> {
        if text.is_empty() {
            return Ok(());
        }
        if !is_blank(text) {
            parent.is_mixed = true;
            return machine.string(text).and_then(|string| self.add(machine, string));
        }
        let is_only_child = is_last && self.stack.len() == parent.first_child;
        let may_be_layout = !is_deliberate && !parent.keeps_blanks && (!is_only_child || text.contains('\n'));
        let value = match &mut self.blanks[text.len() % SHARED_BLANKS] {
            Some(shared) if M::as_str(shared) == text => shared.clone(),
            slot => slot.insert(machine.string(text)?).clone(),
        };
        machine.push(&mut self.stack, Child { value, may_be_layout })
    }

    /// The list of the innermost element's children.
    pub fn close(&mut self, machine: &mut M, parent: &Parent) -> Outcome<M> {
        let kept =
            self.stack.drain(parent.first_child..).filter(|child| parent.is_mixed || !child.may_be_layout);
        machine.list(kept, |_, child| Ok(child.value))
    }

    /// What is left once no element is open.
    pub fn root(&mut self) -> Option<M::Value> {
        self.stack.pop().map(|child| child.value)
    }
}
