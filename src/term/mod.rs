//! The core language: a whole program with every name resolved and the sugar gone.
//!
//! Nodes live in flat arenas, so dropping a deep program takes no stack. Every binder is unique.
//! Types are not stored in the nodes, because one body may be checked at several types: the checker
//! records them beside the program, in a `Typing`.

mod assigned;
mod collection;
mod declaration;
mod expr;
mod open;
// Only the commands print terms; the rest of the crate uses just `quoted`.
#[cfg_attr(not(feature = "cli"), allow(dead_code))]
pub mod print;
mod type_expr;
mod walk;

use la_arena::{Arena, Idx};
use rustc_hash::FxHashMap;

pub use self::{assigned::Assigned, declaration::*, expr::*, type_expr::*, walk::Node};
use crate::source::{Names, Sources};
pub use crate::syntax::tree::{Operator, Repeat};

pub type ModuleId = Idx<Module>;
pub type TypeDeclarationId = Idx<TypeDeclaration>;
pub type ConstructorId = Idx<Constructor>;
pub type FunctionId = Idx<Function>;
pub type ConstantId = Idx<Constant>;
pub type VariableId = Idx<Variable>;
pub type TypeParameterId = Idx<TypeParameter>;
pub type ExprId = Idx<Expr>;
pub type PatternId = Idx<Pattern>;
pub type TypeExprId = Idx<TypeExpr>;

#[derive(Clone, Default)]
pub struct Program {
    pub sources: Sources,
    pub names: Names,
    pub modules: Arena<Module>,
    pub type_declarations: Arena<TypeDeclaration>,
    pub constructors: Arena<Constructor>,
    pub functions: Arena<Function>,
    pub constants: Arena<Constant>,
    pub variables: Arena<Variable>,
    pub type_parameters: Arena<TypeParameter>,
    pub exprs: Arena<Expr>,
    pub patterns: Arena<Pattern>,
    pub type_exprs: Arena<TypeExpr>,
    pub assertions: Vec<Assertion>,
    pub tests: Vec<Test>,
    /// The types given to `validate` and its like, which the running program knows by their positions.
    pub schemas: Vec<TypeExprId>,
    /// The items of user modules and what they reach of the standard ones, callee first.
    pub components: Vec<Component>,
    /// The constants of `components`, in the order in which they are evaluated.
    pub constant_order: Vec<ConstantId>,
    pub support: Support,
    pub open: open::Open,
    /// For each `Index` whose brackets can also be read as type arguments, such as `e[0]`, that reading.
    /// It is the right one if `e` is a function.
    pub type_readings: FxHashMap<ExprId, Vec<TypeArgument>>,
}

macro_rules! index_arenas {
    ($($node:ty => $arena:ident),* $(,)?) => {$(
        impl std::ops::Index<Idx<$node>> for Program {
            type Output = $node;

            fn index(&self, id: Idx<$node>) -> &$node {
                &self.$arena[id]
            }
        }
    )*};
}

index_arenas! {
    Module => modules,
    TypeDeclaration => type_declarations,
    Constructor => constructors,
    Function => functions,
    Constant => constants,
    Variable => variables,
    TypeParameter => type_parameters,
    Expr => exprs,
    Pattern => patterns,
    TypeExpr => type_exprs,
}
