//! What tests have shown on the way to the place being checked.

use rustc_hash::FxHashMap;

use crate::{
    term::{ConstantId, VariableId},
    types::Type,
};

/// What a test can narrow.
#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub(super) enum Subject {
    Local(VariableId),
    Constant(ConstantId),
}

impl From<VariableId> for Subject {
    fn from(variable: VariableId) -> Self {
        Subject::Local(variable)
    }
}

#[derive(Default)]
pub(super) struct Flow {
    known: FxHashMap<Subject, Known>,
    /// Each change, with what it replaced.
    trail: Vec<(Subject, Option<Known>)>,
}

#[derive(Clone, Copy)]
struct Known {
    ty: Type,
    narrowings: u32,
}

/// A point that the flow can go back to.
#[derive(Clone, Copy)]
pub(super) struct Fork(usize);

impl Flow {
    /// `None` if it still has the type that it was bound with.
    pub fn type_of(&self, subject: Subject) -> Option<Type> {
        self.known.get(&subject).map(|known| known.ty)
    }

    /// How often its type has been narrowed on the way here.
    pub fn narrowings(&self, subject: Subject) -> u32 {
        self.known.get(&subject).map_or(0, |known| known.narrowings)
    }

    pub fn narrow(&mut self, subject: impl Into<Subject>, ty: Type) {
        let subject = subject.into();
        let known = Known { ty, narrowings: self.narrowings(subject) + 1 };
        self.trail.push((subject, self.known.insert(subject, known)));
    }

    pub fn fork(&self) -> Fork {
        Fork(self.trail.len())
    }

    pub fn rewind(&mut self, fork: Fork) {
        for (subject, earlier) in self.trail.drain(fork.0..).rev() {
            match earlier {
                Some(known) => self.known.insert(subject, known),
                None => self.known.remove(&subject),
            };
        }
    }
}
