//! The state of checking, and what a context expects of an expression.

use std::rc::Rc;

use la_arena::Idx;
use rustc_hash::FxHashMap;

use super::{
    attempt::Attempt,
    budget::Budget,
    call::Inference,
    elaborate::Elaborator,
    flow::Flow,
    function::Functions,
    index::Terms,
    journal::{Fact, Journal},
    mutation::{Frame, Operands},
    pattern::Accepted,
    reconstruct::Reconstruction,
    scope::Scope,
};
use crate::{
    diagnostic::Diagnostic,
    regular::Automaton,
    source::Span,
    term::{ConstructorId, ExprId, PatternId, Program, VariableId},
    totality::Totality,
    types::{Answer, Limit, Node, Type, Types},
    typing::Typing,
};

/// More types than this are joined without asking whether some hold others.
const MOST_COMPARED_TYPES: usize = 16;

pub(super) struct Checker<'p> {
    pub program: &'p Program,
    pub attempt: Attempt,
    /// Owns the type store, and the diagnostics that are final.
    pub elaborator: Elaborator<'p>,

    // What has been found out for good.
    pub typing: Typing,
    pub totality: Totality,
    pub uncovered: FxHashMap<ExprId, Type>,
    pub functions: Functions,
    pub views: super::open::Views,
    pub terms: Terms,
    pub reconstruction: Reconstruction,
    pub automata: FxHashMap<PatternId, Rc<Automaton>>,

    // The item being checked.
    pub budget: Budget,
    pub journal: Journal,
    pub inference: Inference,
    /// What each pattern that has been examined matches.
    pub accepted: FxHashMap<PatternId, Accepted>,

    // The place being checked.
    pub scope: Scope,
    pub flow: Flow,
    pub frame: Frame,
    pub operands: Operands,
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
    Argument {
        callee: ExprId,
        position: usize,
    },
    Field(ConstructorId),
    Condition,
    Index,
    ListRest,
    /// The annotation of a variable that is assigned to.
    Variable(VariableId),
    Position,
    Range,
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
    pub fn new(program: &'p Program) -> Self {
        let mut elaborator = Elaborator::new(program, Idx::from_raw(0.into()));
        Checker {
            program,
            inference: Inference::new(&mut elaborator.types),
            budget: Budget::new(program, &elaborator.types),
            elaborator,
            attempt: Attempt::default(),
            typing: Typing::default(),
            totality: Totality::default(),
            uncovered: FxHashMap::default(),
            functions: Functions::default(),
            views: Default::default(),
            terms: Terms::default(),
            reconstruction: Reconstruction::default(),
            automata: FxHashMap::default(),
            journal: Journal::default(),
            accepted: FxHashMap::default(),
            scope: Scope::default(),
            flow: Flow::default(),
            frame: Frame::default(),
            operands: Operands::default(),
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
        self.elaborator.types.has_variables(ty)
            && self.elaborator.types.mentions(ty, &[self.inference.hole()])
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

    /// The same for any number of types.
    pub fn join_all(&mut self, types: &[Type]) -> Answer<Type> {
        if let Some(merged) = self.merged_alternatives(types) {
            return Ok(merged);
        }
        if types.len() > MOST_COMPARED_TYPES && !types.iter().any(|&ty| self.has_error(ty)) {
            return Ok(self.types().union_all(types.iter().copied()));
        }
        types
            .iter()
            .try_fold(Type::NEVER, |all, &ty| if all == Type::NEVER { Ok(ty) } else { self.join(all, ty) })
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
        if !self.budget.is_exhausted() {
            self.elaborator.diagnostics.push(diagnostic);
        }
        self.budget.exhaust();
        Type::ERROR
    }

    pub fn give_up_on(&mut self, limit: Limit, span: Span) -> Type {
        if self.budget.is_exhausted() {
            return Type::ERROR;
        }
        let diagnostic = self.elaborator.limit_error(limit, span);
        self.give_up(diagnostic)
    }
}
