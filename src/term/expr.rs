//! Expressions and patterns.

use super::*;
use crate::source::{Name, Span};

#[derive(Clone, Debug)]
pub struct Expr {
    pub kind: ExprKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum ExprKind {
    Int(i64),
    Float(f64),
    String(Name),
    /// Joins what `print` would write for each part.
    Interpolate(Vec<ExprId>),
    Variable(VariableId),
    Global(Global),
    /// A constructor applied to all of its fields, if it has any.
    Construct(ConstructorId, Vec<ExprId>),
    /// A constructor with fields, used as a function.
    ConstructorFunction(ConstructorId),
    /// `()` has no components; none has exactly one.
    Tuple(Vec<ExprId>),
    /// `[a, b, ..rest]`; flat, because literals can be long.
    List(Vec<ExprId>, Option<ExprId>),
    /// `{..base, label: value}`, with the fields in source order.
    Record(Option<ExprId>, Vec<(Name, ExprId)>),
    Field(ExprId, Name),
    /// `piped` marks `a |> f(b)`, where the first argument is evaluated before the callee.
    Call {
        callee: ExprId,
        arguments: Vec<ExprId>,
        piped: bool,
    },
    /// `f[Int]`.
    Instantiate(ExprId, Vec<TypeArgument>),
    Closure(FunctionId),
    Block(Vec<Statement>, ExprId),
    /// A missing `else` is `()`.
    If(ExprId, ExprId, ExprId),
    Case(ExprId, Vec<Arm>),
    Is(ExprId, TypeExprId),
    Ascribe(ExprId, TypeExprId),
    And(ExprId, ExprId),
    Or(ExprId, ExprId),
    Not(ExprId),
    Negate(ExprId),
    Binary(Operator, ExprId, ExprId),
    /// Stands for something already reported. A program that has one is never run.
    Error,
}

#[derive(Clone, Debug)]
pub enum Statement {
    Let {
        pattern: PatternId,
        annotation: Option<TypeExprId>,
        value: ExprId,
    },
    /// Adjacent local functions, which see each other through these variables.
    Functions(Vec<(VariableId, FunctionId)>),
    Discard(ExprId),
}

#[derive(Clone, Debug)]
pub struct Arm {
    pub pattern: PatternId,
    pub guard: Option<ExprId>,
    pub body: ExprId,
}

#[derive(Clone, Debug)]
pub struct Pattern {
    pub kind: PatternKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum PatternKind {
    Wildcard,
    Bind(VariableId),
    Int(i64),
    String(Name),
    /// List patterns arrive as `Nil` and `Cons`.
    Construct(ConstructorId, Vec<PatternId>),
    Tuple(Vec<PatternId>),
    Record(Vec<(Name, PatternId)>),
    /// Every alternative binds the same variables.
    Or(Vec<PatternId>),
    As(PatternId, VariableId),
    Is(PatternId, TypeExprId),
    /// Stands for something already reported; the patterns inside it still bind their variables.
    Error(Vec<PatternId>),
}
