//! The errors and warnings that are final. Those of an attempt that may be withdrawn wait in the journal.

use rustc_hash::FxHashSet;

use crate::diagnostic::Diagnostic;

#[derive(Default)]
pub struct Diagnostics {
    all: Vec<Diagnostic>,
    has_type_error: bool,
    has_error_type: bool,
}

impl Diagnostics {
    pub fn push(&mut self, diagnostic: Diagnostic) {
        self.has_type_error |= !diagnostic.is_warning();
        self.all.push(diagnostic);
    }

    pub fn extend(&mut self, diagnostics: impl IntoIterator<Item = Diagnostic>) {
        diagnostics.into_iter().for_each(|diagnostic| self.push(diagnostic));
    }

    /// Adds failed proofs. They say nothing against the types, so later items are still examined.
    pub fn extend_unproved(&mut self, unproved: Vec<Diagnostic>) {
        self.all.extend(unproved);
    }

    /// Notes that something has the type of an error, perhaps of one found before checking.
    pub fn note_error_type(&mut self) {
        self.has_error_type = true;
    }

    pub fn has_error_type(&self) -> bool {
        self.has_error_type
    }

    /// Whether the types found so far cannot be trusted.
    pub fn is_ill_typed(&self) -> bool {
        self.has_type_error || self.has_error_type
    }

    pub fn has_errors(&self) -> bool {
        !self.all.iter().all(Diagnostic::is_warning)
    }

    /// In source order, and each once: a body that is checked at several types finds one fault several times.
    pub fn into_sorted(mut self) -> Vec<Diagnostic> {
        let mut seen = FxHashSet::default();
        self.all.retain(|found| found.span().is_none() || seen.insert((found.code, found.span())));
        self.all.sort_by_key(Diagnostic::span);
        self.all
    }
}
