//! Values in types (Castagna and Chen §3.2).
//!
//! Each variable stands in types for an unknown. A transparent `let` gives it a term, and so does an arm of
//! a `case` on it: under `case n { S(k) => … }`, `Vec[a, @n]` is `Vec[a, @S(k)]`, which reduces. Both are only
//! noted when they are met, and are turned into terms when a type mentions the variable, so code without
//! dependent types pays next to nothing.

use rustc_hash::{FxHashMap, FxHashSet};

use super::{
    case::Head,
    checker::{Checker, Expect, Reason},
    elaborate::Obligation,
    flow::{Keep, Version},
    scope::{Definition, Refinement, Savepoint},
};
use crate::{
    diagnostic::{Code, Diagnostic},
    source::Span,
    term::{
        Annotation, Body, ConstantId, ExprId, ExprKind, Global, Node, PatternId, PatternKind, TypeExprId,
        VariableId,
    },
    totality,
    types::{Answer, Term, Type, Variable},
};

/// How many definitions deep a type is followed. Stopping early leaves an unknown, which is safe.
const DEEPEST_DEFINITION: usize = 10_000;

/// What may stand in types, and what has.
#[derive(Default)]
pub(super) struct Terms {
    /// The items whose checking is over.
    finished: FxHashSet<Global>,
    /// Each pattern that has stood in a type, with the variables that it brought in.
    patterns: FxHashMap<PatternId, Option<(Term, Vec<Variable>)>>,
    /// The unknown that stands for each constant which cannot be reduced.
    opaque_constants: FxHashMap<ConstantId, Variable>,
    /// The unknown for each value of a mutable variable, and all of those in the order in which they were needed.
    versions: FxHashMap<Version, Variable>,
    version_unknowns: Vec<Variable>,
}

impl Terms {
    pub fn version_count(&self) -> usize {
        self.version_unknowns.len()
    }

    pub fn finish(&mut self, items: impl Iterator<Item = Global>) {
        self.finished.extend(items);
    }
}

impl Checker<'_> {
    /// A written type, with what is known here about the values in it.
    pub fn annotation(&mut self, written: TypeExprId) -> Type {
        let ty = self.written_type(written);
        self.refined(ty)
    }

    pub fn written_type(&mut self, written: TypeExprId) -> Type {
        let ty = self.elaborator.ty(written);
        self.with_obligations_met(ty, self.program[written].span)
    }

    /// Checks the terms in what was just elaborated. A type with a bad term must not be reduced.
    pub fn with_obligations_met(&mut self, ty: Type, span: Span) -> Type {
        if self.elaborator.obligations.is_empty() {
            return ty;
        }
        let (start, obligations) = (self.journal.mark(), std::mem::take(&mut self.elaborator.obligations));
        match self.discharge(obligations) {
            Err(limit) => self.give_up_on(limit, span),
            Ok(()) if self.journal.failed_since(start) => Type::ERROR,
            Ok(()) => ty,
        }
    }

    pub fn discharge(&mut self, obligations: Vec<Obligation>) -> Answer<()> {
        for obligation in obligations {
            match obligation {
                Obligation::Index { term, expected } => {
                    let expected = self.refined(expected);
                    self.index(term, Expect::Must(expected, Reason::Index));
                }
                Obligation::Given { variable, ty, inner } => {
                    let saved = self.save();
                    self.bind(variable, ty);
                    crate::stack::grow(|| self.discharge(inner))?;
                    self.restore(saved);
                }
                Obligation::Case { span, scrutinee, mut arms } => {
                    let matched = self.index(scrutinee, Expect::Nothing);
                    let heads: Vec<Head> = arms.iter().map(|&(pattern, _)| (pattern, None)).collect();
                    self.each_arm(
                        span,
                        (scrutinee, matched),
                        &heads,
                        Expect::Nothing,
                        Keep::Assignments,
                        |this, index| {
                            let inner = std::mem::take(&mut arms[index].1);
                            crate::stack::grow(|| this.discharge(inner)).map(|()| Type::NEVER)
                        },
                    )?;
                }
            }
        }
        Ok(())
    }

    /// Checks a term that is written in a type.
    fn index(&mut self, term: ExprId, expect: Expect) -> Type {
        let start = self.journal.mark();
        let ty = self.infer(term, expect);
        if let Some(error) = self.why_not_pure(term) {
            self.report(error);
            return Type::ERROR;
        }
        if !self.journal.failed_since(start)
            && let Err(Some(reason)) = self.stands_in_type(term, expect.as_hint())
        {
            return self.report(reason);
        }
        ty
    }

    /// The error for a term that assigns, loops or jumps, or that mentions a `&` parameter in a signature.
    fn why_not_pure(&self, term: ExprId) -> Option<Diagnostic> {
        let (expr, does) = super::elaborate::first_command(self.program, term).or_else(|| {
            let unborn = self.mutable_in(term, |variable| self.flow.version(variable).is_none())?;
            Some((unborn, "mention a `&` parameter"))
        })?;
        let error =
            Diagnostic::new(Code::NotTotal, self.span(expr), format!("a term in a type cannot {does}"));
        Some(error.help("a `let` can name the value, and a `total fn` that computes it can be called here"))
    }

    /// Where the expression mentions a mutable variable of this sort.
    fn mutable_in(&self, expr: ExprId, sort: impl Fn(VariableId) -> bool) -> Option<ExprId> {
        let mut found = None;
        self.program.walk(Node::Expr(expr), |node| {
            if let Node::Expr(inner) = node
                && let ExprKind::Variable(variable) = self.program[inner].kind
                && self.program[variable].mutable
                && sort(variable)
            {
                found = Some(inner);
            }
            found.is_none()
        });
        found
    }

    /// A bound is kept as it is written, so it could not say which of a variable's values it means.
    pub fn refuse_mutable_in_bound(&mut self, parameter: Variable, span: Span) {
        let bound = self.types().bound(parameter);
        if self.elaborator.types.has_value_variables(bound) {
            let unknowns = self.types().free_variables(bound);
            let mut variables = unknowns.iter().filter_map(|&unknown| self.elaborator.variable_of(unknown));
            if variables.any(|variable| self.program[variable].mutable) {
                let error = Diagnostic::new(Code::BadType, span, "a bound cannot mention a `var`");
                self.report(error.help("name its value with `let`"));
            }
        }
    }

    /// Whether the expression, which has run earlier, would mean the same if it were written in a type here.
    pub fn still_stands(&mut self, expr: ExprId, expect: Expect) -> bool {
        super::elaborate::first_command(self.program, expr).is_none()
            && self.mutable_in(expr, |_| true).is_none()
            && crate::stack::grow(|| self.stands_in_type(expr, expect)).is_ok()
    }

    /// Whether the expression is total and has no effect. The reason why not is `None` if it is ill-typed.
    fn stands_in_type(&mut self, expr: ExprId, expect: Expect) -> Result<(), Option<Diagnostic>> {
        let program = self.program;
        let (mut plain, mut is_circular, mut variables) = (true, false, Vec::new());
        program.walk(Node::Expr(expr), |node| {
            match node {
                Node::Expr(inner) => match program[inner].kind {
                    ExprKind::Variable(variable) => variables.push(variable),
                    ExprKind::Global(global) => {
                        plain = false;
                        is_circular |= !self.terms.finished.contains(&global);
                    }
                    ExprKind::Int(_) | ExprKind::Float(_) | ExprKind::String(_) => {}
                    ExprKind::Construct(..) | ExprKind::Tuple(_) | ExprKind::List(..) => {}
                    _ => plain = false,
                },
                _ => plain = false,
            }
            true
        });
        if plain {
            return Ok(());
        }
        let start = self.journal.mark();
        let ty = self.infer(expr, expect);
        let failed = self.journal.failed_since(start) || self.has_error(ty);
        let facts = self.journal.take_since(start);
        // A function that is still being checked may have no type yet, and nothing has reported that.
        if failed && !is_circular {
            return Err(None);
        }
        let mut transparent = FxHashSet::default();
        for variable in variables {
            let ty = self.unrefined_type(variable);
            if self.types().holds_function(ty) && self.holds_only_known_code(variable) {
                transparent.insert(variable);
            }
        }
        let reason = self.lending(facts, |this| {
            let checked =
                totality::Checked { program, typing: &this.typing, types: &mut this.elaborator.types };
            let finished = |global| this.terms.finished.contains(&global);
            this.totality.why_not_term(checked, expr, &finished, &|variable| transparent.contains(&variable))
        });
        reason.map_or(Ok(()), |reason| Err(Some(reason)))
    }

    /// Whether the variable is transparent, and takes no function or codata from one that is not.
    fn holds_only_known_code(&mut self, variable: VariableId) -> bool {
        let mut seen = FxHashSet::from_iter([variable]);
        let mut pending = vec![variable];
        while let Some(variable) = pending.pop() {
            let Some(term) = self.transparent_term(variable) else { return false };
            for &unknown in &*self.types().free_variables(term) {
                let Some(used) = self.elaborator.variable_of(unknown) else { continue };
                let ty = self.unrefined_type(used);
                if self.types().may_hide_function(ty) && seen.insert(used) {
                    pending.push(used);
                }
            }
        }
        true
    }

    /// The argument as a term, or else a new unknown, which is added to `opaque`.
    pub fn argument_term(&mut self, argument: ExprId, expect: Expect, opaque: &mut Vec<Variable>) -> Term {
        let stands = match self.operands.is_settled(argument) {
            true => self.still_stands(argument, expect),
            false => self.why_not_pure(argument).is_none() && self.stands_in_type(argument, expect).is_ok(),
        };
        if stands {
            let term = self.elaborator.term(argument);
            return self.refined(term);
        }
        if let ExprKind::Global(Global::Constant(constant)) = self.program[argument].kind {
            let (types, name) = (&mut self.elaborator.types, self.program[constant].name);
            return *self
                .terms
                .opaque_constants
                .entry(constant)
                .or_insert_with(|| types.value_variable(Some(name)));
        }
        let unknown = self.types().value_variable(None);
        opaque.push(unknown);
        unknown
    }

    fn transparent_term(&mut self, variable: VariableId) -> Option<Term> {
        let local = self.scope.get(variable);
        match local.definition {
            Definition::Transparent(_, term) => Some(term),
            Definition::Value(value) => {
                self.scope.define(variable, Definition::Unknown);
                let hint = Expect::Hint(self.unrefined_type(variable));
                self.still_stands(value, hint).then_some(())?;
                let term = self.elaborator.term(value);
                // It may owe this to what the branch has narrowed.
                self.scope.define(variable, local.definition);
                self.scope.define_here(variable, Definition::Transparent(value, term));
                Some(term)
            }
            Definition::Function(id) => {
                let function = &self.program[id];
                let (Body::Expr(body), false) = (&function.body, function.recursive) else { return None };
                // With several types, its body would have to be examined at each.
                if self.has_choices(id)
                    || function.parameters.iter().any(|parameter| parameter.in_out)
                    || matches!(function.annotation, Annotation::Interface(_))
                {
                    return None;
                }
                self.scope.define(variable, Definition::Unknown);
                let stands = self.still_stands(*body, Expect::Nothing);
                self.scope.define(variable, local.definition);
                stands.then(|| self.elaborator.local_function(id)).flatten()
            }
            Definition::Unknown => None,
        }
    }

    /// The term that the variable is known to equal.
    fn known_term(&mut self, variable: VariableId) -> Option<Term> {
        if self.program[variable].mutable {
            let (version, terms) = (self.flow.version(variable)?, &mut self.terms);
            return Some(*terms.versions.entry(version).or_insert_with(|| {
                let unknown = self.elaborator.types.value_variable(Some(self.program[variable].name));
                terms.version_unknowns.push(unknown);
                unknown
            }));
        }
        self.transparent_term(variable).or_else(|| self.learnt_term(variable))
    }

    /// What the branches around this place have shown the variable to be.
    fn learnt_term(&mut self, variable: VariableId) -> Option<Term> {
        match self.scope.get(variable).refinement? {
            Refinement::Same(other) => Some(self.elaborator.value_variable(other)),
            Refinement::Truth(value) => Some(self.elaborator.truth(value)),
            Refinement::Pattern(pattern) => self.pattern_term(pattern),
        }
    }

    pub fn pattern_term(&mut self, pattern: PatternId) -> Option<Term> {
        let term =
            self.terms.patterns.entry(pattern).or_insert_with(|| self.elaborator.pattern_term(pattern));
        term.as_ref().map(|&(term, _)| term)
    }

    /// Whether it stands for itself in types, as a parameter does.
    pub fn is_opaque(&self, variable: VariableId) -> bool {
        matches!(self.scope.get(variable).definition, Definition::Unknown)
    }

    /// The type, or term, with every variable replaced by what it is known to equal.
    pub fn refined(&mut self, ty: Type) -> Type {
        let mut ty = self.with_known_terms(ty);
        // A transparent variable has gone from the type, so what was learnt of it applies to its term.
        for index in 0..self.scope.equations().len() {
            if !self.elaborator.types.has_value_variables(ty) {
                break;
            }
            let variable = self.scope.equations()[index];
            if let (Some(term), Some(pattern)) = (self.transparent_term(variable), self.learnt_term(variable))
            {
                let (term, pattern) = (self.with_known_terms(term), self.with_known_terms(pattern));
                let equations = self.types().match_open(term, pattern).unwrap_or_default();
                ty = self.types().substitute(ty, &equations);
            }
        }
        ty
    }

    pub fn with_known_terms(&mut self, mut ty: Type) -> Type {
        for _ in 0..DEEPEST_DEFINITION {
            if !self.elaborator.types.has_value_variables(ty) {
                break;
            }
            let mut replacements = Vec::new();
            for &unknown in &*self.types().free_variables(ty) {
                let term =
                    self.elaborator.variable_of(unknown).and_then(|variable| self.known_term(variable));
                replacements.extend(term.map(|term| (unknown, term)));
            }
            if replacements.is_empty() {
                break;
            }
            ty = self.types().substitute(ty, &replacements);
        }
        ty
    }

    pub fn refined_expectation(&mut self, expect: Expect) -> Expect {
        match expect {
            Expect::Nothing => expect,
            Expect::Hint(ty) => Expect::Hint(self.refined(ty)),
            Expect::Must(ty, reason) => Expect::Must(self.refined(ty), reason),
        }
    }

    /// The type of a branch that met its demand only under what the branch learnt.
    pub fn unrefined(&self, found: Type, expect: Expect) -> Type {
        let types = &self.elaborator.types;
        match expect.demand() {
            Some(expected)
                if types.has_value_variables(expected) && !types.has_error(found) && found != Type::NEVER =>
            {
                expected
            }
            _ => found,
        }
    }

    /// The hint, if a branch of this type meets it thanks to what the branch has learnt.
    pub fn hint_met_here(&mut self, found: Type, expect: Expect) -> Answer<Option<Type>> {
        let Expect::Hint(hint) = expect else { return Ok(None) };
        let here = self.refined(hint);
        let here = self.reduced_here(here);
        let is_met = here != hint
            && !self.has_hole(hint)
            && !self.has_error(found)
            && !self.is_empty(found)?
            && self.is_subtype(found, here)?;
        Ok(is_met.then_some(hint))
    }

    /// A supertype of `found` that mentions none of the variables bound since `start`.
    pub fn outliving(&mut self, start: Savepoint, found: Type, expect: Expect) -> Answer<Type> {
        let hint = self.hint_met_here(found, expect)?;
        let mut ty = hint.unwrap_or(self.unrefined(found, expect));
        if hint.is_none() && self.elaborator.types.has_value_variables(found) && expect.demand() != Some(ty) {
            ty = self.without_locals(start, found)?;
            if let Some(expected) = expect.demand() {
                ty = self.meet(ty, expected)?;
            }
        }
        Ok(ty)
    }

    pub fn without_locals(&mut self, start: Savepoint, ty: Type) -> Answer<Type> {
        let ty = self.refined(ty);
        let mut leaving = self.terms.version_unknowns[start.versions..].to_vec();
        leaving.extend(
            self.scope.bound_since(start.level).map(|variable| self.elaborator.value_variable(variable)),
        );
        for pattern in self.scope.matched_since(start.level) {
            if let Some(Some((_, variables))) = self.terms.patterns.get(&pattern) {
                leaving.extend(variables);
            }
        }
        self.types().forget(ty, &leaving)
    }

    /// The variable that this one is just another name for.
    pub fn original(&self, mut variable: VariableId) -> VariableId {
        for _ in 0..DEEPEST_DEFINITION {
            let local = self.scope.get(variable);
            variable = match (local.definition, local.refinement) {
                (Definition::Value(value) | Definition::Transparent(value, _), _) => {
                    match self.program[value].kind {
                        ExprKind::Variable(other) if !self.program[other].mutable => other,
                        _ => break,
                    }
                }
                (_, Some(Refinement::Same(other))) => other,
                _ => break,
            };
        }
        variable
    }

    /// Notes that the value of `subject` has matched the pattern, whose variables are bound.
    pub fn equate(&mut self, subject: ExprId, pattern: PatternId) {
        match (&self.program[subject].kind, &self.program[pattern].kind) {
            (ExprKind::Variable(variable), _) if self.program[*variable].mutable => {}
            (ExprKind::Variable(variable), _) => self.equate_variable(*variable, pattern),
            (_, PatternKind::Bind(variable)) => self.scope.define(*variable, Definition::Value(subject)),
            (ExprKind::Tuple(components), PatternKind::Tuple(parts)) if components.len() == parts.len() => {
                for (&component, &part) in components.iter().zip(parts) {
                    crate::stack::grow(|| self.equate(component, part));
                }
            }
            _ => {}
        }
    }

    fn equate_variable(&mut self, variable: VariableId, pattern: PatternId) {
        let variable = self.original(variable);
        match self.program[pattern].kind {
            PatternKind::Bind(alias) => self.scope.refine(alias, Refinement::Same(variable)),
            PatternKind::As(inner, alias) => {
                self.scope.refine(alias, Refinement::Same(variable));
                crate::stack::grow(|| self.equate_variable(variable, inner));
            }
            PatternKind::Is(inner, _) => crate::stack::grow(|| self.equate_variable(variable, inner)),
            PatternKind::Int(_)
            | PatternKind::String(_)
            | PatternKind::Construct(..)
            | PatternKind::Tuple(_) => match self.scope.get(variable).refinement {
                Some(Refinement::Pattern(earlier)) if self.is_term(earlier) => {
                    self.equate_patterns(earlier, pattern)
                }
                _ => self.scope.refine(variable, Refinement::Pattern(pattern)),
            },
            PatternKind::Wildcard
            | PatternKind::Record(_)
            | PatternKind::Or(_)
            | PatternKind::Regular(_)
            | PatternKind::Error(_) => {}
        }
    }

    /// One value has matched both patterns, so the variables of the later one are parts of the earlier.
    fn equate_patterns(&mut self, earlier: PatternId, later: PatternId) {
        match (&self.program[earlier].kind, &self.program[later].kind) {
            (PatternKind::Bind(variable), _) => self.equate_variable(*variable, later),
            (_, PatternKind::Bind(variable)) => self.scope.refine(*variable, Refinement::Pattern(earlier)),
            (PatternKind::Construct(_, first), PatternKind::Construct(_, second))
            | (PatternKind::Tuple(first), PatternKind::Tuple(second)) => {
                for (&earlier, &later) in first.iter().zip(second) {
                    crate::stack::grow(|| self.equate_patterns(earlier, later));
                }
            }
            _ => {}
        }
    }

    /// Whether the pattern names all its parts, so that a later one can only say more about them.
    fn is_term(&self, pattern: PatternId) -> bool {
        let mut plain = true;
        self.program.walk(Node::Pattern(pattern), |node| {
            use PatternKind::{Bind, Construct, Int, String, Tuple};
            plain &= matches!(node, Node::Pattern(inner)
                if matches!(self.program[inner].kind, Bind(_) | Int(_) | String(_) | Construct(..) | Tuple(_)));
            plain
        });
        plain
    }
}
