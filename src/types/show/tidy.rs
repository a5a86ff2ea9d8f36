//! Rewrites a type into an equal one that is short to read.
//!
//! Each Boolean combination is written two ways, and the shorter wins: as it was built, without the members
//! that add nothing, and as a union of products, with names put back where they fit. So
//! `List[Int] \ Nil \ [Any]` becomes `[Int, Int+]`, and `List[Int] \ List[0]` stays.

use crate::types::{
    subtype::diagram::{Key, Test},
    *,
};

/// How many levels of constructors a difference is pushed into.
const MOST_EXPANSIONS: usize = 4;
/// An expansion that takes more steps than this would not be the shorter form.
const MOST_EXPANSION_STEPS: u64 = 20_000;
/// A union or intersection with more members is left as it is.
const MOST_COMPARED_MEMBERS: usize = 64;

#[derive(Default)]
struct Tidying {
    done: FxHashMap<(Type, usize), Type>,
    sizes: FxHashMap<Type, usize>,
    /// Once one expansion is too costly, its neighbours are likely to be.
    has_given_up: bool,
}

impl Types {
    /// If the budget runs out, the type as it is.
    pub fn tidy(&mut self, ty: Type) -> Type {
        self.ask(ty, Type::ANY, |types| types.tidied(ty, MOST_EXPANSIONS, &mut Tidying::default()))
            .unwrap_or(ty)
    }

    fn tidied(&mut self, ty: Type, expansions: usize, state: &mut Tidying) -> Answer<Type> {
        if let Some(&done) = state.done.get(&(ty, expansions)) {
            return Ok(done);
        }
        let tidied = self.descend(|types| match types[ty] {
            _ if types.has_error(ty) || types.is_term(ty) => Ok(ty),
            Node::Case(_) | Node::Operator { .. } | Node::Values(_) => Ok(ty),
            Node::Union(_) | Node::Intersection(_) | Node::Complement(_) => {
                types.tidy_combination(ty, expansions, state)
            }
            Node::Recursive(_) => {
                let element = types.list_element(ty)?;
                let list = types.list(element);
                let is_list =
                    types.size(element, state) < types.size(ty, state) && types.is_equivalent(ty, list)?;
                if is_list { types.tidied(list, expansions, state) } else { Ok(ty) }
            }
            Node::Arrow(_) => {
                let (binders, values, mut opened) = types.open_rigidly(ty);
                for part in opened.parameters.iter_mut().chain([&mut opened.result]) {
                    *part = types.tidied(*part, expansions, state)?;
                }
                Ok(types.close(&binders, &values, &opened.parameters, opened.result))
            }
            _ => types.tidy_parts(ty, expansions, state),
        })?;
        state.done.insert((ty, expansions), tidied);
        Ok(tidied)
    }

    fn tidy_parts(&mut self, ty: Type, expansions: usize, state: &mut Tidying) -> Answer<Type> {
        let mut parts = self[ty].parts();
        for part in &mut parts {
            *part = self.tidied(*part, expansions, state)?;
        }
        Ok(self.rebuild(ty, &parts))
    }

    fn tidy_combination(&mut self, ty: Type, expansions: usize, state: &mut Tidying) -> Answer<Type> {
        let set = self.normal(ty)?;
        if self.is_empty_set(set)? {
            return Ok(Type::NEVER);
        }
        if self.is_empty_set(!set)? {
            return Ok(Type::ANY);
        }
        let built = self.tidy_parts(ty, expansions, state)?;
        let built = self.without_redundant(built)?;
        if expansions == 0 || state.has_given_up {
            return Ok(built);
        }
        let names = self.names_in(built);
        let expanded =
            self.attempt(MOST_EXPANSION_STEPS, |types| types.expand(set, &names, expansions - 1, state))?;
        state.has_given_up |= expanded.is_none();
        let expanded = expanded.unwrap_or(built);
        Ok(if self.size(expanded, state) < self.size(built, state) { expanded } else { built })
    }

    fn without_redundant(&mut self, ty: Type) -> Answer<Type> {
        let (Node::Union(members) | Node::Intersection(members)) = &self[ty] else { return Ok(ty) };
        let mut members = members.to_vec();
        if members.len() > MOST_COMPARED_MEMBERS {
            return Ok(ty);
        }
        for index in (0..members.len()).rev() {
            let member = members.remove(index);
            let others = self.rebuild(ty, &members);
            if !self.is_equivalent(others, ty)? {
                members.insert(index, member);
            }
        }
        Ok(self.rebuild(ty, &members))
    }

    /// The named types near the top of a type.
    fn names_in(&self, ty: Type) -> Vec<Type> {
        let mut near = vec![ty];
        let mut next = 0;
        while next < near.len() && next < MOST_COMPARED_MEMBERS {
            if !self[near[next]].binds() {
                near.extend(self[near[next]].parts().into_iter().take(MOST_COMPARED_MEMBERS));
            }
            next += 1;
        }
        near.retain(|&ty| matches!(self[ty], Node::Named(..)));
        near.sort_unstable();
        near.dedup();
        near
    }

    fn expand(&mut self, set: Set, names: &[Type], expansions: usize, state: &mut Tidying) -> Answer<Type> {
        if let Test::Variable(_) = self.branch(set).test {
            let ty = self.reify(set)?;
            let ty = self.tidied(ty, expansions, state)?;
            return self.without_redundant(ty);
        }
        if self.last_piece(set) == Set::FULL {
            let others = self.expand(!set, names, expansions, state)?;
            return Ok(self.complement(others));
        }
        let mut members = Vec::new();
        let mut plain = set;
        for &(shape, _) in &self.outline_of(set)?.shapes {
            let piece = self.piece(set, Key::shape(shape));
            let mut found = Vec::new();
            match shape {
                Shape::Tuple(_) | Shape::Cell(_) => {
                    for product in self.products_in(piece, self.arity(shape))?.iter() {
                        found.push(self.with_shape(shape, product));
                    }
                }
                Shape::Record if self.records_in(piece)?.iter().all(|case| case.escapes.is_empty()) => {
                    for case in self.records_in(piece)?.iter() {
                        let says_something = |field: &Field| {
                            !field.optional
                                || field.ty != if case.is_closed() { Type::NEVER } else { case.rest }
                        };
                        found.push(self.record_with_rest(
                            case.fields.iter().copied().filter(says_something).collect(),
                            case.rest,
                        ));
                    }
                }
                _ => continue,
            }
            for member in self.merge_products(found) {
                members.push(self.tidied(member, expansions, state)?);
            }
            let whole = self.of_shape(shape, Set::FULL);
            plain = self.and(plain, !whole)?;
        }
        for member in self.members(plain)? {
            members.push(self.tidied(member, expansions, state)?);
        }
        let whole = self.union_all(members.iter().copied());
        let mut names = [names, &self.names_in(whole)].concat();
        names.extend(self.memo.written.get(set.index()).filter(|&ty| matches!(self[ty], Node::Named(..))));
        for name in names.into_iter().filter(|_| members.len() <= MOST_COMPARED_MEMBERS).collect::<Vec<_>>() {
            if !self.is_subtype(name, whole)? {
                continue;
            }
            let mut kept = vec![name];
            let mut saved = 0;
            for &member in &members {
                if self.is_subtype(member, name)? {
                    saved += self.size(member, state)
                } else {
                    kept.push(member)
                }
            }
            if saved > self.size(name, state) {
                members = kept;
            }
        }
        let union = self.union_all(members);
        self.without_redundant(union)
    }

    /// Joins products of one shape that differ in one column.
    fn merge_products(&mut self, mut products: Vec<Type>) -> Vec<Type> {
        let mut index = 0;
        while index < products.len() && products.len() <= MOST_COMPARED_MEMBERS {
            let own = self[products[index]].parts();
            let partner = (0..index).find_map(|other| {
                let mut merged = self[products[other]].parts();
                let differing: Vec<usize> =
                    (0..own.len()).filter(|&column| merged.get(column) != Some(&own[column])).collect();
                let same_frame =
                    merged.len() == own.len() && self.rebuild(products[other], &own) == products[index];
                let &[column] = &differing[..] else { return None };
                // `{..: A} | {..: B}` is less than `{..: A | B}`.
                let is_rest =
                    matches!(&self[products[index]], Node::Record { fields, .. } if column == fields.len());
                (same_frame && !is_rest).then(|| {
                    merged[column] = self.union(merged[column], own[column]);
                    (other, self.rebuild(products[other], &merged))
                })
            });
            match partner {
                Some((other, merged)) => {
                    products[other] = merged;
                    products.remove(index);
                    index = other;
                }
                None => index += 1,
            }
        }
        products
    }

    /// About how long it is to read.
    fn size(&self, ty: Type, state: &mut Tidying) -> usize {
        if let Some(&size) = state.sizes.get(&ty) {
            return size;
        }
        let own = if matches!(self[ty], Node::Intersection(_) | Node::Complement(_)) { 2 } else { 1 };
        let parts = self[ty].parts();
        let size = crate::stack::grow(|| {
            parts.into_iter().fold(own, |size: usize, part| size.saturating_add(self.size(part, state)))
        });
        state.sizes.insert(ty, size);
        size
    }
}
