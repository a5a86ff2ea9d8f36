//! A call of a polymorphic function: the attempts to find its type arguments, in order.

use super::{
    Site,
    scheme::Scheme,
    solve::{Solution, Solver, Undetermined, Unknown},
    widen::MOST_GROWTHS,
};
use crate::{
    check::checker::{Checker, Expect},
    diagnostic::{Code, Diagnostic},
    term::{ConstructorId, ExprId},
    types::{Answer, Application, Node, Type, Variance},
};

/// What is tried for a type that only a closure's body could tell, as `a` in `compose(fn(x) => x + 1, f)`.
const DEFAULTS: [Type; 4] = [Type::INT, Type::FLOAT, Type::STRING, Type::ANY];

impl Checker<'_> {
    /// A constructor whose closures take their types from its other fields.
    pub fn construct_by_call(
        &mut self,
        expr: ExprId,
        constructor: ConstructorId,
        arrow: Type,
        fields: &[ExprId],
        expect: Expect,
    ) -> Answer<Type> {
        let mut site = Site {
            call: expr,
            callee: expr,
            arguments: fields,
            known: vec![None; fields.len()],
            opaque: Vec::new(),
        };
        let declared = self.call_arrow(&mut site, arrow, expect)?;
        let found: Option<Vec<Type>> = site.known.into_iter().collect();
        Ok(match found {
            Some(found)
                if !self.has_error(declared) && !self.is_codata(constructor) && self.is_least(declared) =>
            {
                self.types().cell(constructor, &found)
            }
            _ => declared,
        })
    }

    /// Whether nothing was generalised in the type, which its fields' own types would miss.
    fn is_least(&self, ty: Type) -> bool {
        let Node::Cell(_, fields) = &self.elaborator.types[ty] else { return false };
        !self.elaborator.types.has_variables(ty)
            && fields.iter().all(|&field| !matches!(self.elaborator.types[field], Node::Arrow(_)))
    }

    pub(super) fn call_generic(&mut self, site: &mut Site, scheme: &Scheme, expect: Expect) -> Answer<Type> {
        let (before, given) = (self.journal.mark(), site.known.clone());
        let hinted = self.unknowns(scheme, expect.ty())?;
        let excused = expect.ty().is_some_and(|ty| self.has_error(ty));
        if !self.plain_arguments(site, scheme, &hinted)? {
            return Ok(self.abandon(site));
        }
        let demand = expect.demand().unwrap_or(Type::ANY);
        let has_waiting = site.known.contains(&None);

        let start = self.journal.mark();
        let mut solver = Solver::new(scheme, hinted.clone(), site.known.clone());
        let remembered = self.recall(site.call, &mut solver.unknowns)?;
        let first = self.solve(&mut solver, Some(site), Undetermined::Generalise)?;
        let end = self.journal.mark();
        let found: Vec<Type> = solver.arguments.iter().map(|ty| ty.unwrap_or(Type::ERROR)).collect();
        let sound = |this: &Self| found.iter().all(|&ty| !this.has_error(ty));

        if let Some(solution) = first.as_ref().filter(|solution| solution.fits) {
            let finer = match () {
                () if !sound(self) => None,
                () if solver.blurred => self.apply_to_functions(scheme, &found, solution, demand)?,
                () if has_waiting => None,
                () => self.apply_to_members(scheme, &found)?,
            };
            let finer = match finer {
                Some(finer) if self.is_subtype(finer.result, demand)? => Some(finer),
                _ => None,
            };
            if finer.is_some() || self.is_subtype(solution.result, demand)? {
                self.remember(site.call, &solver.unknowns);
                site.known = solver.arguments;
                return Ok(match finer {
                    Some(finer) => self.accept(site, finer),
                    None => self.accept_solution(site, solution),
                });
            }
        }
        // An error that no attempt here caused.
        if first.is_none() && !self.journal.failed_since(start) {
            return Ok(Type::ERROR);
        }

        if has_waiting {
            for unknowns in self.other_starts(scheme, &hinted, &solver.unknowns, remembered)? {
                let attempt = self.retry(|this| {
                    let mut solver = Solver::new(scheme, unknowns, site.known.clone());
                    Ok(match this.solve(&mut solver, Some(site), Undetermined::Generalise)? {
                        Some(found) if found.fits && this.is_subtype(found.result, demand)? => {
                            Some((found, solver.arguments))
                        }
                        _ => None,
                    })
                })?;
                if let Some((solution, arguments)) = attempt {
                    self.journal.withdraw(start..end);
                    site.known = arguments;
                    return Ok(self.accept_solution(site, &solution));
                }
            }
        }
        let Some(solution) = first else {
            if solver
                .unknowns
                .iter()
                .any(|unknown| unknown.growths >= MOST_GROWTHS && unknown.lower == Type::ANY)
            {
                self.journal.advise_since(start, "its type keeps growing, and was taken to be `Any`; state the type of the first value, as in `(start : Type)`");
            }
            // The closure was checked at a type that nobody asked for, so its errors would only puzzle.
            let variances = scheme.in_result.iter().zip(&solver.unknowns);
            if variances
                .into_iter()
                .any(|(&variance, unknown)| unknown.undetermined && variance != Variance::Covariant)
            {
                self.journal.roll_back(start);
                if excused {
                    return Ok(self.abandon(site));
                }
                let mut solver = Solver::new(scheme, hinted, site.known.clone());
                let last = self.solve(&mut solver, Some(site), Undetermined::Reconstruct)?;
                if last.is_some() {
                    let found: Vec<Type> =
                        solver.arguments.iter().map(|ty| ty.unwrap_or(Type::ANY)).collect();
                    let tallied =
                        self.types().infer_application(scheme.arrow, &found, &scheme.values, demand)?;
                    if let Some(application) = tallied
                        && !self.is_vacuous(scheme, &application)?
                    {
                        site.known = solver.arguments;
                        return Ok(self.accept(site, application));
                    }
                }
                if !self.journal.failed_since(start) {
                    self.ask_for_type_arguments(site);
                }
            }
            return Ok(Type::ERROR);
        };

        let known: Vec<Option<Type>> = found.iter().copied().map(Some).collect();
        if sound(self) && self.may_apply(scheme.arrow, &known, &scheme.values)? {
            let mut tallied = self.types().infer_application(scheme.arrow, &found, &scheme.values, demand)?;
            if tallied.is_none() && !solution.fits && demand != Type::ANY {
                tallied = self.types().infer_application(scheme.arrow, &found, &scheme.values, Type::ANY)?;
            }
            if let Some(application) = tallied
                && (solution.fits || !self.is_vacuous(scheme, &application)?)
            {
                return Ok(self.accept(site, application));
            }
        }
        if solution.fits {
            return Ok(self.accept_solution(site, &solution));
        }
        // What was expected of the call may have misled its arguments.
        if expect.ty().is_some() && !excused {
            let end = self.journal.mark();
            let mut again = Site { known: given, opaque: Vec::new(), ..*site };
            let attempt = self.retry(|this| {
                let result = this.call_generic(&mut again, scheme, Expect::Nothing)?;
                Ok(this.is_subtype(result, demand)?.then_some(result))
            })?;
            if let Some(result) = attempt {
                self.journal.withdraw(before..end);
                site.known = again.known;
                return Ok(result);
            }
        }
        let error = self.explain_arguments(site, scheme, &found, &solver.unknowns, &solution)?;
        Ok(self.report(error))
    }

    /// Whether the arguments fit only if a function among them is never called, as in `twice(string.length)`.
    /// That is sound, but nobody means it.
    fn is_vacuous(&mut self, scheme: &Scheme, application: &Application) -> Answer<bool> {
        for (_, instance) in &application.instances {
            let mut vacuous = false;
            for &parameter in &scheme.parameters {
                if let Node::Arrow(arrow) = self.unfolded(parameter)?
                    && arrow.binders.is_empty()
                    && !arrow.dependent
                {
                    let domain = self.types().tuple(&arrow.parameters);
                    let domain = self.types().substitute(domain, &scheme.pair(instance));
                    vacuous |= self.is_empty(domain)?;
                }
            }
            if !vacuous {
                return Ok(false);
            }
        }
        Ok(!application.instances.is_empty())
    }

    fn ask_for_type_arguments(&mut self, site: &Site) {
        let message =
            format!("the type arguments of {} cannot be inferred here", self.callee_name(site.callee));
        let help = "write them in brackets after it, or give the type of the result";
        self.report(Diagnostic::new(Code::NeedsAnnotation, self.span(site.callee), message).help(help));
    }

    /// Types the arguments that are handed nothing; `false` if an error in one leaves the variables unknown.
    fn plain_arguments(&mut self, site: &mut Site, scheme: &Scheme, unknowns: &[Unknown]) -> Answer<bool> {
        for (position, &argument) in site.arguments.iter().enumerate() {
            if scheme.in_parameters[position].is_empty() {
                self.demand_argument(site, position, scheme.parameters[position])?;
                continue;
            }
            if site.known[position].is_none() {
                if !self.takes_hint(argument) {
                    site.known[position] = Some(self.infer(argument, Expect::Nothing));
                } else if !self.is_open(argument)
                    && (self.is_annotated(argument) || scheme.inputs(position).next().is_none())
                {
                    let hint = self.hint(scheme, unknowns, position, &vec![None; unknowns.len()])?;
                    site.known[position] = Some(self.infer(argument, Expect::Hint(hint)));
                }
            }
            if site.known[position].is_some_and(|ty| self.has_error(ty)) {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Starts the accumulators where they ended last time; tells whether there were any.
    fn recall(&mut self, call: ExprId, unknowns: &mut [Unknown]) -> Answer<bool> {
        let Some(earlier) = self.inference.memory.remove(&call) else { return Ok(false) };
        for (unknown, earlier) in
            unknowns.iter_mut().zip(earlier).filter(|&(_, earlier)| earlier != Type::NEVER)
        {
            unknown.lower = self.join(unknown.lower, earlier)?;
            unknown.growths = 1;
        }
        Ok(true)
    }

    fn remember(&mut self, call: ExprId, unknowns: &[Unknown]) {
        if unknowns.iter().any(|unknown| unknown.growths > 0) {
            let grown =
                unknowns.iter().map(|unknown| if unknown.growths > 0 { unknown.lower } else { Type::NEVER });
            self.inference.memory.insert(call, grown.collect());
        }
    }

    /// Where else to start from: the expected type itself, nothing at all, literals as they are, what closures pass to callbacks, and
    /// defaults for what was undetermined.
    fn other_starts(
        &mut self,
        scheme: &Scheme,
        hinted: &[Unknown],
        ended: &[Unknown],
        remembered: bool,
    ) -> Answer<Vec<Vec<Unknown>>> {
        let fix = |unknown: &Unknown, value: Option<Type>| match value {
            Some(lower) => Unknown { lower, fixed: true, ..*unknown },
            None => *unknown,
        };
        let mut starts = Vec::new();
        let (mut expected, mut differs) = (Vec::new(), false);
        for (unknown, ended) in hinted.iter().zip(ended) {
            let wanted = self.wanted(unknown)?;
            differs |= ended.fixed && wanted.is_some_and(|wanted| wanted != ended.lower);
            expected.push(fix(unknown, wanted));
        }
        if differs {
            starts.push(expected);
        }
        if remembered {
            starts.push(hinted.to_vec());
        }
        if hinted.iter().zip(&scheme.in_result).any(|(unknown, &variance)| {
            unknown.fixed || unknown.wanted.is_some() && variance == Variance::Invariant
        }) {
            starts.push(self.unknowns(scheme, None)?);
        }
        if ended.iter().zip(&scheme.in_result).any(|(unknown, variance)| {
            unknown.fixed && matches!(variance, Variance::Invariant | Variance::Contravariant)
        }) {
            starts.push(hinted.iter().map(|&unknown| Unknown { exact: true, ..unknown }).collect());
        }
        let (mut probing, mut differs) = (hinted.to_vec(), false);
        for position in 0..scheme.parameters.len() {
            for variable in self.passed_to_callbacks(scheme, position)? {
                differs |= !ended[variable].probed;
                probing[variable].probed = true;
            }
        }
        starts.extend(differs.then_some(probing));
        if ended.iter().any(|unknown| unknown.undetermined) {
            starts.extend(DEFAULTS.map(|default| {
                hinted
                    .iter()
                    .zip(ended)
                    .map(|(unknown, ended)| fix(unknown, ended.undetermined.then_some(default)))
                    .collect()
            }));
        }
        Ok(starts)
    }

    fn accept_solution(&mut self, site: &Site, solution: &Solution) -> Type {
        if site.call != site.callee {
            self.record_instance(site.call, solution.instance.clone(), Type::ANY);
        }
        solution.result
    }

    fn accept(&mut self, site: &Site, application: Application) -> Type {
        for (_, instance) in application.instances.into_iter().filter(|_| site.call != site.callee) {
            self.record_instance(site.call, instance, Type::ANY);
        }
        application.result
    }

    fn explain_arguments(
        &mut self,
        site: &Site,
        scheme: &Scheme,
        found: &[Type],
        unknowns: &[Unknown],
        solution: &Solution,
    ) -> Answer<Diagnostic> {
        let mut instance = solution.instance.clone();
        let mut broken_bound = None;
        for index in 0..instance.len() {
            let bound = self.types().substitute(scheme.bounds[index], &scheme.pair(&instance));
            if !self.is_subtype(instance[index], bound)? {
                broken_bound = Some((scheme.variables[index], instance[index], bound));
                instance[index] = bound;
            }
        }
        let all = scheme.pair(&instance);
        // A variable that nothing was found for reads better as itself.
        let informative = all
            .iter()
            .zip(unknowns)
            .filter(|(_, unknown)| (unknown.lower, unknown.upper) != (Type::NEVER, Type::ANY));
        let informative: Vec<_> = informative.map(|(&pair, _)| pair).collect();
        for (position, (&argument, &parameter)) in found.iter().zip(&scheme.parameters).enumerate() {
            let exact = self.types().substitute(parameter, &all);
            if self.is_subtype(argument, exact)? {
                continue;
            }
            let shown = self.types().substitute(parameter, &informative);
            let mut error =
                self.explain_mismatch(site.arguments[position], argument, shown, site.reason(position))?;
            if site.call != site.callee {
                error = error.note(format!(
                    "{} has the type `{}`",
                    self.callee_name(site.callee),
                    self.show(scheme.arrow)
                ));
            }
            return Ok(error);
        }
        let (variable, value, bound) = broken_bound.unwrap_or((Type::ERROR, Type::ERROR, Type::ERROR));
        let (variable, name) = (self.show(variable), self.callee_name(site.callee));
        Ok(self
            .mismatch(self.span(site.call), value, bound)
            .here(format!("for the type parameter `{variable}` of {name}")))
    }
}
