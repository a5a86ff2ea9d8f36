//! From a type to its normal form. Only the top level is unfolded: the parts of an atom stay types.

use crate::{
    term::prelude,
    types::{
        subtype::diagram::{Key, Test},
        *,
    },
};

impl Types {
    pub(in crate::types) fn normal(&mut self, ty: Type) -> Answer<Set> {
        match ty {
            Type::NEVER => return Ok(Set::EMPTY),
            Type::ANY | Type::ERROR => return Ok(Set::FULL),
            _ => {}
        }
        if let Some(set) = self.memo.normal.get(ty.index()) {
            return Ok(set);
        }
        let set = self.descend(|types| types.normalise(ty))?;
        self.memo.normal.insert(ty.index(), set);
        self.remember_spelling(set, ty);
        Ok(set)
    }

    /// The values of `a` that are not in `b`.
    pub(in crate::types) fn excess(&mut self, a: Type, b: Type) -> Answer<Set> {
        let (a, b) = (self.normal(a)?, self.normal(b)?);
        self.and(a, !b)
    }

    fn normalise(&mut self, ty: Type) -> Answer<Set> {
        let all_any = |parts: &[Type]| parts.iter().all(|&part| part == Type::ANY);
        Ok(match self[ty].clone() {
            Node::Range(low, high) => self.keys(Key::int(low), Key::int(high).next(), Set::FULL),
            Node::Float => self.keys(Key::FLOAT, Key::STRINGS, Set::FULL),
            Node::String => self.keys(Key::STRINGS, Key::RECORD, Set::FULL),
            Node::Text(text) => self.keys(Key::string(text), Key::string(text).next(), Set::FULL),
            Node::Tuple(parts) | Node::Cell(_, parts) if parts.contains(&Type::NEVER) => Set::EMPTY,
            Node::Tuple(parts) => self.structure(ty, Shape::Tuple(parts.len()), all_any(&parts)),
            Node::Cell(constructor, parts) => self.structure(ty, Shape::Cell(constructor), all_any(&parts)),
            Node::Nominal(declaration, parts) => {
                self.structure(ty, Shape::Nominal(declaration), all_any(&parts))
            }
            Node::Record { .. } => self.structure(ty, Shape::Record, ty == Type::RECORD),
            Node::Arrow(Arrow { parameters, result, .. }) => {
                let says_nothing =
                    parameters.contains(&Type::NEVER) || parameters.is_empty() && result == Type::ANY;
                self.structure(ty, Shape::Function(parameters.len()), says_nothing)
            }
            Node::Union(members) => {
                let sets = members.iter().map(|&member| self.normal(member)).collect::<Answer<Vec<_>>>()?;
                self.or_all(&sets)?
            }
            Node::Intersection(members) => {
                // By halves, since adding them one by one could rebuild the whole diagram each time.
                let others = members.iter().map(|&member| Ok(!self.normal(member)?));
                let others = others.collect::<Answer<Vec<_>>>()?;
                !self.or_all(&others)?
            }
            Node::Complement(inner) => !self.normal(inner)?,
            Node::Variable(_) if self.is_term(ty) || self.is_operator(ty) => Set::FULL,
            Node::Variable(_) => self.atom(ty)?,
            Node::Named(..) | Node::Apply(..) | Node::Recursive(_) | Node::Case(_) => {
                match self.unfold_once(ty)? {
                    stuck if stuck == ty => self.atom(ty)?,
                    unfolded => self.normal(unfolded)?,
                }
            }
            Node::Append(first, rest) => {
                let (may_be_nil, longer) = self.prefix(first, rest)?;
                let rest = if may_be_nil { self.normal(rest)? } else { Set::EMPTY };
                self.or(longer, rest)?
            }
            Node::Repeat(repeated, rest) => {
                let (_, longer) = self.prefix(repeated, ty)?;
                let rest = self.normal(rest)?;
                self.or(longer, rest)?
            }
            Node::Never => Set::EMPTY,
            // The rest are not types, and get here only in a program that has been refused.
            Node::Any
            | Node::Error
            | Node::Bound { .. }
            | Node::Operator { .. }
            | Node::Values(_)
            | Node::Term(..)
            | Node::Characters(_) => Set::FULL,
        })
    }

    fn structure(&mut self, atom: Type, shape: Shape, whole_shape: bool) -> Set {
        let piece =
            if whole_shape { Set::FULL } else { self.decide(Test::Structure(atom), Set::EMPTY, Set::FULL) };
        self.of_shape(shape, piece)
    }

    /// Anything bounded is `atom & bound`, so no other rule needs to know about bounds.
    fn atom(&mut self, atom: Type) -> Answer<Set> {
        let bound = self.atom_bound(atom);
        let bound = self.normal(bound)?;
        let alone = self.decide(Test::Variable(atom), Set::EMPTY, Set::FULL);
        self.and(alone, bound)
    }

    /// Whether `first` holds `[]`, and its other lists with one of `rest` after them: Brzozowski's derivative.
    fn prefix(&mut self, first: Type, rest: Type) -> Answer<(bool, Set)> {
        let lists = self.normal(first)?;
        let lists = self.erase(lists)?;
        let may_be_nil = self.piece(lists, Key::shape(Shape::Cell(prelude::NIL))) == Set::FULL;
        let mut longer = Vec::new();
        for (head, tail) in self.heads_and_tails(lists)? {
            let tail = self.append(tail, rest);
            let cons = self.sequence(&[head], tail);
            longer.push(self.normal(cons)?);
        }
        Ok((may_be_nil, self.or_all(&longer)?))
    }

    /// Its `Cons` cells as a union of pairs. Asks nothing about heads, which may be the type being unfolded.
    fn heads_and_tails(&mut self, lists: Set) -> Answer<Vec<(Type, Type)>> {
        let mut all = Vec::new();
        for cube in self.cubes(self.piece(lists, Key::shape(Shape::Cell(prelude::CONS))))? {
            let (mut head, mut tail) = (Type::ANY, Type::ANY);
            for &atom in &cube.positive {
                let parts = self[atom].parts();
                (head, tail) = (self.intersection(head, parts[0]), self.intersection(tail, parts[1]));
            }
            let mut pairs = vec![(head, tail)];
            for &atom in &cube.negative {
                self.spend(16 * pairs.len())?;
                let parts = self[atom].parts();
                for (head, tail) in std::mem::take(&mut pairs) {
                    pairs.push((self.difference(head, parts[0]), tail));
                    pairs.push((self.intersection(head, parts[0]), self.difference(tail, parts[1])));
                }
                pairs.retain(|&(head, tail)| head != Type::NEVER && tail != Type::NEVER);
            }
            all.extend(pairs);
        }
        Ok(all)
    }

    /// Whether it holds only lists, of lengths that no variable decides, so that it can be spliced.
    pub fn is_regular_list(&mut self, ty: Type) -> Answer<bool> {
        /// A spine with more states is taken to go on for ever.
        const MOST_STATES: usize = 200_000;
        let any_list = self.list(Type::ANY);
        self.ask(ty, any_list, |types| {
            let mut seen = rustc_hash::FxHashSet::default();
            let mut pending = vec![ty];
            while let Some(ty) = pending.pop() {
                let lists = types.normal(ty)?;
                if matches!(types.branch(lists).test, Test::Variable(_)) || seen.len() > MOST_STATES {
                    return Ok(false);
                }
                if seen.insert(lists) {
                    pending.extend(types.heads_and_tails(lists)?.into_iter().map(|(_, tail)| tail));
                }
            }
            types.is_subtype(ty, any_list)
        })
    }
}
