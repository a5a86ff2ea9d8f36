//! Advice that needs more than the place of an error: the code around it, or the other errors.
//!
//! The stages report what is wrong where they find it. This pass then looks at the whole program for the habit
//! that caused it, words the cure, and drops the errors that only repeat it.

mod calls;
mod methods;
mod types;

use rustc_hash::{FxHashMap, FxHashSet};

use crate::{
    check::Checked,
    diagnostic::{Code, Diagnostic},
    source::Span,
    standard,
    term::*,
    types::Type,
};

/// Later errors keep the advice that they came with, since finding better takes a look at all the code.
const MOST_ADVISED: usize = 100;

/// Code that is longer, or has several lines, is not repeated in advice.
const LONGEST_QUOTE: usize = 60;

const ADD_IMPORT: &str = "add `import ";

/// `diagnostics` are in source order.
pub fn improve(program: &Program, checked: &mut Checked, diagnostics: &mut Vec<Diagnostic>) {
    if diagnostics.iter().all(Diagnostic::is_warning) {
        return;
    }
    let by_span = program
        .exprs
        .iter()
        .filter(|(_, expr)| !matches!(expr.kind, ExprKind::Error))
        .map(|(id, expr)| (expr.span, id))
        .collect();
    let is_unknown_value = |error: &&Diagnostic| error.message.starts_with("unknown name");
    let unknown_values = diagnostics
        .iter()
        .filter(is_unknown_value)
        .filter_map(Diagnostic::span)
        .map(|span| program.sources.text(span))
        .collect();
    let mut adviser = Adviser {
        program,
        checked,
        by_span,
        explained: Vec::new(),
        unknown_values,
        unbound: FxHashSet::default(),
    };
    let (mut imports, mut count) = (FxHashSet::default(), 0);
    diagnostics.retain_mut(|error| {
        count += 1;
        let Some(span) = error.span().filter(|_| !error.is_warning() && count <= MOST_ADVISED) else {
            return true;
        };
        if adviser.is_echo(error, span) {
            return false;
        }
        if let Some(help) = adviser.advice(error, span) {
            error.help = Some(help);
        }
        !error.help.as_ref().is_some_and(|help| help.starts_with(ADD_IMPORT))
            || missing_import(error).is_none_or(|module| imports.insert((span.file, module)))
    });
}

/// The standard module that the error's advice says to import.
pub fn missing_import(error: &Diagnostic) -> Option<&'static str> {
    let (_, rest) = error.help.as_deref()?.split_once(ADD_IMPORT)?;
    standard::NAMES.iter().copied().find(|module| rest.split('`').next() == Some(module))
}

struct Adviser<'a> {
    program: &'a Program,
    checked: &'a mut Checked,
    by_span: FxHashMap<Span, ExprId>,
    /// Code in which any further error has the same cause as one already advised on.
    explained: Vec<Span>,
    unknown_values: FxHashSet<&'a str>,
    /// The names that an `is` was expected to bind.
    unbound: FxHashSet<&'a str>,
}

fn contains(outer: Span, inner: Span) -> bool {
    outer.file == inner.file && outer.start <= inner.start && inner.end <= outer.end
}

impl<'a> Adviser<'a> {
    fn is_echo(&self, error: &Diagnostic, span: Span) -> bool {
        match error.code {
            Code::UnknownName => self.unbound.contains(self.text(span)),
            _ => self.explained.iter().any(|&cause| contains(cause, span)),
        }
    }

    fn advice(&mut self, error: &mut Diagnostic, span: Span) -> Option<String> {
        match error.code {
            Code::UnknownName => self
                .binding_test(error, span)
                .or_else(|| self.alias_for_data(span))
                .or_else(|| self.named_argument(span)),
            Code::TypeMismatch | Code::Arity => self
                .pipe(span)
                .or_else(|| self.method(error, span))
                .or_else(|| self.printing(span))
                .or_else(|| self.subject_last(span))
                .or_else(|| self.empty_braces(error, span))
                .or_else(|| self.truthiness(span))
                .or_else(|| self.repetition(span))
                .or_else(|| self.list_of_one(error)),
            _ => None,
        }
    }

    fn text(&self, span: Span) -> &'a str {
        self.program.sources.text(span)
    }

    /// The expression as it is written, or `stand_in` if that is long.
    fn quote(&self, expr: ExprId, stand_in: &'a str) -> &'a str {
        let text = self.text(self.program[expr].span);
        let is_balanced = text.matches('(').count() == text.matches(')').count();
        if text.len() > LONGEST_QUOTE || text.contains('\n') || !is_balanced { stand_in } else { text }
    }

    fn exprs(&self) -> impl Iterator<Item = &'a Expr> + use<'a> {
        self.program.exprs.values()
    }

    fn kind_at(&self, span: Span) -> Option<&'a ExprKind> {
        Some(&self.program[*self.by_span.get(&span)?].kind)
    }

    fn type_of(&self, expr: ExprId) -> Option<Type> {
        self.checked
            .typing
            .exprs
            .get(expr)
            .copied()
            .filter(|&ty| ty != Type::NEVER && !self.checked.types.has_error(ty))
    }

    fn is_within(&mut self, expr: ExprId, bound: Type) -> bool {
        self.type_of(expr).is_some_and(|ty| self.checked.types.is_subtype(ty, bound) == Ok(true))
    }
}
