//! Reduction inside a branch, which has learnt the values of some open terms.
//!
//! Normal forms are cached for good, so those found under assumptions go to caches that are thrown away.

use rustc_hash::FxHashMap;

use crate::types::*;

/// How many families deep a type is unfolded in search of one that an assumption decides.
const DEEPEST_UNFOLDING: usize = 16;

/// What a branch has learnt of a term.
#[derive(Clone, Copy)]
pub struct Assumption {
    pub term: Term,
    /// The pattern that it has matched, if that is a term.
    pub pattern: Option<Term>,
    /// What the patterns that it has and has not matched leave of `Any`.
    pub within: Type,
}

/// The assumptions in force, by the normal forms of their terms.
#[derive(Clone, Default)]
pub(in crate::types) struct Assumed {
    values: FxHashMap<Term, Term>,
    sets: FxHashMap<Term, Type>,
}

impl Assumed {
    pub fn value_of(&self, term: Term) -> Term {
        if self.values.is_empty() { term } else { self.values.get(&term).copied().unwrap_or(term) }
    }
}

impl Types {
    /// A type that has the same values wherever the assumptions hold; `ty` itself if they make no difference.
    pub fn reduce_assuming(&mut self, ty: Type, assumptions: &[Assumption]) -> Answer<Type> {
        if assumptions.is_empty() {
            return Ok(ty);
        }
        self.ask(ty, Type::ANY, |types| {
            let plain = types.reduce_families(ty, 0, &mut FxHashMap::default())?;
            let caches = types.terms.take_caches();
            let reduced = assumptions
                .iter()
                .try_for_each(|&assumption| types.assume(assumption))
                .and_then(|()| types.reduce_families(ty, 0, &mut FxHashMap::default()));
            types.terms.assumed = Assumed::default();
            types.terms.restore_caches(caches);
            reduced.map(|reduced| if reduced == plain { ty } else { reduced })
        })
    }

    fn assume(&mut self, Assumption { term, pattern, within }: Assumption) -> Answer<()> {
        let value = self.evaluate(term)?;
        // What is found out about closed types is kept, and so must not rest on an assumption.
        if !self.has_value_variables(value) {
            return Ok(());
        }
        let earlier = self.terms.assumed.sets.get(&value).copied().unwrap_or(Type::ANY);
        let within = self.intersection(earlier, within);
        self.terms.assumed.sets.insert(value, within);
        for (part, pattern) in pattern.map_or(Ok(Vec::new()), |pattern| self.match_open(value, pattern))? {
            if self.has_value_variables(part) && !matches!(self[part], Node::Variable(_)) {
                self.terms.assumed.values.insert(part, pattern);
            }
        }
        self.terms.take_caches();
        Ok(())
    }

    fn reduce_families(&mut self, ty: Type, depth: usize, seen: &mut FxHashMap<Type, Type>) -> Answer<Type> {
        if !self.has_value_variables(ty) || depth == DEEPEST_UNFOLDING {
            return Ok(ty);
        }
        if self.is_term(ty) {
            return self.evaluate(ty);
        }
        if let Some(&reduced) = seen.get(&ty) {
            return Ok(reduced);
        }
        seen.insert(ty, ty);
        let reduced = self.descend(|types| {
            let node = types[ty].clone();
            if let Node::Case(_) = node {
                return types
                    .choose_arms(ty)?
                    .map_or(Ok(ty), |arm| types.reduce_families(arm, depth + 1, seen));
            }
            use Node::{Cell, Complement, Intersection, Named, Nominal, Record, Tuple, Union};
            if !matches!(
                node,
                Cell(..)
                    | Complement(_)
                    | Intersection(_)
                    | Named(..)
                    | Nominal(..)
                    | Record { .. }
                    | Tuple(_)
                    | Union(_)
            ) {
                return Ok(ty);
            }
            let parts = node.parts().into_iter().map(|part| types.reduce_families(part, depth, seen));
            let parts = parts.collect::<Answer<Parts>>()?;
            if let Named(declaration, _) = node
                && types.nature(declaration) == Some(Nature::Family)
                && let body = types.apply_operator(types.definitions[&declaration].body, &parts)
                && let Some(arm) = types.choose_arms(body)?
            {
                return types.reduce_families(arm, depth + 1, seen);
            }
            Ok(types.rebuild(ty, &parts))
        })?;
        seen.insert(ty, reduced);
        Ok(reduced)
    }

    /// Whether the assumptions say that the value matches. They cannot say what the pattern's variables hold.
    pub(super) fn matches_by_assumption(
        &mut self,
        pattern: Term,
        value: Term,
        binds: bool,
    ) -> Answer<Option<bool>> {
        let Some(&within) = self.terms.assumed.sets.get(&value) else { return Ok(None) };
        let mut is_exact = !binds;
        let matched = self.pattern_set(pattern, &mut is_exact);
        self.without_assumptions(|types| {
            Ok(if types.is_disjoint(within, matched)? {
                Some(false)
            } else {
                (is_exact && types.is_subtype(within, matched)?).then_some(true)
            })
        })
    }

    /// A type that holds all that the pattern matches. `is_exact` is cleared if it may hold more.
    fn pattern_set(&mut self, pattern: Term, is_exact: &mut bool) -> Type {
        let node = self[pattern].clone();
        let mut each = |types: &mut Types, parts: &[Term]| -> Parts {
            parts.iter().map(|&part| crate::stack::grow(|| types.pattern_set(part, is_exact))).collect()
        };
        match node {
            Node::Characters(text) if let Some(name) = self.terms.spelling(&text) => self.text(name),
            Node::Term(Form::Int(value), _) => self.int(value),
            Node::Term(Form::Wildcard, _) => Type::ANY,
            Node::Term(Form::Slot(_), inner) => each(self, &inner)[0],
            Node::Term(Form::Or, alternatives) => {
                let alternatives = each(self, &alternatives);
                self.union_all(alternatives)
            }
            Node::Term(Form::Is, parts) => {
                let inner = each(self, &parts[..1])[0];
                self.intersection(inner, parts[1])
            }
            Node::Term(Form::Tuple, parts) => {
                let parts = each(self, &parts);
                self.tuple(&parts)
            }
            Node::Term(Form::Construct(constructor), parts) if !self.terms.hidden.contains(&constructor) => {
                let parts = each(self, &parts);
                self.cell(constructor, &parts)
            }
            Node::Term(Form::Record, fields) => {
                let (labels, parts): (Vec<_>, Vec<_>) = self.labelled(&fields).into_iter().unzip();
                let fields = labels.into_iter().zip(each(self, &parts));
                self.record(fields.map(|(label, ty)| Field { label, ty, optional: false }).collect(), false)
            }
            node => {
                *is_exact = false;
                if let Node::Characters(_) = node { Type::STRING } else { Type::ANY }
            }
        }
    }
}
