//! Applying function types to argument types, with one instance for each polymorphic arrow.

use super::solve::{Solution, Solver, Undetermined};
use crate::{
    check::checker::Checker,
    types::{Answer, Application, Clause, Term, Type},
};

/// How many polymorphic functions deep the fast path follows one passed to another.
const DEEPEST_APPLICATION: usize = 6;

impl Checker<'_> {
    /// Whether the arguments known so far leave the arrow a chance, whatever its type arguments.
    pub(super) fn may_apply(
        &mut self,
        arrow: Type,
        arguments: &[Option<Type>],
        values: &[Term],
    ) -> Answer<bool> {
        let scheme = self.scheme(arrow, values)?;
        for (&argument, &parameter) in arguments.iter().zip(&scheme.parameters) {
            let widest = self.types().forget(parameter, &scheme.variables)?;
            if !self.is_subtype(argument.unwrap_or(Type::NEVER), widest)? {
                return Ok(false);
            }
        }
        Ok(true)
    }

    /// Applies a union of intersections of arrows; every member must take the arguments.
    pub(super) fn apply_members(
        &mut self,
        members: &[Clause],
        arguments: &[Type],
        values: &[Term],
    ) -> Answer<Option<Application>> {
        let (mut results, mut instances) = (Vec::new(), Vec::new());
        for member in members {
            let Some(mut one) = self.apply_arrows(&member.positive, arguments, values)? else {
                return Ok(None);
            };
            results.push(one.result);
            instances.append(&mut one.instances);
        }
        Ok(Some(Application { result: self.types().union_all(results), instances }))
    }

    /// Applies an intersection of arrows.
    pub(super) fn apply_arrows(
        &mut self,
        arrows: &[Type],
        arguments: &[Type],
        values: &[Term],
    ) -> Answer<Option<Application>> {
        let (mut plain, mut instances, mut unconstrained) = (Vec::new(), Vec::new(), Vec::new());
        for &arrow in arrows {
            if !self.is_polymorphic(arrow) {
                plain.push(arrow);
            } else if let Some(Solution { instance, result, unconstrained: open, .. }) =
                self.instance_for(arrow, arguments, values, arrows.len() > 1)?
            {
                if arrows.len() == 1 {
                    return Ok(Some(Application { result, instances: vec![(arrow, instance)] }));
                }
                plain.push(self.types().instantiate(arrow, &instance));
                instances.push((arrow, instance));
                unconstrained.extend(open);
            }
        }
        let types = self.types();
        let given = types.tuple(arguments);
        if plain.is_empty() {
            let result = if arguments.is_empty() { Type::ANY } else { Type::NEVER };
            let applies = arguments.is_empty() && arrows.is_empty() || types.is_empty(given)?;
            return Ok(applies.then_some(Application { result, instances }));
        }
        let function = types.intersection_all(plain);
        let domain = types.domain(function, arguments.len(), values)?;
        if !types.is_subtype(given, domain)? {
            return Ok(None);
        }
        let result = types.apply(function, arguments, values)?;
        Ok(Some(Application { result: self.generalise(result, &unconstrained)?, instances }))
    }

    /// Type arguments with which the arrow takes the arguments, or with `in_part` as much of them as it can,
    /// and its result then.
    fn instance_for(
        &mut self,
        arrow: Type,
        arguments: &[Type],
        values: &[Term],
        in_part: bool,
    ) -> Answer<Option<Solution>> {
        let scheme = self.scheme(arrow, values)?;
        let higher_order = scheme.bounds.iter().any(|&bound| self.elaborator.types.is_operator(bound));
        if higher_order || self.inference.depth == DEEPEST_APPLICATION {
            return Ok(None);
        }
        let mut own = Vec::with_capacity(arguments.len());
        for (position, (&argument, &parameter)) in arguments.iter().zip(&scheme.parameters).enumerate() {
            let mut part = argument;
            if in_part {
                let widest = self.types().forget(parameter, &scheme.variables)?;
                part = self.meet(argument, widest)?;
                if self.is_empty(part)? {
                    return Ok(None);
                }
            } else if scheme.in_parameters[position].is_empty() && !self.is_subtype(argument, parameter)? {
                return Ok(None);
            }
            own.push(Some(part));
        }
        let mut solver = Solver::new(&scheme, self.unknowns(&scheme, None)?, own);
        self.inference.depth += 1;
        let solution = crate::stack::grow(|| self.solve(&mut solver, None, Undetermined::Generalise));
        self.inference.depth -= 1;
        Ok(solution?.filter(|solution| solution.fits))
    }
}
