//! `assert` and `refute`.

use super::Elaborator;
use crate::{
    diagnostic::{Code, Diagnostic},
    term::Assertion,
    types::{Answer, Type, Variable},
};

/// How many solutions are looked at for one that keeps clear of an operator's own parameters.
const MOST_SOLUTIONS: usize = 16;

impl Elaborator<'_> {
    pub fn assertion(&mut self, assertion: &Assertion) {
        self.at_top_level(assertion.module, |this| this.check_assertion(assertion));
    }

    fn check_assertion(&mut self, assertion: &Assertion) {
        let fixed = self.declare_all(&assertion.forall, true);
        let unknowns = self.declare_all(&assertion.exists, false);
        let (left, right) = (self.of_any_kind(assertion.left), self.of_any_kind(assertion.right));
        if let Some(index) = unknowns.iter().position(|&unknown| self.types.is_operator(unknown)) {
            let error = Diagnostic::new(
                Code::KindMismatch,
                self.program[assertion.exists[index]].span,
                "`exists` finds types, not operators",
            );
            self.report(error.help("write the operator out"));
            return;
        }
        let is_broken = fixed.iter().chain(&unknowns).any(|&variable| self.types.has_error(variable));
        if is_broken || !self.require_kind(right, left, self.program[assertion.right].span) {
            return;
        }
        let mut inclusions = vec![(left, right)];
        inclusions.extend(assertion.both_ways.then_some((right, left)));
        let answer =
            if unknowns.is_empty() { self.decide(&inclusions) } else { self.search(&inclusions, &unknowns) };
        let Some(outcome) = self.answered(answer, assertion.span) else { return };
        if outcome.is_ok() == assertion.holds {
            return;
        }
        let relation = if assertion.both_ways { "==" } else { "<:" };
        let claim = format!("`{} {relation} {}`", self.show_as_built(left), self.show_as_built(right));
        let error = |message| Diagnostic::new(Code::Assertion, assertion.span, message);
        let error = match outcome {
            Ok(solution) if solution.is_empty() => error(format!("{claim} holds, so it cannot be refuted")),
            Ok(solution) => {
                let choices: Vec<String> = unknowns
                    .iter()
                    .zip(solution)
                    .map(|(&unknown, ty)| format!("`{} = {}`", self.show(unknown), self.show(ty)))
                    .collect();
                error(format!("{claim} can hold, so it cannot be refuted"))
                    .note(format!("it holds for {}", choices.join(", ")))
            }
            Err(None) => error(format!("no choice of types makes {claim} hold")),
            Err(Some((inside, outside))) => {
                self.explain(error(format!("{claim} does not hold")), inside, outside)
            }
        };
        self.report(error);
    }

    fn explain(&mut self, mut error: Diagnostic, inside: Type, outside: Type) -> Diagnostic {
        if self.types.is_operator(inside) {
            return error;
        }
        let (larger, smaller) = (self.show_as_built(inside), self.show_as_built(outside));
        if let Some(value) = self.counterexample(inside, outside) {
            return error.note(format!("`{value}` is in `{larger}` but not in `{smaller}`"));
        }
        for (ty, written) in [(inside, larger), (outside, smaller)] {
            let reduced = self.types.unfold(ty).unwrap_or(ty);
            if reduced != ty {
                error = error.note(format!("`{written}` is `{}`", self.show(reduced)));
            }
        }
        error
    }

    /// Gives the inclusion that fails, if one does.
    fn decide(&mut self, inclusions: &[(Type, Type)]) -> Answer<Verdict> {
        for &(left, right) in inclusions {
            if !self.types.fits_bound(left, right)? {
                return Ok(Err(Some((left, right))));
            }
        }
        Ok(Ok(Vec::new()))
    }

    fn search(&mut self, inclusions: &[(Type, Type)], unknowns: &[Variable]) -> Answer<Verdict> {
        let types = &mut self.types;
        // A bound is a constraint on the choice, not something known about it.
        let flexible: Vec<(Variable, Variable)> =
            unknowns.iter().map(|&unknown| (unknown, types.variable(None, Type::ANY))).collect();
        let mut constraints: Vec<(Type, Type)> = inclusions.to_vec();
        let mut inner = Vec::new();
        for (left, right) in &mut constraints {
            while types.is_operator(*right) {
                let variables = types.rigid_binders(*right);
                (*left, *right) =
                    (types.apply_operator(*left, &variables), types.apply_operator(*right, &variables));
                inner.extend(variables);
            }
        }
        constraints.extend(unknowns.iter().map(|&unknown| (unknown, types.bound(unknown))));
        for (left, right) in &mut constraints {
            (*left, *right) = (types.substitute(*left, &flexible), types.substitute(*right, &flexible));
        }
        let variables: Vec<Variable> = flexible.iter().map(|&(_, variable)| variable).collect();
        let solutions = types.tally(
            &constraints,
            &variables,
            Type::ANY,
            if inner.is_empty() { 1 } else { MOST_SOLUTIONS },
        )?;
        Ok(solutions
            .into_iter()
            .find(|solution| !solution.iter().any(|&ty| types.mentions(ty, &inner)))
            .ok_or(None))
    }
}

/// The types that make a claim hold, or the inclusion that fails if there is one to blame.
type Verdict = Result<Vec<Type>, Option<(Type, Type)>>;
