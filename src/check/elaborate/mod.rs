//! Turns written types into sets, and checks type declarations and assertions.
#![allow(unused_variables)]

use std::sync::Arc;

use crate::{
    diagnostic::Diagnostic,
    source::Span,
    term::{
        Assertion, ConstructorId, ExprId, ModuleId, PatternId, Program, TypeArgument, TypeDeclarationId,
        TypeExprId, TypeParameterId, VariableId,
    },
    types::{Answer, Limit, Term, Type, Types, Variable},
};

/// Binders are unique, so one flat table holds the scope: binding again replaces.
pub struct Elaborator<'p> {
    program: &'p Program,
    pub types: Types,
    pub diagnostics: Vec<Diagnostic>,
    /// The module whose names error messages use.
    pub module: ModuleId,
    /// Left by the types written since this was last emptied; they hold in the scope of those types.
    pub obligations: Vec<Obligation>,
    /// Left by type declarations and assertions; they mention no local variable.
    pub global_obligations: Vec<Obligation>,
}

/// What the checker of expressions must still show about the terms in a type.
#[derive(Clone, Debug)]
pub enum Obligation {
    /// The term has this type, is total and has no effect.
    Index { term: ExprId, expected: Type },
    /// The inner obligations hold where the variable has this type.
    Given { variable: VariableId, ty: Type, inner: Vec<Obligation> },
    /// The scrutinee is total and has no effect, the patterns cover it, and each arm's obligations hold.
    Case { span: Span, scrutinee: ExprId, arms: Vec<(PatternId, Vec<Obligation>)> },
}

impl<'p> Elaborator<'p> {
    pub fn new(program: &'p Program, module: ModuleId) -> Self {
        todo!()
    }
    /// A type of values. After an error it is, or mentions, `Type::ERROR`.
    pub fn ty(&mut self, written: TypeExprId) -> Type {
        todo!()
    }
    /// Reports `untestable` unless a run-time test can decide the type.
    pub fn require_testable(&mut self, ty: Type, span: Span) -> bool {
        todo!()
    }
    /// Binds a function's type parameter to a new rigid variable within its bound. Not for `a in (…)`.
    pub fn declare_parameter(&mut self, parameter: TypeParameterId) -> Variable {
        todo!()
    }
    pub fn bind_parameter(&mut self, parameter: TypeParameterId, ty: Type) {
        todo!()
    }
    /// A written argument of any kind; `Types::fits_bound` compares it with a binder's bound.
    pub fn argument(&mut self, written: TypeArgument) -> Type {
        todo!()
    }
    /// Reports `kind-mismatch` or `type-mismatch` unless the argument suits a binder with this bound.
    pub fn require_bound(&mut self, argument: Type, bound: Type, span: Span) -> bool {
        todo!()
    }
    /// Checks a declaration, once. Whatever mentions one does so too.
    pub fn declaration(&mut self, declaration: TypeDeclarationId) {
        todo!()
    }
    pub fn assertion(&mut self, assertion: &Assertion) {
        todo!()
    }
    /// One arrow for each declaration of the constructor in scope, polymorphic in its datatype's parameters.
    /// The result is the cell, or the codatatype.
    pub fn constructor_arrows(&mut self, module: ModuleId, constructor: ConstructorId) -> Arc<[Type]> {
        todo!()
    }
    /// For each field, a type that holds whatever any declaration in scope allows there. Cached.
    pub fn constructor_fields(&mut self, module: ModuleId, constructor: ConstructorId) -> Arc<[Type]> {
        todo!()
    }
    /// The least type of the constructor, of data or codata, applied to such fields; `None` if they do not
    /// fit its declarations in scope.
    pub fn construct(
        &mut self,
        module: ModuleId,
        constructor: ConstructorId,
        fields: &[Type],
    ) -> Answer<Option<Type>> {
        todo!()
    }
    /// The fields of a codata constructor in a value of type `scrutinee`.
    pub fn codata_fields(&mut self, constructor: ConstructorId, scrutinee: Type) -> Answer<Vec<Type>> {
        todo!()
    }
    /// The codatatype or opaque type with every parameter at its bound.
    pub fn widest_nominal(&mut self, declaration: TypeDeclarationId) -> Type {
        todo!()
    }
    /// The expression as a term. The caller knows that it is total and has no effect.
    pub fn term(&mut self, expr: ExprId) -> Term {
        todo!()
    }
    /// The pattern as a term over its variables, with a new one for each `_`, and those variables; `None`
    /// if it is not made of constructors, tuples, literals and variables.
    pub fn pattern_term(&mut self, pattern: PatternId) -> Option<(Term, Vec<Variable>)> {
        todo!()
    }
    /// The unknown that stands for this variable's value; always the same one.
    pub fn value_variable(&mut self, variable: VariableId) -> Variable {
        todo!()
    }
    /// Makes the variable stand for a term in what is elaborated from now on (`None`: for its unknown), and
    /// returns what it stood for.
    pub fn bind_value(&mut self, variable: VariableId, term: Option<Term>) -> Option<Term> {
        todo!()
    }
    pub fn show(&mut self, ty: Type) -> String {
        todo!()
    }
    /// The error `limit`, with the goal that was being tried.
    pub fn limit_error(&mut self, limit: Limit, span: Span) -> Diagnostic {
        todo!()
    }
}
