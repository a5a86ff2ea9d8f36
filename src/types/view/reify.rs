//! From a normal form back to a type, in the names that were used for it where there are any.

use crate::types::{
    subtype::diagram::{Cube, Key, Test},
    *,
};

impl Types {
    /// The same set, with empty and repeated members gone at the top level. Types with one normal form give
    /// one handle.
    pub fn simplify(&mut self, ty: Type) -> Answer<Type> {
        if self.has_error(ty) {
            return Ok(Type::ERROR);
        }
        self.ask(ty, Type::NEVER, |types| {
            let set = types.normal(ty)?;
            types.reify(set)
        })
    }

    /// Notes `ty` as the way to write `set`, if it is a better one than any so far.
    pub(in crate::types) fn remember_spelling(&mut self, set: Set, ty: Type) {
        // A parameter that makes no difference must not turn up where it is out of scope.
        if self.has_variables(ty) != self.set_has_variables(set) || self.has_error(ty) {
            return;
        }
        let known = self.memo.written.get(set.index()).map(|known| &self[known]);
        let is_better = match (&self[ty], known) {
            (Node::Intersection(_) | Node::Complement(_), _) => false,
            (Node::Union(members), known) => {
                known.is_none()
                    && !members
                        .iter()
                        .any(|&member| matches!(self[member], Node::Intersection(_) | Node::Complement(_)))
            }
            (Node::Named(declaration, _), known) => {
                let definition = &self.definitions[declaration];
                match (definition.nature, known) {
                    (Nature::Family, _) => false,
                    (Nature::Data, Some(Node::Cell(_, fields))) => !fields.is_empty() && definition.recursive,
                    (Nature::Data, Some(Node::Union(_))) => true,
                    (_, Some(Node::Union(_))) => definition.recursive,
                    (_, known) => known.is_none() && definition.recursive,
                }
            }
            (Node::Apply(..) | Node::Case(_), _) => false,
            (_, known) => known.is_none(),
        };
        if is_better {
            self.memo.written.insert(set.index(), ty);
        }
    }

    pub(in crate::types) fn reify(&mut self, set: Set) -> Answer<Type> {
        if self.is_empty_set(set)? {
            return Ok(Type::NEVER);
        }
        if set == Set::FULL {
            return Ok(Type::ANY);
        }
        if let Some(ty) = self.memo.written.get(set.index()) {
            return Ok(ty);
        }
        let ty = self.descend(|types| match types.branch(set).test {
            Test::Variable(_) => types.reify_variables(set),
            _ if types.last_piece(set) == Set::FULL => {
                let others = types.reify(!set)?;
                Ok(types.complement(others))
            }
            _ => {
                let members = types.members(set)?;
                Ok(types.union_all(members))
            }
        })?;
        // What was dropped as empty under an assumption may come back.
        if self.emptiness.assumes_nothing() {
            self.memo.written.insert(set.index(), ty);
        }
        Ok(ty)
    }

    fn reify_variables(&mut self, set: Set) -> Answer<Type> {
        let mut members = Vec::new();
        for cube in self.cubes(set)? {
            if self.is_empty_clause(&cube)? {
                continue;
            }
            let mut implied = Set::FULL;
            let mut factors = Vec::new();
            for &atom in &cube.positive {
                let whole = self.normal(atom)?;
                // An atom within another's bound adds nothing. Newer ones come first.
                if self.and(implied, !whole)? != Set::EMPTY {
                    implied = self.and(implied, whole)?;
                    factors.push(atom);
                }
            }
            factors.extend(cube.negative.iter().map(|&atom| self.complement(atom)));
            if self.and(implied, !cube.rest)? != Set::EMPTY {
                factors.push(self.reify(cube.rest)?);
            }
            members.push(self.intersection_all(factors));
        }
        Ok(self.union_all(members))
    }

    /// The members that are not empty of a set with no variable on top and only the shapes it mentions.
    pub(in crate::types) fn members(&mut self, set: Set) -> Answer<Vec<Type>> {
        let mut members = Vec::new();
        let outline = self.outline_of(set)?;
        members.extend(outline.ints.iter().map(|&(low, high)| self.range(low, high)));
        members.extend(outline.floats.then_some(Type::FLOAT));
        let texts: Vec<Type> = outline.strings.iter().map(|&text| self.text(text)).collect();
        if outline.other_strings {
            let lacked = self.union_all(texts);
            members.push(self.difference(Type::STRING, lacked));
        } else {
            members.extend(texts);
        }
        for &(shape, extent) in &outline.shapes {
            if extent == Extent::All && self.piece(set, Key::shape(shape)) == Set::FULL {
                members.push(self.whole_shape(shape));
                continue;
            }
            for cube in self.cubes(self.piece(set, Key::shape(shape)))? {
                if !self.is_empty_cube(&cube)? {
                    members.push(self.reify_cube(shape, &cube)?);
                }
            }
        }
        Ok(members)
    }

    fn reify_cube(&mut self, shape: Shape, cube: &Cube) -> Answer<Type> {
        let positive = match cube.positive[..] {
            [] => self.whole_shape(shape),
            _ => self.intersection_all(cube.positive.iter().copied()),
        };
        let mut factors = vec![positive];
        for &atom in &cube.negative {
            if !self.is_disjoint(positive, atom)? {
                factors.push(self.complement(atom));
            }
        }
        Ok(self.intersection_all(factors))
    }

    pub(in crate::types) fn arity(&self, shape: Shape) -> usize {
        match shape {
            Shape::Tuple(arity) | Shape::Function(arity) => arity,
            _ => self.arities.get(&shape).copied().unwrap_or(0),
        }
    }

    /// Every value of a shape that has been mentioned.
    pub(in crate::types) fn whole_shape(&mut self, shape: Shape) -> Type {
        let parts = vec![Type::ANY; self.arity(shape)];
        self.with_shape(shape, &parts)
    }

    pub(in crate::types) fn with_shape(&mut self, shape: Shape, parts: &[Type]) -> Type {
        match shape {
            Shape::Record => Type::RECORD,
            Shape::Tuple(_) => self.tuple(parts),
            Shape::Cell(constructor) => self.cell(constructor, parts),
            Shape::Function(arity) => self.any_function(arity),
            Shape::Nominal(declaration) => self.nominal(declaration, parts),
        }
    }
}
