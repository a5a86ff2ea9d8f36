//! Every instance of a type that a given value fits.

use rustc_hash::FxHashSet;

use crate::types::{tally::Problem, *};

/// How many families of instances are looked for.
const MOST_FAMILIES: usize = 32;
/// How many types are looked at in search of arrows.
const MOST_VISITED: usize = 4096;

/// Substitutions whose own variables stand for every type.
#[derive(Default)]
pub struct Fitting {
    pub substitutions: Vec<Vec<(Variable, Type)>>,
    /// Whether every substitution that fits is an instance of one of these.
    pub is_complete: bool,
}

impl Types {
    /// The most general choices of `variables`, within their bounds, that put `given` within `wanted`.
    pub fn fitting(&mut self, given: Type, wanted: Type, variables: &[Variable]) -> Answer<Fitting> {
        if variables.iter().any(|&variable| self.is_operator(variable)) {
            return Ok(Fitting::default());
        }
        let flexible: Vec<Variable> = variables.iter().map(|_| self.variable(None, Type::ANY)).collect();
        let renaming: Vec<_> = variables.iter().copied().zip(flexible.iter().copied()).collect();
        let mut constraints = vec![(given, self.substitute(wanted, &renaming))];
        for &(variable, unknown) in &renaming {
            constraints.push((unknown, self.substitute(self.bound(variable), &renaming)));
        }
        let is_decidable = constraints.iter().all(|&(left, right)| {
            !(self.holds_quantifier(left) || self.holds_quantifier(right) || self.has_value_variables(right))
        });
        // A variable on both sides of the goal is left as open as it can be.
        let goal = self.function(&flexible, Type::ANY);
        let goal = self.function(&[goal], goal);
        let mut fitting = Fitting { substitutions: Vec::new(), is_complete: is_decidable };
        self.ask(given, wanted, |types| {
            let problem = Problem { goal, general: true, ..Problem::new(&constraints, &flexible) };
            types.solve(&problem, &mut |types, solution| {
                if fitting.substitutions.len() == MOST_FAMILIES || !types.satisfies(solution, &constraints)? {
                    fitting.is_complete = false;
                    return Ok(fitting.substitutions.len() < MOST_FAMILIES);
                }
                let chosen = solution.iter().map(|&(_, ty)| ty);
                fitting.substitutions.push(variables.iter().copied().zip(chosen).collect());
                Ok(true)
            })
        })?;
        Ok(fitting)
    }

    /// The closed arrows that some part of a value of this type may be compared with.
    pub fn outermost_arrows(&mut self, ty: Type) -> Answer<Vec<Type>> {
        let (mut arrows, mut seen, mut pending) = (Vec::new(), FxHashSet::default(), vec![ty]);
        while let Some(ty) = pending.pop()
            && seen.len() < MOST_VISITED
        {
            if !seen.insert(ty) || self.loose(ty) > 0 || self.is_term(ty) || !self.holds_function(ty) {
                continue;
            }
            let ty = self.unfold(ty)?;
            match &self[ty] {
                Node::Arrow(_) if self.has_variables(ty) || self.holds_quantifier(ty) => {}
                Node::Arrow(_) => arrows.push(ty),
                node => pending.extend(node.parts()),
            }
        }
        Ok(arrows)
    }
}
