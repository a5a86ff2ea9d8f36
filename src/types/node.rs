//! Types as they were built.

use std::sync::Arc;

use crate::{
    source::Name,
    term::{ConstructorId, TypeDeclarationId},
};

/// A set of values; a handle into the store that made it. Equal handles are equal types, not conversely.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Type(pub(super) u32);

/// A handle to a [`Node::Variable`], which stands for a type, an operator or a value.
pub type Variable = Type;

/// A handle to a value inside a type: a [`Node::Term`] or a variable.
pub type Term = Type;

pub type List = Arc<[Type]>;

pub const MIN_INT: i64 = -(1 << 62);
pub const MAX_INT: i64 = (1 << 62) - 1;

impl Type {
    pub const NEVER: Type = Type(0);
    pub const ANY: Type = Type(1);
    /// Stands for something already reported: whatever mentions it passes every subtype check.
    pub const ERROR: Type = Type(2);
    pub const INT: Type = Type(3);
    pub const FLOAT: Type = Type(4);
    pub const STRING: Type = Type(5);
    pub const UNIT: Type = Type(6);
    pub const FALSE: Type = Type(7);
    pub const TRUE: Type = Type(8);
    pub const BOOL: Type = Type(9);
    pub const NIL: Type = Type(10);
    /// `{}`, every record.
    pub const RECORD: Type = Type(11);
}

#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub enum Node {
    Never,
    Any,
    Error,
    /// Both ends are included, and it is not empty.
    Range(i64, i64),
    Float,
    String,
    Text(Name),
    /// Never of one component.
    Tuple(List),
    Cell(ConstructorId, List),
    /// Sorted by label. A closed record has no other field.
    Record {
        fields: Arc<[Field]>,
        closed: bool,
    },
    /// Look inside one that has binders or is dependent only through [`Types::open`](super::Types::open).
    Arrow(Arrow),
    /// Codata or an opaque type.
    Nominal(TypeDeclarationId, List),
    Union(List),
    Intersection(List),
    Complement(Type),
    /// A datatype, alias or family with its arguments, unfolded on demand.
    Named(TypeDeclarationId, List),
    Variable(u32),
    /// The `index`th variable of the binder that lies `depth` binders further out.
    Bound {
        depth: u32,
        index: u32,
    },
    /// An operator that is not known yet, and its arguments.
    Apply(Type, List),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Field {
    pub label: Name,
    pub ty: Type,
    pub optional: bool,
}

/// Binds its type parameters and then its parameters' values.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Arrow {
    /// The bound of each type parameter, which also gives its kind.
    pub binders: List,
    pub parameters: List,
    pub result: Type,
    /// Whether a parameter's value is mentioned.
    pub dependent: bool,
}
