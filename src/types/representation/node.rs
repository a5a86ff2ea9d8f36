//! Types as they were built.

use std::sync::Arc;

use smallvec::{SmallVec, smallvec};

use crate::{
    language::{Builtin, MAX_INT, MIN_INT},
    source::Name,
    term::{ConstructorId, Global, Operator, PatternId, TypeDeclarationId, prelude},
    types::{Types, table::ByEra},
    watchdog,
};

/// A set of values; a handle into the store that made it. Equal handles are equal types, not conversely.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Type(pub(in crate::types) u32);

/// A handle to a [`Node::Variable`], which stands for a type, an operator or a value.
pub type Variable = Type;

/// A handle to a value inside a type: a [`Node::Term`] or a variable.
pub type Term = Type;

pub type List = Arc<[Type]>;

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
    /// `Never` as the rest of a record, where it is shown. That of a literal is [`Type::NEVER`], and is not.
    pub const CLOSED: Type = Type(12);

    pub fn closes_record(self) -> bool {
        self == Type::NEVER || self == Type::CLOSED
    }

    /// The rest of a record, unless that is merely open or closed. Only then is it one of the record's parts.
    pub fn as_map_value(self) -> Option<Type> {
        (self != Type::ANY && !self.closes_record()).then_some(self)
    }

    pub(in crate::types) fn index(self) -> usize {
        self.0 as usize
    }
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
    /// Sorted by label. `rest` holds each of the other fields.
    Record {
        fields: Arc<[Field]>,
        rest: Type,
    },
    /// Look inside one that has binders or is dependent only through [`Types::open`](crate::types::Types::open).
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
    /// `type[x] => body`. As the bound of a binder, it also says that the binder takes an operator.
    Operator {
        binders: List,
        body: Type,
    },
    /// The bound of a binder that takes a value of this type.
    Values(Type),
    /// A recursive type with no name; it binds itself.
    Recursive(Type),
    /// A list of the first type, followed by one of the second.
    Append(Type, Type),
    /// Any number of lists of the first type, followed by one of the second.
    Repeat(Type, Type),
    /// A scrutinee, then [`Form::Arm`]s whose bodies are types.
    Case(List),
    Term(Form, List),
    /// A string as a term.
    Characters(Arc<str>),
}

/// A term or a pattern, and what its parts are.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Form {
    Int(i64),
    /// The bits of the number.
    Float(u64),
    Construct(ConstructorId),
    Tuple,
    /// `Label`s, sorted.
    Record,
    /// One field of a record, with its value.
    Label(Name),
    /// A record, then `Label`s.
    Update,
    Field(Name),
    Array,
    /// A collection or a tuple, and an index.
    Index,
    /// The same and a value, to give a copy with that in its place.
    Store,
    /// The list of what a `for` over a collection visits.
    Elements,
    Global(Global),
    Builtin(Builtin),
    /// The callee, then the arguments.
    Call,
    /// Binds that many parameters in its body.
    Lambda(u32),
    /// A `Lambda` whose body runs only when its result is matched.
    Corec(u32),
    /// One of a group of local functions, each of which is a part; it binds them all.
    Local(u32),
    /// A `multi fn` of that arity: the tuple of each branch's parameter types, then the branch.
    Dispatch(u32),
    /// A scrutinee, then `Arm`s.
    Case,
    /// Binds that many variables: a pattern, a guard and a body.
    Arm(u32),
    /// A term or a pattern, and a type.
    Is,
    Binary(Operator),
    Negate,
    Interpolate,
    Wildcard,
    /// Gives that variable of the arm what the inner pattern matches.
    Slot(u32),
    /// That regular pattern. Types never choose an arm by it.
    Regular(PatternId),
    Or,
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

pub type Parts = SmallVec<[Type; 6]>;

impl Node {
    /// Every handle directly inside it.
    pub fn parts(&self) -> Parts {
        match self {
            Node::Never
            | Node::Any
            | Node::Error
            | Node::Range(..)
            | Node::Float
            | Node::String
            | Node::Text(_)
            | Node::Variable(_)
            | Node::Bound { .. }
            | Node::Characters(_) => Parts::new(),
            Node::Tuple(parts)
            | Node::Cell(_, parts)
            | Node::Nominal(_, parts)
            | Node::Union(parts)
            | Node::Intersection(parts)
            | Node::Named(_, parts)
            | Node::Case(parts)
            | Node::Term(_, parts) => Parts::from_slice(parts),
            Node::Record { fields, rest } => {
                fields.iter().map(|field| field.ty).chain(rest.as_map_value()).collect()
            }
            Node::Arrow(arrow) => {
                arrow.binders.iter().chain(&*arrow.parameters).copied().chain([arrow.result]).collect()
            }
            Node::Complement(inner) | Node::Values(inner) | Node::Recursive(inner) => smallvec![*inner],
            Node::Apply(last, parts) | Node::Operator { binders: parts, body: last } => {
                parts.iter().copied().chain([*last]).collect()
            }
            Node::Append(first, rest) | Node::Repeat(first, rest) => smallvec![*first, *rest],
        }
    }

    /// Whether its parts lie under one more binder.
    pub(in crate::types) fn binds(&self) -> bool {
        matches!(
            self,
            Node::Arrow(_)
                | Node::Operator { .. }
                | Node::Recursive(_)
                | Node::Term(Form::Lambda(_) | Form::Corec(_) | Form::Local(_) | Form::Arm(_), _)
        )
    }
}

/// What occurs somewhere in a node, without unfolding names.
pub(in crate::types) mod flag {
    pub const VARIABLE: u8 = 1;
    pub const VALUE_VARIABLE: u8 = 2;
    pub const ERROR: u8 = 4;
    /// A term that is more than data and variables.
    pub const COMPUTATION: u8 = 8;
}

#[derive(Clone)]
struct Entry {
    node: Node,
    flags: u8,
    /// How many binders must lie around it before none of its indices dangles.
    loose: u32,
}

#[derive(Clone, Default)]
pub(in crate::types) struct Nodes {
    entries: Vec<Entry>,
    handles: ByEra<Node, Type>,
}

impl Nodes {
    pub fn len(&self) -> usize {
        self.entries.len()
    }
}

impl std::ops::Index<Type> for Types {
    type Output = Node;

    fn index(&self, ty: Type) -> &Node {
        &self.nodes.entries[ty.0 as usize].node
    }
}

impl Types {
    pub(in crate::types) fn intern(&mut self, node: Node) -> Type {
        let parts = node.parts();
        let newest = match node {
            Node::Variable(index) => index as usize,
            _ => parts.iter().max().map_or(0, |part| part.index()),
        };
        if let Some(&ty) = self.nodes.handles.table(newest).get(&node) {
            return ty;
        }
        watchdog::charge(watchdog::TYPE + watchdog::PART_OF_TYPE * parts.len());
        let (mut flags, mut loose) = match node {
            Node::Error => (flag::ERROR, 0),
            Node::Bound { depth, .. } => (0, depth + 1),
            Node::Variable(index) => {
                let bound = self.variables[index as usize].bound;
                let value = if matches!(self[bound], Node::Values(_)) { flag::VALUE_VARIABLE } else { 0 };
                (flag::VARIABLE | value | self.flags(bound) & flag::ERROR, 0)
            }
            Node::Term(
                Form::Int(_)
                | Form::Float(_)
                | Form::Construct(_)
                | Form::Tuple
                | Form::Array
                | Form::Record
                | Form::Label(_),
                _,
            ) => (0, 0),
            Node::Term(..) => (flag::COMPUTATION, 0),
            _ => (0, 0),
        };
        for part in parts {
            flags |= self.flags(part);
            loose = loose.max(self.loose(part).saturating_sub(u32::from(node.binds())));
        }
        let ty = Type(self.nodes.entries.len() as u32);
        self.nodes.entries.push(Entry { node: node.clone(), flags, loose });
        self.nodes.handles.table(newest).insert(node, ty);
        ty
    }

    /// Makes the constants of [`Type`], in their order.
    pub(in crate::types) fn intern_constants(&mut self) {
        for node in
            [Node::Never, Node::Any, Node::Error, Node::Range(MIN_INT, MAX_INT), Node::Float, Node::String]
        {
            self.intern(node);
        }
        self.tuple(&[]);
        self.cell(prelude::FALSE, &[]);
        self.cell(prelude::TRUE, &[]);
        self.named(prelude::BOOL, &[]);
        self.cell(prelude::NIL, &[]);
        self.record(Vec::new(), false);
        let last = self.intern(Node::Union(List::default()));
        debug_assert_eq!(last, Type::CLOSED);
    }

    pub(in crate::types) fn flags(&self, ty: Type) -> u8 {
        self.nodes.entries[ty.0 as usize].flags
    }

    pub(in crate::types) fn loose(&self, ty: Type) -> u32 {
        self.nodes.entries[ty.0 as usize].loose
    }

    pub fn has_error(&self, ty: Type) -> bool {
        self.flags(ty) & flag::ERROR != 0
    }

    /// Whether any variable is free in it.
    pub fn has_variables(&self, ty: Type) -> bool {
        self.flags(ty) & flag::VARIABLE != 0
    }

    /// Whether a variable that stands for a value is free in it.
    pub fn has_value_variables(&self, ty: Type) -> bool {
        self.flags(ty) & flag::VALUE_VARIABLE != 0
    }
}
