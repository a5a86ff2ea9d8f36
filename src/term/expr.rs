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
    /// `pair.0`.
    Part(ExprId, u32),
    /// `e[i]`. Until the program is checked it may prove to be an `Instantiate`: see [`Program::type_readings`].
    Index(ExprId, ExprId),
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
    /// `place = value`, or `place += value`. A place is a mutable `Variable` under any `Field`, `Part` and
    /// `Index` nodes. Its indexes are evaluated first, then the value; only then is the variable read.
    Assign {
        place: ExprId,
        operator: Option<Operator>,
        value: ExprId,
    },
    /// `&place`, only as an argument of a `Call`.
    InOut(ExprId),
    For {
        pattern: PatternId,
        source: ExprId,
        body: ExprId,
    },
    /// `for pattern in from..to by step`.
    ForRange {
        pattern: PatternId,
        from: ExprId,
        to: ExprId,
        inclusive: bool,
        step: Option<ExprId>,
        body: ExprId,
    },
    While(ExprId, ExprId),
    /// Belongs to the innermost loop whose body holds it.
    Break,
    Continue,
    /// A bare `return` gives `()`.
    Return(ExprId),
    /// `e?`.
    Try(ExprId),
    /// Stands for something already reported. A program that has one is never run.
    Error,
}

#[derive(Clone, Debug)]
pub enum Statement {
    /// Also a `var`, whose pattern's variables are mutable.
    Let {
        pattern: PatternId,
        annotation: Option<TypeExprId>,
        value: ExprId,
        /// Runs where the pattern does not match, and does not end.
        otherwise: Option<ExprId>,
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
    /// Plain list patterns arrive as `Nil` and `Cons`.
    Construct(ConstructorId, Vec<PatternId>),
    Tuple(Vec<PatternId>),
    Record(Vec<(Name, PatternId)>),
    /// A list pattern with a repetition, or a run that is not just a final `..rest`.
    Regular(Vec<ItemPattern>),
    /// Every alternative binds the same variables, unless it is inside a repetition.
    Or(Vec<PatternId>),
    As(PatternId, VariableId),
    Is(PatternId, TypeExprId),
    /// Stands for something already reported; the patterns inside it still bind their variables.
    Error(Vec<PatternId>),
}

#[derive(Clone, Copy, Debug)]
pub struct ItemPattern {
    /// `..p`: then the pattern is a run, made of `Wildcard`, `Bind`, `Regular`, `Or`, `As` and `Is`.
    pub spliced: bool,
    pub pattern: PatternId,
    pub repeat: Repeat,
}
