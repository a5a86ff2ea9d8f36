//! Types for functions that leave them out (Xu §12.6).
//!
//! Nothing here is trusted: a search proposes annotations, and the ordinary checker checks the body with them.
//!
//! ```text
//! fn length(xs) = case xs { [] => 0, [_, ..rest] => 1 + length(rest) }
//! ```
//!
//! | step | for `length` |
//! |---|---|
//! | [`collect`] notes what the body demands | `xs <: Nil \| Cons(_, rest)`, `rest <: xs`, `0 <: result`, `result <: Int` |
//! | [`solve`] passes values on to demands, and settles operators | `+` is on Ints, so `Int <: result` |
//! | [`propose`] merges the bounds into types, and names them | `fn(List[Any]) -> Int` |
//! | [`verify`] has the checker check the body | |
//!
//! Xu tallies all of a body's constraints at once, which takes exponential time. The search is instead that of
//! algebraic subtyping, which is close to linear on everyday code; it only approximates negation.

mod collect;
mod eligible;
mod propose;
mod prune;
mod solve;
mod survey;
mod verify;

use std::rc::Rc;

use rustc_hash::{FxHashMap, FxHashSet};

use self::{
    collect::{Exits, Values},
    propose::Proposal,
    solve::graph::{Demand, Graph, UnknownId},
    survey::Survey,
};
use super::checker::Checker;
use crate::{
    diagnostic::{Code, Diagnostic},
    term::{Assigned, FunctionId},
    types::{Answer, Type, Types, Variable},
};

/// The most arrows that a function is given.
const MOST_ARROWS: usize = 32;
/// The most ways to settle its choices that are looked at, as several may give one arrow.
const MOST_FORKS: usize = 1024;
/// The steps that one search may take: this many, and this many more for each expression in the program.
const MOST_STEPS: usize = 2_000_000;
const MOST_STEPS_PER_EXPR: usize = 64;
/// The steps of those that may go to reading local functions again.
const MOST_REREADING: usize = 100_000;

/// What lasts from one search to the next.
#[derive(Default)]
pub(super) struct Reconstruction {
    /// The variable that stands for each unknown, and the other way round.
    variables: Vec<Variable>,
    positions: FxHashMap<Variable, UnknownId>,
    survey: Option<Rc<Survey>>,
    assigned: Assigned,
    /// How many reconstructions lie around the present one, and how many have failed within the outermost.
    depth: usize,
    failures: usize,
    /// The closures that have had no expected type.
    closures: FxHashSet<FunctionId>,
    /// The arrows that have been found, and those of them that carry a record's fields through an update.
    arrows: FxHashSet<Type>,
    keeping_arrows: FxHashSet<Type>,
    /// The top-level functions that have several arrows.
    variants: FxHashMap<FunctionId, Vec<prune::Variant>>,
}

/// A function's parameters and result, with unknowns for what is not written.
#[derive(Clone)]
struct Interface {
    function: FunctionId,
    parameters: Vec<Type>,
    result: Type,
}

/// A function to find types for.
#[derive(Clone)]
pub(super) struct Wanted {
    pub function: FunctionId,
    /// The variable that names it, if it is local.
    pub variable: Option<crate::term::VariableId>,
    /// The types that its context gives to parameters; it may be empty.
    pub given: Vec<Option<Type>>,
}

#[derive(Clone, Copy)]
struct Mode {
    /// Whether each arm of a `case`, and each side of a test, has demands of its own, which is exact but makes longer types.
    reads_arms_apart: bool,
    /// Whether an update carries over the fields that the function does not use.
    keeps_fields: bool,
    /// How many kinds of collection, or arrows of a callee that has many, are tried.
    most_options: usize,
}

/// One reading of a group of functions.
struct Search<'c, 'p> {
    checker: &'c mut Checker<'p>,
    mode: Mode,
    interfaces: Vec<Interface>,
    /// The type that each function of the group has within it.
    group: FxHashMap<FunctionId, Type>,
    /// The type parameters of the functions inside it, which its own type cannot mention.
    inner_binders: Vec<Variable>,
    values: Values,
    exits: Exits,
    graph: Graph,
    /// The inclusions that are still to be broken down.
    pending: Vec<(Type, Demand)>,
    forks: usize,
    /// Whether a record from a caller is updated, so that keeping fields would give other arrows.
    meets_update: bool,
    steps_left: usize,
    rereading_left: usize,
}

/// What a search comes to.
enum Found {
    /// The arrows of each function, and whether keeping fields would give others.
    Arrows(Vec<Vec<Proposal>>, bool),
    TooMany,
    Error(Diagnostic),
}

impl<'c, 'p> Search<'c, 'p> {
    fn new(checker: &'c mut Checker<'p>, mode: Mode) -> Self {
        Search {
            steps_left: MOST_STEPS + MOST_STEPS_PER_EXPR * checker.program.exprs.len(),
            rereading_left: MOST_REREADING,
            checker,
            mode,
            interfaces: Vec::new(),
            group: FxHashMap::default(),
            inner_binders: Vec::new(),
            values: Values::default(),
            exits: Exits::default(),
            graph: Graph::default(),
            pending: Vec::new(),
            forks: 0,
            meets_update: false,
        }
    }

    fn types(&mut self) -> &mut Types {
        self.checker.types()
    }

    fn run(&mut self, group: &[Wanted]) -> Answer<Found> {
        for wanted in group {
            let interface = self.interface(wanted.function, &wanted.given)?;
            let arrow = self.arrow(&interface);
            match wanted.variable {
                Some(variable) => self.values.set(variable, arrow),
                None => drop(self.group.insert(wanted.function, arrow)),
            }
            self.interfaces.push(interface);
        }
        self.interfaces.clone().iter().try_for_each(|interface| self.body(interface))?;

        let mut arrows: Vec<Vec<(Type, Proposal)>> = vec![Vec::new(); group.len()];
        let mut error = None;
        let is_complete = self.settle_all(&mut |search| {
            match search.propose()? {
                Ok(proposals) => {
                    for (own, proposal) in arrows.iter_mut().zip(proposals) {
                        let arrow = search.types().close(
                            &proposal.binders,
                            &[],
                            &proposal.parameters,
                            proposal.result,
                        );
                        own.extend(own.iter().all(|other| other.0 != arrow).then_some((arrow, proposal)));
                    }
                }
                Err(torn) => drop(error.get_or_insert(torn)),
            }
            Ok(search.forks < MOST_FORKS && arrows.iter().all(|own| own.len() <= MOST_ARROWS))
        })?;
        Ok(match error {
            _ if !is_complete => Found::TooMany,
            Some(error) if arrows[0].is_empty() => Found::Error(error),
            _ => {
                let arrows = arrows.into_iter().map(|own| own.into_iter().map(|arrow| arrow.1).collect());
                Found::Arrows(arrows.collect(), self.meets_update)
            }
        })
    }
}

impl Checker<'_> {
    fn survey(&mut self) -> Rc<Survey> {
        self.reconstruction.survey.get_or_insert_with(|| Rc::new(Survey::of(self.program))).clone()
    }

    /// Leaves nothing in the journal or the scope.
    fn search(&mut self, group: &[Wanted], mode: Mode) -> Answer<Found> {
        let (mark, start) = (self.journal.mark(), self.save());
        let mut search = Search::new(self, mode);
        let (found, is_spent) = (search.run(group), search.steps_left == 0);
        self.journal.roll_back(mark);
        self.restore(start);
        if found.is_err() && is_spent {
            let (name, span) = (self.function_name(group[0].function), self.program[group[0].function].span);
            let error = Diagnostic::new(
                Code::Limit,
                span,
                format!("finding the type of {name} takes too many steps"),
            );
            return Ok(Found::Error(error.help("annotate its parameters, or split it")));
        }
        found
    }

    /// The arrows to check for each function of a group.
    fn proposals(
        &mut self,
        group: &[Wanted],
        reads_arms_apart: bool,
    ) -> Answer<Result<Vec<Vec<Proposal>>, Diagnostic>> {
        for most_options in [usize::MAX, 2, 1] {
            let mode = Mode { reads_arms_apart, keeps_fields: false, most_options };
            let mut arrows = match self.search(group, mode)? {
                Found::Arrows(arrows, false) => return Ok(Ok(arrows)),
                Found::Arrows(arrows, true) => arrows,
                Found::Error(error) => return Ok(Err(error)),
                Found::TooMany => continue,
            };
            match self.search(group, Mode { keeps_fields: true, ..mode })? {
                Found::Arrows(keeping, _) => {
                    for (own, mut more) in arrows.iter_mut().zip(keeping) {
                        more.retain(|wider| own.iter().all(|plain| plain.result != wider.result));
                        own.append(&mut more);
                    }
                }
                Found::TooMany if most_options > 1 => continue,
                _ => {}
            }
            return Ok(Ok(arrows));
        }
        let (name, span) = (self.function_name(group[0].function), self.program[group[0].function].span);
        let error = Diagnostic::new(
            Code::NeedsAnnotation,
            span,
            format!("{name} would need more than {MOST_ARROWS} types"),
        );
        Ok(Err(error
            .here("nothing says whether its operators work on Ints, Floats or Strings")
            .help("annotate some of its parameters")))
    }
}
