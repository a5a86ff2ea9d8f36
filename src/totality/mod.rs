//! Termination by inferred sizes, and productivity of codata (BFGPU; BF §6). See `docs/totality.md`.
//!
//! Nothing is done until a proof is asked for. Then:
//!
//! | Step | Modules |
//! |---|---|
//! | What is asked | `marks`; `effect` for terms in types |
//! | A body as a data-flow graph | `describe` makes a `flow` |
//! | Sizes of arguments and results, inferred or stated | `size`, by `fixpoint` |
//! | Whether calls can go on for ever | `termination` finds what each call does to subterms, counters and demand, and applies the size-change principle |
//! | Loops without recursion | `hazard` |
//! | The answer | `verdict`, callee first; `report` writes it out |

mod describe;
mod effect;
mod fixpoint;
mod flow;
mod hazard;
mod index;
mod marks;
mod report;
mod size;
mod termination;
#[cfg(test)]
mod tests;
mod verdict;

use self::{
    effect::Conducts,
    fixpoint::Table,
    flow::Flow,
    hazard::Hazards,
    index::Index,
    size::{Sizes, measure::Measures},
    termination::{demand::Needs, symbol::Symbols},
    verdict::Verdicts,
};
use crate::{
    diagnostic::Diagnostic,
    term::{Assigned, Component, ExprId, Global, Program, TypeExprKind, VariableId},
    types::Types,
    typing::Typing,
};

/// The steps that one proof may take, besides those for each value in the functions that it is about.
const STEP_LIMIT: usize = 3_000_000;
const STEPS_PER_VALUE: usize = 100;

/// A program, typed at least as far as a question about it reaches.
pub struct Checked<'a> {
    pub program: &'a Program,
    pub typing: &'a Typing,
    pub types: &'a mut Types,
}

/// What has been proved so far about one program.
#[derive(Clone, Default)]
pub struct Totality {
    /// Whether the program has a `total` mark or a size anywhere.
    asks_for_proofs: Option<bool>,
    knowledge: Option<Box<Knowledge>>,
}

#[derive(Clone)]
struct Knowledge {
    index: Index,
    flow: Flow,
    measures: Measures,
    sizes: Sizes,
    symbols: Symbols,
    demands: Table<Needs>,
    hazards: Hazards,
    conducts: Conducts,
    verdicts: Verdicts,
    assigned: Assigned,
}

/// The program and the knowledge about it, for the length of one question.
struct Prover<'a> {
    program: &'a Program,
    typing: &'a Typing,
    types: &'a mut Types,
    index: &'a Index,
    flow: &'a mut Flow,
    measures: &'a mut Measures,
    sizes: &'a mut Sizes,
    symbols: &'a mut Symbols,
    demands: &'a mut Table<Needs>,
    hazards: &'a mut Hazards,
    conducts: &'a mut Conducts,
    verdicts: &'a mut Verdicts,
    assigned: &'a mut Assigned,
    steps_left: usize,
}

impl Totality {
    /// Checks that the type families of a component stop. It needs no types of that component.
    pub fn check_families(&mut self, checked: Checked, component: &Component) -> Vec<Diagnostic> {
        if component.recursive && component.items.iter().any(|&item| marks::is_family(checked.program, item))
        {
            self.prover(checked).check_families(component)
        } else {
            Vec::new()
        }
    }

    /// Checks the `total` marks and stated sizes of a typed component; with `all_total`, every function and
    /// constant of a user's module counts as marked.
    pub fn check_component(
        &mut self,
        checked: Checked,
        component: &Component,
        all_total: bool,
    ) -> Vec<Diagnostic> {
        let program = checked.program;
        let mut errors = Vec::new();
        let is_marked = *self.asks_for_proofs.get_or_insert_with(|| {
            let has_sizes = program
                .type_exprs
                .values()
                .any(|ty| matches!(ty.kind, TypeExprKind::Named { size: Some(_), .. }));
            if has_sizes {
                errors = size::stated::misplaced_sizes(program);
            }
            has_sizes || program.functions.values().any(|function| function.total)
        });
        if is_marked || all_total {
            errors.extend(self.prover(checked).check_marks(component, is_marked, all_total));
        }
        errors
    }

    /// Why a typed expression cannot stand in a type. `finished` tells which globals are typed, and
    /// `transparent` which of its free variables are bound to expressions that could stand there too.
    pub fn why_not_term(
        &mut self,
        checked: Checked,
        term: ExprId,
        finished: &dyn Fn(Global) -> bool,
        transparent: &dyn Fn(VariableId) -> bool,
    ) -> Option<Diagnostic> {
        self.prover(checked).why_not_term(term, finished, transparent)
    }

    /// Why a function or constant of a checked program is not total.
    pub fn why_not_total(&mut self, checked: Checked, global: Global) -> Option<Diagnostic> {
        let (mut prover, item) = (self.prover(checked), report::explain::global_item(global));
        let fault = prover.fault(item)?;
        Some(prover.report(&report::explain::item_name(prover.program, item), fault))
    }

    /// What is inferred about each function of the user's modules.
    #[cfg_attr(not(feature = "cli"), allow(dead_code))]
    pub fn dump(&mut self, checked: Checked) -> String {
        self.prover(checked).dump()
    }

    fn prover<'a>(&'a mut self, Checked { program, typing, types }: Checked<'a>) -> Prover<'a> {
        let knowledge = self.knowledge.get_or_insert_with(|| {
            let (flow, sizes, symbols, demands, hazards, conducts, verdicts, assigned) = Default::default();
            let (index, measures) = (Index::new(program), Measures::new());
            Box::new(Knowledge {
                index,
                flow,
                measures,
                sizes,
                symbols,
                demands,
                hazards,
                conducts,
                verdicts,
                assigned,
            })
        });
        let Knowledge {
            index,
            flow,
            measures,
            sizes,
            symbols,
            demands,
            hazards,
            conducts,
            verdicts,
            assigned,
        } = &mut **knowledge;
        let steps_left = STEP_LIMIT;
        Prover {
            program,
            typing,
            types,
            index,
            flow,
            measures,
            sizes,
            symbols,
            demands,
            hazards,
            conducts,
            verdicts,
            assigned,
            steps_left,
        }
    }
}

impl Prover<'_> {
    fn renew_budget(&mut self, values: usize) {
        self.steps_left = STEP_LIMIT + STEPS_PER_VALUE * values;
    }

    /// Whether any steps are left. Once none are, every answer is the safe one.
    fn spend(&mut self, steps: usize) -> bool {
        self.steps_left = self.steps_left.saturating_sub(steps);
        self.steps_left > 0
    }
}
