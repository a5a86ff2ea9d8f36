//! A regular pattern as an automaton, from which come the types of its variables and the code that binds them.
//!
//! A state is a place in the pattern between two elements. Its edges are in the order in which backtracking
//! would try them, so the match is the path that always takes the first edge from which the list can be
//! finished (Frisch and Cardelli, "Greedy Regular Expression Matching"). For `[..init, last]`:
//!
//! | state | edges |
//! |---|---|
//! | 0 | open `init`, take any element, to 1; open and close `init`, take `last`, to 2 |
//! | 1 | take any element, to 1; close `init`, take `last`, to 2 |
//! | 2 | end |

mod build;
mod paths;

use std::rc::Rc;

use rustc_hash::FxHashMap;

pub use self::paths::Paths;
use crate::{
    diagnostic::{Code, Diagnostic},
    source::Span,
    term::{PatternId, VariableId},
    types::{Type, Types},
};

/// The most states that one pattern may have.
pub const MOST_STATES: usize = 1024;

pub type StateId = usize;

/// As in `Typing::patterns`.
pub type PatternTypes = FxHashMap<PatternId, Type>;

/// Where the values of a variable go.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Scope {
    /// To whatever is around the pattern.
    Outer,
    /// Into the list that the repetition of this item makes.
    Rounds(PatternId),
    /// Into the run that this pattern names.
    Run(PatternId),
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Action {
    /// Starts an empty list for the variable.
    Open(Scope, VariableId),
    /// Finishes that list, which is a value of the variable in the second scope.
    Close(Scope, VariableId, Scope),
    /// What is left of the subject is the variable's value.
    Rest(VariableId),
}

#[derive(Clone)]
pub struct Take {
    /// The elements that it takes.
    pub element: Type,
    /// What binds parts of the element, and where those go.
    pub pattern: Option<PatternId>,
    pub scope: Scope,
    /// The runs that the element joins.
    pub runs: Rc<[(Scope, VariableId)]>,
    pub next: StateId,
}

#[derive(Clone)]
pub enum Step {
    Take(Take),
    /// The list ends here.
    End,
    /// Whatever is left matches.
    Rest,
}

#[derive(Clone)]
pub struct Edge {
    pub actions: Vec<Action>,
    pub step: Step,
}

pub struct Automaton {
    /// It starts in the first.
    pub states: Vec<Vec<Edge>>,
    /// The lists that can be finished from each state.
    pub languages: Vec<Type>,
    /// Every list that is ever opened.
    pub lists: Vec<(Scope, VariableId)>,
}

pub fn too_intricate(pattern: Span) -> Diagnostic {
    Diagnostic::new(Code::Limit, pattern, "this pattern has too many ways to match")
        .help("take the list apart in several steps")
}

impl Automaton {
    /// The lists that can be finished along an edge.
    pub fn language(&self, edge: &Edge, types: &mut Types) -> Type {
        match &edge.step {
            Step::Take(take) => types.sequence(&[take.element], self.languages[take.next]),
            Step::End => Type::NIL,
            Step::Rest => types.list(Type::ANY),
        }
    }
}
