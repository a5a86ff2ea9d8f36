//! One attempt to choose the type arguments of a call.
//!
//! Arguments that merely give values are typed first. Each of the others is checked once the variables that it
//! is handed have values, and again whenever those grow. In `fold(xs, [], fn(acc, x) => [x, ..acc])` the
//! accumulator goes from `[]` to `[] | [Int]`, is widened to `List[Int]` when it grows again, and then holds.

use std::ops::Range;

use super::{
    Site,
    bounds::{Bounds, Side},
    scheme::Scheme,
    widen::{MOST_GROWTHS, Widening},
};
use crate::{
    check::{
        checker::{AFTER_ERROR, Checker, Expect},
        journal::Mark,
    },
    term::{Annotation, Body, ExprId, ExprKind},
    types::{Answer, Node, Type, Variable, Variance},
};

/// What to do about a variable that a closure needs and nothing determines.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) enum Undetermined {
    /// Check the closure for every type at once.
    Generalise,
    /// Let the closure's body say.
    Reconstruct,
}

/// What is known about one type variable.
#[derive(Clone, Copy)]
pub(super) struct Unknown {
    pub lower: Type,
    pub upper: Type,
    /// What the context would like it to lie within; it may mention the hole.
    pub wanted: Option<Type>,
    /// Whether its value is `lower`, because the context says so or an argument was checked at it.
    pub fixed: bool,
    /// How often it has grown since it was fixed.
    pub growths: usize,
    /// Whether an argument needed it while nothing was known.
    pub undetermined: bool,
    /// Whether to look for its values among what closures pass to their callbacks.
    pub probed: bool,
    /// Whether it keeps its least value even where the result takes values of it in.
    pub exact: bool,
}

/// An argument whose type, or what follows from it, depends on the variables' values.
struct Waiting {
    position: usize,
    /// `None` if the argument has its type already.
    expr: Option<ExprId>,
    /// The variables that it cannot be checked without, and those that it can make use of.
    needs: Vec<usize>,
    inputs: Vec<usize>,
    /// The inputs' values when it was last checked, and what that put in the journal.
    last: Option<(Vec<Option<Type>>, Range<Mark>)>,
}

pub(super) struct Solver<'s> {
    pub scheme: &'s Scheme,
    pub unknowns: Vec<Unknown>,
    pub arguments: Vec<Option<Type>>,
    /// Stand for any type at all; the result is generalised over them.
    unconstrained: Vec<Variable>,
    pub blurred: bool,
}

pub(super) struct Solution {
    pub instance: Vec<Type>,
    pub result: Type,
    /// The variables in `instance` that stand for any type at all.
    pub unconstrained: Vec<Variable>,
    /// Whether every argument fits its parameter, and every type argument its bound.
    pub fits: bool,
}

impl<'s> Solver<'s> {
    pub fn new(scheme: &'s Scheme, unknowns: Vec<Unknown>, arguments: Vec<Option<Type>>) -> Self {
        Solver { scheme, unknowns, arguments, unconstrained: Vec::new(), blurred: false }
    }
}

impl Checker<'_> {
    /// What the declared bounds, and the type expected of the result, say about each variable.
    pub(super) fn unknowns(&mut self, scheme: &Scheme, expected: Option<Type>) -> Answer<Vec<Unknown>> {
        let mut unknowns = Vec::with_capacity(scheme.bounds.len());
        for &bound in &scheme.bounds {
            let upper =
                if bound == Type::ANY { bound } else { self.types().forget(bound, &scheme.variables)? };
            unknowns.push(Unknown {
                lower: Type::NEVER,
                upper,
                wanted: None,
                fixed: false,
                growths: 0,
                undetermined: false,
                probed: false,
                exact: false,
            });
        }
        let Some(expected) = expected.filter(|&ty| !self.has_error(ty)) else { return Ok(unknowns) };
        let mut bounds = Bounds::new(&scheme.variables, None);
        self.relate(&mut bounds, expected, scheme.result, Side::Above)?;
        let mut allowed: Vec<Option<Type>> = vec![None; unknowns.len()];
        for (index, side, ty) in bounds.found {
            if side == Side::Above {
                allowed[index] = Some(self.types().union(allowed[index].unwrap_or(Type::NEVER), ty));
            }
            let (partial, unknown) = (self.has_hole(ty), &mut unknowns[index]);
            match (side, unknown.wanted) {
                (Side::Below, _) if partial => {}
                (Side::Below, _) => (unknown.lower, unknown.fixed) = (self.join(unknown.lower, ty)?, true),
                (Side::Above, _) if ty == Type::NEVER || ty == Type::ANY => {}
                (Side::Above, Some(earlier)) if !self.has_hole(earlier) => {
                    // Each member of a union in the result is an occasion for a different bound.
                    unknown.wanted = Some(if partial { earlier } else { self.join(earlier, ty)? });
                }
                (Side::Above, _) => unknown.wanted = Some(ty),
            }
        }
        // No value meets bounds that contradict each other, so the lower one is no guide.
        for (unknown, allowed) in unknowns.iter_mut().zip(allowed) {
            if let Some(allowed) = allowed
                && unknown.fixed
                && !self.has_hole(allowed)
                && !self.is_subtype(unknown.lower, allowed)?
            {
                (unknown.lower, unknown.fixed) = (Type::NEVER, false);
            }
        }
        Ok(unknowns)
    }

    /// `None` if an argument is in error.
    pub(super) fn solve(
        &mut self,
        solver: &mut Solver,
        site: Option<&Site>,
        policy: Undetermined,
    ) -> Answer<Option<Solution>> {
        let scheme = solver.scheme;
        let mut waiting = Vec::new();
        for position in
            (0..scheme.parameters.len()).filter(|&position| !scheme.in_parameters[position].is_empty())
        {
            let expr =
                site.map(|site| site.arguments[position]).filter(|_| solver.arguments[position].is_none());
            if expr.is_some() || self.absorb(solver, position, None, &[])? {
                waiting.push(self.waiting(scheme, position, expr)?);
            }
        }
        self.absorb_bounds(solver)?;

        let mut rounds = waiting.len() * (2 + MOST_GROWTHS * scheme.variables.len());
        while let Some(next) = self.next_waiting(solver, &mut waiting)?.filter(|_| rounds > 0) {
            rounds -= 1;
            if !self.check_waiting(solver, &mut waiting[next], site, policy)? {
                for unchecked in waiting.iter().filter(|argument| argument.last.is_none()) {
                    solver.arguments[unchecked.position] =
                        unchecked.expr.map(|expr| self.infer(expr, AFTER_ERROR));
                }
                return Ok(None);
            }
            self.absorb_bounds(solver)?;
        }

        let mut instance = Vec::with_capacity(scheme.variables.len());
        for variable in 0..scheme.variables.len() {
            instance.push(self.final_value(solver, variable)?);
        }
        let replacements = scheme.pair(&instance);
        let mut fits = true;
        for (position, &parameter) in scheme.parameters.iter().enumerate() {
            if fits && !scheme.in_parameters[position].is_empty() {
                let parameter = self.types().substitute(parameter, &replacements);
                fits = self.is_subtype(solver.arguments[position].unwrap_or(Type::ANY), parameter)?;
            }
        }
        for (&value, &bound) in instance.iter().zip(&scheme.bounds) {
            if fits && bound != Type::ANY {
                let bound = self.types().substitute(bound, &replacements);
                fits = self.is_subtype(value, bound)?;
            }
        }
        let result = self.types().substitute(scheme.result, &replacements);
        let result = self.generalise(result, &solver.unconstrained)?;
        Ok(Some(Solution {
            instance,
            result,
            unconstrained: std::mem::take(&mut solver.unconstrained),
            fits,
        }))
    }

    fn waiting(&mut self, scheme: &Scheme, position: usize, expr: Option<ExprId>) -> Answer<Waiting> {
        let mut inputs: Vec<usize> = scheme.inputs(position).collect();
        let mut needs = if expr.is_none_or(|expr| self.is_open(expr)) { inputs.clone() } else { Vec::new() };
        if let Some(expr) = expr
            && let ExprKind::Closure(id) = self.program[expr].kind
            && let Node::Arrow(arrow) = self.unfolded(scheme.parameters[position])?
        {
            let closure = &self.program[id];
            if !matches!((closure.annotation, &closure.body), (Annotation::None, Body::Expr(body)) if self.is_open(*body))
            {
                needs.clear();
            }
            for (parameter, &ty) in closure.parameters.iter().zip(&*arrow.parameters) {
                for &(variable, _) in &scheme.in_parameters[position] {
                    if parameter.annotation.is_none()
                        && self.types().mentions(ty, &scheme.variables[variable..=variable])
                    {
                        needs.extend((!needs.contains(&variable)).then_some(variable));
                        inputs.extend((!inputs.contains(&variable)).then_some(variable));
                    }
                }
            }
        }
        Ok(Waiting { position, expr, needs, inputs, last: None })
    }

    /// The unchecked argument that is best prepared, or else one whose inputs have changed.
    fn next_waiting(&mut self, solver: &Solver, waiting: &mut [Waiting]) -> Answer<Option<usize>> {
        let scheme = solver.scheme;
        let unchecked: Vec<usize> =
            (0..waiting.len()).filter(|&index| waiting[index].last.is_none()).collect();
        let best = unchecked.iter().copied().min_by_key(|&index| {
            let argument = &waiting[index];
            let awaited = |variable: &usize| {
                unchecked
                    .iter()
                    .any(|&other| other != index && scheme.supplies(waiting[other].position, *variable))
            };
            let blank = |variable: &usize| {
                let unknown = &solver.unknowns[*variable];
                !unknown.fixed
                    && (unknown.lower, unknown.upper, unknown.wanted) == (Type::NEVER, Type::ANY, None)
                    && scheme.variance(argument.position, *variable) != Variance::Covariant
            };
            let (needs, inputs) = (&argument.needs, &argument.inputs);
            // One that merely fills a bare variable can take its cue from all the others.
            let follower = inputs.is_empty();
            (needs.iter().any(blank), needs.iter().any(awaited), follower, inputs.iter().any(blank))
        });
        if best.is_some() {
            return Ok(best);
        }
        for (index, argument) in waiting.iter_mut().enumerate() {
            let Some((used, _)) = &mut argument.last else { continue };
            let mut now = Vec::with_capacity(used.len());
            for &variable in &argument.inputs {
                now.push(self.input_value(solver, variable)?);
            }
            if now == *used {
                continue;
            }
            if argument.expr.is_none_or(|expr| self.is_open(expr))
                || !self.still_fits(solver, argument.position)?
            {
                return Ok(Some(index));
            }
            *used = now;
        }
        Ok(None)
    }

    /// Whether the argument's type suits its parameter as the variables now are.
    fn still_fits(&mut self, solver: &Solver, position: usize) -> Answer<bool> {
        let mut values = Vec::new();
        for (variable, unknown) in solver.unknowns.iter().enumerate() {
            values.push(self.input_value(solver, variable)?.unwrap_or(unknown.lower));
        }
        let parameter =
            self.types().substitute(solver.scheme.parameters[position], &solver.scheme.pair(&values));
        self.is_subtype(solver.arguments[position].unwrap_or(Type::ANY), parameter)
    }

    /// `false` if the argument is in error.
    fn check_waiting(
        &mut self,
        solver: &mut Solver,
        argument: &mut Waiting,
        site: Option<&Site>,
        policy: Undetermined,
    ) -> Answer<bool> {
        let (scheme, position) = (solver.scheme, argument.position);
        let mut values = vec![None; scheme.variables.len()];

        for &variable in &argument.inputs {
            let needed = argument.needs.contains(&variable);
            let unknown = solver.unknowns[variable];
            if scheme.variance(position, variable) == Variance::Covariant && !unknown.fixed {
                // Only what the closure passes to a callback gives it values.
                let given = self.wanted(&unknown)?.or((unknown.upper != Type::ANY).then_some(unknown.upper));
                let (lower, probed) = (given.unwrap_or(unknown.lower), given.is_none());
                solver.unknowns[variable] =
                    Unknown { lower, fixed: true, probed, undetermined: probed, ..unknown };
            }
            values[variable] = self.input_value(solver, variable)?;
            if values[variable].is_none() {
                if matches!(scheme.in_result[variable], Variance::Covariant | Variance::Unused) {
                    values[variable] = needed.then_some(Type::NEVER);
                } else {
                    solver.unknowns[variable].undetermined = true;
                    if needed && argument.expr.is_some() && policy == Undetermined::Generalise {
                        values[variable] = Some(self.unconstrained(solver, variable));
                    }
                }
            }
            if let Some(value) = values[variable] {
                (solver.unknowns[variable].lower, solver.unknowns[variable].fixed) = (value, true);
            }
        }
        if let Some(closure) = argument.expr.filter(|&expr| self.is_closure(expr)) {
            self.probe(solver, position, closure, &mut values)?;
        }

        if let Some((_, earlier)) = argument.last.take() {
            self.journal.withdraw(earlier);
        }
        let start = self.journal.mark();
        if let (Some(expr), Some(site)) = (argument.expr, site) {
            let hint = self.hint(scheme, &solver.unknowns, position, &values)?;
            // With nothing left to learn from a closure, a wrong result is best reported inside it.
            let mut uses = scheme.in_parameters[position].iter();
            let settled = uses.all(|&(_, variance)| variance == Variance::Contravariant);
            let expect = match settled && self.is_closure(expr) && !self.has_hole(hint) {
                true => Expect::Must(hint, site.reason(position)),
                false => Expect::Hint(hint),
            };
            solver.arguments[position] = Some(self.infer(expr, expect));
        }
        let used = argument.inputs.iter().map(|&variable| values[variable]).collect();
        argument.last = Some((used, start..self.journal.mark()));
        if self.journal.failed_since(start) || solver.arguments[position].is_some_and(|ty| self.has_error(ty))
        {
            return Ok(false);
        }
        self.absorb(solver, position, Some(&values), &argument.inputs)?;
        Ok(true)
    }

    /// The parameter's type as far as it is known, given the values that its argument is handed.
    pub(super) fn hint(
        &mut self,
        scheme: &Scheme,
        unknowns: &[Unknown],
        position: usize,
        values: &[Option<Type>],
    ) -> Answer<Type> {
        let (mut handed, mut given) = (Vec::new(), Vec::new());
        for &(index, _) in &scheme.in_parameters[position] {
            let (variable, unknown) = (scheme.variables[index], &unknowns[index]);
            let sibling =
                [unknown.lower, unknown.upper].into_iter().find(|&ty| self.types().holds_function(ty));
            let bound = Some(scheme.bounds[index])
                .filter(|&bound| bound == unknown.upper && self.types().holds_function(bound));
            let output = bound.or(unknown.wanted).or(sibling).unwrap_or(self.inference.hole());
            handed.push((variable, values[index].unwrap_or(output)));
            given.push((variable, output));
        }
        let parameter = scheme.parameters[position];
        // An accumulator's present value is too small to be what a closure's result should lie within.
        if let Node::Arrow(arrow) = self.node(parameter)
            && arrow.binders.is_empty()
            && !arrow.dependent
        {
            for (handed, given) in handed.iter().zip(&mut given) {
                if self.types().variance(arrow.result, given.0) != Variance::Covariant {
                    given.1 = handed.1;
                }
            }
            let parameters: Vec<Type> =
                arrow.parameters.iter().map(|&ty| self.types().substitute(ty, &handed)).collect();
            let result = self.types().substitute(arrow.result, &given);
            return Ok(self.types().function(&parameters, result));
        }
        Ok(self.types().substitute(parameter, &handed))
    }

    /// Takes in the bounds that an argument's type gives, and tells whether they depend on `values`. An argument
    /// that was checked at the value of one of its `inputs` puts no limit on it, as it can be checked again.
    fn absorb(
        &mut self,
        solver: &mut Solver,
        position: usize,
        values: Option<&[Option<Type>]>,
        inputs: &[usize],
    ) -> Answer<bool> {
        let scheme = solver.scheme;
        let mut bounds = Bounds::new(&scheme.variables, values);
        self.relate(
            &mut bounds,
            solver.arguments[position].unwrap_or(Type::NEVER),
            scheme.parameters[position],
            Side::Below,
        )?;
        // Tallying over the whole call would come too late for a closure.
        if bounds.incomplete
            && solver.arguments.contains(&None)
            && let Some(known) = solver.arguments[position]
        {
            self.tally_lower_bounds(&mut bounds, known, scheme.parameters[position])?;
        }
        solver.blurred |= bounds.blurred;
        solver.unconstrained.append(&mut bounds.unconstrained);
        for &(variable, _) in &scheme.in_parameters[position] {
            let own =
                |side: Side| bounds.found.iter().filter(move |found| (found.0, found.1) == (variable, side));
            if !inputs.contains(&variable) || values.is_some_and(|values| values[variable].is_none()) {
                for &(.., upper) in own(Side::Above) {
                    solver.unknowns[variable].upper = self.meet(solver.unknowns[variable].upper, upper)?;
                }
            }
            let lowers: Vec<Type> = own(Side::Below).map(|&(.., lower)| lower).collect();
            let lower = match lowers[..] {
                [] => continue,
                [first, second] => self.join(first, second)?,
                _ => self.types().union_all(lowers),
            };
            self.raise(&mut solver.unknowns[variable], lower, values.is_some())?;
        }
        Ok(bounds.reactive)
    }

    /// A variable whose bound mentions earlier ones passes its lower bound on to them.
    fn absorb_bounds(&mut self, solver: &mut Solver) -> Answer<()> {
        let scheme = solver.scheme;
        for (variable, &bound) in scheme.bounds.iter().enumerate().rev() {
            if bound != Type::ANY && self.types().mentions(bound, &scheme.variables) {
                let mut bounds = Bounds::new(&scheme.variables, None);
                self.relate(&mut bounds, solver.unknowns[variable].lower, bound, Side::Below)?;
                for (earlier, side, ty) in bounds.found {
                    let unknown = &mut solver.unknowns[earlier];
                    match side {
                        Side::Below => self.raise(unknown, ty, false)?,
                        Side::Above => unknown.upper = self.meet(unknown.upper, ty)?,
                    }
                }
            }
        }
        Ok(())
    }

    /// Makes a variable hold `more` too. One that keeps growing from its own values is widened, so that it stops.
    pub(super) fn raise(&mut self, unknown: &mut Unknown, more: Type, may_recur: bool) -> Answer<()> {
        let earlier = unknown.lower;
        unknown.lower = self.join(earlier, more)?;
        if unknown.lower == earlier || !unknown.fixed || !may_recur {
            return Ok(());
        }
        unknown.growths += 1;
        if unknown.growths == 1 {
            return Ok(());
        }
        let mut wide = self.widen_growing(unknown.lower, earlier, unknown.growths)?;
        for limit in [self.wanted(unknown)?, Some(unknown.upper)].into_iter().flatten() {
            if self.is_subtype(unknown.lower, limit)? {
                wide = self.meet(wide, limit)?;
            }
        }
        unknown.lower = wide;
        Ok(())
    }

    /// What the context wants, if that is fully known and holds what the variable must.
    pub(super) fn wanted(&mut self, unknown: &Unknown) -> Answer<Option<Type>> {
        let Some(wanted) = unknown.wanted.filter(|&wanted| !self.has_hole(wanted)) else { return Ok(None) };
        Ok(if self.is_subtype(unknown.lower, wanted)? {
            Some(self.meet(wanted, unknown.upper)?)
        } else {
            None
        })
    }

    /// The value that an argument is handed for a variable, if anything suggests one. It is the least where the
    /// result gains by that; where the result takes values of it in, it is what a programmer would have written.
    fn input_value(&mut self, solver: &Solver, variable: usize) -> Answer<Option<Type>> {
        let unknown = &solver.unknowns[variable];
        let (lower, upper) = (unknown.lower, unknown.upper);
        Ok(match solver.scheme.in_result[variable] {
            _ if unknown.fixed => Some(lower),
            Variance::Covariant | Variance::Unused => (lower != Type::NEVER).then_some(lower),
            _ => match self.wanted(unknown)? {
                Some(wanted) => Some(wanted),
                None if upper != Type::ANY
                    && (upper != solver.scheme.bounds[variable] || lower == Type::NEVER) =>
                {
                    Some(upper)
                }
                None if lower == Type::NEVER => None,
                None if unknown.exact => Some(lower),
                None => {
                    let wide = self.widen(lower, Type::NEVER, Widening::Written)?;
                    Some(self.meet(wide, upper)?)
                }
            },
        })
    }

    fn final_value(&mut self, solver: &mut Solver, variable: usize) -> Answer<Type> {
        let unknown = solver.unknowns[variable];
        let variance = solver.scheme.in_result[variable];
        if variance == Variance::Contravariant && !unknown.fixed {
            return Ok(unknown.upper);
        }
        Ok(match self.input_value(solver, variable)? {
            Some(value)
                if variance == Variance::Invariant
                    && !unknown.fixed
                    && unknown.wanted.is_none()
                    && unknown.upper == Type::ANY =>
            {
                self.with_open_arguments(value, &mut solver.unconstrained)?
            }
            Some(value) => value,
            None if variance == Variance::Invariant => self.unconstrained(solver, variable),
            None => Type::NEVER,
        })
    }

    fn unconstrained(&mut self, solver: &mut Solver, variable: usize) -> Variable {
        let stand_in = self.types().rigid_binders(solver.scheme.arrow)[variable];
        solver.unconstrained.push(stand_in);
        stand_in
    }
}
