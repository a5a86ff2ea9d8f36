//! What the checker found out about a program.

use la_arena::ArenaMap;
use rustc_hash::FxHashMap;

use crate::{
    term::{ConstantId, ExprId, FunctionId, PatternId, TypeExprId, VariableId},
    types::{Instance, Type, Variable},
};

/// A body that is checked at several types has, in each table, the union over all of them.
/// Code with no entry cannot be reached, was not checked, and must not be compiled.
#[derive(Clone, Default)]
pub struct Typing {
    /// Holds every value that the expression can give.
    pub exprs: ArenaMap<ExprId, Type>,
    /// Holds every value that the variable ever has.
    pub variables: ArenaMap<VariableId, Type>,
    /// The closed type that each `is`, in an expression or a pattern, tests for.
    pub tests: FxHashMap<TypeExprId, Type>,
    /// What each regular pattern, and each pattern inside one, matches. For an `is` on a run, the tested type.
    pub patterns: FxHashMap<PatternId, Type>,
    /// The declared type of each function, or the type that a closure was checked at. The type
    /// parameters of enclosing functions are free in it.
    pub functions: ArenaMap<FunctionId, Type>,
    pub constants: ArenaMap<ConstantId, Type>,
    /// What each expression that is indexed, or that a `for` loops over, can be. None, if it has no values.
    pub collections: FxHashMap<ExprId, Collections>,
    /// Each time that a function's body was checked.
    pub checks: Vec<Check>,
    /// The instances of a polymorphic callee that each `Call` and `Instantiate` uses.
    pub instances: FxHashMap<ExprId, Vec<Instantiation>>,
    /// The type that its context expects of a record literal, where it expects any.
    pub expected_records: FxHashMap<ExprId, Type>,
    /// The branches of each `multi fn`, narrower before wider: the first that accepts the arguments runs.
    pub dispatch: FxHashMap<FunctionId, Vec<Branch>>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct CheckId(pub u32);

/// One check of a body: at one arrow, and within one check of the function around it.
#[derive(Clone, Debug)]
pub struct Check {
    pub id: CheckId,
    pub parent: Option<CheckId>,
    pub function: FunctionId,
    pub arrow: Type,
    /// The variables that stand for the arrow's binders in the body.
    pub binders: Vec<Variable>,
    /// For a function with `a in (…)` parameters, what each type parameter stands for; otherwise empty.
    pub choices: Vec<Type>,
    pub parameters: Vec<Type>,
}

#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Instantiation {
    /// The check of the function that it is written in.
    pub check: Option<CheckId>,
    pub arguments: Instance,
    /// The type of `f[…]`; for a call, `Any`.
    pub gives: Type,
}

#[derive(Clone, Debug)]
pub struct Branch {
    pub function: FunctionId,
    /// Closed and testable.
    pub parameters: Vec<Type>,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Collection {
    List,
    Array,
    Set,
    Queue,
    Bytes,
    Stream,
    String,
    Table,
    Dict,
}

/// A set of kinds of collection.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Collections(u16);

impl Collections {
    pub fn contains(self, kind: Collection) -> bool {
        self.0 & 1 << kind as u16 != 0
    }

    pub fn add(&mut self, other: Collections) {
        self.0 |= other.0;
    }
}

impl FromIterator<Collection> for Collections {
    fn from_iter<I: IntoIterator<Item = Collection>>(kinds: I) -> Self {
        Collections(kinds.into_iter().fold(0, |set, kind| set | 1 << kind as u16))
    }
}
