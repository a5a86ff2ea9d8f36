//! What is known about each local variable at the place being checked.

use la_arena::ArenaMap;
use rustc_hash::FxHashMap;

use super::{checker::Checker, journal::Fact};
use crate::{
    term::{ExprId, FunctionId, PatternId, VariableId},
    types::{Term, Type, Variable},
};

/// Binders are unique, so one flat table serves every scope; only what a branch learns has to be undone.
#[derive(Default)]
pub(super) struct Scope {
    locals: ArenaMap<VariableId, Local>,
    trail: Vec<Change>,
    /// Each pattern that has stood in a type, with the variables that it brought in.
    pub pattern_terms: FxHashMap<PatternId, Option<(Term, Vec<Variable>)>>,
}

#[derive(Clone, Copy)]
pub(super) struct Local {
    pub ty: Type,
    pub definition: Definition,
    /// What a `case` or an `if` has shown its value to be.
    pub refinement: Option<Refinement>,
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
    Refined(VariableId, Option<Refinement>),
}

/// A point that the scope can go back to.
#[derive(Clone, Copy)]
pub(super) struct Level(usize);

impl Scope {
    pub fn get(&self, variable: VariableId) -> Local {
        let erroneous = Local { ty: Type::ERROR, definition: Definition::Unknown, refinement: None };
        self.locals.get(variable).copied().unwrap_or(erroneous)
    }

    pub fn bind(&mut self, variable: VariableId, ty: Type) {
        self.locals.insert(variable, Local { ty, definition: Definition::Unknown, refinement: None });
        self.trail.push(Change::Bound(variable));
    }

    pub fn define(&mut self, variable: VariableId, definition: Definition) {
        if let Some(local) = self.locals.get_mut(variable) {
            local.definition = definition;
        }
    }

    pub fn narrow(&mut self, variable: VariableId, ty: Type) {
        if let Some(local) = self.locals.get_mut(variable) {
            self.trail.push(Change::Narrowed(variable, std::mem::replace(&mut local.ty, ty)));
        }
    }

    pub fn refine(&mut self, variable: VariableId, refinement: Refinement) {
        if let Some(local) = self.locals.get_mut(variable) {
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
                Change::Narrowed(variable, ty) => self.locals[variable].ty = ty,
                Change::Refined(variable, refinement) => self.locals[variable].refinement = refinement,
            }
        }
    }
}

impl Checker<'_> {
    pub fn bind(&mut self, variable: VariableId, ty: Type) {
        self.scope.bind(variable, ty);
        self.record(Fact::Variable(variable, ty));
    }

    pub fn variable_type(&mut self, variable: VariableId) -> Type {
        self.refined(self.scope.get(variable).ty)
    }
}
