//! What tests and assignments have shown on the way to the place being checked, and what is left of that where
//! paths meet.
//!
//! A branch is checked from a [`Fork`], what it changed is read off, and the flow is rewound for the next one. So
//! a branch costs what it changes, however many variables are in scope.

use rustc_hash::FxHashMap;
use smallvec::SmallVec;

use super::{checker::Checker, scope::Savepoint};
use crate::{
    term::{ConstantId, VariableId},
    types::{Answer, Type},
};

/// What a test can narrow.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord, Hash)]
pub(super) enum Subject {
    Local(VariableId),
    Constant(ConstantId),
}

impl From<VariableId> for Subject {
    fn from(variable: VariableId) -> Self {
        Subject::Local(variable)
    }
}

/// The type that a subject has at the end of some path.
#[derive(Clone, Copy)]
pub(super) struct Change {
    pub subject: Subject,
    pub ty: Type,
    /// A narrowing may be forgotten; an assignment may not.
    pub assigned: bool,
}

impl Change {
    pub fn narrowing(subject: Subject, ty: Type) -> Self {
        Change { subject, ty, assigned: false }
    }
}

/// At most one for each subject.
pub(super) type Changes = SmallVec<[Change; 2]>;

/// What `earlier` and then `later` change together.
pub(super) fn then(mut earlier: Changes, later: Option<Changes>) -> Option<Changes> {
    for change in later? {
        match earlier.iter_mut().find(|other| other.subject == change.subject) {
            Some(entry) => *entry = Change { assigned: entry.assigned || change.assigned, ..change },
            None => earlier.push(change),
        }
    }
    Some(earlier)
}

/// Which changes the code after an expression gets to see.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Keep {
    Assignments,
    /// Also the narrowings left by branches that jump away.
    Everything,
}

#[derive(Default)]
pub(super) struct Flow {
    known: FxHashMap<Subject, Known>,
    /// Each change, with what it replaced.
    trail: Vec<(Subject, Option<Known>)>,
    assignments: u32,
    dead_ends: u32,
}

#[derive(Clone, Copy)]
struct Known {
    ty: Type,
    narrowings: u32,
    version: Option<Version>,
}

/// Tells apart the values that one variable is given.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) struct Version(u32);

/// A point that the flow can go back to.
#[derive(Clone, Copy)]
pub(super) struct Fork {
    changes: usize,
    dead_ends: u32,
}

impl Flow {
    /// `None` if it still has the type that it was bound with.
    pub fn type_of(&self, subject: Subject) -> Option<Type> {
        self.known.get(&subject).map(|known| known.ty)
    }

    /// How often its type has been narrowed on the way here.
    pub fn narrowings(&self, subject: Subject) -> u32 {
        self.known.get(&subject).map_or(0, |known| known.narrowings)
    }

    pub fn version(&self, variable: VariableId) -> Option<Version> {
        self.known.get(&variable.into())?.version
    }

    pub fn narrow(&mut self, subject: impl Into<Subject>, ty: Type) {
        let subject = subject.into();
        let (narrowings, version) =
            self.known.get(&subject).map_or((0, None), |known| (known.narrowings, known.version));
        self.set(subject, Known { ty, narrowings: narrowings + 1, version });
    }

    pub fn assign(&mut self, subject: impl Into<Subject>, ty: Type) {
        self.assignments += 1;
        self.set(subject.into(), Known { ty, narrowings: 0, version: Some(Version(self.assignments)) });
    }

    fn set(&mut self, subject: Subject, known: Known) {
        self.trail.push((subject, self.known.insert(subject, known)));
    }

    pub fn apply(&mut self, changes: &[Change]) {
        for &Change { subject, ty, assigned } in changes {
            if assigned { self.assign(subject, ty) } else { self.narrow(subject, ty) }
        }
    }

    /// Notes that some path does not go on, so that the others may show more than was known.
    pub fn note_dead_end(&mut self) {
        self.dead_ends += 1;
    }

    pub fn fork(&self) -> Fork {
        Fork { changes: self.trail.len(), dead_ends: self.dead_ends }
    }

    pub fn since(&self, fork: Fork, keep: Keep) -> Changes {
        let mut first: SmallVec<[_; 4]> = SmallVec::from_slice(&self.trail[fork.changes..]);
        first.sort_by_key(|&(subject, _)| subject);
        first.dedup_by_key(|&mut (subject, _)| subject);
        let changes = first.into_iter().map(|(subject, before)| {
            let now = self.known[&subject];
            Change { subject, ty: now.ty, assigned: now.version != before.and_then(|known| known.version) }
        });
        changes.filter(|change| change.assigned || keep == Keep::Everything).collect()
    }

    pub fn rewind(&mut self, fork: Fork) {
        for (subject, earlier) in self.trail.drain(fork.changes..).rev() {
            match earlier {
                Some(known) => self.known.insert(subject, known),
                None => self.known.remove(&subject),
            };
        }
    }

    pub fn forget_narrowings(&mut self, fork: Fork) {
        if self.trail.len() > fork.changes {
            let assignments = self.since(fork, Keep::Assignments);
            self.rewind(fork);
            self.apply(&assignments);
        }
    }
}

impl Checker<'_> {
    /// What has changed since `start`, said without the variables that were bound since.
    pub fn changes_since(&mut self, start: Savepoint, keep: Keep) -> Answer<Changes> {
        let changes = self.flow.since(start.fork, keep);
        self.outside(start, changes)
    }

    pub fn outside(&mut self, start: Savepoint, mut changes: Changes) -> Answer<Changes> {
        changes.retain(|change| {
            !matches!(change.subject, Subject::Local(variable) if self.scope.is_bound_since(variable, start.level))
        });
        for change in &mut changes {
            if let Subject::Local(variable) = change.subject
                && self.elaborator.types.has_value_variables(change.ty)
            {
                let wider = self.without_locals(start, change.ty)?;
                change.ty = self.meet(wider, self.scope.get(variable).ty)?;
            }
        }
        Ok(changes)
    }

    /// Goes on from where the paths that left `fork` meet; one that never gets there is `None`.
    pub fn rejoin(
        &mut self,
        fork: Fork,
        paths: impl IntoIterator<Item = Option<Changes>>,
        keep: Keep,
    ) -> Answer<()> {
        self.flow.rewind(fork);
        let mut arriving: SmallVec<[Changes; 2]> = SmallVec::new();
        for path in paths {
            match path {
                Some(changes) => arriving.push(changes),
                None => self.flow.note_dead_end(),
            }
        }
        // If every path arrives, their tests have shown nothing between them.
        if keep == Keep::Assignments || self.flow.dead_ends == fork.dead_ends || !self.may_narrow() {
            arriving.iter_mut().for_each(|changes| changes.retain(|change| change.assigned));
        }
        let joined = self.either(&arriving)?;
        self.flow.apply(&joined);
        Ok(())
    }

    /// What is known after any one of the paths.
    pub fn either(&mut self, paths: &[Changes]) -> Answer<Changes> {
        if let [only] = paths {
            return Ok(only.clone());
        }
        let mut all: Vec<Change> = paths.iter().flatten().copied().collect();
        all.sort_by_key(|change| change.subject);
        let mut joined = Changes::new();
        for changes in all.chunk_by(|a, b| a.subject == b.subject) {
            let (subject, is_on_all) = (changes[0].subject, changes.len() == paths.len());
            let mut types: Vec<Type> = changes.iter().map(|change| change.ty).collect();
            if changes.iter().any(|change| change.assigned) {
                types.extend((!is_on_all).then(|| self.unrefined_type(subject)));
                joined.push(Change { subject, ty: self.join_assigned(subject, types)?, assigned: true });
            } else if is_on_all && let Some(ty) = self.join_narrowed(subject, &types)? {
                joined.push(Change::narrowing(subject, ty));
            }
        }
        Ok(joined)
    }

    fn join_assigned(&mut self, subject: Subject, mut types: Vec<Type>) -> Answer<Type> {
        types.sort_unstable();
        types.dedup();
        let mut joined = self.join_all(&types)?;
        // Widening may have lost that every path stayed within the bound.
        if let Subject::Local(variable) = subject {
            joined = self.meet(joined, self.scope.get(variable).ty)?;
        }
        // The type that it had reads better than its pieces put together again.
        let before = self.unrefined_type(subject);
        let is_same = joined != before
            && !self.has_error(joined)
            && !self.has_error(before)
            && self.types().is_equivalent(joined, before)?;
        Ok(if is_same { before } else { joined })
    }
}
