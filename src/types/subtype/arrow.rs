//! Arrows without binders: inclusion, domain and application (Xu §5.1).
//!
//! The domains of an intersection of arrows cut any set of arguments into regions, and on each the result
//! is the intersection of the results of the arrows that hold it. So `(fn(A) -> C) & (fn(B) -> D)` gives
//! `C` on `A \ B`, `C & D` on `A & B` and `D` on `B \ A`.

use crate::types::{subtype::diagram::Key, *};

/// An opened arrow.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::types) struct Map {
    /// The tuple of the parameters.
    pub domain: Set,
    pub result: Type,
}

impl Types {
    pub(in crate::types) fn map_of(&mut self, opened: &Opened) -> Answer<Map> {
        let domain = self.tuple(&opened.parameters);
        Ok(Map { domain: self.normal(domain)?, result: opened.result })
    }

    /// Those of `arrows` that have no binders.
    pub(in crate::types) fn plain_maps(
        &mut self,
        arrows: &[Type],
        arity: usize,
        values: &[Term],
    ) -> Answer<Vec<Map>> {
        let mut maps = Vec::new();
        if arity == 0 {
            // With no argument to get wrong, every function can be called.
            maps.push(Map { domain: self.normal(Type::UNIT)?, result: Type::ANY });
        }
        for &arrow in arrows {
            if self.arrow(arrow).binders.is_empty() {
                let opened = self.open(arrow, &[], values);
                maps.push(self.map_of(&opened)?);
            }
        }
        Ok(maps)
    }

    /// Unknown values for the parameters, if any of `arrows` needs them.
    pub(in crate::types) fn shared_values(
        &mut self,
        arrows: impl IntoIterator<Item = Type>,
    ) -> Vec<Variable> {
        match arrows.into_iter().find(|&arrow| self.arrow(arrow).dependent) {
            Some(arrow) => self.parameter_values(arrow),
            None => Vec::new(),
        }
    }

    pub(in crate::types) fn joint_domain(&mut self, maps: &[Map]) -> Answer<Set> {
        let domains: Vec<Set> = maps.iter().map(|map| map.domain).collect();
        self.or_all(&domains)
    }

    /// Whether a function that is all of `maps` is `goal`.
    pub(in crate::types) fn maps_imply(&mut self, maps: &[Map], goal: Map) -> Answer<bool> {
        let domain = self.joint_domain(maps)?;
        if !self.is_subset(goal.domain, domain)? {
            return Ok(false);
        }
        let forbidden = !self.normal(goal.result)?;
        if let [map] = maps {
            let result = self.normal(map.result)?;
            return Ok(self.is_subset(result, !forbidden)? || self.is_empty_set(goal.domain)?);
        }
        // An arrow whose result is good enough settles its whole domain.
        let mut region = goal.domain;
        let mut others = Vec::new();
        for &map in maps {
            let result = self.normal(map.result)?;
            if self.is_subset(result, !forbidden)? {
                region = self.and(region, !map.domain)?;
            } else {
                others.push(map);
            }
        }
        self.never_gives(&others, region, forbidden)
    }

    fn never_gives(&mut self, maps: &[Map], region: Set, forbidden: Set) -> Answer<bool> {
        if self.is_empty_set(region)? || self.is_empty_set(forbidden)? {
            return Ok(true);
        }
        let [map, rest @ ..] = maps else { return Ok(false) };
        self.descend(|types| {
            let (outside, inside) = (types.and(region, !map.domain)?, types.and(region, map.domain)?);
            if types.is_empty_set(inside)? {
                return types.never_gives(rest, region, forbidden);
            }
            let result = types.normal(map.result)?;
            let still_forbidden = types.and(forbidden, result)?;
            Ok(types.never_gives(rest, outside, forbidden)?
                && types.never_gives(rest, inside, still_forbidden)?)
        })
    }

    /// Its functions of that arity, as a union of intersections of [`Node::Arrow`]s, none of them empty.
    pub fn arrows(&mut self, ty: Type, arity: usize) -> Answer<Vec<Clause>> {
        if let Node::Arrow(arrow) = &self[ty] {
            let clause = Clause { positive: vec![ty], negative: Vec::new() };
            return Ok(if arrow.parameters.len() == arity { vec![clause] } else { Vec::new() });
        }
        self.ask(ty, Type::NEVER, |types| {
            let piece = types.piece_of(ty, Shape::Function(arity))?;
            let mut clauses = Vec::new();
            for cube in types.cubes(piece)? {
                if !types.is_empty_cube(&cube)? {
                    let oldest_first = |atoms: &[Type]| atoms.iter().rev().copied().collect();
                    clauses.push(Clause {
                        positive: oldest_first(&cube.positive),
                        negative: oldest_first(&cube.negative),
                    });
                }
            }
            Ok(clauses)
        })
    }

    /// What the type may hold of one shape.
    pub(in crate::types) fn piece_of(&mut self, ty: Type, shape: Shape) -> Answer<Set> {
        let set = self.normal(ty)?;
        let set = self.erase(set)?;
        Ok(self.piece(set, Key::shape(shape)))
    }

    /// The values to open `clauses` with, and those of them that are made up.
    pub(in crate::types) fn values_or_unknowns(
        &mut self,
        clauses: &[Clause],
        values: &[Term],
    ) -> (Vec<Term>, Vec<Variable>) {
        if !values.is_empty() {
            return (values.to_vec(), Vec::new());
        }
        let unknowns = self.shared_values(clauses.iter().flat_map(|clause| clause.positive.iter().copied()));
        (unknowns.clone(), unknowns)
    }

    /// The tuples of arguments that all its functions of that arity accept. Arrows with binders are left
    /// out: instantiate them first. `values` is as for [`Types::open`], but if it is empty they are unknown.
    pub fn domain(&mut self, function: Type, arity: usize, values: &[Term]) -> Answer<Type> {
        if self.has_error(function) {
            return Ok(Type::ERROR);
        }
        self.ask(function, Type::NEVER, |types| {
            let clauses = types.arrows(function, arity)?;
            let (values, unknowns) = types.values_or_unknowns(&clauses, values);
            let mut domains = Vec::new();
            for clause in &clauses {
                let mut members = Vec::from_iter((arity == 0).then_some(Type::UNIT));
                for &arrow in &clause.positive {
                    if types.arrow(arrow).binders.is_empty() {
                        let parameters = types.open(arrow, &[], &values).parameters;
                        members.push(types.tuple(&parameters));
                    }
                }
                domains.push(types.union_all(members));
            }
            let domain = types.intersection_all(domains);
            types.forget_below(domain, &unknowns)
        })
    }

    /// The result for arguments within [`Types::domain`].
    pub fn apply(&mut self, function: Type, arguments: &[Type], values: &[Term]) -> Answer<Type> {
        let argument = self.tuple(arguments);
        if self.has_error(function) || self.has_error(argument) {
            return Ok(Type::ERROR);
        }
        self.ask(argument, function, |types| {
            let clauses = types.arrows(function, arguments.len())?;
            let (values, unknowns) = types.values_or_unknowns(&clauses, values);
            let region = types.normal(argument)?;
            let mut results = Vec::new();
            for clause in &clauses {
                let maps = types.plain_maps(&clause.positive, arguments.len(), &values)?;
                types.results_on(&maps, region, Type::ANY, &mut results)?;
            }
            let result = types.union_all(results);
            types.forget(result, &unknowns)
        })
    }

    fn results_on(&mut self, maps: &[Map], region: Set, result: Type, results: &mut Vec<Type>) -> Answer<()> {
        if self.is_empty_set(region)? {
            return Ok(());
        }
        // A smaller region can only give less than a result that is already there.
        for &known in results.iter().rev().take(4) {
            if self.is_subtype(result, known)? {
                return Ok(());
            }
        }
        let [map, rest @ ..] = maps else {
            results.push(result);
            return Ok(());
        };
        self.descend(|types| {
            let narrower = types.smaller_or_both(result, map.result)?;
            let (outside, inside) = (types.and(region, !map.domain)?, types.and(region, map.domain)?);
            if narrower == result || types.is_empty_set(inside)? {
                return types.results_on(rest, region, result, results);
            }
            types.results_on(rest, outside, result, results)?;
            types.results_on(rest, inside, narrower, results)
        })
    }

    /// The intersection, written as one of the two if it can be.
    pub(in crate::types) fn smaller_or_both(&mut self, a: Type, b: Type) -> Answer<Type> {
        Ok(if a != Type::ANY && self.is_subtype(a, b)? {
            a
        } else if self.is_subtype(b, a)? {
            b
        } else {
            self.intersection(a, b)
        })
    }
}
