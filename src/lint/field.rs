//! Fields that are one slip from the field that was meant. Records may have more fields than their type
//! lists, so these are no errors.

use rustc_hash::FxHashSet;

use super::Linter;
use crate::{
    diagnostic::{Code, Diagnostic, is_one_slip},
    source::{Name, Span},
    term::*,
    types::Type,
};

impl Linter<'_> {
    pub(super) fn record_labels(&mut self, record: ExprId, base: Option<ExprId>, fields: &[(Name, ExprId)]) {
        if fields.iter().all(|&(label, _)| self.is_known_label(label)) {
            return;
        }
        let models = base
            .and_then(|base| self.type_of(base))
            .into_iter()
            .chain(self.typing.expected_records.get(&record).copied());
        let listed: FxHashSet<Name> = models.flat_map(|ty| self.labels(ty)).collect();
        if fields.iter().all(|(label, _)| listed.contains(label)) {
            return;
        }
        let written: FxHashSet<Name> = fields.iter().map(|&(label, _)| label).collect();
        let unwritten: Vec<Name> = listed.difference(&written).copied().collect();
        for &(label, value) in fields.iter().filter(|(label, _)| !listed.contains(label)) {
            if let Some(meant) = self.meant(label, &unwritten) {
                self.misspelt(self.label_span(record, label, value), label, meant);
            }
        }
    }

    pub(super) fn assigned_label(&mut self, place: ExprId, record: ExprId, label: Name) {
        let listed = self.type_of(record).map_or(Vec::new(), |ty| self.labels(ty));
        if !listed.contains(&label)
            && let Some(meant) = self.meant(label, &listed)
        {
            self.misspelt(self.span(place), label, meant);
        }
    }

    fn labels(&mut self, ty: Type) -> Vec<Name> {
        let cases = self.types.records(ty).unwrap_or_default();
        cases.iter().flat_map(|case| &case.fields).map(|field| field.label).collect()
    }

    fn meant(&mut self, label: Name, candidates: &[Name]) -> Option<Name> {
        if candidates.is_empty() || self.is_known_label(label) {
            return None;
        }
        let names = &self.program.names;
        candidates
            .iter()
            .copied()
            .filter(|&other| is_one_slip(&names[label], &names[other]))
            .min_by_key(|&other| &names[other])
    }

    /// A label that some code reads, or some type declares, is a field in its own right.
    fn is_known_label(&mut self, label: Name) -> bool {
        let (program, origin) = (self.program, self.origin);
        let known = self.known_labels.get_or_insert_with(|| {
            let files: FxHashSet<_> = program
                .modules
                .values()
                .filter(|module| module.origin == origin)
                .map(|module| module.file)
                .collect();
            let is_own = |span: Span| files.contains(&span.file);
            let place = |expr: &Expr| {
                if let ExprKind::Assign { place, operator: None, .. } = expr.kind {
                    Some(place)
                } else {
                    None
                }
            };
            let written: FxHashSet<ExprId> = program.exprs.values().filter_map(place).collect();
            let mut known = FxHashSet::default();
            for (id, expr) in program.exprs.iter().filter(|(_, expr)| is_own(expr.span)) {
                if let ExprKind::Field(_, label) = expr.kind
                    && !written.contains(&id)
                {
                    known.insert(label);
                }
            }
            for pattern in program.patterns.values().filter(|pattern| is_own(pattern.span)) {
                if let PatternKind::Record(fields) = &pattern.kind {
                    known.extend(fields.iter().map(|&(label, _)| label));
                }
            }
            for ty in program.type_exprs.values().filter(|ty| is_own(ty.span)) {
                if let TypeExprKind::Record(fields, ..) = &ty.kind {
                    known.extend(fields.iter().map(|field| field.label));
                }
            }
            known
        });
        known.contains(&label)
    }

    /// The core language keeps no place for a label, so it is looked for before its value.
    fn label_span(&self, record: ExprId, label: Name, value: ExprId) -> Span {
        let (text, value) = (&self.program.names[label], self.span(value));
        let before = Span { end: value.start.max(self.span(record).start), ..self.span(record) };
        let head = self.program.sources.text(before).trim_end().strip_suffix(':').map(str::trim_end);
        match head.filter(|head| head.ends_with(text)).map(|head| before.start as usize + head.len()) {
            Some(end) => Span::new(value.file, end - text.len()..end),
            None => value,
        }
    }

    fn misspelt(&mut self, span: Span, label: Name, meant: Name) {
        let (label, meant) = (&self.program.names[label], &self.program.names[meant]);
        let message = format!("this adds a field `{label}`, which nothing reads, and does not set `{meant}`");
        self.found.faults.push(
            Diagnostic::new(Code::MisspeltField, span, message).help(format!("did you mean `{meant}`?")),
        );
    }
}
