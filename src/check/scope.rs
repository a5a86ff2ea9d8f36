//! What is known about each local variable at the place being checked.

use la_arena::ArenaMap;
use rustc_hash::FxHashMap;

use super::{checker::Checker, journal::Fact};
use crate::{
    term::{ConstantId, ExprId, FunctionId, PatternId, VariableId},
    types::{Term, Type, Variable},
};

/// Binders are unique, so one flat table serves every scope; only what a branch learns has to be undone.
#[derive(Default)]
pub(super) struct Scope {
    locals: ArenaMap<VariableId, Local>,
    /// The constants that have been narrowed, each with its type here.
    constants: FxHashMap<ConstantId, Type>,
    trail: Vec<Change>,
    /// The variables bound by `let` whose values a branch has learnt something about.
    pub equations: Vec<VariableId>,
    /// Each pattern that has stood in a type, with the variables that it brought in.
    pub pattern_terms: FxHashMap<PatternId, Option<(Term, Vec<Variable>)>>,
    /// The unknown that stands for each constant which cannot be reduced.
    pub opaque_constants: FxHashMap<ConstantId, Variable>,
}

/// What a test can narrow.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Subject {
    Local(VariableId),
    Constant(ConstantId),
}

impl From<VariableId> for Subject {
    fn from(variable: VariableId) -> Self {
        Subject::Local(variable)
    }
}

#[derive(Clone, Copy)]
pub(super) struct Local {
    pub ty: Type,
    pub definition: Definition,
    /// What a `case` or an `if` has shown its value to be.
    pub refinement: Option<Refinement>,
    /// How often its type has been narrowed on the way here.
    pub narrowings: u32,
}

impl Local {
    fn new(ty: Type) -> Self {
        Local { ty, definition: Definition::Unknown, refinement: None, narrowings: 0 }
    }
}

#[derive(Clone, Copy)]
pub(super) enum Definition {
    Unknown,
    Function(FunctionId),
    /// Bound by `let`. Whether it can stand in a type is settled only when a type mentions it.
    Value(ExprId),
    Transparent(ExprId, Term),
}

#[derive(Clone, Copy)]
pub(super) enum Refinement {
    Pattern(PatternId),
    Same(VariableId),
    Truth(bool),
}

#[derive(Clone, Copy)]
pub(super) enum Change {
    Bound(VariableId),
    Narrowed(VariableId, Type),
    NarrowedConstant(ConstantId, Option<Type>),
    Refined(VariableId, Option<Refinement>),
    Defined(VariableId, Definition),
}

/// A point that the scope can go back to.
#[derive(Clone, Copy)]
pub(super) struct Level(usize);

impl Scope {
    pub fn get(&self, variable: VariableId) -> Local {
        self.locals.get(variable).copied().unwrap_or(Local::new(Type::ERROR))
    }

    pub fn bind(&mut self, variable: VariableId, ty: Type) {
        self.locals.insert(variable, Local::new(ty));
        self.trail.push(Change::Bound(variable));
    }

    pub fn define(&mut self, variable: VariableId, definition: Definition) {
        if let Some(local) = self.locals.get_mut(variable) {
            local.definition = definition;
        }
    }

    /// Defines it until the present branch ends.
    pub fn define_here(&mut self, variable: VariableId, definition: Definition) {
        if let Some(local) = self.locals.get_mut(variable) {
            self.trail.push(Change::Defined(variable, std::mem::replace(&mut local.definition, definition)));
        }
    }

    pub fn narrow(&mut self, subject: impl Into<Subject>, ty: Type) {
        match subject.into() {
            Subject::Local(variable) => {
                if let Some(local) = self.locals.get_mut(variable) {
                    local.narrowings += 1;
                    self.trail.push(Change::Narrowed(variable, std::mem::replace(&mut local.ty, ty)));
                }
            }
            Subject::Constant(constant) => {
                self.trail.push(Change::NarrowedConstant(constant, self.constants.insert(constant, ty)))
            }
        }
    }

    pub fn refine(&mut self, variable: VariableId, refinement: Refinement) {
        if let Some(local) = self.locals.get_mut(variable) {
            if matches!(local.definition, Definition::Value(_) | Definition::Transparent(..)) {
                self.equations.push(variable);
            }
            self.trail.push(Change::Refined(variable, local.refinement.replace(refinement)));
        }
    }

    pub fn level(&self) -> Level {
        Level(self.trail.len())
    }

    pub fn changes_since(&self, level: Level) -> &[Change] {
        &self.trail[level.0..]
    }

    pub fn restore(&mut self, level: Level) {
        for change in self.trail.drain(level.0..).rev() {
            match change {
                Change::Bound(_) => {}
                Change::Narrowed(variable, ty) => {
                    self.locals[variable].ty = ty;
                    self.locals[variable].narrowings = self.locals[variable].narrowings.saturating_sub(1);
                }
                Change::NarrowedConstant(constant, Some(ty)) => drop(self.constants.insert(constant, ty)),
                Change::NarrowedConstant(constant, None) => drop(self.constants.remove(&constant)),
                Change::Refined(variable, refinement) => {
                    self.locals[variable].refinement = refinement;
                    self.equations.pop_if(|last| *last == variable);
                }
                Change::Defined(variable, definition) => self.locals[variable].definition = definition,
            }
        }
    }
}

impl Checker<'_> {
    pub fn bind(&mut self, variable: VariableId, ty: Type) {
        self.scope.bind(variable, ty);
        self.record(Fact::Variable(variable, ty));
    }

    pub fn variable_type(&mut self, subject: impl Into<Subject>) -> Type {
        match subject.into() {
            Subject::Local(variable) => self.refined(self.scope.get(variable).ty),
            // It lacks a type only in a cycle, which is reported where it is found.
            Subject::Constant(constant) => {
                let known = self.scope.constants.get(&constant).or(self.typing.constants.get(constant));
                known.copied().unwrap_or(Type::ERROR)
            }
        }
    }
}
