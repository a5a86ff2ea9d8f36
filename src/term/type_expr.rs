//! Types as they were written, with their names resolved.

use super::*;
use crate::source::{Name, Span};

#[derive(Clone, Debug)]
pub struct TypeExpr {
    pub kind: TypeExprKind,
    pub span: Span,
}

#[derive(Clone, Debug)]
pub enum TypeExprKind {
    Any,
    Never,
    Float,
    String,
    /// Both ends are included; `Int` has neither.
    Range(Option<i64>, Option<i64>),
    StringLiteral(Name),
    /// `arguments` is empty where none are written; kinds are not checked yet.
    Named {
        declaration: TypeDeclarationId,
        size: Option<Size>,
        arguments: Vec<TypeArgument>,
    },
    Parameter(TypeParameterId, Vec<TypeArgument>),
    /// What another application gives, applied in turn.
    Apply(TypeExprId, Vec<TypeArgument>),
    Cell(ConstructorId, Vec<TypeExprId>),
    Tuple(Vec<TypeExprId>),
    /// With the type of the other fields, if that is written.
    Record(Vec<FieldType>, Option<TypeExprId>),
    List(Vec<ListItem>),
    Function {
        binders: Vec<TypeParameterId>,
        /// A named parameter may stand in the types after it.
        parameters: Vec<(Option<VariableId>, TypeExprId)>,
        result: TypeExprId,
    },
    Union(Vec<TypeExprId>),
    Intersection(TypeExprId, TypeExprId),
    Difference(TypeExprId, TypeExprId),
    Complement(TypeExprId),
    /// `type[x] => …`.
    Operator(Vec<TypeParameterId>, TypeExprId),
    Case(ExprId, Vec<(PatternId, TypeExprId)>),
    /// Stands for something already reported.
    Error,
}

/// `^i` or `^(i+1)`. The variable belongs to the signature that mentions it.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Size {
    pub variable: Name,
    pub plus: u32,
}

#[derive(Clone, Copy, Debug)]
pub enum TypeArgument {
    Type(TypeExprId),
    /// `@e`.
    Term(ExprId),
}

#[derive(Clone, Debug)]
pub struct FieldType {
    pub label: Name,
    pub optional: bool,
    pub ty: TypeExprId,
}

#[derive(Clone, Debug)]
pub struct ListItem {
    /// `..L`.
    pub spliced: bool,
    pub ty: TypeExprId,
    pub repeat: Repeat,
}

#[derive(Clone, Debug)]
pub struct TypeParameter {
    pub name: Name,
    pub span: Span,
    pub form: ParameterForm,
}

#[derive(Clone, Debug)]
pub enum ParameterForm {
    /// `a`, `a <: T`, or with `parameters` an operator or family: `f[_]`, `m[x] <: Counter[x]`.
    Type { parameters: Vec<TypeParameterId>, bound: Option<TypeExprId> },
    /// `a in (Int, Float)`.
    Choice(Vec<TypeExprId>),
    /// `@n: Nat`.
    Term(VariableId, TypeExprId),
}
