//! The local variables at the place being checked: the types that they were bound with, and the terms that
//! they are known to equal.

use la_arena::ArenaMap;

use super::{
    branch::Branch,
    checker::Checker,
    flow::{Fork, Subject},
    journal::Fact,
};
use crate::{
    term::{ExprId, FunctionId, PatternId, VariableId},
    types::{Assumption, Term, Type},
};

/// Binders are unique, so one flat table serves every scope; only what a branch learns has to be undone.
#[derive(Default)]
pub(super) struct Scope {
    locals: ArenaMap<VariableId, Local>,
    trail: Vec<Change>,
    /// The variables bound by `let` whose values a branch has learnt something about.
    equations: Vec<VariableId>,
    branches: Branches,
}

/// The branches around this place, each with what follows from it, once that has been needed.
pub(super) type Branches = Vec<(Branch, Option<Vec<Assumption>>)>;

#[derive(Clone, Copy)]
pub(super) struct Local {
    /// For a `var` or a `&` parameter, the bound on its types.
    pub ty: Type,
    pub definition: Definition,
    /// What a `case` or an `if` has shown its value to be.
    pub refinement: Option<Refinement>,
    level: Level,
}

impl Local {
    fn new(ty: Type, level: Level) -> Self {
        Local { ty, definition: Definition::Unknown, refinement: None, level }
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
enum Change {
    Bound(VariableId),
    Entered(Branch),
    Refined(VariableId, Option<Refinement>),
    Defined(VariableId, Definition),
}

/// A point that the scope can go back to.
#[derive(Clone, Copy)]
pub(super) struct Level(usize);

/// A point that both the scope and the flow can go back to.
#[derive(Clone, Copy)]
pub(super) struct Savepoint {
    pub level: Level,
    pub fork: Fork,
    /// How many values of mutable variables had stood in types.
    pub versions: usize,
}

impl Scope {
    pub fn get(&self, variable: VariableId) -> Local {
        self.locals.get(variable).copied().unwrap_or(Local::new(Type::ERROR, Level(0)))
    }

    pub fn bind(&mut self, variable: VariableId, ty: Type) {
        self.locals.insert(variable, Local::new(ty, self.level()));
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

    pub fn refine(&mut self, variable: VariableId, refinement: Refinement) {
        if let Some(local) = self.locals.get_mut(variable) {
            if matches!(local.definition, Definition::Value(_) | Definition::Transparent(..)) {
                self.equations.push(variable);
            }
            self.trail.push(Change::Refined(variable, local.refinement.replace(refinement)));
        }
    }

    pub fn enter(&mut self, branch: Branch) {
        self.branches.push((branch, None));
        self.trail.push(Change::Entered(branch));
    }

    pub fn branches(&self) -> &Branches {
        &self.branches
    }

    pub fn take_branches(&mut self) -> Branches {
        std::mem::take(&mut self.branches)
    }

    pub fn restore_branches(&mut self, branches: Branches) {
        self.branches = branches;
    }

    pub fn equations(&self) -> &[VariableId] {
        &self.equations
    }

    pub fn level(&self) -> Level {
        Level(self.trail.len())
    }

    pub fn is_bound_since(&self, variable: VariableId, level: Level) -> bool {
        self.get(variable).level.0 >= level.0
    }

    pub fn bound_since(&self, level: Level) -> impl Iterator<Item = VariableId> {
        let changes = self.trail[level.0..].iter();
        changes.filter_map(|change| if let Change::Bound(variable) = *change { Some(variable) } else { None })
    }

    /// The patterns that variables have been found to match.
    pub fn matched_since(&self, level: Level) -> impl Iterator<Item = PatternId> {
        self.trail[level.0..].iter().filter_map(|change| match *change {
            Change::Entered(Branch::Arm(.., pattern)) => Some(pattern),
            Change::Refined(variable, _) => match self.get(variable).refinement {
                Some(Refinement::Pattern(pattern)) => Some(pattern),
                _ => None,
            },
            _ => None,
        })
    }

    pub fn restore(&mut self, level: Level) {
        for change in self.trail.drain(level.0..).rev() {
            match change {
                Change::Bound(_) => {}
                Change::Entered(_) => drop(self.branches.pop()),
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
    pub fn save(&self) -> Savepoint {
        Savepoint { level: self.scope.level(), fork: self.flow.fork(), versions: self.terms.version_count() }
    }

    pub fn restore(&mut self, savepoint: Savepoint) {
        self.scope.restore(savepoint.level);
        self.flow.rewind(savepoint.fork);
    }

    pub fn bind(&mut self, variable: VariableId, ty: Type) {
        self.scope.bind(variable, ty);
        self.record(Fact::Variable(variable, ty));
    }

    /// Its type here, before what is known of the values in that type is put in.
    pub fn unrefined_type(&self, subject: impl Into<Subject>) -> Type {
        let subject = subject.into();
        self.flow.type_of(subject).unwrap_or_else(|| match subject {
            Subject::Local(variable) => self.scope.get(variable).ty,
            // It lacks a type only in a cycle, which is reported where it is found.
            Subject::Constant(constant) => {
                self.typing.constants.get(constant).copied().unwrap_or(Type::ERROR)
            }
        })
    }

    pub fn variable_type(&mut self, subject: impl Into<Subject>) -> Type {
        let subject = subject.into();
        let ty = self.unrefined_type(subject);
        if matches!(subject, Subject::Local(_)) { self.refined(ty) } else { ty }
    }
}
