//! Where each value comes from: all that the proofs need to know about a function's body.
//!
//! Names, patterns and control flow are gone. In `fn half(n) = case n { S(S(m)) => S(half(m)), _ => Z }`
//! the result is `Either(Build(Call(half, Part(Part(n)))), Build())`.

pub(super) mod parameter;

use std::ops::Range;

use la_arena::{Arena, Idx};
use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use self::parameter::Parameter;
use crate::{
    source::{Name, Span},
    term::{ConstructorId, ExprId, FunctionId, Item, Operator},
    types::Type,
};

pub type RoutineId = Idx<Routine>;
pub type ValueId = Idx<Value>;
pub type CallId = Idx<Call>;
pub type MatchId = Idx<Match>;

#[derive(Clone, Default)]
pub struct Flow {
    pub routines: Arena<Routine>,
    pub values: Arena<Value>,
    pub calls: Arena<Call>,
    pub matches: Arena<Match>,
    pub items: FxHashMap<Item, RoutineId>,
    /// The [`Kind::Open`] or [`Kind::Fed`] parameters of each closure.
    pub closure_parameters: FxHashMap<ValueId, Vec<ValueId>>,
    /// The constructor of each cell that has no fields.
    pub constants: FxHashMap<ValueId, ConstructorId>,
}

/// Something that is called by name: a function, a closure bound by `let`, a constant, a type family or a loop.
#[derive(Clone)]
pub struct Routine {
    pub source: Source,
    /// A local routine sees the values of those around it.
    pub parent: Option<RoutineId>,
    pub children: Vec<RoutineId>,
    pub corec: bool,
    pub parameters: Vec<ValueId>,
    pub written: SmallVec<[Parameter; 4]>,
    /// Missing until the body has been described.
    pub result: Option<ValueId>,
    /// Those of its closures too, but not those of its children. Each comes after its operands.
    pub values: Vec<ValueId>,
    pub calls: Vec<CallId>,
    pub guards: Vec<Guard>,
    /// The closures that take the layer of parameters which only its result type shows.
    pub last_closures: Vec<Span>,
    /// Every call of a local routine.
    pub callers: Vec<CallId>,
    /// For a loop, the values of its variables at each way out.
    pub exits: Vec<Vec<ValueId>>,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Source {
    Item(Item),
    /// With the name that a `let` gives it.
    Local(FunctionId, Option<Name>),
    /// A term in a type.
    Term(ExprId),
    Loop(ExprId),
}

impl Routine {
    pub fn function(&self) -> Option<FunctionId> {
        match self.source {
            Source::Item(Item::Function(function)) | Source::Local(function, _) => Some(function),
            Source::Item(_) | Source::Term(_) | Source::Loop(_) => None,
        }
    }
}

#[derive(Clone)]
pub struct Value {
    pub kind: Kind,
    pub owner: RoutineId,
    /// The parameter that it is, or is a part of.
    pub root: Option<ValueId>,
}

#[derive(Clone)]
pub enum Kind {
    /// The owner's parameter with this index.
    Parameter(usize),
    /// A parameter of a closure that anything may call.
    Open,
    /// Parameter `index` of a closure that is written as an argument of a call.
    Fed {
        call: CallId,
        argument: usize,
        index: usize,
    },
    Part(ValueId, Edge),
    /// Any one element of a collection, which lies behind that edge or else somewhere inside. Equal keys give
    /// equal elements.
    Element {
        whole: ValueId,
        edge: Option<Edge>,
        key: Option<ValueId>,
    },
    /// The value, where it is known to have this type.
    Narrowed(ValueId, Type),
    /// An array with an element of the second written over one of the first.
    Store(ValueId, ValueId),
    /// A cell, tuple, record or closure; without parts, a literal.
    Build(Parts, Option<MatchId>),
    /// Some value that has no parts.
    Leaf(Option<MatchId>),
    /// A record with the fields of the second value written over those of the first.
    Update(ValueId, ValueId),
    /// A list of such elements, perhaps no longer than another.
    Sequence {
        element: ValueId,
        length: Option<ValueId>,
    },
    /// A codata cell, with whether each field is recursive.
    CodataCell(Vec<(bool, ValueId)>, Option<MatchId>),
    /// A field of codata, and whether it is recursive.
    CodataField(ValueId, Edge, bool),
    /// The codata is matched against a constructor.
    Forced(ValueId),
    /// Any one of them; with none, there is no value.
    Either(Vec<ValueId>),
    Call(CallId),
    /// A call of something that is not known by name.
    Apply(ValueId, Vec<ValueId>),
    Int(i64, Option<MatchId>),
    Operation(Operation, ValueId, ValueId, Option<MatchId>),
    Unknown,
}

pub type Parts = SmallVec<[(Edge, ValueId); 2]>;

/// `!a` and `-a` have `a` for both operands.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub enum Operation {
    /// Arithmetic or order on Ints, which obey laws.
    Int(Operator),
    /// Any other. Floats round, so `a + b - b` need not be `a`.
    Lawless(Operator),
    And,
    Or,
    Not,
    NegateFloat,
    Index,
}

/// A way from a value to one of its parts.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Edge {
    Field(ConstructorId, u32),
    Component {
        arity: u32,
        index: u32,
    },
    Label(Name),
    AnyLabel,
    /// Of an array.
    Element,
    /// Of a function.
    Result,
}

impl Edge {
    /// A loop, or a function with `&` parameters, gives a tuple: its `count` variables, and then what is returned.
    pub fn output(count: usize, index: usize) -> Edge {
        Edge::Component { arity: count as u32 + 1, index: index as u32 }
    }
}

/// Every mention of a routine is a call: `f` on its own is read as `fn(x) => f(x)`.
#[derive(Clone)]
pub struct Call {
    pub caller: RoutineId,
    pub callee: RoutineId,
    pub arguments: Vec<ValueId>,
    pub span: Span,
    pub matched: Option<MatchId>,
}

/// What the enclosing patterns have shown to exist.
#[derive(Clone)]
pub enum Match {
    /// This part, and all that the patterns further out have shown.
    Part(ValueId, Option<MatchId>),
    /// What one of the alternatives of a pattern has shown.
    Either(Vec<Option<MatchId>>),
}

/// A condition whose truth is known at some calls.
#[derive(Clone)]
pub struct Guard {
    pub condition: ValueId,
    pub truth: bool,
    pub calls: Range<usize>,
}

impl Kind {
    pub fn operands(&self) -> SmallVec<[ValueId; 4]> {
        match self {
            Kind::Parameter(_) | Kind::Open | Kind::Fed { .. } => SmallVec::new(),
            Kind::Call(_) | Kind::Int(..) | Kind::Leaf(_) | Kind::Unknown => SmallVec::new(),
            Kind::Part(whole, _)
            | Kind::CodataField(whole, ..)
            | Kind::Forced(whole)
            | Kind::Narrowed(whole, _) => [*whole].into_iter().collect(),
            Kind::Element { whole, key, .. } => key.iter().chain([whole]).copied().collect(),
            Kind::Update(left, right) | Kind::Store(left, right) | Kind::Operation(_, left, right, _) => {
                [*left, *right].into_iter().collect()
            }
            Kind::Build(parts, _) => parts.iter().map(|(_, part)| *part).collect(),
            Kind::CodataCell(fields, _) => fields.iter().map(|(_, field)| *field).collect(),
            Kind::Sequence { element, length } => length.iter().chain([element]).copied().collect(),
            Kind::Either(values) => values.iter().copied().collect(),
            Kind::Apply(function, arguments) => arguments.iter().chain([function]).copied().collect(),
        }
    }
}

impl Flow {
    pub fn add(&mut self, owner: RoutineId, kind: Kind) -> ValueId {
        let is_root = matches!(kind, Kind::Parameter(_) | Kind::Open);
        let root = if let Kind::Part(whole, _) = kind { self.values[whole].root } else { None };
        let value = self.values.alloc(Value { kind, owner, root });
        if is_root {
            self.values[value].root = Some(value);
        }
        self.routines[owner].values.push(value);
        value
    }

    /// The routines around this one, innermost first.
    pub fn ancestors(&self, routine: RoutineId) -> impl Iterator<Item = RoutineId> {
        std::iter::successors(self.routines[routine].parent, |&inner| self.routines[inner].parent)
    }

    /// The routine and all inside it.
    pub fn nest(&self, routine: RoutineId) -> Vec<RoutineId> {
        let mut nest = vec![routine];
        let mut next = 0;
        while let Some(&outer) = nest.get(next) {
            nest.extend(&self.routines[outer].children);
            next += 1;
        }
        nest
    }

    /// What a call passes for `value`, if that is one of the callee's parameters.
    pub fn argument(&self, call: CallId, value: ValueId) -> Option<ValueId> {
        match self.values[value] {
            Value { kind: Kind::Parameter(index), owner, .. } if owner == self.calls[call].callee => {
                Some(self.calls[call].arguments[index])
            }
            _ => None,
        }
    }

    /// The edges from a value's root down to it.
    pub fn path(&self, mut value: ValueId) -> SmallVec<[Edge; 4]> {
        let mut path = SmallVec::new();
        while let Kind::Part(whole, edge) = self.values[value].kind {
            path.push(edge);
            value = whole;
        }
        path.reverse();
        path
    }
}

macro_rules! index_arenas {
    ($($node:ty => $arena:ident),*) => {$(
        impl std::ops::Index<Idx<$node>> for Flow {
            type Output = $node;

            fn index(&self, id: Idx<$node>) -> &$node {
                &self.$arena[id]
            }
        }
    )*};
}

index_arenas!(Routine => routines, Value => values, Call => calls, Match => matches);
