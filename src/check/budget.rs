//! How much work the checking of one top-level item may take.

use crate::{
    diagnostic::{Code, Diagnostic},
    source::Span,
    term::Program,
    types::Types,
};

/// How often checking one item may visit an expression: this many times, and this many more for each
/// expression in the program.
const MOST_VISITS: usize = 1_000_000;
const MOST_VISITS_PER_EXPR: usize = 32;
/// The same for the types that it builds.
const MOST_TYPES: usize = 500_000;
const MOST_TYPES_PER_EXPR: usize = 16;
/// The same for the steps of all its questions, each of which may stay just within its own budget.
const MOST_STEPS: u64 = 50_000_000;
const MOST_STEPS_PER_EXPR: u64 = 256;
/// How many expressions it may visit in second attempts. Past that, the first attempt's error stands.
const MOST_RETRIED_VISITS: usize = 100_000;

pub(super) struct Budget {
    used: Usage,
    most_visits: usize,
    most_types: usize,
    most_steps: u64,
    exhausted: bool,
}

#[derive(Clone, Copy, Default)]
pub(super) struct Usage {
    /// Repeats included.
    visits: usize,
    retried_visits: usize,
}

impl Budget {
    /// For an item that starts with the store as it is.
    pub fn new(program: &Program, types: &Types) -> Self {
        let exprs = program.exprs.len();
        Budget {
            used: Usage::default(),
            most_visits: MOST_VISITS + MOST_VISITS_PER_EXPR * exprs,
            most_types: types.count() + MOST_TYPES + MOST_TYPES_PER_EXPR * exprs,
            most_steps: types.steps() + MOST_STEPS + MOST_STEPS_PER_EXPR * exprs as u64,
            exhausted: false,
        }
    }

    /// Whether the item has run into a limit, which ends its checking.
    pub fn is_exhausted(&self) -> bool {
        self.exhausted
    }

    pub fn exhaust(&mut self) {
        self.exhausted = true;
    }

    /// Counts a visit to the expression at `span`, and gives the error if that is too much.
    pub fn visit(&mut self, types: &Types, span: Span) -> Option<Diagnostic> {
        self.used.visits += 1;
        let (message, help) = if self.exhausted {
            return None;
        } else if self.used.visits > self.most_visits {
            (
                "inferring the types here takes too many attempts",
                "annotate the parameters of the closures around it",
            )
        } else if types.steps() > self.most_steps {
            (
                "checking up to here takes too many steps",
                "split the declaration, or make its patterns and types overlap less",
            )
        } else {
            return None;
        };
        Some(Diagnostic::new(Code::Limit, span, message).help(help))
    }

    /// The error, if the store has grown too much.
    pub fn overgrown(&self, types: &Types, span: Span) -> Option<Diagnostic> {
        (types.count() > self.most_types).then(|| {
            Diagnostic::new(Code::Limit, span, "the types here grow too large")
                .help("give the functions that it calls simpler result types")
        })
    }

    /// `None` if no more second attempts may be made.
    pub fn begin_retry(&self) -> Option<Usage> {
        (self.used.retried_visits <= MOST_RETRIED_VISITS).then_some(self.used)
    }

    pub fn end_retry(&mut self, before: Usage) {
        self.used.retried_visits = before.retried_visits + (self.used.visits - before.visits);
    }
}
