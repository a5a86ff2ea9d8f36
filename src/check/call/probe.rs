//! Finds what a closure passes to a callback that it is given.
//!
//! In `map_k(xs, fn(x, k) => k(x + 1), done)` nothing but the closure's body says what `k` takes. So the closure
//! is first checked with a `k` that takes a probe, a variable that accepts anything and takes note of it.

use super::{scheme::Scheme, solve::Solver, widen::MOST_GROWTHS};
use crate::{
    check::checker::{Checker, Expect},
    term::ExprId,
    types::{Answer, Node, Type, Variable, Variance},
};

impl Checker<'_> {
    /// The variables that a function at this position can pass to a callback among its parameters.
    pub(super) fn passed_to_callbacks(&mut self, scheme: &Scheme, position: usize) -> Answer<Vec<usize>> {
        let Node::Arrow(arrow) = self.unfolded(scheme.parameters[position])? else { return Ok(Vec::new()) };
        let types = self.types();
        let variables = scheme.in_parameters[position].iter().map(|&(variable, _)| variable);
        let passed = variables.filter(|&variable| {
            arrow
                .parameters
                .iter()
                .any(|&ty| types.variance(ty, scheme.variables[variable]) == Variance::Contravariant)
        });
        Ok(if arrow.binders.is_empty() && !arrow.dependent { passed.collect() } else { Vec::new() })
    }

    /// Raises the probed variables, and their `values`, until they hold all that the closure passes on.
    pub(super) fn probe(
        &mut self,
        solver: &mut Solver,
        position: usize,
        closure: ExprId,
        values: &mut [Option<Type>],
    ) -> Answer<()> {
        if !solver.unknowns.iter().any(|unknown| unknown.probed) {
            return Ok(());
        }
        let scheme = solver.scheme;
        let mut probed = self.passed_to_callbacks(scheme, position)?;
        probed.retain(|&variable| solver.unknowns[variable].probed && values[variable].is_some());
        let Node::Arrow(arrow) = self.unfolded(scheme.parameters[position])? else { return Ok(()) };
        for _ in (0..MOST_GROWTHS).filter(|_| !probed.is_empty()) {
            let probes: Vec<Variable> =
                probed.iter().map(|_| self.types().variable(None, Type::ANY)).collect();
            let known: Vec<Type> =
                values.iter().map(|value| value.unwrap_or(self.inference.hole())).collect();
            let types = self.types();
            let parameters: Vec<Type> = (arrow.parameters.iter())
                .map(|&parameter| {
                    let mut replacements = scheme.pair(&known);
                    for (&variable, &probe) in probed.iter().zip(&probes) {
                        if types.variance(parameter, scheme.variables[variable]) == Variance::Contravariant {
                            replacements[variable].1 = probe;
                        }
                    }
                    types.substitute(parameter, &replacements)
                })
                .collect();
            let result = types.substitute(arrow.result, &scheme.pair(&known));
            let hint = types.function(&parameters, result);

            let (first, start) = (self.inference.probes.len(), self.journal.mark());
            let remembered = self.inference.take_memory();
            self.inference.probes.extend(probes.iter().map(|&probe| (probe, Type::NEVER)));
            self.infer(closure, Expect::Hint(hint));
            self.journal.roll_back(start);
            self.inference.restore_memory(remembered);

            let mut feeds_back = false;
            for (&variable, (_, passed)) in probed.iter().zip(self.inference.probes.split_off(first)) {
                let passed = self.types().forget(passed, &probes)?;
                let unknown = &mut solver.unknowns[variable];
                self.raise(unknown, passed, true)?;
                let grown = values[variable].replace(unknown.lower) != Some(unknown.lower);
                feeds_back |= grown && scheme.variance(position, variable) != Variance::Covariant;
            }
            if !feeds_back {
                break;
            }
        }
        Ok(())
    }

    /// Lets the probes in `expected` take note of `found`; `false` if it has none.
    pub fn feed_probes(&mut self, found: Type, expected: Type) -> Answer<bool> {
        let probes: Vec<Variable> = self.inference.probes.iter().map(|&(probe, _)| probe).collect();
        if probes.is_empty() || !self.types().mentions(expected, &probes) {
            return Ok(false);
        }
        for (index, passed) in self.lower_bounds(found, expected, &probes)?.into_iter().enumerate() {
            self.inference.probes[index].1 = self.join(self.inference.probes[index].1, passed)?;
        }
        Ok(true)
    }
}
