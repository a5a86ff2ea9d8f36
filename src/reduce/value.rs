//! The reducer's values: counted references, which never form a cycle.

use std::{
    cell::{Cell, RefCell},
    rc::Rc,
};

use smallvec::SmallVec;

use crate::term::{ConstructorId, FunctionId, TypeDeclarationId, VariableId, prelude};

/// Memory is counted in the words that a compact heap would need, so that a limit means about the same
/// on every engine.
const WORD: usize = 8;

#[derive(Clone)]
pub enum Value {
    Int(i64),
    Float(f64),
    String(Rc<Text>),
    Unit,
    /// A constructor without fields.
    Atom(ConstructorId),
    /// A top-level function.
    Function(FunctionId),
    /// A constructor with fields, used as a function.
    Constructor(ConstructorId),
    Node(Rc<Node>),
}

pub struct Text {
    text: Box<str>,
    heap: Heap,
}

pub struct Node {
    pub head: Head,
    pub parts: Parts,
    heap: Heap,
}

pub type Parts = SmallVec<[Value; 2]>;

/// Sorted and distinct.
pub type Labels = Rc<[Value]>;

pub enum Head {
    Cell(ConstructorId),
    Tuple,
    Record(Labels),
    Collection(ctsc_runtime::Collection),
    Packed(ctsc_runtime::Packed, Box<[u8]>),
    /// The parts are the values of the scope's captured variables.
    Closure(FunctionId, Rc<Scope>),
    /// Holds a [`Head::Call`] at first, nothing while that runs, and then the cell that it gave.
    Suspension(TypeDeclarationId, Box<RefCell<Option<Value>>>),
    /// A `corec` function and then its arguments.
    Call,
    /// The one part is a function, to which this adds its run-time type.
    Labelled(super::labels::Labelled),
}

impl Head {
    fn bytes(&self) -> usize {
        WORD + if let Head::Packed(_, bytes) = self { WORD + bytes.len() } else { 0 }
    }
}

/// What the body of a local function sees besides its parameters.
pub struct Scope {
    pub captured: Vec<VariableId>,
    /// Functions that share the captured values. Each call makes them anew, which avoids a cycle.
    pub group: Vec<(VariableId, FunctionId)>,
}

/// Makes values, and counts the bytes of those that are alive.
#[derive(Clone, Default)]
pub struct Heap(Rc<Cell<usize>>);

impl Heap {
    pub fn live_bytes(&self) -> usize {
        self.0.get()
    }

    pub fn string(&self, text: impl Into<Box<str>>) -> Value {
        let text = text.into();
        self.0.update(|live| live + 2 * WORD + text.len());
        Value::String(Rc::new(Text { text, heap: self.clone() }))
    }

    pub fn node(&self, head: Head, parts: impl IntoIterator<Item = Value>) -> Value {
        let parts: Parts = parts.into_iter().collect();
        match head {
            Head::Cell(constructor) if parts.is_empty() => Value::Atom(constructor),
            Head::Tuple if parts.is_empty() => Value::Unit,
            _ => {
                self.0.update(|live| live + head.bytes() + parts.len() * WORD);
                Value::Node(Rc::new(Node { head, parts, heap: self.clone() }))
            }
        }
    }

    pub fn list(&self, items: impl DoubleEndedIterator<Item = Value>, rest: Value) -> Value {
        items.rfold(rest, |rest, item| self.node(Head::Cell(prelude::CONS), [item, rest]))
    }
}

impl Drop for Text {
    fn drop(&mut self) {
        self.heap.0.update(|live| live - 2 * WORD - self.text.len());
    }
}

impl Node {
    pub fn push(&mut self, part: Value) {
        self.heap.0.update(|live| live + WORD);
        self.parts.push(part);
    }

    /// Moves out the nodes that this one holds, so that dropping it goes no deeper.
    fn release(&mut self, orphans: &mut SmallVec<[Rc<Node>; 4]>) {
        let held = match &mut self.head {
            Head::Suspension(_, state) => state.take(),
            _ => None,
        };
        let parts = self.parts.iter_mut().map(|part| std::mem::replace(part, Value::Unit));
        for part in parts.chain(held) {
            if let Value::Node(node) = part
                && Rc::strong_count(&node) == 1
            {
                orphans.push(node);
            }
        }
    }
}

impl Drop for Node {
    fn drop(&mut self) {
        self.heap.0.update(|live| live - self.head.bytes() - self.parts.len() * WORD);
        let mut orphans = SmallVec::new();
        self.release(&mut orphans);
        while let Some(mut orphan) = orphans.pop() {
            if let Some(node) = Rc::get_mut(&mut orphan) {
                node.release(&mut orphans);
            }
        }
    }
}

impl From<bool> for Value {
    fn from(truth: bool) -> Value {
        Value::Atom(if truth { prelude::TRUE } else { prelude::FALSE })
    }
}

impl Value {
    pub const NIL: Value = Value::Atom(prelude::NIL);

    pub fn is_unit(&self) -> bool {
        matches!(self, Value::Unit)
    }

    pub fn is_true(&self) -> bool {
        matches!(self, Value::Atom(constructor) if *constructor == prelude::TRUE)
    }

    pub fn head(&self) -> Option<&Head> {
        match self {
            Value::Node(node) => Some(&node.head),
            _ => None,
        }
    }

    pub fn parts(&self) -> &[Value] {
        match self {
            Value::Node(node) => &node.parts,
            _ => &[],
        }
    }

    pub fn constructor(&self) -> Option<ConstructorId> {
        match (self, self.head()) {
            (Value::Atom(constructor), _) | (_, Some(Head::Cell(constructor))) => Some(*constructor),
            _ => None,
        }
    }

    /// The text of a String; empty for anything else.
    pub fn text(&self) -> &str {
        match self {
            Value::String(string) => &string.text,
            _ => "",
        }
    }

    /// The bytes of a packed value; empty for anything else.
    pub fn packed(&self) -> &[u8] {
        if let Some(Head::Packed(_, bytes)) = self.head() { bytes } else { &[] }
    }

    /// The labels of a record; empty for anything else.
    pub fn labels(&self) -> &[Value] {
        match self.head() {
            Some(Head::Record(labels)) => labels,
            _ => &[],
        }
    }

    pub fn field(&self, label: &str) -> Option<&Value> {
        let index = self.labels().binary_search_by(|other| other.text().cmp(label)).ok()?;
        Some(&self.parts()[index])
    }
}
