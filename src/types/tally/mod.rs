//! Tallying: finding types for variables that make inclusions hold (Xu §10.1).
//!
//! [`constraint`](super::constraint) gives each variable an interval whose ends are consistent. Any type in
//! it will do, so this takes the end that makes the goal smaller, and ties the knot where a variable occurs in
//! its own bound: `Nil | (Int, a) <: a` gives the lists of Ints. On top of a bound lie only older variables,
//! so the knot always passes through a constructor.

pub(super) mod application;
pub(super) mod constraint;
pub(super) mod fitting;

use rustc_hash::FxHashSet;

use self::constraint::{Bounds, Constraints};
use super::{subtype::arrow::Map, *};

pub(super) struct Problem<'a> {
    pub constraints: &'a [(Type, Type)],
    /// One more constraint: a function that is all of these is that.
    pub maps: Option<(&'a [Map], Map)>,
    pub variables: &'a [Variable],
    /// The type to make small.
    pub goal: Type,
    /// Whether to find the most general solution: a variable stays open, within its interval, unless `goal`
    /// comes to have it on one side only.
    pub general: bool,
}

impl<'a> Problem<'a> {
    pub fn new(constraints: &'a [(Type, Type)], variables: &'a [Variable]) -> Self {
        Problem { constraints, maps: None, variables, goal: Type::ANY, general: false }
    }
}

/// Is given a type for each of the problem's variables, in order, and says whether to go on.
type Visitor<'a> = &'a mut dyn FnMut(&mut Types, &[(Variable, Type)]) -> Answer<bool>;

/// A variable that is still to be chosen.
struct Unknown {
    variable: Variable,
    lower: Type,
    upper: Type,
}

impl Types {
    /// Up to `most` ways to choose `variables` so that each left type is a subtype of its right type, each
    /// checked by subtyping. Choices make `goal` small; pass `Type::ANY` for no preference.
    pub fn tally(
        &mut self,
        constraints: &[(Type, Type)],
        variables: &[Variable],
        goal: Type,
        most: usize,
    ) -> Answer<Vec<Vec<Type>>> {
        let (left, right) = constraints.first().copied().unwrap_or((Type::NEVER, Type::ANY));
        let mut solutions = Vec::new();
        self.ask(left, right, |types| {
            types.solve(&Problem { goal, ..Problem::new(constraints, variables) }, &mut |types, solution| {
                let choices: Vec<Type> = solution.iter().map(|&(_, ty)| ty).collect();
                if !solutions.contains(&choices) && types.satisfies(solution, constraints)? {
                    solutions.push(choices);
                }
                Ok(solutions.len() < most)
            })
        })?;
        Ok(solutions)
    }

    /// A lower bound that excludes parts of its own variable, as `b \ List[a] <: a`, is also met without that
    /// exclusion. Where the upper bound allows it, this saves a recursive type that total code may not use.
    fn without_negative_knot(&mut self, variable: Variable, lower: Type, upper: Type) -> Answer<Type> {
        if self.variance(lower, variable) != Variance::Contravariant {
            return Ok(lower);
        }
        let wider = self.forget(lower, &[variable])?;
        let upper = self.substitute(upper, &[(variable, wider)]);
        Ok(if self.is_subtype(wider, upper)? { wider } else { lower })
    }

    pub(super) fn satisfies(
        &mut self,
        solution: &[(Variable, Type)],
        constraints: &[(Type, Type)],
    ) -> Answer<bool> {
        for &(left, right) in constraints {
            let (left, right) = (self.substitute(left, solution), self.substitute(right, solution));
            if !self.fits_bound(left, right)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Visits solutions, which the visitor must check.
    pub(super) fn solve(&mut self, problem: &Problem, visit: Visitor) -> Answer<()> {
        let mut constraints = Constraints::new(self, problem.variables);
        let mut alternatives = constraints.all_subtypes(problem.constraints)?;
        if let Some((maps, goal)) = problem.maps {
            alternatives =
                constraints.and_then(alternatives, |constraints| constraints.maps_imply(maps, goal))?;
        }
        for bounds in alternatives.iter() {
            let go_on =
                constraints.saturate(bounds, &mut FxHashSet::default(), &mut |constraints, bounds| {
                    match constraints.choose(problem, bounds)? {
                        Some(solution) => visit(constraints.types, &solution),
                        None => Ok(true),
                    }
                })?;
            if !go_on {
                break;
            }
        }
        Ok(())
    }
}

impl Constraints<'_> {
    fn choose(&mut self, problem: &Problem, bounds: &Bounds) -> Answer<Option<Vec<(Variable, Type)>>> {
        let mut variables: Vec<Variable> = self.flexible.iter().copied().collect();
        variables.sort_unstable();
        let types = &mut *self.types;
        let mut unknowns = Vec::new();
        for variable in variables {
            let (lower, upper) = match bounds.iter().find(|interval| interval.variable == variable) {
                Some(interval) => (types.reify(interval.lower)?, types.reify(interval.upper)?),
                None => (Type::NEVER, Type::ANY),
            };
            unknowns.push(Unknown { variable, lower, upper });
        }
        let mut solution: Vec<(Variable, Type)> =
            problem.variables.iter().map(|&variable| (variable, variable)).collect();
        let mut goal = problem.goal;
        let mut open = Vec::new();
        while !unknowns.is_empty() {
            types.spend(unknowns.len() / 4 + 1)?;
            // Under an opened binder the newest goes first, so that the older ones see all that they must not mention.
            let in_goal = unknowns.iter().rposition(|unknown| types.mentions(goal, &[unknown.variable]));
            let next =
                in_goal.filter(|_| self.inner.is_empty() && !problem.general).unwrap_or(unknowns.len() - 1);
            let Unknown { variable, lower, upper } = unknowns.remove(next);
            let out_of_scope: Vec<Variable> =
                self.inner.iter().copied().filter(|&inner| inner > variable).collect();
            let (lower, upper) =
                (types.forget(lower, &out_of_scope)?, types.forget_below(upper, &out_of_scope)?);
            let lower = types.without_negative_knot(variable, lower, upper)?;
            let chosen = match types.variance(goal, variable) {
                _ if problem.general && types.is_subtype(upper, lower)? => lower,
                _ if problem.general => {
                    let any = types.variable(types.info(variable).name, Type::ANY);
                    open.push(any);
                    let within = types.intersection(any, upper);
                    types.union(lower, within)
                }
                Variance::Covariant => lower,
                Variance::Contravariant => upper,
                _ if lower == Type::NEVER && upper != Type::ANY && !types.mentions(upper, &[variable]) => {
                    upper
                }
                _ => lower,
            };
            if types.is_exposed(chosen, variable) {
                return Ok(None);
            }
            let replacement = [(variable, types.recursive(variable, chosen))];
            let pending = unknowns.iter_mut().flat_map(|unknown| [&mut unknown.lower, &mut unknown.upper]);
            for ty in pending.chain(solution.iter_mut().map(|(_, ty)| ty)).chain([&mut goal]) {
                if types.mentions(*ty, &[variable]) {
                    *ty = types.substitute(*ty, &replacement);
                }
            }
        }
        for variable in open {
            let best = match types.variance(goal, variable) {
                Variance::Invariant => continue,
                Variance::Contravariant => Type::ANY,
                Variance::Covariant | Variance::Unused => Type::NEVER,
            };
            for ty in solution.iter_mut().map(|(_, ty)| ty).chain([&mut goal]) {
                *ty = types.substitute(*ty, &[(variable, best)]);
            }
        }
        Ok(Some(solution))
    }
}
