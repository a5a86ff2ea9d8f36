//! Emptiness, and so subtyping (Xu, ch. 5).
//!
//! `A <: B` when `A \ B` is empty. A set is empty when each of its clauses is, and variables do not matter
//! unless one occurs with both signs. Values are finite, so a goal that comes back is assumed to hold:
//! `type T = (Int, T)` is empty if `Int` or `T` is, and `T` is by assumption. When a goal fails, whatever
//! was concluded from assuming it is withdrawn.

use crate::types::{
    subtype::diagram::{Branch, Cube, Test},
    *,
};

#[derive(Clone, Default)]
pub(in crate::types) struct Emptiness {
    /// Final answers, by [`Set::index`].
    settled: ByIndex<bool>,
    assumptions: Assumptions,
    /// The goals for which a polymorphic arrow is being tried at a polymorphic type.
    pub instantiating: Vec<Type>,
    /// How many searches for instances lie inside each other.
    pub searches: usize,
}

#[derive(Clone, Default)]
struct Assumptions {
    /// The goals in progress, and those that hold if they do.
    trail: Vec<Set>,
    places: FxHashMap<Set, usize>,
    /// The earliest place on the trail that the current goal has relied on.
    relied_on: Option<usize>,
}

impl Emptiness {
    pub fn assumes_nothing(&self) -> bool {
        self.assumptions.trail.is_empty()
    }

    pub fn forget_all(&mut self) {
        self.settled = ByIndex::default();
    }

    fn rely_on(&mut self, place: Option<usize>) {
        let earliest = &mut self.assumptions.relied_on;
        *earliest = earliest.iter().copied().chain(place).min();
    }

    /// Takes everything from `place` on off the trail.
    fn unwind(&mut self, place: usize, proved: bool) {
        while self.assumptions.trail.len() > place
            && let Some(set) = self.assumptions.trail.pop()
        {
            self.assumptions.places.remove(&set);
            if proved {
                self.settled.insert(set.index(), true);
            }
        }
    }
}

impl Types {
    /// Empty under every substitution.
    pub fn is_empty(&mut self, ty: Type) -> Answer<bool> {
        Ok(!self.has_error(ty) && self.is_subtype(ty, Type::NEVER)?)
    }

    pub fn is_subtype(&mut self, a: Type, b: Type) -> Answer<bool> {
        if a == b || a == Type::NEVER || b == Type::ANY || self.has_error(a) || self.has_error(b) {
            return Ok(true);
        }
        if let (&Node::Range(low, high), &Node::Range(least, most)) = (&self[a], &self[b]) {
            return Ok(least <= low && high <= most);
        }
        if b == Type::STRING && matches!(self[a], Node::Text(_)) {
            return Ok(true);
        }
        self.ask(a, b, |types| {
            let excess = types.excess(a, b)?;
            types.is_empty_set(excess)
        })
    }

    pub fn is_equivalent(&mut self, a: Type, b: Type) -> Answer<bool> {
        Ok(self.is_subtype(a, b)? && self.is_subtype(b, a)?)
    }

    pub fn is_disjoint(&mut self, a: Type, b: Type) -> Answer<bool> {
        if self.has_error(a) || self.has_error(b) {
            return Ok(false);
        }
        let others = self.complement(b);
        self.is_subtype(a, others)
    }

    /// Subtyping at any kind: pointwise for operators, whose parameters must accept what the bound's do.
    pub fn fits_bound(&mut self, argument: Type, bound: Type) -> Answer<bool> {
        if self.has_error(argument) || self.has_error(bound) {
            return Ok(true);
        }
        if !self.same_kind(argument, bound) {
            return Ok(false);
        }
        if let Node::Values(wanted) = self[bound] {
            // Other terms are typed where they are written.
            let Node::Variable(_) = self[argument] else { return Ok(true) };
            let Node::Values(given) = self[self.bound(argument)] else { return Ok(true) };
            return self.is_subtype(given, wanted);
        }
        if !self.is_operator(bound) {
            return self.is_subtype(argument, bound);
        }
        self.ask(argument, bound, |types| {
            let variables = types.rigid_binders(bound);
            for (index, &variable) in variables.iter().enumerate() {
                let accepted = types.operator_bound(argument, &variables[..index]);
                if !types.fits_bound(variable, accepted)? {
                    return Ok(false);
                }
            }
            let (argument, bound) =
                (types.apply_operator(argument, &variables), types.apply_operator(bound, &variables));
            types.fits_bound(argument, bound)
        })
    }

    pub(in crate::types) fn is_subset(&mut self, a: Set, b: Set) -> Answer<bool> {
        let excess = self.and(a, !b)?;
        self.is_empty_set(excess)
    }

    /// Also takes one piece of a set.
    pub(in crate::types) fn is_empty_set(&mut self, set: Set) -> Answer<bool> {
        if set == Set::EMPTY || self.is_plainly_inhabited(set) {
            return Ok(set == Set::EMPTY);
        }
        if let Some(empty) = self.emptiness.settled.get(set.index()) {
            return Ok(empty);
        }
        if let Some(&place) = self.emptiness.assumptions.places.get(&set) {
            self.emptiness.rely_on(Some(place));
            return Ok(true);
        }
        let assumptions = &mut self.emptiness.assumptions;
        let place = assumptions.trail.len();
        assumptions.trail.push(set);
        assumptions.places.insert(set, place);
        let outer = assumptions.relied_on.take();
        let answer = self.descend(|types| types.prove_empty(set));
        let inner = std::mem::replace(&mut self.emptiness.assumptions.relied_on, outer);
        match answer {
            Ok(true) if inner.is_some_and(|earliest| earliest < place) => self.emptiness.rely_on(inner),
            Ok(true) => self.emptiness.unwind(place, true),
            Ok(false) => {
                self.emptiness.unwind(place, false);
                self.emptiness.settled.insert(set.index(), false);
            }
            Err(_) => self.emptiness.unwind(place, false),
        }
        answer
    }

    /// Runs `work` with none of the assumptions in force.
    pub(in crate::types) fn without_assumptions<T>(&mut self, work: impl FnOnce(&mut Self) -> T) -> T {
        let outer = std::mem::take(&mut self.emptiness.assumptions);
        let result = work(self);
        self.emptiness.assumptions = outer;
        result
    }

    fn prove_empty(&mut self, set: Set) -> Answer<bool> {
        let Branch { test, no, yes } = self.branch(set);
        match test {
            Test::Structure(_) => self.all_cubes(set, &mut |types, cube| types.is_empty_cube(cube)),
            Test::Variable(atom) if !matches!(self[atom], Node::Variable(_)) => {
                self.all_cubes(set, &mut |types, cube| types.is_empty_clause(cube))
            }
            _ => Ok(self.is_empty_set(no)? && self.is_empty_set(yes)?),
        }
    }

    /// For a cube of the variable layer.
    pub(in crate::types) fn is_empty_clause(&mut self, cube: &Cube) -> Answer<bool> {
        if self.is_empty_set(cube.rest)? {
            return Ok(true);
        }
        for &inside in &cube.positive {
            'pairs: for &outside in &cube.negative {
                let Some(equations) = self.equations(inside, outside)? else { continue };
                for (a, b) in equations {
                    if !self.is_equivalent(a, b)? {
                        continue 'pairs;
                    }
                }
                return Ok(true);
            }
        }
        Ok(false)
    }

    /// The pairs of types that must be equal for two stuck applications to be one; `None` if that is not enough.
    pub(in crate::types) fn equations(&mut self, a: Type, b: Type) -> Answer<Option<Vec<(Type, Type)>>> {
        self.spend(1)?;
        let mut pending: Vec<(Type, Type)> = match (&self[a], &self[b]) {
            (Node::Apply(f, left), Node::Apply(g, right)) if f == g => {
                left.iter().copied().zip(right.iter().copied()).collect()
            }
            (Node::Named(f, left), Node::Named(g, right)) if f == g => {
                left.iter().copied().zip(right.iter().copied()).collect()
            }
            (Node::Case(_), Node::Case(_)) => match self.pair_arms(a, b) {
                Some(pairs) => pairs,
                None => return Ok(None),
            },
            _ => return Ok(None),
        };
        let mut equations = Vec::new();
        while let Some((a, b)) = pending.pop() {
            if a == b {
                continue;
            }
            if self.is_term(a) {
                return Ok(None);
            }
            if self.is_operator(a) {
                let variables = self.rigid_binders(a);
                pending.push((self.apply_operator(a, &variables), self.apply_operator(b, &variables)));
            } else {
                equations.push((a, b));
            }
        }
        Ok(Some(equations))
    }

    /// For a cube of structures, all of one shape.
    pub(in crate::types) fn is_empty_cube(&mut self, cube: &Cube) -> Answer<bool> {
        let Some(&atom) = cube.positive.first().or(cube.negative.first()) else { return Ok(false) };
        match self[atom] {
            Node::Arrow(_) => {
                for &negative in &cube.negative {
                    if self.arrows_imply(&cube.positive, negative)? {
                        return Ok(true);
                    }
                }
                Ok(false)
            }
            Node::Nominal(..) => {
                for inclusions in self.nominal_inclusions(cube) {
                    let mut all = true;
                    for (given, wanted) in inclusions {
                        all = all && self.is_subtype(given, wanted)?;
                    }
                    if all {
                        return Ok(true);
                    }
                }
                Ok(false)
            }
            _ => {
                let products = self.products_of(cube)?;
                self.is_empty_product(&products)
            }
        }
    }

    /// The arguments that a value in all these instances of one nominal type is known at.
    pub(in crate::types) fn nominal_meets(
        &mut self,
        declaration: TypeDeclarationId,
        instances: &[Type],
    ) -> Vec<Vec<Type>> {
        let arguments: Vec<Vec<Type>> = instances.iter().map(|&atom| self[atom].parts().to_vec()).collect();
        let distributes = self.definitions.get(&declaration).is_none_or(|definition| definition.distributes);
        if !distributes && !arguments.is_empty() {
            return arguments;
        }
        let columns = 0..self.arity(Shape::Nominal(declaration));
        vec![columns.map(|index| self.intersection_all(arguments.iter().map(|row| row[index]))).collect()]
    }

    /// A cube of nominal types is empty when all the inclusions of one of these lists hold.
    pub(in crate::types) fn nominal_inclusions(&mut self, cube: &Cube) -> Vec<Vec<(Type, Type)>> {
        let mut alternatives = Vec::new();
        for &negative in &cube.negative {
            let Node::Nominal(declaration, wanted) = self[negative].clone() else { continue };
            for given in self.nominal_meets(declaration, &cube.positive) {
                alternatives.push(given.into_iter().zip(wanted.iter().copied()).collect());
            }
        }
        alternatives
    }
}
