//! Where things occur in a type: variance, contractiveness and strict positivity (BF §2).
//!
//! Each definition is summed up by the occurrences of its parameters, so nothing is unfolded. In
//! `type Predicate[a] = fn(a) -> Bool`, `a` is negative, guarded and in a parameter; so is `Set` in
//! `data Set = Set(Predicate[Set])`.

use rustc_hash::FxHashSet;

use crate::{term::prelude, types::*};

/// How often one walk looks through an alias at the operators that it is given.
const MOST_UNFOLDINGS: usize = 256;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Variance {
    Unused,
    Covariant,
    Contravariant,
    Invariant,
}

type Occurrence = u8;
const NEGATIVE: Occurrence = 1;
/// Under a constructor, tuple, record or arrow.
const GUARDED: Occurrence = 2;
/// Under a function's parameter or an unknown operator.
const UNSAFE: Occurrence = 4;

/// A set of kinds of occurrence, one bit each.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(in crate::types) struct Occurrences(u8);

impl Occurrences {
    const TOP: Occurrences = Occurrences(1);

    const fn of(occurrence: Occurrence) -> Occurrences {
        Occurrences(1 << occurrence)
    }

    const fn both_ways(occurrence: Occurrence) -> Occurrences {
        Occurrences(1 << occurrence | 1 << (occurrence | NEGATIVE))
    }

    fn iter(self) -> impl Iterator<Item = Occurrence> {
        (0..8).filter(move |occurrence| self.0 & 1 << occurrence != 0)
    }

    fn any(self, property: Occurrence, wanted: bool) -> bool {
        self.iter().any(|occurrence| (occurrence & property != 0) == wanted)
    }

    /// The occurrences that are `inner` to one of these.
    fn then(self, inner: Occurrences) -> Occurrences {
        let occurrences =
            self.iter().flat_map(|a| inner.iter().map(move |b| (a ^ b) & NEGATIVE | (a | b) & !NEGATIVE));
        Occurrences(occurrences.fold(0, |all, occurrence| all | 1 << occurrence))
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
pub(in crate::types) struct Positions {
    parameters: FxHashMap<TypeDeclarationId, Vec<Occurrences>>,
    /// For each definition that has been looked at, one that it reaches and that recurs negatively.
    culprits: FxHashMap<TypeDeclarationId, Option<TypeDeclarationId>>,
    plain: FxHashSet<TypeDeclarationId>,
    verdicts: FxHashMap<Type, Option<Type>>,
}

impl Types {
    /// The occurrences of every node in `ty`, or only of those that have a variable in them.
    fn occurrences(&mut self, ty: Type, only_variables: bool) -> FxHashMap<Type, Occurrences> {
        let mut found: FxHashMap<Type, Occurrences> = FxHashMap::default();
        let mut unfoldings = 0;
        let mut pending = vec![(ty, Occurrences::TOP)];
        while let Some((ty, occurrences)) = pending.pop() {
            if only_variables && !self.has_variables(ty) {
                continue;
            }
            let known = found.entry(ty).or_default();
            let new = Occurrences(occurrences.0 & !known.0);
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
                pending.push((part, new.then(self.occurrence_of_part(ty, index, parts.len()))));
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

    fn occurrence_of_part(&mut self, ty: Type, index: usize, count: usize) -> Occurrences {
        let is_last = index + 1 == count;
        match self[ty] {
            Node::Tuple(_) | Node::Cell(..) | Node::Record { .. } => Occurrences::of(GUARDED),
            Node::Arrow(_) if is_last => Occurrences::of(GUARDED),
            Node::Arrow(_) => Occurrences::of(GUARDED | NEGATIVE | UNSAFE),
            Node::Complement(_) => Occurrences::of(NEGATIVE),
            Node::Apply(..) | Node::Operator { .. } if !is_last => Occurrences::both_ways(UNSAFE),
            Node::Recursive(_) => Occurrences::both_ways(0),
            Node::Case(_) if index == 0 => Occurrences::both_ways(0),
            Node::Named(declaration, _) => self.parameter_occurrences(declaration, index),
            Node::Nominal(declaration, _) => {
                let unsafe_inside = self.parameter_occurrences(declaration, index).any(UNSAFE, true);
                Occurrences::of(if unsafe_inside { GUARDED | UNSAFE } else { GUARDED })
            }
            _ => Occurrences::TOP,
        }
    }

    fn parameter_occurrences(&mut self, declaration: TypeDeclarationId, index: usize) -> Occurrences {
        if !self.positions.parameters.contains_key(&declaration) {
            if !self.definitions.contains_key(&declaration) {
                return Occurrences::both_ways(UNSAFE);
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

    /// Finds the occurrences of the parameters of a definition, and of those it reaches, as a least fixed point.
    fn summarise(&mut self, start: TypeDeclarationId) {
        for group in
            self.groups(start, |types, declaration| types.positions.parameters.contains_key(&declaration))
        {
            let opened: Vec<_> = group.iter().map(|&declaration| self.open_definition(declaration)).collect();
            for (&declaration, (variables, _)) in group.iter().zip(&opened) {
                self.positions.parameters.insert(declaration, vec![Occurrences::default(); variables.len()]);
            }
            let mut changed = true;
            while std::mem::take(&mut changed) {
                for (&declaration, (variables, body)) in group.iter().zip(&opened) {
                    let found = self.occurrences(*body, true);
                    let mut occurrences: Vec<Occurrences> = variables
                        .iter()
                        .map(|variable| found.get(variable).copied().unwrap_or_default())
                        .collect();
                    if self.nature(declaration) == Some(Nature::Family) {
                        // Stuck, it equals only itself at equal arguments, wherever they would end up.
                        for occurrences in &mut occurrences {
                            *occurrences = if occurrences.0 == 0 {
                                Occurrences::both_ways(GUARDED)
                            } else {
                                occurrences.then(Occurrences::both_ways(0))
                            };
                        }
                    }
                    let known = self.positions.parameters.get_mut(&declaration).into_iter().flatten();
                    for (known, new) in known.zip(occurrences) {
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
        self.occurrences(ty, true).get(&variable).copied().unwrap_or_default().variance()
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
                    self.parameter_occurrences(declaration, index).variance()
                }
            })
            .collect()
    }

    /// Whether the variable occurs outside every constructor, tuple, record and arrow.
    pub(in crate::types) fn is_exposed(&mut self, ty: Type, variable: Variable) -> bool {
        self.mentions(ty, &[variable])
            && self
                .occurrences(ty, true)
                .get(&variable)
                .is_some_and(|occurrences| occurrences.any(GUARDED, false))
    }

    /// The definitions that must be unfolded before the top level of this one is known.
    pub fn exposed_definitions(&mut self, declaration: TypeDeclarationId) -> Vec<TypeDeclarationId> {
        let (_, body) = self.open_definition(declaration);
        let exposed = self
            .occurrences(body, false)
            .into_iter()
            .filter(|(_, occurrences)| occurrences.any(GUARDED, false));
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
                let occurrences = self.occurrences(body, true).get(&variable).copied().unwrap_or_default();
                occurrences.any(NEGATIVE | UNSAFE, true).then_some(ty)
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
            for (ty, occurrences) in self.occurrences(body, false) {
                let (Node::Named(to, _) | Node::Nominal(to, _)) = self[ty] else { continue };
                for occurrence in occurrences.iter().filter(|_| members.contains(&to)) {
                    let sign = signs[&from] ^ occurrence & NEGATIVE;
                    let known = *signs.entry(to).or_insert_with(|| {
                        pending.push(to);
                        sign
                    });
                    if known != sign || occurrence & UNSAFE != 0 {
                        return Some(to);
                    }
                }
            }
        }
        None
    }
}
