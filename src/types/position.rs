//! Where things occur in a type: variance, contractiveness and strict positivity (BF §2).
//!
//! Each definition is summed up by the places of its parameters, so nothing is unfolded. In
//! `type Predicate[a] = fn(a) -> Bool`, `a` is negative, guarded and in a parameter; so is `Set` in
//! `data Set = Set(Predicate[Set])`.

use rustc_hash::FxHashSet;

use super::*;
use crate::term::prelude;

/// How often one walk looks through an alias at the operators that it is given.
const MOST_UNFOLDINGS: usize = 256;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Variance {
    Unused,
    Covariant,
    Contravariant,
    Invariant,
}

type Place = u8;
const NEGATIVE: Place = 1;
/// Under a constructor, tuple, record or arrow.
const GUARDED: Place = 2;
/// Under a function's parameter or an unknown operator.
const UNSAFE: Place = 4;

/// A set of places, one bit each.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) struct Places(u8);

impl Places {
    const TOP: Places = Places(1);

    const fn of(place: Place) -> Places {
        Places(1 << place)
    }

    const fn both_ways(place: Place) -> Places {
        Places(1 << place | 1 << (place | NEGATIVE))
    }

    fn iter(self) -> impl Iterator<Item = Place> {
        (0..8).filter(move |place| self.0 & 1 << place != 0)
    }

    fn any(self, property: Place, wanted: bool) -> bool {
        self.iter().any(|place| (place & property != 0) == wanted)
    }

    /// The places that are `inner` to one of these.
    fn then(self, inner: Places) -> Places {
        let places =
            self.iter().flat_map(|a| inner.iter().map(move |b| (a ^ b) & NEGATIVE | (a | b) & !NEGATIVE));
        Places(places.fold(0, |all, place| all | 1 << place))
    }

    fn variance(self) -> Variance {
        match (self.any(NEGATIVE, false), self.any(NEGATIVE, true)) {
            (false, false) => Variance::Unused,
            (true, false) => Variance::Covariant,
            (false, true) => Variance::Contravariant,
            (true, true) => Variance::Invariant,
        }
    }
}

#[derive(Clone, Default)]
pub(super) struct Positions {
    parameters: FxHashMap<TypeDeclarationId, Vec<Places>>,
    /// For each definition that has been looked at, one that it reaches and that recurs negatively.
    culprits: FxHashMap<TypeDeclarationId, Option<TypeDeclarationId>>,
    plain: FxHashSet<TypeDeclarationId>,
    verdicts: FxHashMap<Type, Option<Type>>,
}

impl Types {
    /// The places of every node in `ty`, or only of those that have a variable in them.
    fn places(&mut self, ty: Type, only_variables: bool) -> FxHashMap<Type, Places> {
        let mut found: FxHashMap<Type, Places> = FxHashMap::default();
        let mut unfoldings = 0;
        let mut pending = vec![(ty, Places::TOP)];
        while let Some((ty, places)) = pending.pop() {
            if only_variables && !self.has_variables(ty) {
                continue;
            }
            let known = found.entry(ty).or_default();
            let new = Places(places.0 & !known.0);
            known.0 |= new.0;
            if new.0 == 0 {
                continue;
            }
            if unfoldings < MOST_UNFOLDINGS
                && let Some(unfolded) = self.look_through(ty)
            {
                unfoldings += 1;
                pending.push((unfolded, new));
                continue;
            }
            let parts = self[ty].parts();
            for (index, &part) in parts.iter().enumerate() {
                pending.push((part, new.then(self.place_of_part(ty, index, parts.len()))));
            }
        }
        found
    }

    /// What to walk in place of a node whose parts do not say where things end up.
    fn look_through(&mut self, ty: Type) -> Option<Type> {
        if self.loose(ty) > 0 {
            return None;
        }
        match self[ty].clone() {
            Node::Recursive(body) => Some(self.fill(body, &[&[ty]])),
            Node::Apply(head, arguments) if matches!(self[head], Node::Operator { .. }) => {
                Some(self.apply_operator(head, &arguments))
            }
            Node::Named(declaration, arguments)
                if arguments.iter().any(|&argument| matches!(self[argument], Node::Operator { .. })) =>
            {
                let definition = self
                    .definitions
                    .get(&declaration)
                    .filter(|it| !it.recursive && it.nature != Nature::Family)?;
                Some(self.apply_operator(definition.body, &arguments))
            }
            _ => None,
        }
    }

    fn place_of_part(&mut self, ty: Type, index: usize, count: usize) -> Places {
        let is_last = index + 1 == count;
        match self[ty] {
            Node::Tuple(_) | Node::Cell(..) | Node::Record { .. } => Places::of(GUARDED),
            Node::Arrow(_) if is_last => Places::of(GUARDED),
            Node::Arrow(_) => Places::of(GUARDED | NEGATIVE | UNSAFE),
            Node::Complement(_) => Places::of(NEGATIVE),
            Node::Apply(..) | Node::Operator { .. } if !is_last => Places::both_ways(UNSAFE),
            Node::Recursive(_) => Places::both_ways(0),
            Node::Case(_) if index == 0 => Places::both_ways(0),
            Node::Named(declaration, _) => self.parameter_places(declaration, index),
            Node::Nominal(declaration, _) => {
                let unsafe_inside = self.parameter_places(declaration, index).any(UNSAFE, true);
                Places::of(if unsafe_inside { GUARDED | UNSAFE } else { GUARDED })
            }
            _ => Places::TOP,
        }
    }

    fn parameter_places(&mut self, declaration: TypeDeclarationId, index: usize) -> Places {
        if !self.positions.parameters.contains_key(&declaration) {
            if !self.definitions.contains_key(&declaration) {
                return Places::both_ways(UNSAFE);
            }
            self.summarise(declaration);
        }
        self.positions.parameters[&declaration].get(index).copied().unwrap_or_default()
    }

    /// The declarations that are written in a type.
    fn declarations_in(&self, ty: Type) -> Vec<TypeDeclarationId> {
        let mut seen = FxHashSet::default();
        let mut declarations = Vec::new();
        let mut pending = vec![ty];
        while let Some(ty) = pending.pop() {
            if seen.insert(ty) {
                if let Node::Named(declaration, _) | Node::Nominal(declaration, _) = self[ty] {
                    declarations.push(declaration);
                }
                pending.extend(self[ty].parts());
            }
        }
        declarations
    }

    /// The groups of mutually recursive definitions that `start` reaches and `is_done` does not cover, callee first.
    fn groups(
        &self,
        start: TypeDeclarationId,
        is_done: impl Fn(&Self, TypeDeclarationId) -> bool,
    ) -> Vec<Vec<TypeDeclarationId>> {
        let mut graph = Mentions::default();
        graph.add(start);
        let mut pending = vec![start];
        while let Some(from) = pending.pop() {
            for to in self.declarations_in(self.definitions[&from].body) {
                if self.definitions.contains_key(&to) && !is_done(self, to) {
                    if !graph.contains(to) {
                        pending.push(to);
                    }
                    graph.link(from, to);
                }
            }
        }
        graph.groups()
    }

    fn open_definition(&mut self, declaration: TypeDeclarationId) -> (Vec<Variable>, Type) {
        let body = self.definitions[&declaration].body;
        let variables = self.rigid_binders(body);
        let body = self.apply_operator(body, &variables);
        (variables, body)
    }

    /// Finds the places of the parameters of a definition, and of those it reaches, as a least fixed point.
    fn summarise(&mut self, start: TypeDeclarationId) {
        for group in
            self.groups(start, |types, declaration| types.positions.parameters.contains_key(&declaration))
        {
            let opened: Vec<_> = group.iter().map(|&declaration| self.open_definition(declaration)).collect();
            for (&declaration, (variables, _)) in group.iter().zip(&opened) {
                self.positions.parameters.insert(declaration, vec![Places::default(); variables.len()]);
            }
            let mut changed = true;
            while std::mem::take(&mut changed) {
                for (&declaration, (variables, body)) in group.iter().zip(&opened) {
                    let found = self.places(*body, true);
                    let mut places: Vec<Places> = variables
                        .iter()
                        .map(|variable| found.get(variable).copied().unwrap_or_default())
                        .collect();
                    if self.nature(declaration) == Some(Nature::Family) {
                        // Stuck, it equals only itself at equal arguments, wherever they would end up.
                        for places in &mut places {
                            *places = if places.0 == 0 {
                                Places::both_ways(GUARDED)
                            } else {
                                places.then(Places::both_ways(0))
                            };
                        }
                    }
                    let known = self.positions.parameters.get_mut(&declaration).into_iter().flatten();
                    for (known, new) in known.zip(places) {
                        changed |= new.0 & !known.0 != 0;
                        known.0 |= new.0;
                    }
                }
            }
        }
    }

    pub fn variance(&mut self, ty: Type, variable: Variable) -> Variance {
        if !self.mentions(ty, &[variable]) {
            return Variance::Unused;
        }
        self.places(ty, true).get(&variable).copied().unwrap_or_default().variance()
    }

    /// How a named or nominal type varies with each of its parameters.
    pub fn variances(&mut self, declaration: TypeDeclarationId) -> Arc<[Variance]> {
        let Some(definition) = self.definitions.get(&declaration) else { return Arc::default() };
        let is_nominal = definition.nature == Nature::Nominal;
        let count = self.operator_binders(definition.body).map_or(0, |binders| binders.len());
        (0..count)
            .map(|index| {
                if is_nominal {
                    Variance::Covariant
                } else {
                    self.parameter_places(declaration, index).variance()
                }
            })
            .collect()
    }

    /// Whether the variable occurs outside every constructor, tuple, record and arrow.
    pub(super) fn is_exposed(&mut self, ty: Type, variable: Variable) -> bool {
        self.mentions(ty, &[variable])
            && self.places(ty, true).get(&variable).is_some_and(|places| places.any(GUARDED, false))
    }

    /// The definitions that must be unfolded before the top level of this one is known.
    pub fn exposed_definitions(&mut self, declaration: TypeDeclarationId) -> Vec<TypeDeclarationId> {
        let (_, body) = self.open_definition(declaration);
        let exposed = self.places(body, false).into_iter().filter(|(_, places)| places.any(GUARDED, false));
        exposed
            .filter_map(
                |(ty, _)| if let Node::Named(declaration, _) = self[ty] { Some(declaration) } else { None },
            )
            .collect()
    }

    /// A type within `ty`, through names and codata, that recurs through a function's parameter, an odd number of
    /// complements or an unknown operator.
    pub fn recurs_negatively(&mut self, ty: Type) -> Option<Type> {
        if let Some(&verdict) = self.positions.verdicts.get(&ty) {
            return verdict;
        }
        let mut verdict = match self[ty] {
            Node::Named(declaration, _) | Node::Nominal(declaration, _)
                if self.definitions.contains_key(&declaration) =>
            {
                self.culprit(declaration)
                    .map(|culprit| if culprit == declaration { ty } else { self.generic_instance(culprit) })
            }
            Node::Variable(_) => crate::stack::grow(|| self.recurs_negatively(self.bound(ty))),
            Node::Recursive(body) => {
                let variable = self.variable(None, Type::ANY);
                let outer = [Type::ANY];
                let mut frames = vec![&outer[..]; self.loose(ty) as usize];
                let own = [variable];
                frames.push(&own);
                let body = self.fill(body, &frames);
                let places = self.places(body, true).get(&variable).copied().unwrap_or_default();
                places.any(NEGATIVE | UNSAFE, true).then_some(ty)
            }
            _ => None,
        };
        for part in self[ty].parts() {
            let inner = crate::stack::grow(|| self.recurs_negatively(part));
            verdict = verdict.or(inner.map(|inner| if self.loose(inner) > 0 { ty } else { inner }));
        }
        self.positions.verdicts.insert(ty, verdict);
        verdict
    }

    fn generic_instance(&mut self, declaration: TypeDeclarationId) -> Type {
        let (variables, _) = self.open_definition(declaration);
        match self.nature(declaration) {
            Some(Nature::Nominal) => self.nominal(declaration, &variables),
            _ => self.named(declaration, &variables),
        }
    }

    fn culprit(&mut self, start: TypeDeclarationId) -> Option<TypeDeclarationId> {
        if let Some(&known) = self.positions.culprits.get(&start) {
            return known;
        }
        if self.is_plain(start) {
            return None;
        }
        for group in
            self.groups(start, |types, declaration| types.positions.culprits.contains_key(&declaration))
        {
            let mentioned =
                group.iter().flat_map(|declaration| self.declarations_in(self.definitions[declaration].body));
            let reached =
                mentioned.filter_map(|other| self.positions.culprits.get(&other).copied().flatten()).next();
            let culprit = self.culprit_in(&group).or(reached);
            self.positions.culprits.extend(group.into_iter().map(|declaration| (declaration, culprit)));
        }
        self.positions.culprits[&start]
    }

    /// Whether a definition is seen to reach only first-order positive types, as most do. It looks no further
    /// than the definitions that it mentions, which are plain if they were found to be.
    fn is_plain(&mut self, declaration: TypeDeclarationId) -> bool {
        let (mut pending, mut seen) = (vec![self.definitions[&declaration].body], FxHashSet::default());
        while let Some(ty) = pending.pop() {
            match self[ty] {
                Node::Named(other, _)
                    if other == declaration
                        || other == prelude::LIST
                        || other == prelude::BOOL
                        || self.positions.plain.contains(&other) => {}
                Node::Named(..)
                | Node::Nominal(..)
                | Node::Arrow(_)
                | Node::Complement(_)
                | Node::Apply(..)
                | Node::Recursive(_)
                | Node::Case(_) => return false,
                _ => {}
            }
            pending.extend(self[ty].parts().into_iter().filter(|&part| seen.insert(part)));
        }
        self.positions.plain.insert(declaration);
        self.positions.culprits.insert(declaration, None);
        true
    }

    fn culprit_in(&mut self, group: &[TypeDeclarationId]) -> Option<TypeDeclarationId> {
        // Among families alone, recursion ends because their indices shrink.
        if group.iter().all(|&declaration| self.nature(declaration) == Some(Nature::Family)) {
            return None;
        }
        let members: FxHashSet<TypeDeclarationId> = group.iter().copied().collect();
        // Every cycle is even exactly when each member can be given one sign.
        let mut signs = FxHashMap::from_iter([(group[0], 0)]);
        let mut pending = vec![group[0]];
        while let Some(from) = pending.pop() {
            let (_, body) = self.open_definition(from);
            for (ty, places) in self.places(body, false) {
                let (Node::Named(to, _) | Node::Nominal(to, _)) = self[ty] else { continue };
                for place in places.iter().filter(|_| members.contains(&to)) {
                    let sign = signs[&from] ^ place & NEGATIVE;
                    let known = *signs.entry(to).or_insert_with(|| {
                        pending.push(to);
                        sign
                    });
                    if known != sign || place & UNSAFE != 0 {
                        return Some(to);
                    }
                }
            }
        }
        None
    }
}
