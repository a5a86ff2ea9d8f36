//! Calls that use a function at several types at once (Xu §10.2).

use super::{Site, scheme::Scheme, solve::Solution};
use crate::{
    check::checker::{Checker, Expect},
    types::{Answer, Application, Clause, Node, Term, Type, Variance},
};

/// The most members of a union that an argument is split into before anything has asked for it.
const MOST_MEMBERS: usize = 8;
/// Tallying has a solution for every set of an argument's arrows, so with more it is not tried.
const MOST_TALLIED_ARROWS: usize = 4;

type Known = Vec<Option<Type>>;

impl Checker<'_> {
    /// One instance for each member of a union, which keeps apart what goes together.
    pub(super) fn apply_to_members(
        &mut self,
        scheme: &Scheme,
        found: &[Type],
    ) -> Answer<Option<Application>> {
        for position in 0..found.len() {
            let Some(members) = self.members_worth_splitting(scheme, position, found[position])? else {
                continue;
            };
            let mut all = Application { result: Type::NEVER, instances: Vec::new() };
            let mut arguments = found.to_vec();
            for &member in &*members {
                arguments[position] = member;
                let Some(mut one) = self.apply_arrows(&[scheme.arrow], &arguments, &scheme.values)? else {
                    return Ok(None);
                };
                all.result = self.join(all.result, one.result)?;
                all.instances.append(&mut one.instances);
            }
            return Ok(Some(all));
        }
        Ok(None)
    }

    /// One instance would mix the components of several tuples or records, or the elements of several
    /// collections.
    fn members_worth_splitting(
        &mut self,
        scheme: &Scheme,
        position: usize,
        argument: Type,
    ) -> Answer<Option<crate::types::List>> {
        let uses = &scheme.in_parameters[position];
        let is_product = match self.elaborator.types[scheme.parameters[position]] {
            Node::Tuple(_) | Node::Record { .. } if uses.len() > 1 => true,
            Node::Named(..)
                if uses.iter().any(|&(variable, _)| scheme.in_result[variable] == Variance::Covariant) =>
            {
                false
            }
            _ => return Ok(None),
        };
        if !is_product
            && let Node::Named(declaration, _) = self.elaborator.types[argument]
            && declaration == crate::term::prelude::LIST
        {
            return Ok(None);
        }
        let Node::Union(members) = self.unfolded(argument)? else { return Ok(None) };
        let types = &self.elaborator.types;
        let are_collections = || {
            members
                .iter()
                .all(|&member| matches!(&types[member], Node::Named(_, arguments) if !arguments.is_empty()))
                && scheme
                    .in_result
                    .iter()
                    .all(|variance| matches!(variance, Variance::Covariant | Variance::Unused))
        };
        Ok((members.len() <= MOST_MEMBERS && (is_product || are_collections())).then_some(members))
    }

    /// A result that says more than `solution`, which had to guess what a function among the arguments takes.
    pub(super) fn apply_to_functions(
        &mut self,
        scheme: &Scheme,
        found: &[Type],
        solution: &Solution,
        demand: Type,
    ) -> Answer<Option<Application>> {
        let mut overloaded = (0, Vec::new());
        for (position, &argument) in found.iter().enumerate() {
            if let Some(arity) = self.only_arity(argument)
                && let [only] = &self.types().arrows(argument, arity)?[..]
                && only.positive.len() > overloaded.1.len()
            {
                overloaded = (position, only.positive.clone());
            }
        }
        let (position, arrows) = overloaded;
        if arrows.len() <= MOST_TALLIED_ARROWS
            && let Some(tallied) =
                self.types().refine_application(scheme.arrow, found, &scheme.values, demand)?
        {
            let tallied =
                Application { result: self.generalise(tallied.result, &solution.unconstrained)?, ..tallied };
            let is_finer = arrows.len() > 1
                || !self.is_subtype(solution.result, tallied.result)?
                    && self.is_subtype(tallied.result, solution.result)?;
            return Ok(is_finer.then_some(tallied));
        }
        if arrows.len() < 2 {
            return Ok(None);
        }
        let (mut results, mut instances) =
            (vec![solution.result], vec![(scheme.arrow, solution.instance.clone())]);
        let mut arguments = found.to_vec();
        for arrow in arrows {
            arguments[position] = arrow;
            if let Some(mut one) = self.apply_arrows(&[scheme.arrow], &arguments, &scheme.values)? {
                results.push(one.result);
                instances.append(&mut one.instances);
            }
        }
        Ok(Some(Application { result: self.types().intersection_all(results), instances }))
    }

    /// A call with closures among its arguments, of a union of intersections of arrows. `None`, with nothing
    /// recorded, unless every member takes them.
    pub(super) fn call_each_member(
        &mut self,
        site: &mut Site,
        members: &[Clause],
        values: &[Term],
        expect: Expect,
    ) -> Answer<Option<Type>> {
        let start = self.journal.mark();
        let mut results = Vec::new();
        for member in members {
            let Some(result) = self.call_each_arrow(site, &member.positive, values, expect)? else {
                self.journal.roll_back(start);
                return Ok(None);
            };
            results.push(result);
        }
        Ok(Some(self.types().union_all(results)))
    }

    /// Checks the closures among the arguments once for each arrow that takes some of the other arguments.
    /// `None` unless the arrows that suit them take all of those between them.
    fn call_each_arrow(
        &mut self,
        site: &mut Site,
        arrows: &[Type],
        values: &[Term],
        expect: Expect,
    ) -> Answer<Option<Type>> {
        let packed =
            |known: &[Option<Type>]| known.iter().map(|ty| ty.unwrap_or(Type::UNIT)).collect::<Vec<_>>();
        let (mut cases, mut failed, mut checked) = (Vec::new(), Vec::new(), None);
        for &arrow in arrows {
            let scheme = self.scheme(arrow, values)?;
            let mut known = site.known.clone();
            for (known, &parameter) in known.iter_mut().zip(&scheme.parameters) {
                if let Some(known) = known {
                    let widest = self.types().forget(parameter, &scheme.variables)?;
                    *known = self.meet(*known, widest)?;
                }
            }
            let taken = packed(&known);
            let tuple = self.types().tuple(&taken);
            if self.is_empty(tuple)? {
                continue;
            }
            match self.try_arrow(site, arrow, known.clone(), expect)? {
                Some((result, all)) => {
                    cases.push(self.types().function(&taken, result));
                    checked = Some(all);
                }
                None => failed.push((arrow, known)),
            }
        }
        // An arrow that says nothing of a closure may still take it at the type that another gave it.
        for (arrow, known) in failed {
            let Some(checked) = &checked else { break };
            let all = known.iter().zip(checked).map(|(known, &checked)| known.or(checked)).collect();
            if let Some((result, _)) = self.try_arrow(site, arrow, all, expect)? {
                cases.push(self.types().function(&packed(&known), result));
            }
        }
        let application = self.apply_arrows(&cases, &packed(&site.known), &[])?.filter(|_| !cases.is_empty());

        Ok(application.map(|application| application.result))
    }

    /// The result and the types of all the arguments, if the arrow takes them.
    fn try_arrow(
        &mut self,
        site: &mut Site,
        arrow: Type,
        known: Known,
        expect: Expect,
    ) -> Answer<Option<(Type, Known)>> {
        let mut own = Site { known, opaque: Vec::new(), ..*site };
        let result = self.retry(|this| this.call_arrow(&mut own, arrow, expect).map(Some))?;
        site.opaque.extend(own.opaque);
        Ok(result.map(|result| (result, own.known)))
    }
}
