//! What the checker found out about a program.

use la_arena::ArenaMap;
use rustc_hash::FxHashMap;

use crate::{
    term::{ConstantId, ExprId, FunctionId, TypeExprId, VariableId},
    types::{Instance, Type, Variable},
};

/// A body that is checked at several types has, in each table, the union over all of them.
/// Code with no entry cannot be reached, was not checked, and must not be compiled.
#[derive(Clone, Default)]
pub struct Typing {
    /// Holds every value that the expression can give.
    pub exprs: ArenaMap<ExprId, Type>,
    /// Holds every value that the variable is bound to.
    pub variables: ArenaMap<VariableId, Type>,
    /// The closed type that each `is`, in an expression or a pattern, tests for.
    pub tests: FxHashMap<TypeExprId, Type>,
    /// The declared type of each function, or the type that a closure was checked at. The type
    /// parameters of enclosing functions are free in it.
    pub functions: ArenaMap<FunctionId, Type>,
    pub constants: ArenaMap<ConstantId, Type>,
    /// Each time that a function's body was checked.
    pub checks: Vec<Check>,
    /// The instances of a polymorphic callee that each `Call` and `Instantiate` uses.
    pub instances: FxHashMap<ExprId, Vec<Instantiation>>,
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
