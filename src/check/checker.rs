//! The state of checking, and what a context expects of an expression.

use la_arena::Idx;
use rustc_hash::{FxHashMap, FxHashSet};

use super::{
    Options,
    call::Inference,
    elaborate::Elaborator,
    function::Choices,
    journal::{Fact, Journal},
    pattern::Accepted,
    scope::Scope,
};
use crate::{
    diagnostic::Diagnostic,
    source::Span,
    term::{ConstructorId, ExprId, FunctionId, Global, PatternId, Program},
    totality::Totality,
    types::{Answer, Limit, Node, Type, Types, Variable},
    typing::{CheckId, Typing},
};

pub(super) struct Checker<'p> {
    pub program: &'p Program,
    pub options: Options,
    /// Owns the type store, and the diagnostics that are final.
    pub elaborator: Elaborator<'p>,
    pub typing: Typing,
    pub totality: Totality,
    pub journal: Journal,
    pub scope: Scope,
    pub inference: Inference,
    /// Stands in a hint for what is not known yet.
    pub hole: Variable,
    pub choices: FxHashMap<FunctionId, Choices>,
    /// What each pattern that has been examined matches.
    pub accepted: FxHashMap<PatternId, Accepted>,
    /// The items whose checking is over.
    pub finished: FxHashSet<Global>,
    /// How many expressions have been visited in the current item, repeats included.
    pub visits: usize,
    /// The size of the type store at which the current item is given up.
    pub most_types: usize,
    /// The same for the steps of all questions about types.
    pub most_steps: u64,
    /// Whether the current item ran into a limit, which ends its checking.
    pub gave_up: bool,
    /// How many of the elaborator's diagnostics are known to be warnings.
    pub warnings: usize,
    /// Whether something has been given the type of an error, perhaps one found before checking.
    pub erroneous: bool,
    pub uncovered: FxHashMap<ExprId, Type>,
    /// The check of a body that is under way, and how many have been begun.
    pub check: Option<CheckId>,
    pub check_count: u32,
}

#[derive(Clone, Copy, Debug)]
pub(super) enum Expect {
    Nothing,
    /// Guides inference and demands nothing. It may mention the hole.
    Hint(Type),
    /// Anything outside the type is an error.
    Must(Type, Reason),
}

/// Why a type is demanded.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(super) enum Reason {
    Annotation(Span),
    Result(Span),
    Argument { callee: ExprId, position: usize },
    Field(ConstructorId),
    Condition,
    Index,
    ListRest,
}

impl Expect {
    pub fn ty(self) -> Option<Type> {
        match self {
            Expect::Nothing => None,
            Expect::Hint(ty) | Expect::Must(ty, _) => Some(ty),
        }
    }

    pub fn demand(self) -> Option<Type> {
        if let Expect::Must(ty, _) = self { Some(ty) } else { None }
    }

    /// The same kind of expectation, for a part that needs this type.
    pub fn part(self, ty: Type) -> Expect {
        match self {
            _ if ty == Type::NEVER || ty == Type::ANY => Expect::Nothing,
            Expect::Nothing => Expect::Nothing,
            Expect::Hint(_) => Expect::Hint(ty),
            Expect::Must(_, reason) => Expect::Must(ty, reason),
        }
    }

    pub fn as_hint(self) -> Expect {
        self.ty().map_or(Expect::Nothing, Expect::Hint)
    }
}

/// For an expression whose context is in error, so that its closures ask for no annotation.
pub(super) const AFTER_ERROR: Expect = Expect::Hint(Type::ERROR);

impl<'p> Checker<'p> {
    pub fn new(program: &'p Program, options: Options) -> Self {
        let mut elaborator = Elaborator::new(program, Idx::from_raw(0.into()));
        let hole = elaborator.types.variable(None, Type::ANY);
        Checker {
            program,
            options,
            elaborator,
            typing: Typing::default(),
            totality: Totality::default(),
            journal: Journal::default(),
            scope: Scope::default(),
            inference: Inference::default(),
            hole,
            choices: FxHashMap::default(),
            accepted: FxHashMap::default(),
            finished: FxHashSet::default(),
            visits: 0,
            most_types: usize::MAX,
            most_steps: u64::MAX,
            gave_up: false,
            warnings: 0,
            erroneous: false,
            uncovered: FxHashMap::default(),
            check: None,
            check_count: 0,
        }
    }

    pub fn types(&mut self) -> &mut Types {
        &mut self.elaborator.types
    }

    pub fn node(&self, ty: Type) -> Node {
        self.elaborator.types[ty].clone()
    }

    /// The node, seen through names.
    pub fn unfolded(&mut self, ty: Type) -> Answer<Node> {
        let ty = self.types().unfold(ty)?;
        Ok(self.node(ty))
    }

    pub fn has_error(&self, ty: Type) -> bool {
        self.elaborator.types.has_error(ty)
    }

    pub fn has_hole(&mut self, ty: Type) -> bool {
        self.elaborator.types.has_variables(ty) && self.elaborator.types.mentions(ty, &[self.hole])
    }

    pub fn is_subtype(&mut self, found: Type, expected: Type) -> Answer<bool> {
        if found == expected || expected == Type::ANY || found == Type::NEVER {
            return Ok(true);
        }
        self.types().is_subtype(found, expected)
    }

    /// An erroneous type counts as inhabited, so that the code which uses it is still checked.
    pub fn is_empty(&mut self, ty: Type) -> Answer<bool> {
        Ok(!self.has_error(ty) && self.types().is_empty(ty)?)
    }

    /// The union, written as just one of the two if that holds the other.
    pub fn join(&mut self, a: Type, b: Type) -> Answer<Type> {
        Ok(if self.has_error(a) || self.has_error(b) {
            Type::ERROR
        } else if self.is_subtype(b, a)? {
            a
        } else if self.is_subtype(a, b)? {
            b
        } else {
            self.types().union(a, b)
        })
    }

    /// The intersection, written as just one of the two if that lies in the other.
    pub fn meet(&mut self, a: Type, b: Type) -> Answer<Type> {
        Ok(if self.is_subtype(a, b)? {
            a
        } else if self.is_subtype(b, a)? {
            b
        } else {
            let both = self.types().intersection(a, b);
            self.types().simplify(both)?
        })
    }

    pub fn span(&self, expr: ExprId) -> Span {
        self.program[expr].span
    }

    pub fn show(&mut self, ty: Type) -> String {
        self.elaborator.show(ty)
    }

    pub fn record(&mut self, fact: Fact) {
        self.journal.push(fact);
    }

    /// Reports an error that is withdrawn if the attempt that found it is.
    pub fn report(&mut self, diagnostic: Diagnostic) -> Type {
        self.journal.push(Fact::Error(Box::new(diagnostic)));
        Type::ERROR
    }

    /// Reports a limit, for good, and stops checking the current item.
    pub fn give_up(&mut self, diagnostic: Diagnostic) -> Type {
        if !self.gave_up {
            self.elaborator.diagnostics.push(diagnostic);
        }
        self.gave_up = true;
        Type::ERROR
    }

    pub fn give_up_on(&mut self, limit: Limit, span: Span) -> Type {
        if self.gave_up {
            return Type::ERROR;
        }
        let diagnostic = self.elaborator.limit_error(limit, span);
        self.give_up(diagnostic)
    }

    /// Whether an error has been reported for good.
    pub fn has_failed(&mut self) -> bool {
        while self.elaborator.diagnostics.get(self.warnings).is_some_and(Diagnostic::is_warning) {
            self.warnings += 1;
        }
        self.erroneous || self.warnings < self.elaborator.diagnostics.len()
    }
}
