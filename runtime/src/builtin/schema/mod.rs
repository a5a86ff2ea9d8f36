//! A type as data, for saying why a value does not fit it and for reading text into it.
//!
//! A schema never decides that a value has a type: the library asks `is` for that. So it may leave out
//! what it cannot see into, such as functions, and take that to fit.

mod conform;
mod fault;

#[cfg(feature = "csv")]
pub(super) use self::conform::first_fault;
pub(super) use self::conform::{conform, mismatch};

/// The position of a node in [`Schema::nodes`].
pub type NodeId = usize;

#[derive(Clone, Debug, Default)]
pub struct Schema {
    /// The whole type is first.
    pub nodes: Vec<Node>,
}

#[derive(Clone, Debug, Default)]
pub struct Node {
    /// The type as a program writes it.
    pub shown: String,
    /// Both ends are included.
    pub ints: Vec<(i64, i64)>,
    pub floats: bool,
    /// Sorted. The Strings that it holds, or with `other_strings` those that it lacks.
    pub strings: Vec<String>,
    pub other_strings: bool,
    /// The sorts of packed values that it holds.
    pub packed: Vec<super::Packed>,
    /// Sorted by head.
    pub heads: Vec<(Head, Parts)>,
    /// Whether a value fits whose head is not listed.
    pub other_heads: bool,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, PartialOrd, Ord)]
pub enum Head {
    Record,
    Tuple(usize),
    /// The number of a constructor.
    Cell(u32),
}

/// What the parts of a value with some head may be.
#[derive(Clone, Debug)]
pub enum Parts {
    Any,
    /// It must fit one of these.
    Rows(Vec<Row>),
}

#[derive(Clone, Debug)]
pub struct Row {
    /// Those of a record are sorted by label.
    pub columns: Vec<Column>,
    /// What a record's other fields may hold; `None` if it may have none.
    pub others: Option<NodeId>,
}

#[derive(Clone, Debug)]
pub struct Column {
    /// Empty in a tuple or a cell.
    pub label: String,
    pub node: NodeId,
    pub is_optional: bool,
}

impl Node {
    pub(super) fn holds_int(&self, number: i64) -> bool {
        self.ints.iter().any(|&(low, high)| (low..=high).contains(&number))
    }

    pub(super) fn holds_string(&self, text: &str) -> bool {
        self.strings.binary_search_by(|listed| listed.as_str().cmp(text)).is_ok() != self.other_strings
    }

    /// The rows for values with this head; `None` if all of them fit.
    pub(super) fn rows(&self, head: Head) -> Option<&[Row]> {
        match self.heads.binary_search_by_key(&head, |&(listed, _)| listed).map(|index| &self.heads[index].1)
        {
            Ok(Parts::Any) => None,
            Ok(Parts::Rows(rows)) => Some(rows),
            Err(_) => (!self.other_heads).then_some(&[]),
        }
    }

    /// Whether it is a few literal values, such as tell the members of a union apart.
    fn is_tag(&self) -> bool {
        let is_literal = self.ints.iter().all(|(low, high)| low == high)
            && self.heads.iter().all(|(_, parts)| matches!(parts, Parts::Any));
        is_literal && self.packed.is_empty() && !(self.floats || self.other_strings || self.other_heads)
    }
}
